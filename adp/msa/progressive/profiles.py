"""Aligns two alignments through their profiles: the weighted mean features of their columns.

A join takes O(nm) time for n and m columns. Anchors cut a very large join into smaller ones.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from adp.msa._blocks import add_rows, gap_arrays
from adp.msa.blocks import Subalignment
from adp.msa.family import Array
from adp.msa.grammars import matches, solve
from adp.msa.progressive.anchors import word_anchors
from adp.msa.progressive.models import FIRST_LETTER, GAP_RESISTANCE, OCCUPANCY, model_for
from adp.msa.task import Task

# The kernel adds integers. A score of 1 is `_UNIT`, and a resistance of 1 is `_FULL_RESISTANCE`.
_UNIT, _FULL_RESISTANCE = 2048, 16
_MOST_CELLS_WITHOUT_ANCHORS = 1 << 23
_BYTES_A_CELL = 32
# The score of a forbidden step is raised to this, so that it fits 32 bits.
_LOWEST = -(1 << 30)
_GAP_ARRAYS = [
    f"{name}_{track}" for track in "xy" for name in ("gap", "edge", "resistance", "charged")
]


@dataclass(frozen=True)
class Profile:
    block: Subalignment
    features: Array
    weight: float


class Aligner:
    """Makes and joins the profiles of a task's sequences, which count by `weights`."""

    def __init__(self, task: Task, weights: Array) -> None:
        self._task, self._weights, self._model = task, weights.tolist(), model_for(task)
        self._form = _UNIT * self._model.form
        self._may_overflow = self._form.min(initial=0) < _LOWEST // 2

    def leaf(self, member: int) -> Profile:
        features = self._model.features(self._task.family.codes[member])
        return Profile(Subalignment(len(features), member), features, self._weights[member])

    def merged(self, a: Subalignment, b: Subalignment) -> Subalignment:
        return self.join(self._profile(a), self._profile(b)).block

    def join(self, a: Profile, b: Profile, anchors: Array | None = None) -> Profile:
        """The best alignment of two profiles that has the pairs of columns in `anchors`."""
        block = a.block.joined(b.block, self._pairs(a.features, b.features, anchors))
        return _pooled(block, [(a, block.parts[0][1]), (b, block.parts[1][1])])

    def _profile(self, block: Subalignment) -> Profile:
        parts = [(self.leaf(member), columns) for member, columns in block.places().items()]
        return _pooled(block, parts)

    def _pairs(self, x: Array, y: Array, anchors: Array | None) -> Array:
        gaps = self._gaps(x), self._gaps(y)
        if anchors is None:
            if len(x) * len(y) <= _MOST_CELLS_WITHOUT_ANCHORS:
                return self._solved(x, y, *gaps)
            anchors = word_anchors(self._consensus(x), self._consensus(y))
        pieces = [anchors]
        for (i, j), (k, m) in pairwise([(-1, -1), *anchors.tolist(), (len(x), len(y))]):
            between = gaps[0][:, i + 1 : k + 1], gaps[1][:, j + 1 : m + 1]
            pieces.append(self._solved(x[i + 1 : k], y[j + 1 : m], *between) + np.array([i, j]) + 1)
        return np.sort(np.concatenate(pieces), axis=0)

    def _solved(self, x: Array, y: Array, x_gaps: Array, y_gaps: Array) -> Array:
        if not len(x) or not len(y):
            return np.empty((0, 2), np.int64)
        self._task.budget.check(_BYTES_A_CELL * len(x) * len(y))
        scores = (x @ self._form) @ y.T
        if self._may_overflow:
            np.maximum(scores, _LOWEST, out=scores)
        gaps = dict(zip(_GAP_ARRAYS, (*x_gaps, *y_gaps), strict=True))
        return matches(solve("profiles", scores.astype(np.int32), **gaps))

    def _gaps(self, features: Array) -> Array:
        model, occupancy, gap_resistance = (
            self._model,
            features[:, OCCUPANCY],
            features[:, GAP_RESISTANCE],
        )
        gap, edge = _UNIT * model.extend, max(_UNIT * model.opening, _LOWEST) / _FULL_RESISTANCE / 2
        arrays = gap_arrays(occupancy, gap_resistance, gap, edge, _FULL_RESISTANCE, model.free_ends)
        arrays[-1] -= model.form_includes_extend
        return arrays

    def _consensus(self, features: Array) -> Array:
        """The likeliest code of each column, or -1 where most rows have a gap."""
        letters = self._model.letters[:, FIRST_LETTER:]
        codes = (features[:, FIRST_LETTER:] @ letters.T).argmax(axis=1)
        return np.where(2 * features[:, OCCUPANCY] >= features[:, OCCUPANCY].max(), codes, -1)


def _pooled(block: Subalignment, parts: list[tuple[Profile, Array]]) -> Profile:
    total = sum(part.weight for part, _ in parts)
    features = np.zeros((block.width, parts[0][0].features.shape[1]), np.float32)
    for part, columns in parts:
        add_rows(features, columns, part.features, part.weight / total)
    return Profile(block, features, total)
