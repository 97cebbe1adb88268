from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.plan import Layout
from adp.ir.recurrence import Item, Step

class Kernel:
    layout: Layout
    lanes: int
    def __init__(self, entries: dict[str, int], layout: Layout, lane_size: int) -> None: ...

class Bound:
    kernel: Kernel
    def __init__(
        self,
        kernel: Kernel,
        values: Mapping[str, Any],
        tracks: int,
        is_float: bool,
        choice: str,
        watches_range: bool,
    ) -> None: ...

class Filled:
    score: Any
    out_of_range: bool
    def __init__(
        self,
        bound: Bound,
        inputs: Sequence[Any],
        budget: int,
        keep: str = "score",
        threads: int = 1,
        also: Container[str] = (),
    ) -> None: ...
    def backward(self, keep: bool) -> None: ...
    def export(
        self,
        item: Item,
        slots: Sequence[int],
        starts: Sequence[int],
        values: NDArray[Any],
        mask: NDArray[np.bool_],
        through: bool = False,
    ) -> None: ...

class Rows(Filled): ...
class Grid(Filled): ...
class Striped(Filled): ...

class Uses:
    def __init__(self, strides: NDArray[np.uint64], rules: Container[int]) -> None: ...
    def dense(self, rows: Rows, array: NDArray[np.float64]) -> None: ...
    def sparse(self, rows: Rows, cutoff: float) -> NDArray[np.int64]: ...

VALUED: int
UNDERIVED: int

class InterSequence:
    def __init__(
        self, bound: Bound, letters: Sequence[NDArray[Any]], places: NDArray[np.int64], budget: int
    ) -> None: ...
    def run(
        self,
        order: NDArray[np.int64],
        groups: NDArray[np.int64],
        values: NDArray[Any],
        outcomes: NDArray[np.int8],
    ) -> None: ...

def size_class(length: int) -> int: ...

class Shortcut:
    def __init__(
        self,
        attempt: Callable[[Sequence[int], int], tuple[Any, ...] | None],
        present: Callable[[Any], Any] | None,
        budget: int,
        runner: object,
    ) -> None: ...
    def __call__(self, encoded: Sequence[Any]) -> Any: ...

class Walker:
    def __init__(
        self,
        bound: Bound,
        inputs: Sequence[Any],
        budget: int,
        tables: Filled,
        layouts: NDArray[np.int64],
        step_width: int,
        terms: int,
    ) -> None: ...
    def candidates(self, item: Item, limit: int | None) -> list[tuple[Any, Step]]: ...
    def first(
        self, tolerance: tuple[float, float], unconditional: bool
    ) -> NDArray[np.int64] | None: ...
    def graph(
        self, tolerance: tuple[float, float], unconditional: bool, most_edges: int | None
    ) -> tuple[Any, ...] | None: ...

def run_batch(
    bound: Bound,
    inputs: Sequence[Any],
    order: NDArray[np.int64],
    values: NDArray[Any],
    solved: NDArray[np.bool_],
    budget: int,
) -> None: ...
