"""What holds for every built-in grammar."""

import ast
import re
from pathlib import Path

import pytest

import adp
from adp.language.loader import builtin_files
from tests.grammars.oracles import reference

FILES = builtin_files("adp.grammars")


@pytest.mark.parametrize("name", FILES)
def test_the_example_in_the_header_is_true(name):
    (example,) = re.findall(r"^#   (\w+\(.*) == (.*)$", FILES[name].read_text(), re.MULTILINE)
    assert eval(example[0], {name: reference(name)}) == ast.literal_eval(example[1])


@pytest.mark.parametrize("name", FILES)
def test_every_algebra_fits(name):
    assert reference(name)._program.recurrence.unusable == {}


def test_the_manual_lists_every_grammar():
    page = (Path(__file__).parents[2] / "docs/grammars.md").read_text()
    assert [name for name in FILES if f"`{name}`" not in page] == []


def test_the_everyday_solvers_cover_the_short_forms():
    def kind(solver):
        program = solver._program
        return program.grammar.name, program.algebra_name, program.options.alphabet

    kinds = [kind(each) for each in adp.pairwise.everyday_solvers()]
    assert len(set(kinds)) == len(kinds)
    for mode in adp.pairwise.everyday.MODES:
        assert kind(adp.aligner(mode, gap_open=-1, gap_extend=-1, matrix="PAM250")) in kinds
