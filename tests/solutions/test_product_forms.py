"""Products on grammars and algebras of unusual forms. The reference engine gives the answers."""

import math
from itertools import product

import pytest

import adp
from tests.solutions.problems import ENGINES, rounded

SOURCE = """
input x: int
param room: int = 4
param w: float[] = [0.5, -1.25, 2, 0.75, 1, 3]
param p: float = 0.5
grammar:
    Start -> Bag[room] | three(Part, Part, Part)
    Bag[c: 0..room] -> empty() | leave(Bag[c], x) | take(Bag[c - a], a=x) | waste(Bag[c - 1])
    Part -> part(x{1,2})
algebra score: max float
    three(a, b, c) = a + b + c
    part(r) = sum(w[k] for k in start(r)..end(r) - 1) - 1
    empty() = 0
    leave(s, a) = s
    take(s, a) = s + w[start(a)]
    waste(s) = s - 0.25
algebra load extends score: min int
    part(r) = max(r)
    take(s, a) = s + a * x[0] - 3
    waste(s) = s
algebra parity extends load: bool
    three(a, b, c) = a != (b != c)
    part(r) = r[0] > 1
    empty() = False
    take(s, a) = not s
algebra ends: (int, text)
    three(a, b, c) = (a[0] * c[0], b[1])
    part(r) = (r[0], "p" if len(r) == 1 else "pp")
    empty() = (0, "")
    leave(s, a) = s
    take(s, a) = (a, s[1] + "t")
    waste(s) = s
algebra chance extends load: sum float
    three(a, b, c) = a * b * c
    part(r) = p
    empty() = 1
    take(s, a) = s * p * a
algebra tidy extends load
    waste(s) = s where s < 0
algebra spread extends load: min float
    take(s, a) = s - sqrt(a + 1)
algebra whole extends load: max number
    waste(s) = s - p
"""
PRODUCTS = [
    "parity * count",
    "ends * count",
    "ends / score",
    "load / score",
    "score / load",
    "parity * load * count",
    "parity * chance",
    "(parity / load) * chance",
    "parity / (load * score)",
    "parity / tidy",
    "(parity / tidy) * count",
    "tidy * parity * count",
    "whole / load",
    "(parity / whole) * count",
    "whole ^ load",
    "(load ^ whole) * count",
    "load ^ score",
    "spread ^ score",
    "parity / (spread * score)",
    "score * (ends / load)",
    "parity * traceback",
]
CASES = [
    ([1, 2, 1, 3], {}),
    ([2, 1, 1, 3, 0], {"w": [0.1, 0.2, 0.3, 0.1 + 0.2, 2**0.5], "p": 0}),
    ([1, 1, 2], {"w": [-math.inf, 1, 1], "p": -0.5}),
    ([1, 1, 2], {"w": [-math.inf] * 3, "room": 0, "p": 2}),
    ([], {"room": 2}),
    ([7], {"room": 0}),
]


@pytest.fixture(scope="module")
def solvers():
    compiled = adp.compile(SOURCE)
    return [compiled.using(engine=engine) for engine in ENGINES]


@pytest.mark.parametrize("text", PRODUCTS)
def test_the_engines_agree(solvers, text):
    for (x, parameters), bounds in product(CASES, [{}, {"top": 2}, {"within": 0}, {"within": 1.5}]):
        reference, compiled = (each(x, **parameters).evaluate(text, **bounds) for each in solvers)
        assert rounded(compiled) == rounded(reference), (x, parameters, bounds)


@pytest.mark.parametrize("algebra", ["parity", "ends", "load"])
def test_the_engines_agree_on_classes(solvers, algebra):
    for (x, parameters), cutoff in product(CASES, [0, 1e-3]):
        reference, compiled = (
            dict(each(x, **parameters).ensemble().classes(algebra, cutoff)) for each in solvers
        )
        assert compiled == pytest.approx(reference, abs=1e-6)
        assert sum(compiled.values()) == pytest.approx(1, abs=0.02)


def test_counts_within_a_bound_are_those_of_within(solvers):
    for solver, (x, parameters), delta in product(solvers, CASES, [0, 0.1, 0.25, 0.3, 2, math.inf]):
        result = solver(x, **parameters)
        assert result.evaluate("count", within=delta) == [len(result.within(delta))]
