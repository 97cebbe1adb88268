"""Finds anchors: pairs of columns that are safe to align, and cut a long alignment into parts.

Anchors from a matrix of scores take O(nm) time, and those from shared words O(n log n).
"""

from bisect import bisect_left
from functools import reduce

import numpy as np

from adp.msa.family import Array
from adp.msa.guide_trees.distances import word_numbers

_SPACING = 300
_RARITY = 64
"""There are this many times more possible words than places, so that few are shared by chance."""

# A window on a diagonal has two halves, of three steps each. Its strength is the score of the
# weaker half.
_STEP, _HALF = 4, 12
_LEAST_NATS, _RIVAL_NATS = 7, 5
_LEAST_APART = 80


def score_anchors(scores: Array) -> Array:
    """Cells in high-scoring gapless stretches with no competitor in their rows or columns."""
    if min(scores.shape) < 2 * _LEAST_APART:
        return np.empty((0, 2), np.int64)
    rows, columns = len(scores) // _STEP * _STEP, scores.shape[1] - _STEP
    steps = reduce(np.add, (scores[k:rows:_STEP, k : columns + k] for k in range(_STEP)))
    halves = steps[:-2, : -2 * _STEP] + steps[1:-1, _STEP:-_STEP] + steps[2:, 2 * _STEP :]
    strength = np.minimum(halves[:-3, :-_HALF], halves[3:, _HALF:])
    i, j = np.divmod(np.flatnonzero(strength >= _RIVAL_NATS), strength.shape[1])
    alone = (np.bincount(i)[i] == 1) & (np.bincount(j // _STEP)[j // _STEP] == 1)
    chain = _longest_chain(np.column_stack((i[alone], j[alone])))
    sure = chain[strength[chain[:, 0], chain[:, 1]] >= _LEAST_NATS] * (_STEP, 1) + _HALF
    chosen, last = [], [0, 0]
    for cell in sure.tolist():
        before = max(cell[0] - last[0], cell[1] - last[1])
        after = max(scores.shape[0] - cell[0], scores.shape[1] - cell[1])
        if before >= _LEAST_APART and 2 * after >= _LEAST_APART:
            chosen.append(last := cell)
    return np.array(chosen, np.int64).reshape(-1, 2)


def word_anchors(x: Array, y: Array) -> Array:
    """Pairs of positions in long, unique matches of two rows of codes, ignoring the code -1."""
    columns = (x >= 0).nonzero()[0], (y >= 0).nonzero()[0]
    letters = np.concatenate((x[columns[0]], y[columns[1]]))
    counts = np.bincount(letters)
    variety = max(2.0, len(letters) ** 2 / int(counts @ counts))
    k = int(np.log(_RARITY * len(letters)) / np.log(variety)) + 1
    words, half = word_numbers(letters, k, len(counts)), len(columns[0])
    (ours, i), (theirs, j) = _unique(words[: max(0, half - k + 1)]), _unique(words[half:])
    _, in_ours, in_theirs = np.intersect1d(ours, theirs, assume_unique=True, return_indices=True)
    order = np.argsort(i[in_ours])
    chain = _longest_chain(np.column_stack((i[in_ours][order], j[in_theirs][order])))
    # Chance seldom puts several words on one diagonal.
    diagonals = chain[:, 0] - chain[:, 1]
    sure = chain[k:-k][
        (diagonals[: -2 * k] == diagonals[k:-k]) & (diagonals[2 * k :] == diagonals[k:-k])
    ]
    spaced = sure[np.diff(sure[:, 0] // _SPACING, prepend=-1) > 0] + k // 2
    return np.column_stack((columns[0][spaced[:, 0]], columns[1][spaced[:, 1]]))


def _unique(words: Array) -> tuple[Array, Array]:
    """The words that occur once, and their places."""
    values, places, counts = np.unique(words, return_index=True, return_counts=True)
    return values[counts == 1], places[counts == 1]


def _longest_chain(pairs: Array) -> Array:
    """The longest subsequence of these sorted pairs in which the second entries increase."""
    tails: list[int] = []
    lengths = []
    for place in pairs[:, 1].tolist():
        lengths.append(length := bisect_left(tails, place))
        tails[length : length + 1] = [place]
    chosen: list[int] = []
    for number in reversed(range(len(pairs))):
        if lengths[number] == len(tails) - len(chosen) - 1:
            chosen.append(number)
    return pairs[chosen[::-1]]
