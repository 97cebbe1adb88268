import json
import os
import pty
import subprocess
import sys

import numpy as np
import pytest

import adp
from adp.cli.output import print_json, progress
from adp.io import Record, atomic_write, tsv_field


def test_a_failed_write_loses_nothing(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_complete_write_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    with atomic_write(link, "wb") as file:
        file.write(b"new")
    assert link.is_symlink() and path.read_bytes() == b"new"
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with atomic_write(tmp_path / "pipe") as file:
        file.write("é")
    assert os.read(reader, 9) == "é".encode()
    os.close(reader)


@pytest.mark.parametrize(("name", "message"), [("no/out", "does not exist"), ("", "directory")])
def test_a_path_that_cannot_be_written_is_named(tmp_path, name, message):
    with pytest.raises(adp.InputError, match=message), atomic_write(tmp_path / name):
        pass


def test_names_stay_text_in_one_cell():
    names = ["sp|P1|é", "a\tb\n", "=1+1", '"a']
    assert list(map(tsv_field, names)) == ["sp|P1|é", "a\\tb\\n", "'=1+1", "'\"a"]


def test_json_is_strict_and_takes_arrays_and_dataclasses(capsys):
    print_json({"a": np.array([1.5, -np.inf]), "n": (np.int8(1), 10**30), "r": Record("x", "AC")})
    record = {"name": "x", "sequence": "AC", "description": "", "structure": None}
    record["qualities"] = None
    assert json.loads(capsys.readouterr().out) == {"a": [1.5, None], "n": [1, 10**30], "r": record}


def test_progress_is_silent_without_a_terminal(capsys):
    with progress("Working", 2) as advance:
        advance(2)
    assert tuple(capsys.readouterr()) == ("", "")


def test_progress_shows_on_a_terminal_and_leaves_results_in_their_pipe():
    script = (
        "from adp.cli.output import progress\n"
        "with progress('[red]Working', 2) as advance: advance(1); print('result')"
    )
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    output = subprocess.check_output(
        [sys.executable, "-c", script], stderr=terminal, env=environment
    )
    assert output == b"result\n" and b"[red]Working" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
