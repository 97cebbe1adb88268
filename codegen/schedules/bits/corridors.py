"""Finds by bit vectors where the optimal paths run, so that `strips` fills only that corridor.

A cell lies on an optimal path if its distances from the two corners add up to the whole distance
(Hirschberg 1975). One pass in each direction tells that for the last row of each strip.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.build.toolchain import NoCompiler
from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan
from adp.codegen.runtime import bits
from adp.codegen.runtime.faults import TOO_NARROW, Fault
from adp.codegen.runtime.tables import Bound, Grid
from adp.codegen.schedules.bits.batches import small_codes
from adp.codegen.schedules.bits.proof import UnitCost
from adp.codegen.schedules.pruned.automaton import automaton
from adp.codegen.schedules.strips import SCHEDULE as STRIPS
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload
from adp.errors import NotApplicable
from adp.model.inputs import Codes
from adp.model.packing import as_array

# For inputs that are more alike, wavefronts find a narrower corridor in little time.
_LEAST_EDITS_A_LETTER = 0.015


class Corridors:
    """Fills pruned tables. Raises `NotApplicable` if it cannot for this grammar.

    Unless it `insists`, it leaves inputs that are nearly equal to the wavefronts.
    """

    def __init__(
        self, spec: KernelSpec, values: Mapping[str, Any], costs: UnitCost, insists: bool
    ) -> None:
        if not costs.per_edit:
            raise NotApplicable("every path is optimal")
        self._spec = replace(spec, question=Question.TABLES)
        stepped = STRIPS.rewritten(self._spec)
        found = automaton(stepped.recurrence, stepped.algebra)
        if isinstance(found, str):
            raise NotApplicable(found)
        self._backwards, self._values = found.backwards, values
        self._substitutions, self._insists = costs.substitutions, insists
        self._bound: dict[Lanes, Bound] = {}

    def fill(self, codes: Sequence[Codes], budget: int, keep: str, threads: int = 1) -> Grid:
        """Raises a `Fault` if another schedule must take over."""
        distance = bits.distance(codes[0], codes[1], self._substitutions)
        if distance < _LEAST_EDITS_A_LETTER * min(map(len, codes)) and not self._insists:
            raise Fault(TOO_NARROW, 0, 0, 0)
        spec, values = self._spec, self._values
        workload = Workload(spec.recurrence, [len(each) for each in codes], values)
        turned = [e[::-1] if back else e for e, back in zip(codes, self._backwards, strict=True)]
        with suppress(NotApplicable, NoCompiler):
            layout = STRIPS.layout(spec, workload)
            rows, columns = turned[::-1] if layout.details["row_track"] else turned
            region = (
                bits.BLOCK_ROWS,
                *corridor(rows, columns, self._substitutions, distance, budget),
            )
            for lanes in STRIPS.lanes_to_try(spec, layout, workload):
                if lanes not in self._bound:
                    plan = KernelPlan(spec, STRIPS, layout, lanes)
                    self._bound[lanes] = STRIPS.bind(plan, values, None)
                with suppress(Fault):
                    return Grid(self._bound[lanes], codes, budget, keep, threads, region)
        raise Fault(TOO_NARROW, 0, 0, 0)


def corridor(
    rows: Codes, columns: Codes, substitutions: bool, distance: int, budget: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each block of rows, the first and the last column that an optimal path can touch."""
    (x, y), size = small_codes([as_array(each, np.int32) for each in (rows, columns)])
    blocks = len(x) // bits.BLOCK_ROWS + 1
    if 2 * blocks * (distance + 1) > budget // 2:
        raise NotApplicable("the rows that it keeps would pass the memory budget")
    # A common suffix keeps every optimal path optimal, and makes both passes stop at the same rows.
    suffix = np.zeros(blocks * bits.BLOCK_ROWS - len(x), np.uint32)
    x, y = np.append(x, suffix), np.append(y, suffix)
    ahead = bits.live_rows(x, y, size, substitutions, distance)
    behind = bits.live_rows(x[::-1].copy(), y[::-1].copy(), size, substitutions, distance)
    firsts, lasts = [0], []
    for (low, left, steps), (back, right, back_steps) in zip(ahead, behind[::-1], strict=True):
        before, after = _values(left, steps), _values(right, back_steps)[::-1]
        other = len(y) - back - len(back_steps)
        start, end = max(low, other), min(low + len(before), other + len(after))
        sums = before[start - low : end - low] + after[start - other : end - other]
        optimal = np.flatnonzero(sums == distance)
        firsts.append(start + optimal[0])
        lasts.append(start + optimal[-1])
    return np.minimum(firsts, len(columns)), np.minimum([*lasts, len(y)], len(columns))


def _values(first: int, steps: bytes) -> NDArray[np.int64]:
    values: NDArray[np.int64] = np.frombuffer(b"\0" + steps, np.int8).cumsum(dtype=np.int64)
    return first + values
