"""With one derivation, `log_z` is its weight, so the gradient is that weight's derivative."""

import numpy as np
import pytest

from tests.analysis.internals import solver
from tests.analysis.oracles import python, random_expressions

VALUES = {"p": 0.731, "q": -1.917, "w": np.array([0.413, 2.309, -1.127])}
STEP = 1e-6


def gradient(weight, **changed):
    text = f"""
input x: int
param p: float
param q: float
param w: float[]
param n: int = 3
param scores: matrix = "NUC.4.4"
grammar:
    S -> f(x)
algebra value: max float
    f(a) = {weight}
"""
    return solver(text)([2], **VALUES | changed).ensemble().gradient()


def central_difference(weight, name, direction=1):
    ends = [VALUES | {name: VALUES[name] + sign * STEP * direction} for sign in (1, -1)]
    above, below = (python(weight, a=2, **each) for each in ends)
    return (above - below) / (2 * STEP)


def assert_matches_differences(weight):
    found = gradient(weight)
    expected = [central_difference(weight, name) for name in "pq"]
    expected += [central_difference(weight, "w", each) for each in np.eye(3)]
    assert [found["p"], found["q"], *found["w"]] == pytest.approx(expected, 1e-5, 1e-6), weight


@pytest.mark.parametrize(
    "weight",
    [
        *("a * p - q", "-p * p * q", "p / q", "a / p", "q % p", "q // p + p", "p ** 3", "q ** 2"),
        *("p ** q", "a ** p", "exp(p * q)", "log(p)", "log(w[1], p)", "sqrt(p + a)", "abs(q) * p"),
        *("max(p, q) * min(p, q, w[0])", "p * q if p > q else w[0]", "p if a > 5 else q * q"),
        *("int(q) * p + round(w[1])", "(p > 0) * q", "len(w) * p", "w[a] * w[a - 1] + w[a]"),
        *("w[int(p) + 1] * p", "(p, q * q)[1]", "(p, q * p)[a - 1]"),
        "(((p, 1), q) if a else ((q, 1), p))[0][0] * q",
        "sum(w)",
        "sum(v * v * p for v in w)",
        "sum(w[k] * q for k in range(3) if k != 1)",
        "sum(p ** k for k in range(4))",
        "sum(sum(u * v for u in w) for v in w)",
        "max(w) * min(v * q for v in w)",
        "max(sum(w[k] * p for k in range(j)) for j in range(4))",
        "sum(max(u * v for u in w) for v in w)",
        "w[a + 5] if a > 5 else p",
        "log(q) if q > 0 else p",
    ],
)
def test_a_derivative_agrees_with_finite_differences(weight):
    assert_matches_differences(weight)


def test_random_derivatives_agree_with_finite_differences():
    forms = ["{} + {}", "{} - {}", "{} * {}", "{} / (2 + abs({}))", "-{}", "{} ** 2", "max({}, {})"]
    forms += ["exp(-abs({}))", "log(1 + {} ** 2)", "sqrt(1 + {} ** 2)", "{} if p > q else {}"]
    for weight in random_expressions(80, ["p", "q", "w[0]", "w[a]", "a", "1.5"], forms):
        assert_matches_differences(weight)


@pytest.mark.parametrize(
    ("weight", "slope"),
    [("abs(p)", 0), ("max(p, 0)", 0.5), ("min(3 * p, p)", 2), ("p ** 2", 0), ("p ** 0", 0)],
)
def test_at_zero_a_kink_has_the_mean_of_its_slopes_and_a_power_does_not_fail(weight, slope):
    assert gradient(weight, p=0)["p"] == slope


def test_an_int_parameter_counts_as_a_real_number():
    assert gradient("n * n * p")["n"] == pytest.approx(6 * VALUES["p"])


def test_a_matrix_gains_only_at_the_entry_that_is_read():
    slopes = gradient('q * scores["A", "C"]')["scores"]
    assert slopes["A", "C"] == pytest.approx(VALUES["q"]) and np.count_nonzero(slopes.values) == 1
