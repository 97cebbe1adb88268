"""A package that the release built opens from its grammar's source, with no compiled module."""

import hashlib
import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.compatibility.fixtures import RELEASE


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASE / "package", tmp_path / "package")


def python(code, folder):
    """Runs the code beside the package, with no C compiler."""
    environment = {**os.environ, "CC": "no-such-compiler", "ADP_CACHE": str(folder / "cache")}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines(), done.stderr


def test_the_fixture_is_as_the_release_wrote_it():
    package = RELEASE / "package/edits"
    written = json.loads((package / "manifest.json").read_text())["written"]
    kept = {name: digest for name, digest in written.items() if not name.endswith(".so")}
    assert kept == {n: hashlib.sha256((package / n).read_bytes()).hexdigest() for n in kept}


def test_it_answers_under_each_of_its_names(folder):
    code = """
import adp, edits
result = edits.edits("kitten", "sitting")
print(result.score, result.count, result.total, *result.best.rows, result.best.cigar)
print(edits("kitten", "sitting", indel=1).score, edits.bind(indel=5)("ab", "b").score)
print(edits.solver is edits.edits, isinstance(edits.solver, adp.Solver))
print(edits.scores("abc", adp.Batch(["abc", "ac", "abd"])).tolist())
"""
    # The total is the Delannoy number D(6, 7).
    lines = ["8 1 19825 kitten- sitting 1X3=1X1=1I", "5 5", "True True", "[0, 2, 3]"]
    assert python(code, folder)[0] == lines


def test_a_long_input_without_a_compiler_runs_on_the_reference_engine(folder):
    output, warning = python("import edits; print(edits('ab' * 40, 'ba' * 40).score)", folder)
    assert output == ["4"] and "reference engine" in warning


def test_it_reads_its_own_copy_of_a_built_in_file(folder):
    manifest = json.loads((folder / "edits/manifest.json").read_text())
    copy = folder / "edits" / manifest["uses"]["grammar/columns.adp"]["columns"]
    copy.write_text(copy.read_text().replace('o + "D" * len(a)', 'o + "gone"'))
    assert python("import edits; print(edits('ab', 'b').best.operations)", folder)[0] == ["gone="]
