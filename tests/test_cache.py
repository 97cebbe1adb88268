import errno
import fcntl
import os
import pwd
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import adp
from adp import cache
from adp.codegen.build import toolchain, translator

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


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_without_locks_builds_do_not_disturb_each_other(folder, monkeypatch, number):
    monkeypatch.setattr(fcntl, "flock", failing(number))

    def make(scratch):
        (scratch / "draft").write_bytes(b"kernel")
        cache.obtain("entry", lambda _: b"kernel")
        return (scratch / "draft").read_bytes()

    assert cache.obtain("entry", make) == folder / "entry"
    assert cache.read("entry") == b"kernel"


def test_without_a_home_folder_entries_last_for_the_process(monkeypatch, tmp_path):
    for name in ("HOME", "ADP_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    monkeypatch.chdir(tmp_path)
    cache.write("note", b"lost")
    assert cache.read("note") is None
    with pytest.warns(adp.Warning, match="no home folder.*ADP_CACHE"):
        assert cache.content(cache.obtain("entry", lambda _: b"kernel")) == b"kernel"
    assert cache.content(cache.obtain("entry", lambda _: b"again")) == b"kernel"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("owner", "expected"), [(0, b"kernel"), (1234, None)])
def test_of_other_users_only_root_is_trusted(monkeypatch, owner, expected):
    cache.obtain("entry", lambda _: b"kernel")

    def status(path, **options):
        real = os.stat(path, **options)
        return os.stat_result((*real[:4], owner, *real[5:]))

    monkeypatch.setattr(Path, "stat", status)
    monkeypatch.setattr(Path, "lstat", status)
    monkeypatch.setattr(os, "geteuid", lambda: 4321)
    assert cache.read("entry") == expected


def test_an_entry_that_others_can_change_is_built_again():
    cache.obtain("entry", lambda _: b"planted").chmod(0o666)
    assert cache.content(cache.obtain("entry", lambda _: b"own")) == b"own"


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT])
def test_a_full_cache_gives_way_to_the_temporary_folder(folder, number):
    def make(scratch):
        return failing(number)() if folder in scratch.parents else b"kernel"

    with pytest.warns(adp.Warning, match="no room in the cache"):
        path = cache.obtain("entry", make)
    assert cache.content(path) == b"kernel"
    assert cache.obtain("entry", failing(number)) == path


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT, errno.EFBIG])
def test_no_tool_is_blamed_for_a_lack_of_room(monkeypatch, number):
    said = f"Traceback (most recent call last):\nOSError: [Errno {number}] {os.strerror(number)}"
    monkeypatch.setattr(translator, "translate", lambda *_: said)
    with pytest.raises(adp.BuildError, match="there is no room") as raised:
        cache.obtain("entry", lambda scratch: toolchain.translate(scratch / "kernel.pyx"))
    assert "Cython" not in str(raised.value) and "\n" not in str(raised.value)
