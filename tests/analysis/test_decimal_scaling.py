import math
import re
from fractions import Fraction
from itertools import product

import pytest

from tests.analysis.internals import Algebra
from tests.analysis.oracles import python, random_expressions

DECLARED = {"p": "float", "w": "float[]"}
VALUES = {"p": 0.35, "w": [0.1, -2.5, 0.004]}


def exactly(join, **values):
    """The value in rational arithmetic, where each decimal means what it spells."""
    text = re.sub(r"\d+\.\d+", r"Fraction('\g<0>')", join)
    decimals = {"p": Fraction("0.35"), "w": [Fraction(str(each)) for each in VALUES["w"]]}
    return python(text, Fraction=Fraction, **decimals, **values)


def assert_is_exact(algebra, join):
    scale = algebra.scale(**VALUES)
    for left, a, right in product((-7, 0, 3 * scale), (0, 1, 2), (3, scale)):
        expected = exactly(join, l=Fraction(left, scale), a=a, r=Fraction(right, scale))
        found = algebra.in_scaled_ints(left, a, right, **VALUES)
        assert type(found) is int and found == expected * scale, join


@pytest.mark.parametrize(
    ("join", "scale"),
    [
        ("l + r + a", 1),
        ("l + r + 0.1", 10),
        ("l - r + a * p", 100),
        ("l + r + w[a]", 1000),
        ("2.0 * l + r * (3 if a else -a) + 0.25", 100),
        ("max(l, r, 0.5) + abs(l - p)", 100),
        ("l + 0.1 if l + 0.2 > r else r", 10),
        ("l + r + sum(w[k] for k in range(a))", 1000),
        ("l + r + (a + 1) * (a - 2.0) * 0.000001", 10**6),
    ],
)
def test_a_linear_algebra_is_exact_in_the_least_power_of_ten(join, scale):
    algebra = Algebra(join, "max float", **DECLARED)
    assert algebra.scale(**VALUES) == scale
    assert_is_exact(algebra, join)


@pytest.mark.parametrize(
    "join",
    [
        "l * r",
        "l * 0.5 + r",
        "l + r + p * p",
        "l + r + a / 2",
        "l + r + log(p)",
        "l + int(r)",
        "l + r if l * l > 2 else r",
        "l + r + 0.0000001",
        "l + r - inf",
    ],
)
def test_any_other_runs_in_floats(join):
    assert Algebra(join, "max float", **DECLARED).scale(**VALUES) is None


@pytest.mark.parametrize(
    ("p", "scale"),
    [(3, 1), (0.5, 10), (-1.125, 1000), (1 / 3, None), (math.pi, None), (1e300, None)],
)
def test_the_parameters_decide_the_scale(p, scale):
    assert Algebra("l + r + p", "max float", p="float").scale(p=p) == scale


def test_whatever_is_scaled_is_exact():
    forms = ["{} + {}", "{} - {}", "{} * {}", "-{}", "abs({})", "min({}, {})"]
    forms += ["{} if l < {} else {}"]
    found = 0
    for join in random_expressions(120, ["l", "r", "a", "p", "w[a]", "2", "3.0", "0.7"], forms, 2):
        if (algebra := Algebra(join, "max float", **DECLARED)).scale(**VALUES):
            assert_is_exact(algebra, join)
            found += 1
    assert found >= 40


def test_sums_of_decimals_tie_however_they_are_grouped():
    assert (0.1 + 0.2) + 0.3 != 0.1 + (0.2 + 0.3)
    result = Algebra("l + r", "max float", leaf="a * 0.1").solver([1, 0, 2, 0, 3])
    assert (result.score, result.count) == (0.6, 2)


def test_a_where_clause_compares_in_the_same_units():
    solver = Algebra("l + r where l + 0.3 == final", "max float", leaf="a * 0.1").solver
    assert [solver([1, 0, last]).count for last in (2, 3, 4)] == [0, 1, 0]
