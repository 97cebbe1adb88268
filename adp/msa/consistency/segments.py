"""Alignment by gap-free segments, after DIALIGN (Morgenstern, Dress and Werner 1996).

There are no gap scores. Letters outside all segments are placed as far left as possible, and do not
count as aligned. Time is O(k²n²) for k sequences of length n.
"""

from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from adp.msa.consistency._closure import Closure
from adp.msa.family import Array
from adp.msa.grammars import solve
from adp.msa.task import MethodResult, Task

_LONGEST = 40
_UNIT = 256
_BYTES_A_CELL = 32


class Segment(NamedTuple):
    p: int
    q: int
    i: int
    j: int
    length: int


def segments(task: Task) -> MethodResult:
    """Take the segments of each pair's best chain, heaviest first, wherever they still fit."""
    family = task.family
    offsets = np.cumsum([0, *family.lengths])
    task.budget.check(12 * int(offsets[-1]) * len(family))
    if not offsets[-1]:
        return np.zeros((len(family), 0), bool), None
    scores = np.eye(len(family.letters), dtype=np.int64)
    if family.alphabet == "protein":
        scores = task.scheme.pairs - task.scheme.pairs.min()
    frequencies = np.bincount(np.concatenate(family.codes)) / offsets[-1]
    segment_weights = segment_weight_table(scores, frequencies)
    found = [
        Segment(p, q, i, j, stop - i)
        for p, q in task.track("Segments", list(combinations(range(len(family)), 2)))
        for i, stop, j, _ in _chain(
            task, scores[family.codes[p]][:, family.codes[q]], segment_weights
        )
    ]
    weights = _overlap_weights(task, found, scores, segment_weights)
    closure = Closure(offsets)
    for number in task.track("Assembling", np.argsort(weights, kind="stable")[::-1]):
        p, q, i, j, length = found[number]
        closure.add(offsets[p] + i, offsets[q] + j, q, length)
    return _layout(closure, offsets), None


def segment_weight_table(scores: Array, frequencies: Array) -> Array:
    """Minus the log of the chance that a random segment of each length reaches each score."""
    one_pair = np.bincount(scores.ravel(), np.outer(frequencies, frequencies).ravel())
    chances = np.zeros((_LONGEST + 1, _LONGEST * scores.max() + 1))
    chances[0, 0] = 1
    for length in range(_LONGEST):
        chances[length + 1] = np.convolve(chances[length], one_pair)[: chances.shape[1]]
    segment_weights: Array = -np.log(chances[:, ::-1].cumsum(axis=1)[:, ::-1].clip(1e-300))
    return segment_weights


def _chain(task: Task, scores: Array, segment_weights: Array) -> list[list[int]]:
    task.budget.check(_BYTES_A_CELL * scores.size)
    sums = np.zeros(np.add(scores.shape, 1), np.int64)
    for i, row in enumerate(scores):
        sums[i + 1, 1:] = sums[i, :-1] + row
    # A segment must be rarer than one in the number of places where it could have been.
    weights = (_UNIT * (segment_weights - np.log(max(2, scores.size)))).astype(np.int64)
    best = solve("segments", sums, scores.shape, weights=weights).best
    assert best is not None
    chain: list[list[int]] = best.positions("segment").tolist()
    return chain


def _overlap_weights(
    task: Task, found: list[Segment], scores: Array, segment_weights: Array
) -> Array:
    """Each segment's weight, plus the weight of the part that each third sequence confirms."""
    codes = task.family.codes
    partners = [np.full((len(codes), len(each)), -1, np.int32) for each in codes]
    for p, q, i, j, length in found:
        partners[p][q, i : i + length] = range(j, j + length)
        partners[q][p, j : j + length] = range(i, i + length)
    weights = np.zeros(len(found))
    for number, (p, q, i, j, length) in enumerate(found):
        ours, theirs = partners[p][:, i : i + length], partners[q][:, j : j + length]
        agreed = (ours == theirs) & (ours >= 0)
        agreed[p] = True
        along = scores[codes[p][i : i + length], codes[q][j : j + length]]
        weights[number] = segment_weights[agreed.sum(axis=1), agreed @ along].sum()
    return weights


def _layout(closure: Closure, offsets: Array) -> Array:
    """Put each set of aligned residues in the first column that its rows leave free."""
    before, after = np.asarray(closure.before), np.asarray(closure.after)
    owners = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    leaders = before[np.arange(len(before)), (before == after).argmax(axis=1)]
    columns, free = np.zeros(len(owners), int), np.zeros(len(offsets) - 1, int)
    for _, group in groupby(np.lexsort((leaders, before.sum(axis=1))), leaders.__getitem__):
        residues = list(group)
        columns[residues] = column = free[owners[residues]].max()
        free[owners[residues]] = column + 1
    layout = np.zeros((len(free), free.max()), bool)
    layout[owners, columns] = True
    return layout
