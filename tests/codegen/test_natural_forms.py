"""Each rewrite of the sweeps, on a grammar that needs it, against the reference engine."""

import math
from fractions import Fraction

import numpy as np
import pytest

import adp
from tests.codegen.agreement import assert_same_table, close, runner_of

CHAIN = """
input x: int
param t: float[,]
param e: float[,]
grammar:
    Path -> In[q] for q in range(len(t))
    In[q: 0..len(t) - 1] -> enter(x, q) | move(In[p], x, p, q) for p in range(len(t))
algebra score: max float
    enter(c, q) = log(e[q, c])
    move(s, c, p, q) = s + log(t[p, q] * e[q, c])
"""
SEGMENTS = """
input y: float
param penalty: float
grammar:
    Series -> empty() | segment(Series, y{1,})
algebra cost: min float
    empty() = 0
    segment(c, r) = c + sum(v * v for v in r) - sum(r) ** 2 / len(r) + penalty
"""
DURATIONS = """
input x: int
param t: float[,]
param e: float[,]
grammar:
    Path -> In[q] for q in range(len(t))
    In[q: 0..len(t) - 1] -> enter(x, q) | move(In[p], x{1,4}, p, q) for p in range(len(t))
algebra score: max float
    enter(c, q) = e[q, c]
    move(s, r, p, q) = s + t[p, q] + sum(e[q, c] for c in r) - len(r) ** 2
"""
KNOTS = """
input x: RNA
param w: float
def pairs(a, b) = a + b in {"CG", "GC", "AU", "UA"}
def helix(a, b) = len(a) == len(b) and all(pairs(a[k], b[len(a) - 1 - k]) for k in range(len(a)))
grammar:
    S -> empty() | skip(S, x) | knotted(S, Knot)
    Knot -> knot(a=x{1,}, S, b=x{1,}, a2=x{1,}, S, b2=x{1,}) if helix(a, a2) and helix(b, b2)
algebra score: max float
    empty() = 0
    skip(s, a) = s
    knotted(s, k) = s + k
    knot(a, u, b, a2, v, b2) = u + v + w * sum(2 if c == "G" else 1 for c in a) + len(b)
"""
LOOPS = """
input x: RNA
param m: float[,]
def code(a) = 0 if a in {"A", "C"} else 1
def ends(s) = m[code(x[start(s) - 1]), code(x[end(s)])]
grammar:
    S -> hairpin(x, x{0,2}, x) | loop(a=x, x{0,5}, S, x{0,5}, b=x) if a != b
algebra energy: min float
    hairpin(a, r, b) = len(r)
    loop(a, left, s, right, b) = s + (ends(s) * m[code(a), code(b)] if len(left) == 1 else
        m[code(b), code(a)] + ends(s) + abs(len(left) - len(right)))
"""
WALKS = """
param source: int[]
param target: int[]
param length: float[]
grammar:
    Walk -> To[4, v] for v in 0..9
    To[h: 0..4, v: 0..9] -> start() if h == 0 and v < 3
        | follow(To[h - 1, source[e]], e) for e in range(len(source)) if target[e] == v
algebra distance: min float
    start() = 0
    follow(d, e) = d + length[e]
"""
PARSES = """
input x: int
param source: int[]
param target: int[]
param length: float[]
grammar:
    Top -> P[a] for a in 0..9
    P[a: 0..9] -> word(c=x) if c <= a
        | branch(P[source[r]], P[9 - source[r]], r) for r in range(len(source)) if target[r] == a
algebra cost: min float
    word(c) = c
    branch(b, c, r) = b + c + length[r]
"""
COINS = """
param coins: int[]
param price: float[]
grammar:
    Change -> Pay[23]
    Pay[a: 0..23] -> nothing() if a == 0 | coin(Pay[a - coins[k]], k) for k in range(len(coins))
algebra cost: min float
    nothing() = 0
    coin(c, k) = c + price[k]
"""


def states(rng):
    count = rng.choice([1, 3, 17])
    tables = {"t": rng.random((count, count)) + 0.1, "e": rng.random((count, 200)) + 0.1}
    return [rng.choice([0, 1, 130, 199], rng.integers(1, 7))], tables


def edges(rng):
    source, target = rng.integers(-1, 11, (2, 25))
    return {"source": source, "target": target, "length": rng.random(25)}


def rna(rng, longest):
    return ["".join(rng.choice(list("ACGU"), rng.integers(longest - 3, longest)))]


# A grammar, the words by which its plan names the rewrite, and a source of inputs and parameters.
FORMS = {
    "pages": (CHAIN, "once for each letter", states),
    "prefix sums": (
        SEGMENTS,
        "compared in vectors",
        lambda rng: ([rng.normal(size=rng.integers(1, 20))], {"penalty": rng.random()}),
    ),
    "prefix sums by state": (DURATIONS, "swept in vectors", states),
    "lists": (KNOTS, "listed once", lambda rng: (rna(rng, 10), {"w": rng.random()})),
    "cases and copies": (LOOPS, "copies", lambda rng: (rna(rng, 16), {"m": rng.random((2, 2))})),
    "rows of an index": (WALKS, "listed once", lambda rng: ([], edges(rng))),
    "grouped rules": (PARSES, "listed once", lambda rng: ([rng.integers(4, size=5)], edges(rng))),
    "listed indexes": (
        COINS,
        "listed once",
        lambda rng: ([], {"coins": rng.integers(1, 30, 5), "price": rng.random(5)}),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_rewrite_changes_no_answer(form):
    text, words, draw = FORMS[form]
    solver, rng = adp.compile(text).using(schedule="sweeps"), np.random.default_rng(0)
    names = [each.name for each in solver._program.recurrence.nonterminals]
    for _ in range(5):
        inputs, parameters = draw(rng)
        bound = solver.bind(**parameters)
        ours, theirs = bound(*inputs), bound.using(engine="reference")(*inputs)
        assert close(ours.score, theirs.score)
        assert (ours.best, ours.count) == (theirs.best, theirs.count)
        assert words in runner_of(bound).last.layout.summary
        mine, plain = ours.ensemble(0.7), theirs.ensemble(0.7)
        for name in names:
            assert_same_table(ours.table(name), theirs.table(name))
            np.testing.assert_allclose(mine.posterior(name), plain.posterior(name), atol=1e-9)
        assert close(mine.log_z, plain.log_z)
        function = solver._program.recurrence.rules[-1].function
        if theirs.best is not None:
            keep = {"lists": [0, 3, 6], "cases and copies": [0, 2, 3]}.get(form)
            found, expected = (each.marginals(function, keep=keep) for each in (mine, plain))
            np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_long_chain_is_rescaled_in_both_passes():
    rng = np.random.default_rng(1)
    t, e = rng.dirichlet(np.ones(3), 3), rng.dirichlet(np.ones(50), 3)
    x = rng.integers(50, size=3000)
    forward, backward, log_z = [e[:, x[0]]], [np.ones(3)], 0.0
    for c in x[1:]:
        log_z += math.log(forward[-1].sum())
        forward.append(forward[-1] / forward[-1].sum() @ t * e[:, c])
    for c in x[:0:-1]:
        backward.append(t @ (e[:, c] * backward[-1]) / backward[-1].sum())
    expected = np.array(forward) * backward[::-1]
    solver = adp.compile(CHAIN).bind(t=t, e=e)
    ensemble = solver(x).ensemble(1.0)
    np.testing.assert_allclose(ensemble.posterior("In")[1:], expected / expected.sum(1)[:, None])
    assert close(ensemble.log_z, log_z + math.log(forward[-1].sum()))


@pytest.mark.parametrize("schedule", ["sweeps", "scalar"])
@pytest.mark.parametrize("outlier", [1e9, 1e30, 1e-30])
def test_prefix_sums_keep_the_digits_of_data_with_a_large_offset(schedule, outlier):
    """The first number lies in no region, and each region costs so much that one is best."""
    text = """
input y: float
grammar:
    Upto -> first(y) | last(Upto, y{1,})
algebra mean: max float
    first(a) = 0
    last(before, r) = before + (sum(r) / len(r) - 1e9) - 100
"""
    y = np.array([outlier, *(1e9 + np.random.default_rng(2).normal(size=200))])
    table = adp.compile(text).using(schedule=schedule)(y).table("Upto").compressed()
    sums = np.cumsum([Fraction(each) for each in y[1:]])
    exact = [float(total / count - 10**9 - 100) for count, total in enumerate(sums, 1)]
    np.testing.assert_allclose(table[1:], exact, rtol=0, atol=1e-6)


def test_an_addend_that_fails_outside_every_region_is_no_error():
    text = """
input y: float
grammar:
    S -> rest(y, y{1,})
algebra total: max float
    rest(first, r) = sum(log(v) for v in r)
"""
    solver = adp.compile(text)
    assert close(solver([-1.0, 2.0, 3.0]).score, math.log(6))
    with pytest.raises(adp.EvaluationError, match="log"):
        solver([1.0, -2.0, 3.0]).score  # noqa: B018
