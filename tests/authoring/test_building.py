import json
import os
import shutil
import subprocess
import sys

import pytest

import adp

RUNS = """\
input x: int
param fee: int = 2
grammar:
    S -> empty() | skip(S, x) | take(S, x)
algebra gain: max int
    empty() = 0
    skip(s, a) = s
    take(s, a) = max(s, 0) + a - fee
"""
USE = """
import sys, runs
result = runs.runs([5, 1, 2, 9] * 200, fee=2)
print(result.score, result.count == 2**200, "lark" in sys.modules)
"""


def python(*arguments, cwd, **variables):
    environment = {**os.environ, "CC": "no-such-compiler", "ADP_CACHE": str(cwd / "cache")}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=cwd, env=environment | variables, capture_output=True)
    return done.stdout.decode(), done.stderr.decode()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("building")
    (folder / "runs.adp").write_text(RUNS)
    adp.build(folder / "runs.adp", folder / "out")
    return folder


@pytest.fixture
def copy(built, tmp_path):
    return shutil.copytree(built, tmp_path / "copy")


def test_an_installed_package_needs_no_compiler_and_no_parser(copy):
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    python(*install, "--target", "site", "./out", cwd=copy)
    assert python("-c", USE, cwd=copy / "site") == ("2000 True False\n", "")


def test_it_holds_readable_source_and_a_typed_signature(built):
    assert "S -> take(S, x)" in next(built.glob("out/runs/kernels/gain_scalar*.pyx")).read_text()
    assert "fee: int = 2" in (built / "out/runs/__init__.pyi").read_text()


def test_only_the_unchanged_files_of_a_build_are_replaced(copy):
    assert adp.build(copy / "runs.adp", copy / "out") == copy / "out/runs"
    (copy / "out/runs/notes.txt").write_text("mine")
    with pytest.raises(adp.InputError, match=r"notes\.txt was not written by a build"):
        adp.build(copy / "runs.adp", copy / "out")
    assert (copy / "out/runs/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["json", "class", "2fast", "../up"])
def test_a_name_that_cannot_be_imported_is_refused(built, name):
    with pytest.raises(adp.InputError, match="cannot name a package"):
        adp.build(built / "runs.adp", built / "other", name=name)


@pytest.mark.parametrize(
    ("change", "cause"), [({"format": 99}, "upgrade adp"), ({"uses": 1}, "damaged")]
)
def test_a_manifest_that_cannot_be_read_is_named(copy, change, cause):
    manifest = copy / "out/runs/manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    assert cause in python("-c", "import runs", cwd=copy / "out")[1]
