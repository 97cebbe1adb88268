"""Holds every answer of an engine to brute force in exact rational arithmetic.

`python -m tests.codegen.exactness COUNT` draws that many grammars, as `make soak` does.
"""

import math
import random
import sys
import traceback
import warnings
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from multiprocessing import Pool

import numpy as np
import pytest

import adp
from tests import brute_force
from tests.codegen import random_grammars

# Far more than the rounding of these short derivations, and far less than the smallest weight.
ROUNDING = Fraction(1, 2**47)
MOST_DERIVATIONS = 400
# A soak also builds kernels for one grammar in this many.
COMPILED_EVERY = 100

AMOUNTS = {
    "whole": [0.0, 1.0, -2.0, 3.0, 1e14, -1e14],
    "decimal": [0.0, 0.1, 0.2, -0.3, 0.7, -1.1],
    "thirds": [0.0, 1 / 3, 2 / 3, -1.0, -1 / 3, math.log(2), math.log(3), -math.log(6)],
    "mixed": [0.0, 1e9 / 3, -1e9 / 3, 1e-3 / 3, -1e-3 / 3, math.pi, 1e14, -1e14 / 7, 2.0**-20],
    "huge": [math.e, -math.e, 1.5, -1e30, 0.0],
}
FACTORS = [0.0, 0.5, 0.25, 1.0, 0.3, 0.7, 1 + 2.0**-30, 3.0]


def parameters(rng, drawn, choice):
    if drawn.kind not in ("float", "product"):
        return drawn.parameters(rng, 3)
    pool = FACTORS if drawn.kind == "product" else rng.choice(list(AMOUNTS.values()))
    if drawn.kind == "float" and rng.random() < 0.4:
        pool = [*pool, -math.inf if choice == "max" else math.inf]
    values = drawn.parameters(rng, 3, amount=lambda: rng.choice(pool))
    return values | {"loss": rng.choice(pool)}


def check_grammar(seed, engine):
    """Gives how many problems were small enough to be checked."""
    rng = random.Random(seed)
    kinds = ["float"] * 5 + ["int", "product", "clipped"]
    drawn, solver = random_grammars.grammar(rng, rng.choice(list(random_grammars.FAMILIES)), kinds)
    checked, choice = 0, solver._program.recurrence.algebras["worth"].choice
    for _ in range(4):
        values = parameters(rng, drawn, choice)
        inputs = random_grammars.inputs(rng, rng.choices(range(6 - drawn.tracks), k=drawn.tracks))
        bound = solver.bind(**values).using(engine=engine)
        if bound.using(engine="reference")(*inputs).total <= MOST_DERIVATIONS:
            try:
                check_problem(bound, inputs, drawn.kind, rng)
            except Exception as error:
                error.add_note(f"seed {seed} on the {engine} engine, for {inputs}:\n{drawn}")
                raise
            checked += 1
    return checked


def check_problem(solver, inputs, kind, rng):
    result, choice = solver(*inputs), solver._program.main.algebra.choice
    every = brute_force.exact_derivations(solver, *inputs)
    assert result.total == len(every)
    if not every:
        assert (result.score, result.count, result.best) == (None, 0, None)
    elif choice == "sum":
        exact = sum(each.value for each in every)
        assert result.score == pytest.approx(float(exact), rel=1e-12, abs=0)
        assert result.log_score == pytest.approx(math.log(exact) if exact else -math.inf)
    else:
        sign = 1 if choice == "max" else -1
        possible = [each for each in every if sign * each.value != -math.inf]
        possible.sort(key=lambda each: (-sign * each.value, each.steps))
        check_ranking(result, possible, sign, kind, rng)
        if kind in ("int", "float"):
            check_ensemble(result, possible, sign, rng.choice([1.0, 0.01, 50.0, 1e-13]))
            check_through(result, possible, sign)


def error_of(a, b):
    return ROUNDING * (a.magnitude + b.magnitude)


def check_ranking(result, possible, sign, kind, rng):
    if not possible:
        assert (result.score, result.count, result.best) == (-sign * math.inf, 0, None)
        assert not (result.top(5) or result.within(math.inf) or result.sample(3))
        return
    best, by_steps = possible[0], {each.steps: each for each in possible}
    # The tables round, so their optimum may be that of any solution whose rounding allows it.
    reach = [abs(Fraction(result.score) - e.value) <= ROUNDING * e.magnitude for e in possible]
    assert any(reach) and sign * (result.score - best.value) >= -ROUNDING * best.magnitude

    def listed(solutions):
        return [by_steps[brute_force.steps_of(each)] for each in solutions]

    optimal, ranked = listed(result.optimal), listed(result.top(10**6))
    exactly_optimal = [each for each in possible if each.value == best.value]
    assert result.count == len(optimal) and ranked[: len(optimal)] == optimal
    assert Counter(ranked) == Counter(possible)
    assert all(sign * (best.value - each.value) <= error_of(best, each) for each in optimal)
    assert set(exactly_optimal) <= set(optimal)
    assert set(listed([result.best, *result.sample(3, seed=1)])) <= set(optimal)
    for a, b in pairwise(ranked):
        assert sign * (b.value - a.value) <= 2 * error_of(a, b) + error_of(best, best) * (
            a in optimal
        )
    scores = [each.score for each in result.top(10**6)]
    assert scores == sorted(scores, reverse=sign > 0)

    widest = max(each.magnitude for each in possible)
    gaps = (abs(a.value - b.value) for a, b in pairwise(possible))
    if all(gap == 0 or gap > 2 * ROUNDING * widest for gap in gaps):
        assert [each.value for each in ranked] == [each.value for each in possible]
        if kind in ("int", "float"):
            assert optimal == exactly_optimal and listed([result.best]) == optimal[:1]
        # The order of ties is by steps alone only where no rule has two children.
        if kind in ("int", "float") and result._problem.recurrence.arity < 2:
            assert ranked == possible
    edge = rng.choice(possible)
    near = listed(result.within(delta := float(abs(best.value - edge.value))))
    assert near == ranked[: len(near)]
    assert all(
        abs(best.value - e.value) <= delta + 4 * error_of(best, e) + ROUNDING * delta for e in near
    )
    assert {
        e for e in possible if abs(best.value - e.value) <= abs(best.value - edge.value)
    } <= set(near)


def check_ensemble(result, possible, sign, temperature):
    ensemble, recurrence = result.ensemble(temperature), result._problem.recurrence
    if not possible:
        assert ensemble.log_z == -math.inf
        return
    best = possible[0]
    losses = [sign * (best.value - each.value) / Fraction(temperature) for each in possible]
    weights = [math.exp(-min(loss, 800)) for loss in losses]
    # A weight's own last digits matter once the temperature is as small as they are.
    doubts = [error_of(best, each) / Fraction(temperature) for each in possible]
    doubt = float(max(d for d, loss in zip(doubts, losses, strict=True) if loss <= 50 + d))
    log_z = sign * float(best.value) / temperature + math.log(sum(weights))
    assert ensemble.log_z == pytest.approx(log_z, rel=1e-9, abs=1e-9 + doubt)
    if any(0 < loss <= 50 + d and d > 1e-7 for d, loss in zip(doubts, losses, strict=True)) and any(
        0 < loss <= 2 * d for d, loss in zip(doubts, losses, strict=True)
    ):
        return
    rule = recurrence.rules[best.steps[-1][0]]
    if rule.function:
        expected, number = (
            np.zeros_like(found := ensemble.marginals(rule.function)),
            best.steps[-1][0],
        )
        for each, weight in zip(possible, weights, strict=True):
            for step in (step for step in each.steps if step[0] == number):
                place = tuple(step[1 + rule.variables.index(cut)] for cut in rule.terminal_cuts)
                expected[place] += weight / sum(weights)
        np.testing.assert_allclose(found, expected, atol=1e-6)
    assert ensemble.probability(result.best) == pytest.approx(1 / sum(weights), abs=1e-6)


def check_through(result, possible, sign):
    recurrence, expected = result._problem.recurrence, {}
    number = len(recurrence.nonterminals) - 1
    for each in reversed(possible):
        expected |= dict.fromkeys(brute_force.cells_of(result._problem, number, each.steps), each)
    name = recurrence.nonterminals[number].name
    through, costs = result.through(name), result.additional_cost(name)
    assert set(map(tuple, np.argwhere(~np.ma.getmaskarray(through)))) == set(expected)
    widest = max((each.magnitude for each in possible), default=0)
    optimal = {brute_force.steps_of(each) for each in result.optimal}
    used = {
        cell for steps in optimal for cell in brute_force.cells_of(result._problem, number, steps)
    }
    for cell, each in expected.items():
        assert abs(Fraction(through[cell].item()) - each.value) <= ROUNDING * widest
        assert (costs[cell] == 0) == (cell in used)


def _soak_one(seed):
    warnings.simplefilter("ignore", adp.Warning)
    engines = ["reference", "compiled"][: 1 + (seed % COMPILED_EVERY == 0)]
    try:
        return sum(check_grammar(seed, engine) for engine in engines), None
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return 0, f"seed {seed}: {frame.name}: {frame.line[:100]}: {str(error).strip()[:100]!r}"


def soak(count, first=0):
    with Pool() as pool:
        outcomes = list(pool.imap_unordered(_soak_one, range(first, first + count), 4))
    failures = [text for _, text in outcomes if text]
    print(*failures[:20], sep="\n")
    print(f"{count} grammars, {sum(n for n, _ in outcomes)} problems, {len(failures)} failed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(soak(*map(int, sys.argv[1:])))
