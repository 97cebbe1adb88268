"""Installs ADP_DISTRIBUTION, a wheel or anything else that pip takes, in a clean environment."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

DISTRIBUTION = os.environ.get("ADP_DISTRIBUTION")
ROOT = Path(__file__).resolve().parents[2]
NO_COMPILER = {"CC": "no-such-compiler"}
X, Y = "GATTACAGATTACACCGGTTAACGT" * 8, "GATCAGATTTACACGGTTTAACT" * 8

pytestmark = pytest.mark.skipif(not DISTRIBUTION, reason="make wheel runs these")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    subprocess.run([folder / "env/bin/pip", "install", "--quiet", DISTRIBUTION], check=True)
    return folder


@pytest.fixture
def run(home, tmp_path):
    def finished(program, *arguments, cwd=tmp_path, **variables):
        environment = {**os.environ, "ADP_CACHE": str(tmp_path / "cache"), **variables}
        environment.pop("PYTHONPATH", None)
        command = [home / "env/bin" / program, *arguments]
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    return finished


def test_only_adp_is_installed_at_the_top(home):
    (listing,) = home.glob("env/lib/*/site-packages/adp-*.dist-info/top_level.txt")
    assert listing.read_text().split() == ["adp"]


def test_the_everyday_jobs_need_no_compiler(run):
    script = f"""
import adp
for engine in ("compiled", "reference"):
    for mode in ("global", "local", "semiglobal", "overlap", "ends_free"):
        result = adp.aligner(mode).using(engine=engine)({X[:30]!r}, {Y[:30]!r})
        print(result.score, result.count, result.best.cigar, end=" ")
    print()
print(adp.align("HEAGAWGHEE" * 9, "HEAGAWGHEE" * 9, "local", matrix="BLOSUM62").score)
print(adp.distance("kitten" * 50, "sitting" * 50), adp.fold("GGGAAAUCC" * 9).best.score)
"""
    done = run("python", "-W", "error", "-c", script, **NO_COMPILER)
    compiled, reference, *others = done.stdout.splitlines()
    assert compiled == reference
    assert others == ["558", "150 27"]
    assert not run("adp", "align", X, Y, "--count", **NO_COMPILER).stderr


def test_a_grammar_of_ones_own_runs_with_or_without_a_compiler(run):
    chain = ("run", ROOT / "examples/matrix_chain.adp", "30,35,15,5,10,20,25", "--total", "--json")
    slow, fast = run("adp", *chain, **NO_COMPILER), run("adp", *chain)
    assert slow.stdout == fast.stdout
    assert json.loads(fast.stdout)["score"] == 15125
    assert slow.stderr.count("adp: warning: no C compiler") == 1
    assert not fast.stderr


def test_the_checkout_does_not_shadow_the_install(run):
    script = "import adp; print(adp.distance('kitten', 'sitting'))"
    assert run("python", "-c", script, cwd=ROOT).stdout == "3\n"
