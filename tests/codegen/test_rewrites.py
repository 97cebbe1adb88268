"""Rewritten recurrences give the answers of the rules as they were written."""

import random

import numpy as np
import pytest

import adp
from adp.codegen.rewrites import regions, rewritten, splits
from adp.codegen.rewrites.superadditive import dominated_splits
from adp.codegen.rewrites.weighted import weighted
from tests.codegen.agreement import (
    assert_agree,
    assert_batches_agree,
    assert_same_table,
    close,
    last_kernel,
    runner_of,
)

GAPS = """
input x, y: DNA
param open: float = -1.3
param extend: float = -0.3333333333333333
grammar:
    S -> empty() | match(S, x, y) | gap(S, x{1,}) | gap(S, y{2,})
algebra score: max float
    empty() = 0
    match(s, a, b) = s + (0.7 if a == b else -0.9)
    gap(s, r) = s + open + extend * (len(r) - 1)
"""
# Regions on the left, with a sum over the letters, a test of each, and letters on the far side.
INTRONS = """
input x, y: DNA
grammar:
    S -> empty() | match(x, y, S) | skip(y, S)
       | intron(a=x, r=x{2,}, b=x, S) if a == "G" and b != "C" and all(v != "T" for v in r)
       | run(r=x{0,}, c=y, S) if not any(v != c for v in r)
algebra cost: min int
    empty() = 0
    match(a, b, s) = s + (0 if a == b else 3)
    skip(b, s) = s + 2
    intron(a, r, b, s) = s + 1 + 2 * sum(1 for v in r if v == "A") - len(r)
    run(r, c, s) = s + 3 - len(r)
"""
SEGMENTS = """
input x: int
param emit: float[,] = [[-0.1111111111111111, -2.3, 0.4], [-1.2, -0.3, -0.6]]
param change: float[,] = [[-3.0, -0.7], [-0.4, -2.0]]
grammar:
    All -> State[k] for k in 0..1
    State[k: 0..1] -> empty()
                    | segment(State[j], r=x{0,}, j, k) for j in 0..1 if len(r) > 1
algebra score: max float
    empty() = 0
    segment(s, r, j, k) = s + change[j, k] + sum(emit[k, v] for v in r)
"""
STEMS = """
input x: RNA
param free: int = 1
def pairs(a, b) = a + b in {"AU", "UA", "CG", "GC", "GU", "UG"}
grammar:
    Outside -> empty() | unpaired(Outside, x) | stem(Outside, Closed)
    Closed  -> turn(a=x, x{2,}, b=x) if pairs(a, b)
             | stack(a=x, Closed, b=x) if pairs(a, b)
             | multiloop(a=x, Many, One, b=x) if pairs(a, b)
    Many    -> first(x{0,}, One) | more(Many, One)
    One     -> branch(Closed) | trailing(One, x)
algebra energy: min int
    empty() = 0
    unpaired(e, a) = e
    stem(e, f) = e + f
    turn(a, r, b) = len(r) % 3 - 1
    stack(a, e, b) = e - (3 if a == "G" else 2)
    multiloop(a, e, f, b) = e + f - 4
    first(r, e) = e + free * len(r)
    more(e, f) = e + f
    branch(e) = e + (1 if x[start(e)] == "A" else 0)
    trailing(e, a) = e + free
"""
MIRRORED = (
    STEMS.replace("Many, One", "One, Many")
    .replace("first(x{0,}, One)", "first(One, x{0,})")
    .replace("first(r, e)", "first(e, r)")
    .replace("trailing(One, x)", "trailing(x, One)")
    .replace("trailing(e, a)", "trailing(a, e)")
)
ZUKER = STEMS.replace("Many, One, b", "Many, Many, b").replace(
    "first(x{0,}, One) | more(Many, One)", "first(x{0,}, One) | more(Many, Many)"
)


def letters(length, seed=0):
    return "".join(random.Random(1000 * seed + length).choices("ACGT", k=length))


def rewrites_of(text):
    return rewritten(runner_of(adp.compile(text)).spec).rewrites


def pruned_rules(text, side=1):
    return dominated_splits(weighted(rewritten(runner_of(adp.compile(text)).spec)), side)


def engines(text, schedule, **options):
    solver = adp.compile(text).using(**options)
    return solver.using(schedule=schedule), solver.using(engine="reference")


@pytest.mark.parametrize("text", [GAPS, INTRONS], ids=["gaps", "introns"])
def test_regions_on_two_tracks_run_in_strips(text):
    solver, reference = engines(text, "strips")
    for seed, (m, n) in enumerate([(0, 0), (1, 0), (0, 3), (5, 2), (9, 11), (24, 7), (17, 20)]):
        assert_agree(solver, reference, (letters(m, seed), letters(n, seed + 9)))
    assert last_kernel(solver)[0] == "strips"
    assert regions.NOTE in str(solver.explain())


def test_a_rule_that_covers_nothing_on_one_track():
    text = GAPS.replace("empty() |", "empty() | twice(x{1,}, x{0,}) |")
    solver, reference = engines(text + "    twice(r, q) = len(r) - 2 * len(q)\n", "sweeps")
    assert_agree(solver, reference, (letters(9), letters(4)))


def test_regions_in_batches_and_totals():
    solver, reference = engines(GAPS, "strips")
    assert_batches_agree(solver, reference, [(letters(k), letters(12 - k, 1)) for k in range(9)])
    solver, pair = solver.using(schedule="sweeps"), (letters(14), letters(12))
    assert solver(*pair).total == reference(*pair).total


def test_a_gap_stays_in_the_band():
    solver, reference = engines(GAPS, "strips", band=2)
    assert_agree(solver, reference, ("ACGTTTTTTTCAGGCA", "ACGCAGGCATTTTTT"))
    assert regions.NOTE in str(solver.explain())


def test_an_ensemble_reports_the_rules_as_written():
    pair = letters(9), letters(8)
    ours, theirs = (each(*pair).ensemble(0.8) for each in engines(GAPS, "sweeps"))
    assert close(ours.log_z, theirs.log_z)
    assert ours.gradient() == pytest.approx(theirs.gradient())
    np.testing.assert_allclose(ours.posterior("S"), theirs.posterior("S"), atol=1e-12)
    np.testing.assert_allclose(ours.marginals("match"), theirs.marginals("match"), atol=1e-12)


def test_segments_with_states():
    solver, reference = engines(SEGMENTS, "sweeps")
    for length in (0, 1, 2, 7, 30):
        assert_agree(solver, reference, (random.Random(length).choices(range(3), k=length),))
    assert regions.NOTE in str(solver.explain())


def test_letters_that_cancel_lose_no_optimal_solution():
    solver, reference = engines(SEGMENTS, "sweeps")
    emit, x = [[1e9 + 0.1, -1e9, 1 / 3], [1e9, -1e9 + 0.1, 1 / 3]], [0, 1, 2, 0, 1] * 4
    ours, theirs = solver(x, emit=emit), reference(x, emit=emit)
    assert ours.score == pytest.approx(theirs.score, abs=1e-5)
    assert (ours.count, ours.best) == (theirs.count, theirs.best)


@pytest.mark.parametrize(
    "weight",
    ["log(len(r))", "extend * len(r) ** 2", "extend * (len(r) - 5)", "max(open, extend * len(r))"],
)
def test_other_weights_stay_as_written(weight):
    assert not rewrites_of(GAPS.replace("extend * (len(r) - 1)", weight))


@pytest.mark.parametrize("name", ["local_affine", "global_affine", "nussinov"])
def test_rules_that_would_gain_nothing_stay_as_written(name):
    assert not rewritten(runner_of(getattr(adp.grammars, name)).spec).rewrites


@pytest.mark.parametrize("text", [STEMS, MIRRORED, ZUKER], ids=["stems", "mirrored", "zuker"])
def test_skipped_splits_leave_every_cell_as_it_was(text):
    solver, reference = engines(text, "sweeps")
    assert_agree(solver, reference, (letters(26),))
    for length, free in ((70, 0), (150, -1), (300, 1)):
        ours = solver(letters(length), free=free)
        theirs = solver.using(schedule="scalar")(letters(length), free=free)
        for name in ("Closed", "Many"):
            assert_same_table(ours.table(name), theirs.table(name))
    assert splits.SHARED in str(solver.explain())
    assert "splits that a shorter span already beats" in str(solver.explain())


def test_shared_splits_in_an_ensemble():
    ours, theirs = (each(letters(24)).ensemble(2.0) for each in engines(STEMS, "sweeps"))
    assert close(ours.log_z, theirs.log_z)
    assert ours.gradient() == pytest.approx(theirs.gradient())
    np.testing.assert_allclose(ours.posterior("One"), theirs.posterior("One"), atol=1e-12)
    np.testing.assert_allclose(
        ours.marginals("multiloop"), theirs.marginals("multiloop"), atol=1e-12
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("trailing(e, a) = e + free", "trailing(e, a) = e + 2 * free"),
        ("more(e, f) = e + f", "more(e, f) = e + f + 1"),
        ("more(e, f) = e + f", "more(e, f) = e + f + len(e) % 2"),
        ("trailing(One, x)", 'trailing(One, a=x) if a != "C"'),
        ("more(Many, One)", "more(Many, One) if len(Many) < 20"),
        (" | more(Many, One)", " | more(Closed, One)"),
    ],
)
def test_no_split_is_skipped_without_a_proof(old, new):
    assert pruned_rules(STEMS)
    assert not pruned_rules(STEMS.replace(old, new))
