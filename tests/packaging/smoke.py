"""Uses each dependency once. `make lowest` runs this with the oldest versions that are allowed."""

import subprocess
import sys
import tempfile
from pathlib import Path

from distributed import Client

import adp
from adp.cli import BAD_USAGE, VERBS

SUM = """
input x: float
grammar:
    S -> empty() | add(S, x)
algebra sum: max float
    empty() = 0
    add(s, a) = s + a
"""


def run(*arguments, code=0):
    done = subprocess.run([sys.executable, "-m", "adp", *arguments], capture_output=True, text=True)
    assert done.returncode == code and "Traceback" not in done.stderr, (arguments, done.stderr)
    return done.stdout


def command_line():
    for verb in VERBS:
        assert "Usage" in run(verb, "--help")
    run("align", code=BAD_USAGE)
    run("align", "A", "A", "--mode", "sideways", "--threads", "0", code=BAD_USAGE)
    assert run("distance", "kitten", "sitting").split() == ["3"]


def library():
    assert adp.compile(SUM)([1, 2, 0.25]).score == 3.25
    assert adp.align("HEAGAWGHEE", "HEAGAWGHEE", matrix="BLOSUM62").score == 62
    assert adp.fold("GGGAAAUCC").count >= 1
    assert adp.find("TTA", "GATTACA") == [(2, 5, 0)]
    assert adp.text.SuffixArray("banana").find("ana") == [1, 3]
    assert adp.msa.align(["VIEQLA", "VINLA", "VINQLA"]).rows[1] == "VIN-LA"


def extras():
    with tempfile.TemporaryDirectory() as folder:
        run("plot", "dots", "GATTACAGATTACA", "GATTACAGATTACA", "-o", f"{folder}/dots.png")
        assert Path(folder, "dots.png").read_bytes().startswith(b"\x89PNG")
    batch, solver = adp.Batch(["GATTACA", "GATCA"]), adp.aligner()
    with Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        remote = solver.using(executor=client).scores("GATTACA", batch)
    assert remote.tolist() == solver.scores("GATTACA", batch).tolist()


if __name__ == "__main__":
    command_line()
    library()
    extras()
    print("The smoke test passed.")
