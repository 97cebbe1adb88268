"""A proof may miss a true case, but must never claim a false one."""

from itertools import pairwise, product
from math import inf

import pytest

from tests.analysis.internals import Algebra
from tests.analysis.oracles import python, random_expressions

NUMBERS = (-9, -2, 0, 1, 4, 11)
PAIRS = list(product((-1, 0, 2), repeat=2))


def rises_strictly(join, values):
    def value(left, a, right):
        return python(join, l=left, a=a, r=right)

    return all(
        value(low, a, other) < value(high, a, other)
        and value(other, a, low) < value(other, a, high)
        for (low, high), a, other in product(pairwise(values), (-3, 0, 2), values)
    )


def is_its_worst_part(join, choice):
    worst, ideal = (min, inf) if choice == "max" else (max, -inf)
    return all(
        python(join, l=left, a=a, r=right)
        == worst(left, right, python(join, l=ideal, a=a, r=ideal))
        for left, a, right in product(NUMBERS, (-3, 0, 2), NUMBERS)
    )


@pytest.mark.parametrize(
    ("join", "strict"),
    [
        ("l + r - a", True),
        ("max(l + a, l) + r", True),
        ("2 * l + r * 0.5", True),
        ("l + l + 3 * (2 * r)", True),
        ("2 * l + r if a > 0 else l + r", True),
        ("l + a", False),
        ("l - r", False),
        ("0 * l + r", False),
        ("-2 * l + r", False),
        ("a * l + r", False),
        ("l * r", False),
        ("max(0, l + r)", False),
        ("min(l, r)", False),
        ("l + r if a > 0 else l", False),
        ("l + r if l < 0 else l + r - 5", False),
    ],
)
def test_strictness_of_numbers(join, strict):
    assert Algebra(join, "max float").is_strict == rises_strictly(join, NUMBERS) == strict


@pytest.mark.parametrize(
    ("join", "strict"),
    [
        ("(l[0] + r[0] + a, l[1] + 2 * r[1])", True),
        ("(l[0] + r[0], l[1] + r[1]) if a else (l[0] + r[0] + 1, l[1] + r[1])", True),
        ("(l[0] + r[0], a)", False),
        ("(l[1] + r[1], l[0] + r[0])", False),
        ("(l[0] + r[0], l[1] - r[1])", False),
        ("l", False),
    ],
)
def test_strictness_of_tuples(join, strict):
    algebra = Algebra(join, "max (int, int)", leaf="(a, 1)")
    assert algebra.is_strict == rises_strictly(join, PAIRS) == strict


def test_joining_texts_is_not_strict():
    assert "a" < "ab" and "a" + "c" > "ab" + "c"
    assert not Algebra("l + r", "max text", leaf="str(a)").is_strict


def test_whatever_is_proved_strict_is_so():
    forms = ["{} + {}", "{} + {}", "{} - {}", "{} * {}", "-{}", "min({}, {})", "{} if a else {}"]
    leaves = ["l", "r", "(l + r)", "(2 * l + r)", "a", "0", "2", "-1"]
    proved = [each for each in random_expressions(301, leaves, forms, 2) if Algebra(each).is_strict]
    assert len(proved) >= 10
    assert [each for each in proved if not rises_strictly(each, NUMBERS)] == []


@pytest.mark.parametrize(
    ("join", "choice", "bottleneck"),
    [
        ("min(l, r)", "max", True),
        ("min(l, a * a, r)", "max", True),
        ("max(max(r, abs(a)), max(l, 1))", "min", True),
        ("max(l, r)", "max", False),
        ("min(l, r, a)", "min", False),
        ("min(l, a)", "max", False),
        ("min(l + 1, r)", "max", False),
        ("min(l, r) + a", "max", False),
        ("l + r", "max", False),
    ],
)
def test_bottlenecks(join, choice, bottleneck):
    proved = Algebra(join, f"{choice} int").is_bottleneck
    assert proved == is_its_worst_part(join, choice) == bottleneck


def test_a_where_clause_spoils_a_bottleneck():
    assert not Algebra("min(l, r) where l < r").is_bottleneck


def test_whatever_is_proved_a_bottleneck_is_one():
    forms = ["min({}, {})"] * 4 + ["max({}, {})", "{} + {}", "{} if a else {}"]
    joins = random_expressions(200, ["l", "r", "l", "r", "a", "2"], forms, depth=2)
    proved = [each for each in joins if Algebra(each).is_bottleneck]
    assert len(proved) >= 10
    assert [each for each in proved if not is_its_worst_part(each, "max")] == []
