"""Algebras of tuples, which are packed into one int or solved in stages."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.solutions import tuples
from tests import brute_force
from tests.solutions.problems import ENGINES, cases, rounded, solver

REPEATS = """
input x: int
param big: int = 1
grammar:
    S -> empty() | take(S, a=x, k) for k in 0..a
algebra score: max (int, int)
    empty() = (0, 0)
    take(s, a, k) = (s[0] + (big if k == 0 else 0), s[1] + k)
"""


def check(bound, inputs):
    result = bound(*inputs)
    found = [(rounded(v), steps) for v, steps in brute_force.derivations(bound, *inputs)]
    found = [each for each in found if each[0][0] != -math.inf]
    found.sort(key=lambda each: each[0], reverse=bound._program.main.algebra.choice == "max")
    best = found[0][0] if found else None
    optimal = [steps for value, steps in found if value == best]
    assert rounded(result.score) == best
    assert result.count == len(optimal)
    assert list(map(brute_force.steps_of, result.optimal)) == optimal
    assert result.best == next(iter(result.optimal), None)
    ranked = [(rounded(each.score), brute_force.steps_of(each)) for each in result.top(10**6)]
    assert [value for value, _ in ranked] == [value for value, _ in found]
    assert sorted(ranked) == sorted(found)
    assert list(result.top(20)) == list(bound.using(engine="reference")(*inputs).top(20))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algebra", ["packed", "staged", "late_float"])
@settings(max_examples=25)
@given(data=st.data())
def test_tuples_match_brute_force(engine, algebra, data):
    check(*data.draw(cases("fold", algebra, engine)))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algebra", ["staged", "late_float"])
@pytest.mark.parametrize("bonus", [0.3, 0.1, 2**0.5])
@pytest.mark.parametrize("rna", ["", "AAAUAA", "AGAUACAUGU"])
def test_float_ties_leave_the_choice_to_the_next_member(engine, algebra, bonus, rna):
    check(solver("fold", engine).using(algebra=algebra).bind(bonus=bonus), [rna])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_forbidden_first_member_is_not_listed(engine):
    check(solver("fold", engine).using(algebra="staged").bind(bonus=-math.inf), ["GACUCGAGUU"])


def test_sums_of_ints_are_packed():
    problem = solver("fold", "compiled").using(algebra="packed")("GACUCGAGUU")._problem
    assert isinstance(tuples.packed(problem, problem.program.main), tuples.Packed)


def test_a_packed_table_holds_tuples():
    reference, compiled = (solver("fold", e).using(algebra="packed")("GACUC") for e in ENGINES)
    assert compiled.table("S").tolist() == reference.table("S").tolist()


def test_digits_widen_with_the_input():
    fold = solver("fold", "compiled").using(algebra="packed")
    for n in (1, 300, 5):
        assert fold("A" * n).score == (0, 0, -n * (n - 1) // 2)


def test_a_digit_holds_a_variable_whose_range_is_an_input():
    repeats = adp.compile(REPEATS)
    for numbers in ([1, 1], [900, 2]):
        assert repeats(numbers).score == (2, 0)
        assert repeats(numbers, big=-1).score == (0, sum(numbers))
    check(repeats, [[40, 2]])


def test_members_too_wide_to_pack_stay_exact():
    repeats = adp.compile(REPEATS)
    assert repeats([3, 2], big=2**61).score == (2**62, 0)
    check(repeats.bind(big=-(2**61)), [[3, 2]])
