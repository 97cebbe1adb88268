"""The size of a job, by which the selector ranks the schedules."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.analysis import cost
from adp.analysis.ranges import Ranges
from adp.ir import operations as ops
from adp.ir.expressions import ONE, Const, Expr, Extent
from adp.ir.intervals import Interval
from adp.ir.recurrence import Recurrence
from adp.lazy import cached_property

# A guess at a size that the parameters do not give.
_UNKNOWN_SIZE = 16.0


@dataclass(frozen=True, eq=False)
class Workload:
    """`lengths` has one entry for each track, and `values` holds the parameters.

    `schedule` is the option of that name. The rest describes a batch: `members` has a column of
    lengths for each member; `earlier_cost` is what earlier batches of integers have cost; and
    `single_cost` is the cost of one candidate if the members are scored one by one.
    """

    recurrence: Recurrence
    lengths: Sequence[int]
    values: Mapping[str, Any] = field(default_factory=dict)
    schedule: str = "auto"
    members: NDArray[np.int64] | None = None
    earlier_cost: float = 0
    single_cost: float = 0
    may_build: bool = True

    @cached_property
    def candidates(self) -> float:
        """About how many candidates the busiest rule has."""
        return float(max(self._products(cost.step_widths(self.recurrence), self.lengths)))

    def candidates_of(self, members: NDArray[Any]) -> NDArray[np.float64]:
        """The same for each column of lengths."""
        products = self._products(cost.step_widths(self.recurrence), members)
        return reduce(np.maximum, products, np.ones(members.shape[1]))

    def cells_of(self, members: NDArray[Any]) -> NDArray[np.float64]:
        """About how many cells the largest table has, for each column of lengths."""
        widths = dict.fromkeys(tuple(cost.table_widths(e)) for e in self.recurrence.nonterminals)
        return reduce(np.maximum, self._products(widths, members), np.ones(members.shape[1]))

    def _products(self, products: Iterable[Sequence[Expr]], lengths: Any) -> list[Any]:
        tracks: dict[Expr, Any] = {
            Extent(each.name): lengths[k] for k, each in enumerate(self.recurrence.tracks)
        }

        def size(width: Expr) -> Any:
            if width.op is ops.ADD and width.args[0] in tracks and width.args[1] == ONE:
                return tracks[width.args[0]] + 1.0
            if isinstance(width, Const):
                return max(1.0, float(width.value))
            longest = {k: Interval.around(float(np.max(v, initial=0))) for k, v in tracks.items()}
            try:
                most = Ranges(self.values, longest).of(width, {}).high
            except KeyError:
                return _UNKNOWN_SIZE
            return max(1.0, min(most, 2.0**60)) if most < math.inf else _UNKNOWN_SIZE

        return [math.prod(map(size, widths)) for widths in products]

    def parameters_within(self, limit: int) -> bool:
        """Whether no parameter that the weights may read passes this magnitude."""
        # Names with a dot are the compiler's own, except for scaled literals such as `0.5*`.
        weights = (v for name, v in self.values.items() if "." not in name or name.endswith("*"))
        return all(_is_within(value, limit) for value in weights)


def _is_within(value: Any, limit: int) -> bool:
    if not isinstance(value, np.ndarray):
        return bool(abs(value) <= limit)
    # The first few entries mostly settle it, so that a large array is seldom read.
    return all(np.abs(part).max(initial=0) <= limit for part in (value.flat[:16], value))
