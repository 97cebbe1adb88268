"""`score_cutoff` and `max_distance` hide what is past them, and change nothing else."""

import math
import random

import pytest

import adp
from adp import grammars


def mutated(rng, text, edits):
    letters = list(text)
    for _ in range(edits):
        at = rng.randrange(len(letters))
        letters[at : at + rng.randrange(2)] = rng.choices("ACGT", k=rng.randrange(2))
    return "".join(letters)


@pytest.mark.parametrize(
    ("solver", "sign", "length"),
    [
        (grammars.edit_distance, -1, 1500),
        (grammars.edit_distance.bind(insertion=0.05, deletion=0.15, substitution=0.1), -1, 200),
        (grammars.lcs, 1, 600),
        (grammars.edit_distance.using(engine="reference"), -1, 8),
        (adp.aligner("local"), 1, 30),
    ],
)
def test_a_score_is_masked_only_if_it_is_worse_than_the_cutoff(solver, sign, length):
    rng = random.Random(2)
    x = "".join(rng.choices("ACGT", k=length))
    batch = adp.Batch([mutated(rng, x, k * k * length // 50) for k in range(8)])
    scores = solver.scores(x, batch).tolist()
    for cutoff in (*scores, scores[3] + 0.5, -1, 10**30, math.inf, -math.inf):
        expected = [each if sign * each >= sign * cutoff else None for each in scores]
        assert solver.scores(x, batch, score_cutoff=cutoff).tolist() == expected


def test_a_parameter_named_score_cutoff_keeps_its_meaning():
    solver = adp.compile(
        "input x: text\nparam score_cutoff: int = 1\ngrammar:\n    S -> nil() | more(S, x)\n"
        "algebra size: min int\n    nil() = 0\n    more(s, a) = s + score_cutoff\n"
    ).using(engine="reference")
    assert solver.scores(adp.Batch(["a", "abc"]), score_cutoff=2).tolist() == [2, 6]


@pytest.mark.parametrize(
    ("metric", "costs", "length"),
    [
        ("levenshtein", {}, 3000),
        ("indel", {}, 3000),
        ("levenshtein", {}, 400),
        ("levenshtein", {"substitution": 0.3, "insertion": 2}, 40),
        ("levenshtein", {"deletion": 0}, 40),
        ("osa", {}, 40),
        ("damerau", {}, 40),
    ],
)
def test_a_distance_is_none_only_past_max_distance(metric, costs, length):
    rng = random.Random(3)
    x = "".join(rng.choices("ACGé", k=length))
    for y in (x, x[9:], x[1::-1] + x[2:], *(mutated(rng, x, length // k) for k in (1, 4, 40))):
        exact = adp.distance(x, y, metric, **costs)
        for most in (0, 1, exact / 2, max(0, exact - 1), exact, exact + 1, math.inf):
            found = adp.distance(x, y, metric, max_distance=most, **costs)
            assert found == (exact if exact <= most else None)


def test_flips_count_once_towards_max_distance():
    assert adp.distance("abcdefgh", "badcfehg", "osa", max_distance=4) == 4


@pytest.mark.parametrize("bad", [math.nan, "3"])
def test_a_cutoff_must_be_a_number(bad):
    with pytest.raises(adp.InputError, match="max_distance must be a number"):
        adp.distance("a", "b", max_distance=bad)
    with pytest.raises(adp.InputError, match="score_cutoff must be a number"):
        grammars.edit_distance.scores("a", adp.Batch(["b"]), score_cutoff=bad)
