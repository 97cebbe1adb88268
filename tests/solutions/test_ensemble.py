import math
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import adp
from adp.model import axes
from tests import brute_force
from tests.solutions.problems import SOURCES, cases, solver

TEMPERATURES = st.sampled_from([0.5, 1.0, 3.0])
CURVED = """
input x: text
param p: float = 1.3
param q: float = 0.4
param table: float[,] = [[0.5, 1], [2, -1]]
param m: matrix
param unread: int = 3
grammar:
    S -> end() | one(S, x) | two(S, x, x)
algebra score: max float
    end() = abs(q - p) + p % q - exp(-q) + min(p, q)
    one(s, a) = s + p ** q / q + (table[start(a), 1] if start(a) < 2 else log(p)) + (q - 1) ** 2
    two(s, a, b) = s + max(m[a, b] * p, -q) + ((p, 1.0) if a == b else (q, p))[0] - p // 1
"""


def probabilities(bound, inputs, temperature):
    """The log of Z, and each derivation's probability."""
    sign = 1 if bound._program.main.algebra.choice == "max" else -1
    found = brute_force.derivations(bound, *inputs)
    weights = {steps: math.exp(sign * value / temperature) for value, steps in found}
    whole = sum(weights.values())
    return math.log(whole) if whole else -math.inf, {s: w / whole for s, w in weights.items()}


def numeric_slope(bound, inputs, temperature, name, value):
    def log_z(moved):
        return bound(*inputs, **{name: moved}).ensemble(temperature).log_z

    value, slope = np.array(value, float), np.zeros(np.shape(value))
    for place in np.ndindex(value.shape):
        step = np.zeros(value.shape)
        step[place] = 1e-5
        slope[place] = (log_z(value + step) - log_z(value - step)) / 2e-5
    return slope


@pytest.mark.parametrize("name", SOURCES)
@settings(max_examples=25)
@given(data=st.data(), temperature=TEMPERATURES)
def test_log_z_and_marginals_match_brute_force(name, data, temperature):
    bound, inputs = data.draw(cases(name))
    log_z, chances = probabilities(bound, inputs, temperature)
    ensemble, rules = bound(*inputs).ensemble(temperature), bound._program.recurrence.rules
    assert ensemble.log_z == pytest.approx(log_z)
    for function in {rule.function for rule in rules} - {None}:
        found = ensemble.marginals(function)
        expected = np.zeros(found.shape)
        for steps, chance in chances.items():
            for number, *values in steps:
                if (rule := rules[number]).function == function:
                    known = dict(zip(rule.variables, values, strict=False))
                    expected[tuple(known[cut] for cut in rule.terminal_cuts)] += chance
        np.testing.assert_allclose(found, expected, atol=1e-9)
        assert ensemble.marginals(function, full=True).sum() == pytest.approx(expected.sum())


def test_full_marginals_have_an_axis_for_each_free_cut_and_index():
    splits = solver("chain")([2, 2, 2, 2]).ensemble().marginals("multiply", full=True)
    assert {place: splits[place] for place in zip(*splits.nonzero(), strict=True)} == pytest.approx(
        dict.fromkeys([(1, 2, 3), (2, 3, 4), (1, 2, 4), (1, 3, 4)], 0.5)
    )
    taken = solver("knapsack")([2], value=[0], capacity=3).ensemble().marginals("take", full=True)
    assert taken.tolist() == [[0, 0, 0, 0.5], [0, 0, 0, 0]]


@pytest.mark.parametrize(
    ("name", "parameter"),
    [("fold", "bonus"), ("knapsack", "value"), ("segments", "penalty"), ("segments", "w")],
)
@settings(max_examples=10)
@given(data=st.data(), temperature=TEMPERATURES)
def test_the_gradient_matches_finite_differences(name, parameter, data, temperature):
    bound, inputs = data.draw(cases(name))
    assume(bound(*inputs).score is not None)
    value = bound._program.main.values[parameter]
    np.testing.assert_allclose(
        bound(*inputs).ensemble(temperature).gradient()[parameter],
        numeric_slope(bound, inputs, temperature, parameter, value),
        atol=1e-6,
    )


def test_the_gradient_follows_every_operation_and_a_matrix():
    scores = {("a", "a"): 1.5, ("a", "b"): -2.5, ("b", "a"): 0.25, ("b", "b"): 0.75}
    bound = adp.compile(CURVED).using(engine="reference").bind(m=scores)
    gradient = bound("abbaa").ensemble(2.0).gradient()
    assert list(gradient) == ["p", "q", "table", "m", "unread"]
    assert gradient["unread"] == 0
    for name in ("p", "q", "table"):
        slope = numeric_slope(bound, ["abbaa"], 2.0, name, bound._program.main.values[name])
        np.testing.assert_allclose(gradient[name], slope, atol=1e-6)
    for pair, score in scores.items():
        low, high = (bound("abbaa", m=scores | {pair: score + d}) for d in (-1e-5, 1e-5))
        slope = (high.ensemble(2.0).log_z - low.ensemble(2.0).log_z) / 2e-5
        assert gradient["m"][pair] == pytest.approx(slope, abs=1e-6)


def test_the_gradient_of_an_int_is_an_expected_count():
    ensemble = solver("gotoh")("GAT", "GT").ensemble(2.0)
    opened = ensemble.marginals("open_x").sum() + ensemble.marginals("open_y").sum()
    assert ensemble.gradient()["gap_open"] == pytest.approx(opened / 2)


def test_samples_follow_the_weights():
    fold = solver("fold").bind(bonus=2.0)
    ensemble = fold("GGAUCC").ensemble(1.5)
    _, chances = probabilities(fold, ["GGAUCC"], 1.5)
    drawn = Counter(ensemble.sample(4000, seed=1))
    assert len(drawn) == len(chances)
    for solution, times in drawn.items():
        chance = chances[brute_force.steps_of(solution)]
        assert ensemble.probability(solution) == pytest.approx(chance)
        assert abs(times - 4000 * chance) < 4.5 * math.sqrt(4000 * chance)
    assert ensemble.sample(3, seed=5) == pickle.loads(pickle.dumps(ensemble)).sample(3, seed=5)


def test_log_z_neither_overflows_nor_underflows():
    for score in (10**6, -(10**6)):
        result = solver("gotoh")("AAA", "AAA", match=score, gap_open=-(10**7))
        assert result.ensemble(0.01).log_z == pytest.approx(3 * score / 0.01)


@pytest.mark.parametrize("name", SOURCES)
@settings(max_examples=20)
@given(data=st.data())
def test_through_is_the_best_derivation_that_uses_each_cell(name, data):
    bound, inputs = data.draw(cases(name))
    result = bound(*inputs)
    problem, better = result._problem, {"max": max, "min": min}[bound._program.main.algebra.choice]
    best = {}
    for value, steps in brute_force.derivations(bound, *inputs):
        children = [child for step in steps for child in problem.candidates.children(step)]
        for item in [problem.root, *children]:
            best[item] = better(value, best.get(item, value))
    for number, nonterminal in enumerate(problem.recurrence.nonterminals):
        expected = axes.to_array(problem, number, best, "float")
        through, cost = result.through(nonterminal.name), result.additional_cost(nonterminal.name)
        np.testing.assert_array_equal(through.mask, expected.mask)
        np.testing.assert_allclose(through.compressed(), expected.compressed(), atol=1e-9)
        losses = abs(expected.compressed() - (result.score or 0))
        np.testing.assert_allclose(cost.compressed(), losses, atol=1e-9)
        np.testing.assert_array_equal(cost.compressed() == 0, losses < 1e-9)


@pytest.mark.parametrize("algebra", ["depth", "weight", "structure"])
def test_other_algebras_have_no_ensemble(algebra):
    result = solver("fold").using(algebra=algebra)("GAUC")
    for ask in (result.ensemble, lambda: result.through("S")):
        with pytest.raises(adp.InputError, match="adds a weight"):
            ask()


@pytest.mark.parametrize("temperature", [0, -1, math.inf, math.nan, "1"])
def test_a_bad_temperature_is_refused(temperature):
    with pytest.raises(adp.InputError, match="temperature must be"):
        solver("fold")("GAUC").ensemble(temperature)
