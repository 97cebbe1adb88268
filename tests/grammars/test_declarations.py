"""What the built-ins lean on: `require`, `if given(...)`, `ord`, `chr` and an array's axes."""

import pickle

import pytest

import adp

LETTERS = """
input x: sequence
param low: int = 0
param high: number = 1
param weights: int[,]
grammar:
    S -> empty() | more(S, x)
algebra length: max int
    empty() = 0
    more(n, a) = n + 1
"""


def solver(lines):
    return adp.compile(LETTERS + lines).using(engine="reference")


def test_a_requirement_reports_the_values_that_it_read():
    checked = solver('require low < high, "low comes first"')
    with pytest.raises(adp.InputError, match=r"^low comes first \(low is 2, high is 1\.5\)$"):
        checked("A", low=2, high=1.5)
    assert checked.bind(low=2).bind(high=3)("A").score == 1


def test_a_requirement_on_inputs_holds_at_each_call_and_survives_pickling():
    checked = pickle.loads(pickle.dumps(solver('require (len(x) % 3 == 0), "whole codons"')))
    assert checked("ACG").score == 3
    with pytest.raises(adp.InputError, match=r"whole codons \(x has length 2\)"):
        checked("AC")


def test_a_requirement_on_an_absent_parameter_waits_for_it():
    checked = solver('require len(weights, 1) == 2, "two columns"')
    assert checked("A").score == checked("A", weights=[[1, 2]]).score == 1
    with pytest.raises(adp.InputError, match="two columns"):
        checked("A", weights=[[1], [2]])


def test_require_is_still_free_as_a_name():
    text = LETTERS.replace("more", "require")
    assert adp.compile(text).using(engine="reference")("AC").score == 2


def test_a_given_parameter_selects_its_algebra_unless_another_is_named():
    weighted = solver(
        "algebra weight extends length if given(weights)\n"
        '    more(n, a) = n + weights[0, ord(a) - ord("A")]'
    )
    assert weighted("ab").score == 2
    assert weighted("ab", weights=[[5, 7]]).score == 12
    assert weighted.using(algebra="length")("ab", weights=[[5, 7]]).score == 2


def test_chr_undoes_ord():
    shifted = solver('algebra next: text\n empty() = ""\n more(t, a) = t + chr(ord(a) + 1)')
    assert shifted("hal").best.next == "IBM"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("require low > 0", "a requirement reads"),
        ('require lwo > 0, "m"', "did you mean 'low'"),
        ('param m: matrix\nrequire m["A", "A"] > 0, "m"', "a matrix cannot be read"),
        ('require len(weights, 2) > 0, "m"', "no such axis"),
        ('require ord(low) > 0, "m"', "ord takes one letter"),
        ("algebra b extends length if given(wieghts)", "did you mean 'weights'"),
        ("algebra b extends length if set(weights)", r"if given\(matrix\)"),
    ],
)
def test_a_faulty_declaration_is_explained(line, message):
    with pytest.raises(adp.GrammarError, match=message):
        solver(line)
