"""The size of a job, by which the selector ranks the schedules."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.analysis import cost
from adp.ir.recurrence import Recurrence
from adp.lazy import cached_property

# A guess at a size that the parameters do not give.
_UNKNOWN_SIZE = 16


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

    def size(self, factor: str, lengths: Any = None) -> Any:
        """The value of a factor in an order of growth, such as `|x|` or `capacity`."""
        name, tracks = factor.strip("|"), [track.name for track in self.recurrence.tracks]
        if name in tracks:
            return (self.lengths if lengths is None else lengths)[tracks.index(name)] + 1.0
        value = self.values.get(name, _UNKNOWN_SIZE)
        return max(1.0, len(value) if np.ndim(value) else min(abs(value), 2**60))

    @cached_property
    def candidates(self) -> float:
        """About how many candidates the busiest rule has."""
        products = cost.time_order(self.recurrence).products
        return float(max(math.prod(map(self.size, factors)) for factors in products))

    def candidates_of(self, members: NDArray[Any]) -> NDArray[np.float64]:
        """The same for each column of lengths."""
        most = np.ones(members.shape[1])
        for factors in cost.time_order(self.recurrence).products:
            most = np.maximum(most, math.prod(self.size(each, members) for each in factors))
        return most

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
