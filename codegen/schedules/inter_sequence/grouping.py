"""Sorts the members of a batch into groups that share a vector, where that should save time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.analysis import cost
from adp.analysis.growth import Order
from adp.codegen.build import toolchain
from adp.codegen.plan import KernelPlan
from adp.codegen.workload import Workload
from adp.ir.recurrence import Recurrence

Numbers = NDArray[np.int64]
Floats = NDArray[np.float64]

# The nanoseconds that a single call takes: once, and for each cell of its largest table.
_CALL, _CELL = 1e4, 2.5
# A lane takes this share of a single call's time for the same cells, as long as they are few.
_LEAST_SHARE = 0.2
# That share grows by one for this many bytes of lanes along a track, where a single call fills its
# vectors along the track too. Otherwise it grows with the bytes of a row, which leave the cache.
_TRACK_BYTES, _ROW_BYTES = 700, 200_000
# A single call that takes no more than this for each candidate runs in registers.
_REGISTER_COST = 0.1
# Lengths within this ratio of each other count as alike when several tracks are sorted.
_ALIKE = 1.15
_VECTOR_BYTES = {"avx512": 64, "avx2": 32, "baseline": 16}
# Groups of floats are the same on every processor. They are costed as if it had four lanes.
FLOATS_A_GROUP, _FLOAT_LANES = 8, 4


class Groups(NamedTuple):
    """Each row of `runs` is a start in `order` and a count. `saving` is a guess, in nanoseconds."""

    order: Numbers
    runs: Numbers
    saving: float


def single_costs(workload: Workload, lengths: Numbers) -> Floats:
    """Guesses at the time of a call on each member. Each column of `lengths` is one member's."""
    return _CALL + _CELL * workload.cells_of(lengths)


def groups(
    plan: KernelPlan, workload: Workload, lengths: Numbers, members: Numbers, every: bool
) -> Groups:
    """The groups that save time, or else `every` one. The longest members come first."""
    tracks, details = plan.spec.recurrence.tracks, plan.layout.details
    ragged = [k for k, track in enumerate(tracks) if track.name in details["ragged"]]
    rigid = [k for k in range(len(tracks)) if k not in ragged]
    width, group_size = _widths(plan)
    sizes = lengths[:, members]
    coarse = np.log1p(sizes[ragged[1:]]) // math.log(_ALIKE)
    order = members[np.lexsort((*sizes[ragged], *coarse, *sizes[rigid]))[::-1]]
    sizes, places = lengths[:, order], np.arange(len(order))
    differs = np.diff(sizes[rigid], prepend=-1).any(axis=0)
    starts = places[(places - np.maximum.accumulate(places * differs)) % group_size == 0]
    counts = np.diff(starts, append=len(order))
    longest = np.maximum.reduceat(sizes, starts, axis=1)
    lanes = -(-counts // width) * width
    share = np.maximum(_share(workload, longest, plan.lanes.size), details["is_slow"])
    savings = np.add.reduceat(single_costs(workload, sizes), starts)
    savings -= lanes * share * _CELL * workload.cells_of(longest)
    wanted = every | ((savings > 0) & (counts > 1))
    return Groups(order, np.stack([starts, counts], 1)[wanted], savings[wanted].sum())


def _widths(plan: KernelPlan) -> tuple[int, int]:
    """The lanes of a vector, and the members of a group."""
    if plan.spec.holds_floats:
        return _FLOAT_LANES, FLOATS_A_GROUP
    best = _VECTOR_BYTES[toolchain.supported_levels()[0]]
    lanes = _VECTOR_BYTES.get(plan.spec.cpu or "", best) // plan.lanes.size
    return lanes, lanes


def _share(workload: Workload, lengths: Numbers, lane_bytes: int) -> Floats:
    longest = lengths.max(axis=0)
    growth: Floats = (
        longest / _TRACK_BYTES
        if _has_splits(workload.recurrence) or workload.single_cost <= _REGISTER_COST
        else np.minimum(workload.cells_of(lengths) / (longest + 1) / _ROW_BYTES, 0.7 / lane_bytes)
    )
    return _LEAST_SHARE + growth * lane_bytes


def _has_splits(recurrence: Recurrence) -> bool:
    tracks = {f"|{track.name}|" for track in recurrence.tracks}

    def degree(order: Order) -> int:
        return max(sum(name in tracks for name in factors) for factors in order.products)

    return degree(cost.time_order(recurrence)) > degree(cost.memory_order(recurrence))
