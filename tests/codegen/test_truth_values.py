"""Algebras of truth values run in vectors, and keep False apart from no candidate at all."""

import random

import pytest

import adp
from tests.codegen.agreement import assert_agree, assert_batches_agree, last_kernel, runner_of

WILDCARD = """
input pattern, s: text
grammar:
    Match -> empty()
           | letter(Match, p=pattern, s) if p != "*"
           | star(Match, p=pattern, s{0,}) if p == "*"
algebra matches: max bool
    empty() = True
    letter(m, p, a) = m and (p == a or p == "?")
    star(m, p, r) = m
"""
MISMATCH = (
    WILDCARD[: WILDCARD.index("algebra")]
    + """
algebra differs: min bool
    empty() = False
    letter(m, p, a) = m if p == "?" else m or p != a
    star(m, p, r) = m or any(v == "c" for v in r)
"""
)
SUBSET = """
input numbers: int
param target: int
grammar:
    Subset -> Sum[target]
    Sum[t: 0..target] -> empty(t) if t % 5 != 4
                       | leave(Sum[t], a=numbers) if a != 7
                       | take(Sum[t - a], a=numbers)
algebra possible: max bool
    empty(t) = t == 0
    leave(s, a) = s
    take(s, a) = s and a != 3
"""
BRACKETS = """
input x: text
grammar:
    S -> pair(a=x, b=x) | nest(x, S, x) | join(S, S)
algebra balanced: max bool
    pair(a, b) = a == "(" and b == ")"
    nest(a, s, b) = s if a == "(" and b == ")" else False
    join(s, t) = s and t
"""
PAIRS = [
    ("", ""),
    ("*", ""),
    ("a", ""),
    ("a?", "ab"),
    ("a*b", "acb"),
    ("a*b", "aba"),
    ("ab", "abc"),
]
PAIRS += [("a*?b*" * 8, "abab" * 20), ("*é*ł", "aébł"), ("*é*ł", "aébB")]


@pytest.mark.parametrize("text", [WILDCARD, MISMATCH], ids=["max", "min"])
def test_two_tracks(text):
    solver = adp.compile(text).using(schedule="strips")
    reference = solver.using(engine="reference", schedule="auto")
    assert {reference(*pair).score for pair in PAIRS} == {None, False, True}
    for pair in PAIRS:
        assert solver(*pair).score is reference(*pair).score
        assert_agree(solver, reference, pair)
    assert solver("a*b", "ab").score is not None
    assert last_kernel(solver) == ("strips", "truth8")


def test_a_batch():
    solver, rng = adp.compile(WILDCARD), random.Random(0)
    members = [
        ("*" + "".join(rng.choices("ab?*", k=3)), "".join(rng.choices("ab", k=5 + k)))
        for k in range(20)
    ]
    for schedule in ("strips", "inter-sequence"):
        assert_batches_agree(
            solver.using(schedule=schedule), solver.using(engine="reference"), members
        )


@pytest.mark.parametrize("schedule", ["sweeps", "bitsets"])
def test_an_index(schedule):
    solver = adp.compile(SUBSET).using(schedule=schedule)
    for target in (-1, 0, 3, 4, 63, 64, 128, 290):
        bound = solver.bind(target=target)
        for numbers in ([], [7], [3, 8, 60, 2, 80], [-2, 13, 7, 64, -65, 128]):
            assert_agree(bound, bound.using(engine="reference", schedule="auto"), (numbers,))
    assert last_kernel(bound) == (schedule, "truth8")


def test_intervals():
    solver = adp.compile(BRACKETS).using(schedule="sweeps")
    for text in ("(", ")(", "(()())", "(()))(", "(()" * 3 + ")))"):
        assert_agree(solver, solver.using(engine="reference", schedule="auto"), (text,))
    assert [solver("(()" * 200 + ")" * k).score for k in (198, 199, 200)] == [False, None, True]


def test_a_value_that_can_pass_a_false_child_is_no_semiring():
    text = BRACKETS.replace("s and t", "s or t")
    assert runner_of(adp.compile(text)).spec.cell is None
