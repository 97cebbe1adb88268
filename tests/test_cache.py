import os
import signal
import stat
import subprocess
import sys

import pytest

import adp
from adp import cache

SLOW_BUILD = """
import sys, time
from adp import cache
def make(folder):
    print("building", flush=True)
    time.sleep(float(sys.argv[1]))
    return b"kernel"
print(cache.content(cache.obtain("entry", make)).decode())
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ADP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "kernels"


def builder(seconds):
    command = [sys.executable, "-c", SLOW_BUILD, str(seconds)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def test_an_entry_is_made_once_in_a_private_folder(folder):
    assert cache.obtain("entry", lambda _: b"first") == cache.obtain("entry", lambda _: b"second")
    assert cache.read("entry") == b"first"
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700


def test_of_two_processes_one_builds():
    outputs = [each.communicate()[0].split() for each in (builder(0.5), builder(0.5))]
    assert sorted(outputs) == [["building", "kernel"], ["kernel"]]


def test_a_killed_build_leaves_nothing_that_counts(folder):
    with builder(60) as killed:
        assert killed.stdout.readline() == "building\n"
        killed.send_signal(signal.SIGKILL)
    assert cache.find("entry") is None
    assert builder(0).communicate()[0].split() == ["building", "kernel"]
    assert not any(each.is_dir() for each in folder.iterdir())


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b"K" + b[1:]])
def test_a_damaged_entry_is_built_again(damage):
    path = cache.obtain("entry", lambda _: b"kernel")
    path.write_bytes(damage(path.read_bytes()))
    assert cache.content(cache.obtain("entry", lambda _: b"again")) == b"again"


def test_nothing_is_loaded_from_a_folder_that_others_can_change(folder):
    cache.obtain("entry", lambda _: b"planted")
    folder.chmod(0o777)
    with pytest.warns(adp.Warning, match="others can change the cache"):
        assert cache.content(cache.obtain("entry", lambda _: b"own")) == b"own"


def test_a_read_only_folder_still_serves(folder, monkeypatch):
    cache.obtain("old", lambda _: b"kept")
    before = sorted(folder.iterdir())
    # Permissions do not bind root, who may be running the tests.
    monkeypatch.setattr(os, "access", lambda path, _: path != folder)
    assert cache.content(cache.obtain("old", lambda _: b"rebuilt")) == b"kept"
    assert cache.content(cache.obtain("new", lambda _: b"elsewhere")) == b"elsewhere"
    assert sorted(folder.iterdir()) == before


def test_the_entry_used_longest_ago_makes_room(monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 2500)
    for age, name in enumerate("abcd"):
        os.utime(cache.obtain(name, lambda _: bytes(1000)), (age, age))
    assert [name for name in "abcd" if cache.find(name)] == ["b", "c", "d"]
