"""Sorts the members of a batch into groups that share a vector, where that should save time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.analysis import cost
from adp.engines.compiled.plans import Plan

Numbers = NDArray[np.int64]
Floats = NDArray[np.float64]

# The seconds that a single call takes: once, and for each cell of its largest table.
_CALL, _CELL = 10e-6, 2.5e-9
# A lane takes this share of a single call's time for the same cells, as long as they are few.
_LEAST_SHARE = 0.2
# The share grows by one as a track, with splits or in strips, or else a row comes to this many
# bytes of lanes. By then a single call fills its vectors too, skips splits, and stays in the cache.
_TRACK_BYTES, _ROW_BYTES = 700, 200_000
# Lengths within this ratio of each other count as alike when several tracks are sorted.
_ALIKE = 1.15
_UNKNOWN_SIZE = 8


class Vectors(NamedTuple):
    """A group has up to `members`, and runs `lanes` at a time."""

    lane_bytes: int
    lanes: int
    members: int


class Groups(NamedTuple):
    """Each row of `runs` is a start in `order` and a count. `saving` is a guess, in seconds."""

    order: Numbers
    runs: Numbers
    saving: float


class Costs:
    """Guesses at running times. Each column of `lengths` holds those of one member's tracks."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._tracks = [track.name for track in plan.recurrence.tracks]
        self._tables = cost.memory_order(plan.recurrence).products

    def singly(self, lengths: Numbers) -> Floats:
        return _CALL + _CELL * self._cells(lengths)

    def groups(
        self, lengths: Numbers, members: Numbers, vectors: Vectors, facts: dict[str, Any]
    ) -> Groups:
        """`facts` are those of the lockstep kernel. The longest members come first."""
        ragged = [k for k, name in enumerate(self._tracks) if name in facts["ragged"]]
        rigid = [k for k in range(len(self._tracks)) if k not in ragged]
        own = lengths[:, members]
        coarse = np.log1p(own[ragged[1:]]) // math.log(_ALIKE)
        order = members[np.lexsort((*own[ragged], *coarse, *own[rigid]))[::-1]]
        own, places = lengths[:, order], np.arange(len(order))
        fresh = np.diff(own[rigid], prepend=-1).any(axis=0)
        starts = places[(places - np.maximum.accumulate(places * fresh)) % vectors.members == 0]
        counts = np.diff(starts, append=len(order))
        rooms = np.maximum.reduceat(own, starts, axis=1)
        lanes = -(-counts // vectors.lanes) * vectors.lanes
        share = np.maximum(self._share(rooms, vectors.lane_bytes), facts["slow"])
        savings = np.add.reduceat(self.singly(own), starts)
        savings -= lanes * share * _CELL * self._cells(rooms)
        wanted = (savings > 0) & (counts > 1)
        return Groups(order, np.stack([starts, counts], 1)[wanted], savings[wanted].sum())

    def _share(self, lengths: Numbers, lane_bytes: int) -> Floats:
        longest = lengths.max(axis=0)
        growth: Floats = (
            longest / _TRACK_BYTES
            if self._has_splits() or self._has_strips()
            else np.minimum(self._cells(lengths) / (longest + 1) / _ROW_BYTES, 0.7 / lane_bytes)
        )
        return _LEAST_SHARE + growth * lane_bytes

    def _has_splits(self) -> bool:
        def degree(products: Sequence[Sequence[str]]) -> int:
            return max(sum(name.strip("|") in self._tracks for name in own) for own in products)

        return degree(self._plan.questions.growth) > degree(self._tables)

    def _has_strips(self) -> bool:
        question = self._plan.vector_question() if len(self._tracks) == 2 else None
        return question is not None and question.schedule == "strips"

    def _cells(self, lengths: Numbers) -> Floats:
        def size(factor: str) -> Any:
            name = factor.strip("|")
            if name in self._tracks:
                return lengths[self._tracks.index(name)] + 1.0
            value = self._plan.values.get(name, _UNKNOWN_SIZE)
            return 1.0 + (len(value) if np.ndim(value) else min(abs(value), 2**60))

        most = np.ones(lengths.shape[1])
        for factors in self._tables:
            most = np.maximum(most, math.prod(map(size, factors)))
        return most
