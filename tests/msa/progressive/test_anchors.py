"""Anchors cut the posteriors of a pair into parts, and should change nothing else."""

import numpy as np

from adp import msa
from adp.msa.consistency import posterior
from adp.msa.progressive.anchors import score_anchors
from benchmarks.simulation import diverged, random_dna


def log_odds(x, y):
    return np.where(np.array(list(x))[:, None] == np.array(list(y)), 1.0, -1.0).astype(np.float32)


def test_anchors_lie_on_the_true_diagonal_and_avoid_repeats():
    unit, rest = random_dna(200, 1), random_dna(300, 2)
    anchors = score_anchors(log_odds(unit + rest, unit + unit + rest))
    assert len(anchors) >= 2
    assert (anchors[:, 1] - anchors[:, 0] == 200).all()
    assert anchors[:, 0].min() >= 190
    assert not len(score_anchors(log_odds(random_dna(300, 3), rest)))


def test_the_alignment_is_the_same_without_them(monkeypatch):
    family = [diverged(random_dna(500, 1), 0.08, seed) for seed in range(3)]
    counts = []

    def counted(scores):
        counts.append(len(found := score_anchors(scores)))
        return found

    monkeypatch.setattr(posterior, "score_anchors", counted)
    anchored = msa.align(family, "posterior")
    monkeypatch.setattr(posterior, "score_anchors", lambda _: np.empty((0, 2), int))
    assert msa.compare(anchored, msa.align(family, "posterior")).sp > 0.995
    assert min(counts) >= 3
