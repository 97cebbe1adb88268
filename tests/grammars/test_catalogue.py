"""What holds for every built-in grammar."""

import ast
import re
from pathlib import Path

import pytest

import adp
from adp.language.loader import builtin_files
from adp.pairwise.everyday import everyday_solvers
from tests.grammars.oracles import reference

FILES = builtin_files("adp.grammars")
PROFILE = {"profile": [[1, 0, -1]] * 3}
# Parameters and inputs that reach every rule, where two short sequences do not.
CHECKED = {
    "color_overlap": ({}, ("AC", "A1")),
    "global_profile": (PROFILE, ("ACA", "CA")),
    "hamming": ({}, ("ACA", "ACC")),
    "jumping": ({"family": [[65, 45], [67, 65], [65, 65]]}, ("AC", [0, 1])),
    "lcs3": ({}, ("ACA", "CA", "AA")),
    "local_profile": (PROFILE, ("ACA", "CA")),
    "nussinov": ({"min_loop": 0}, ("GCGUAC",)),
    "nussinov_ambiguous": ({}, ("GC",)),
    "profile_profile": ({**PROFILE, "frequencies": [[1, 0, 0]] * 2}, ("ACA", "CA")),
    "protein_to_dna": ({}, ("MK", "AAAAAAAAAA")),
    "spliced_affine": ({}, ("AA", "AAAAA")),
    "spliced_limited": ({}, ("AAA", "AAAA")),
    "spliced_signals": ({}, ("AA", "AGTAGAGA")),
    "sum_of_pairs": ({}, ("AC", "CA", "A")),
}


@pytest.mark.parametrize("name", FILES)
def test_the_example_in_the_header_is_true(name):
    (example,) = re.findall(r"^#   (\w+\(.*) == (.*)$", FILES[name].read_text(), re.MULTILINE)
    assert eval(example[0], {name: reference(name)}) == ast.literal_eval(example[1])


@pytest.mark.parametrize("name", FILES)
def test_every_algebra_fits(name):
    assert reference(name)._program.recurrence.unusable == {}


@pytest.mark.parametrize("name", FILES)
def test_the_header_is_right_about_ambiguity(name):
    (claim,) = re.findall(r"(Unambiguous|Ambiguous)[.:]", FILES[name].read_text())
    parameters, example = CHECKED.get(name, ({}, ("ACA", "CA")))
    report = adp.check(reference(name).bind(**parameters), examples=[example], seconds=0.1)
    assert report.derived
    assert report.ok == (claim == "Unambiguous"), report


def test_the_manual_lists_every_grammar():
    page = (Path(__file__).parents[2] / "docs/grammars.md").read_text()
    assert [name for name in FILES if f"`{name}`" not in page] == []


def test_the_everyday_solvers_cover_the_short_forms():
    def kind(solver):
        program = solver._program
        return program.grammar.name, program.algebra_name, program.options.alphabet

    kinds = [kind(each) for each in everyday_solvers()]
    assert len(set(kinds)) == len(kinds)
    for mode in adp.pairwise.everyday.MODES:
        assert kind(adp.aligner(mode, gap_open=-1, gap_extend=-1, matrix="PAM250")) in kinds
