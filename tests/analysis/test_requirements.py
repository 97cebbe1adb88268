from itertools import product

import pytest

import adp
from tests.analysis.internals import Grammar
from tests.analysis.oracles import python

TEXT = """
input x, y: text
param n: int = 2
param w: float[] = [1, 2]
param m: matrix
def longer(u, v) = len(u) > len(v) + n
require {condition}, "it is not so"
grammar:
    S -> both(x{{0,}}, y{{0,}})
algebra plain: max int
    both(u, v) = 1
"""


def grammar_of(condition, more=""):
    return Grammar(TEXT.format(condition=condition) + more)


@pytest.mark.parametrize(
    ("condition", "tracks", "parameters"),
    [
        ("n > 0", "", "n"),
        ("len(x) == len(y)", "xy", ""),
        ("len(w) >= len(y)", "y", "w"),
        ("all(v < n for v in w)", "", "nw"),
        ('"a" not in x', "x", ""),
        ("longer(x, y)", "xy", "n"),
    ],
)
def test_a_requirement_knows_what_it_reads(condition, tracks, parameters):
    assert grammar_of(condition).requirements == {"it is not so": (set(tracks), set(parameters))}


@pytest.mark.parametrize(
    "condition",
    [
        "n",
        "0 < n <= len(x)",
        "len(x) == len(y) or sum(w) > 2",
        "len(x) == 0 or x[0] in y",
        "all(v < n for v in w)",
        'not any(a == "b" for a in y)',
    ],
)
def test_a_call_is_refused_just_where_python_finds_the_condition_false(condition):
    solver, outcomes = grammar_of(condition).solver, set()
    for x, y, n, w in product(["", "ab"], ["a", "bb"], [0, 2], [[0.5], [1, 2]]):
        outcomes.add(holds := bool(python(condition, x=x, y=y, n=n, w=w)))
        if holds:
            assert solver(x, y, n=n, w=w).score == 1
        else:
            with pytest.raises(adp.InputError, match="it is not so"):
                solver(x, y, n=n, w=w)
    assert outcomes == {True, False}


def test_letters_are_compared_as_their_alphabet_says():
    solver = grammar_of('"u" in x').solver
    assert solver.using(alphabet="DNA")("AT", "").score == 1
    with pytest.raises(adp.InputError, match="it is not so"):
        solver("AT", "")


@pytest.mark.parametrize(
    ("condition", "cause"),
    [('m["A", "C"] > 0', "a matrix cannot be read"), ("k > 0", "unknown name 'k'")],
)
def test_a_requirement_that_cannot_be_checked_is_a_mistake_in_the_grammar(condition, cause):
    with pytest.raises(adp.GrammarError, match=cause):
        grammar_of(condition)


def test_giving_a_parameter_selects_its_algebra_unless_one_is_named():
    solver = grammar_of(
        "True", more="algebra other extends plain if given(n)\n  both(u, v) = 5"
    ).solver
    assert solver("a", "b").score == solver("a", "b", w=[3]).score == 1
    assert solver("a", "b", n=2).score == 5
    assert solver.using(algebra="plain")("a", "b", n=2).score == 1


def test_only_a_declared_parameter_can_select_an_algebra():
    with pytest.raises(adp.GrammarError, match="unknown parameter 'k'"):
        grammar_of("True", more="algebra other extends plain if given(k)")
