from itertools import product

import pytest

from tests.analysis.internals import Algebra
from tests.analysis.oracles import python, random_expressions

POINTS = list(product((-4, 0, 9), (-2, 0, 3), (-1, 5)))


def assert_weight_is_the_rest(algebra, join):
    for left, a, right in POINTS:
        expected = python(join, l=left, a=a, r=right, p=7)
        assert left + right + algebra.weight(a, p=7) == expected, join


@pytest.mark.parametrize("kind", ["max int", "min float"])
@pytest.mark.parametrize(
    "join",
    [
        "l + r",
        "r + a * p + l",
        "l - (a - r) + 0",
        "-(-l - (r - p))",
        "l + (r + a if a > 0 else r - p)",
        "l + r + 1 if a else l + r - 1",
        "max(l + a, l + p) + r",
        "min(l + r + a, l + r, r + l - p)",
        "l + r + sum(k * a for k in range(3))",
    ],
)
def test_the_weight_is_what_a_function_adds_to_its_children(join, kind):
    algebra = Algebra(join, kind, p="int")
    assert algebra.is_additive
    assert_weight_is_the_rest(algebra, join)


@pytest.mark.parametrize(
    "join",
    [
        "l + a",
        "l + l + r",
        "l - r",
        "2 * l + r",
        "a * (l + r)",
        "max(l, r)",
        "max(0, l + r + a)",
        "l + r + abs(l)",
        "l + r if a else l",
        "l + r + (1 if l > r else 0)",
        "l + r + 1 if l > 0 else l + r",
    ],
)
def test_a_function_that_does_more_with_its_children_has_no_weight(join):
    assert not Algebra(join).is_additive


@pytest.mark.parametrize("kind", ["sum int", "int"])
def test_only_an_algebra_that_optimises_has_weights(kind):
    assert not Algebra("l + r + a", kind).is_additive


def test_whatever_is_taken_for_additive_is_so():
    forms = ["{} + {}", "{} + {}", "{} - {}", "-{}", "max({}, {})", "{} if a > 0 else {}"]
    leaves = ["l", "r", "(l + r)", "(l + r)", "(a - l - r)", "a", "p", "0", "3"]
    found = 0
    for join in random_expressions(300, leaves, forms, depth=2):
        if (algebra := Algebra(join, p="int")).is_additive:
            assert_weight_is_the_rest(algebra, join)
            found += 1
    assert found >= 10
