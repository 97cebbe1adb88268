from itertools import combinations
from math import comb, log

import numpy as np
import pytest

from adp import msa
from adp.msa.consistency.library import Library
from adp.msa.consistency.posterior import pair_posteriors
from adp.msa.consistency.segments import segment_weight_table
from adp.msa.family import Family
from adp.msa.task import Budget, Task
from tests.msa import oracles

PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


def task_of(sequences):
    return Task(Family.of(sequences), Budget("", "", None, None))


def test_posteriors_are_chances():
    for i, j, chances in pair_posteriors(task_of(oracles.evolved(3, 60, PROTEIN, 0.3))).values():
        assert max(np.bincount(i, chances).max(), np.bincount(j, chances).max()) <= 1 + 1e-5
        assert chances.sum() > 30


@pytest.mark.parametrize("by_minimum", [False, True])
def test_consistency_is_the_mean_over_paths(by_minimum):
    lengths, weights, rng = [3, 0, 4, 2], np.array([1.0, 2, 3, 4]), np.random.default_rng(1)
    owners, pairs = np.repeat(range(4), lengths), {}
    dense = np.eye(len(owners))
    for p, q in combinations(range(4), 2):
        block = rng.random((lengths[p], lengths[q])) * (rng.random((lengths[p], lengths[q])) < 0.6)
        pairs[p, q] = *block.nonzero(), block[block > 0]
        dense[np.ix_(owners == p, owners == q)] = block
    dense = np.maximum(dense, dense.T)
    paths = (np.minimum if by_minimum else np.multiply)(dense[:, None], dense[None])
    expected = paths @ weights[owners] / 10 * (owners != owners[:, None])
    library = Library.of(lengths, pairs).consistent(task_of(["A"]), weights, by_minimum, 0)
    found = np.zeros_like(dense)
    found[np.repeat(range(len(owners)), np.diff(library.starts)), library.partners] = (
        library.weights
    )
    assert found == pytest.approx(expected, abs=1e-6)


def test_a_segments_weight_is_a_binomial_tail():
    table = segment_weight_table(np.eye(4, dtype=int), np.full(4, 0.25))
    tail = sum(comb(10, k) * 0.25**k * 0.75 ** (10 - k) for k in range(8, 11))
    assert table[10, 8] == pytest.approx(-log(tail))


def test_segments_keep_the_heavier_of_two_that_cross():
    long, short = "MKWVTFISLLFHC", "PEQRDYNG"
    alignment = msa.align([long + short, short + long, long + "A"], "segments")
    assert len({row.index(long) for row in alignment.rows}) == 1
