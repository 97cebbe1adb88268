import json

import pytest

import adp
from tests import brute_force
from tests.solutions.problems import solver

AMBIGUOUS = """
input x: text
grammar:
    S -> leaf(x) | split(S, S)
algebra letters: text
    leaf(a) = a
    split(l, r) = l + r
algebra brackets: text
    leaf(a) = a
    split(l, r) = "(" + l + r + ")"
"""
CHOOSING = """
input x: int
grammar:
    S -> end() | take(S, a=x) {guard} | leave(S, x)
algebra v: {choice} int
    end() = 1
    take(s, a) = {take}
    leave(s, a) = s
"""
NESTED = """
input x: token
grammar:
    S -> word(a=x) if a == "noun"
       | group(a=x, E, b=x) if a == "open" and b == "close"
    E -> S | join(E, c=x, E) if c == "and"
algebra words: text
    word(a) = a
    group(a, e, b) = "(" + e + ")"
    join(l, c, r) = l + "&" + r
"""


def choosing(take, choice="max", guard="", head=""):
    return adp.compile(head + CHOOSING.format(take=take, choice=choice, guard=guard))


def test_the_smallest_ambiguous_input_is_found():
    report = adp.check(adp.compile(AMBIGUOUS))
    (finding,) = report.findings
    assert (report.ok, finding.kind, finding.inputs) == (False, "ambiguity", ("aaa",))
    assert len(set(finding.trees)) == 2
    assert "split(leaf('a'), split(leaf('a'), leaf('a')))" in str(report)


def test_the_named_algebra_decides_what_is_alike():
    report = adp.check(adp.compile(AMBIGUOUS), "brackets", max_length=4)
    assert (report.ok, report.exhaustive_length, report.tried) == (True, 4, 1 + 2 + 4 + 8 + 16)
    assert "finding nothing is no proof" in str(report)


@pytest.mark.parametrize(
    ("take", "choice"), [("10 - s + a", "max"), ("s * a", "max"), ("(s + a) % 3", "min")]
)
def test_a_breach_comes_with_a_witness_that_holds(take, choice):
    grammar = choosing(take, choice)
    (finding,) = adp.check(grammar).findings
    result = grammar.using(engine="reference")(*finding.inputs)
    assert finding.tabulated == result.score != finding.brute_force
    assert finding.brute_force == brute_force.optimal(grammar, *finding.inputs)[0]
    assert len(finding.trees) == 1


def test_a_sum_must_be_linear():
    (finding,) = adp.check(choosing("s + 1", "sum")).findings
    assert (finding.inputs, finding.tabulated, finding.brute_force) == (([1, 1],), 7, 8)
    assert adp.check(choosing("s * a", "sum"), max_length=3).ok


def test_a_witness_past_the_exhaustive_search_is_shrunk():
    grammar = choosing("s + 1 if start(a) < 7 else 30 - s")
    (finding,) = adp.check(grammar, seconds=1).findings
    assert len(finding.inputs[0]) == 8


def test_examples_lead_into_a_sparse_language():
    example = ["open", "noun", "and", "noun", "and", "noun", "and", "noun", "close"]
    (finding,) = adp.check(adp.compile(NESTED), examples=[example], seconds=0.3).findings
    assert finding.inputs == (["open", "noun", "and", "noun", "and", "noun", "close"],)


def test_a_breach_is_found_even_where_the_optimum_survives():
    report = adp.check(choosing("10 - s"), max_length=2)
    assert [(each.kind, each.inputs) for each in report.findings] == [("bellman", ([1, 1],))]
    assert "take of v gives 1 for [9], but 9 for [1]" in str(report)
    assert "no breach" not in str(report)


@pytest.mark.parametrize("name", ["gotoh", "fold", "knapsack", "segments", "chain"])
def test_sound_grammars_pass(name):
    report = adp.check(solver(name), seconds=0.3)
    assert report.ok
    assert "score: Bellman's principle holds" in str(report)


def test_missing_parameters_are_made_up():
    grammar = choosing("w[start(a)] - s", head="param w: int[]\n")
    (finding,) = adp.check(grammar).findings
    assert grammar.using(engine="reference")(*finding.inputs, **finding.parameters).score == (
        finding.tabulated
    )


def test_inputs_that_fail_are_counted_and_explained():
    report = adp.check(choosing("min(s + 6 // a, 9)"), max_length=2)
    assert report.skipped == 10
    assert "division by zero" in str(report)


def test_the_verb(cli, tmp_path):
    (tmp_path / "g.adp").write_text(AMBIGUOUS)
    done = cli("check", "g.adp", "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout)["findings"][0]["inputs"] == ["aaa"]
    done = cli("check", "g.adp", "abab", "--algebra", "brackets", "--max-length", 3)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "brackets: no ambiguity was found")


def test_values_are_made_up_for_a_grammar_with_no_input():
    rules = "grammar:\n    S -> N[n]\n"
    rules += "    N[k: 0..n] -> zero() if k == 0 | up(N[k - j]) for j in 1..2\n"
    algebra = 'algebra shown: text\n    zero() = ""\n    up(s) = s + "+"\n'
    solver = adp.compile(f"param n: int\n{rules}{algebra}")
    assert "ambiguous: on n=" in str(adp.check(solver, seconds=60))
    assert str(solver.using(engine="reference")(n=1).best) == "+"


def test_dicts_texts_and_vectors_are_made_up():
    source = """
input x: text
input v: float[]
param score: dict[text, int]
param motif: text
grammar:
    S -> empty() | word(S, w=x{1,2}, v) if w in score and w != motif | letter(S, x, v)
algebra shown: text
    empty() = ""
    word(s, w, a) = s + w
    letter(s, w, a) = s + w
"""
    (finding,) = adp.check(adp.compile(source), seconds=60).findings
    assert finding.value == finding.inputs[0] and set(finding.parameters) == {"score", "motif"}
