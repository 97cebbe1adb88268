"""What every method is given: the family, the user's choices, the budget and a progress report."""

import math
import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from adp.errors import InputError, LimitError
from adp.lazy import cached_property
from adp.msa.family import Array, Family
from adp.msa.scoring import Scheme, Scoring, pair_weights
from adp.msa.trees import Tree
from adp.sequences.scoring import number
from adp.settings import format_size, memory_budget

Progress = Callable[[str, int, int], None]
MethodResult = tuple[Array, Tree | None]
"""What a method finds: where each row has letters, and the tree that it used, if any."""

T = TypeVar("T")


class Budget:
    """Limits on memory and time. Passing one is a `LimitError` that says what to do instead."""

    def __init__(self, job: str, advice: str, memory: int | str | None, seconds: float | None):
        if seconds is not None and seconds != math.inf and number("time_limit", seconds) <= 0:
            raise InputError(f"time_limit must be more than 0 seconds, not {seconds}")
        self.job, self.advice = job, advice
        self.memory, self.seconds = memory_budget(memory), seconds or math.inf
        self.restart()

    def restart(self) -> None:
        self.deadline = time.monotonic() + self.seconds

    def check(self, size: int = 0) -> None:
        """Go on only if there is time left, and room for `size` bytes."""
        if size > self.memory:
            needed = f"at least {format_size(size)}" if size < 1 << 60 else "far more"
            raise LimitError(
                f"{self.job} needs {needed}, and its memory budget is {format_size(self.memory)}; "
                f"raise the budget, or {self.advice}"
            )
        if time.monotonic() > self.deadline:
            raise LimitError(
                f"{self.job} did not finish in its time limit of {self.seconds:g} s; "
                f"raise the limit, or {self.advice}"
            )


@dataclass(frozen=True)
class Task:
    """The input of a method. `tree` is the user's tree, or the name of a way to make one."""

    family: Family
    budget: Budget
    scoring: Scoring | None = None
    weights: Any = None
    tree: Tree | str | None = None
    progress: Progress | None = field(default=None, repr=False)

    @cached_property
    def scheme(self) -> Scheme:
        weights = None if self.weights is None else pair_weights(self.weights, len(self.family))[0]
        return Scheme.of(self.scoring, self.family, weights)

    @cached_property
    def pair_weights(self) -> tuple[Array, int]:
        """Integer weights in the upper triangle, and their scale."""
        weights, scale = pair_weights(self.weights, len(self.family))
        self.scheme.check_sum(weights.sum(dtype=float) * (2 * self.family.lengths.max() + 2))
        return weights, scale

    def track(self, stage: str, items: Collection[T]) -> Iterator[T]:
        """Yields the items, and checks the time limit and reports progress before each."""
        for done, item in enumerate(items):
            self.budget.check()
            if self.progress:
                self.progress(stage, done, len(items))
            yield item
