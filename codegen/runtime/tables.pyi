from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.plan import Layout
from adp.ir.recurrence import Item, Recurrence, Step

_Array = NDArray[np.int64]
_Evaluate = Callable[..., Any]
_Tolerance = tuple[float, ...]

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
    is_pruned: bool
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

class Grid(Filled):
    def __init__(
        self,
        bound: Bound,
        inputs: Sequence[Any],
        budget: int,
        kept: str = ...,
        threads: int = ...,
        region: tuple[int, NDArray[np.int64], NDArray[np.int64]] | None = ...,
    ) -> None: ...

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
        attempt: Callable[[Sequence[int], int, bool], tuple[Any, ...] | None],
        present: Callable[[Any], Any] | None,
        budget: int,
        runner: object,
    ) -> None: ...
    def __call__(self, encoded: Sequence[Any]) -> Any: ...
    def best(self, encoded: Sequence[Any]) -> tuple[Any, Derivation] | None: ...

class Shape:
    def __init__(self, recurrence: Recurrence) -> None: ...

class Derivation:
    nbytes: int
    def __init__(self, steps: Any) -> None: ...
    def __len__(self) -> int: ...
    def array(self) -> _Array: ...
    def columns(self, entries: _Array, keys: int) -> _Array: ...

class Forest:
    @staticmethod
    def of(offsets: _Array, steps: _Array, children: _Array) -> Forest: ...
    def has_derivation(self, root: int) -> bool: ...
    def count(self, root: int) -> int: ...
    def derivation(self, root: int, rank: int) -> Derivation: ...
    def arrays(self, root: int) -> tuple[_Array, _Array, _Array, _Array]: ...

class Walker:
    def __init__(
        self,
        bound: Bound,
        inputs: Sequence[Any],
        budget: int,
        tables: Filled,
        shape: Shape,
        terms: int,
        beta: float = 0,
    ) -> None: ...
    def candidates(self, item: Item, limit: int | None) -> list[tuple[Any, Step]]: ...

class TooWide(Exception): ...

def first_derivation(
    walker: Walker, tolerance: _Tolerance, conditional: bool, exact: bool
) -> Derivation | None: ...
def optimal_forest(
    walker: Walker, tolerance: _Tolerance, unconditional: bool, most_edges: int | None
) -> tuple[Forest, NDArray[np.float64]] | None: ...

class Explorer:
    forest: Forest

class NearForest(Explorer):
    is_complete: bool
    def __init__(self, walker: Walker, tolerance: _Tolerance, delta: float) -> None: ...

class KBest:
    forest: Forest
    bits: int
    def __init__(self, walker: Walker, tolerance: _Tolerance, widest: float) -> None: ...
    def level(self, walker: Walker, rank: int) -> tuple[int, int, float] | None: ...

class Shares:
    def __init__(self, source: object, shape: Shape, root: Item, budget: int) -> None: ...

def draw(shares: Shares, seed: int, first: int, count: int) -> list[Derivation]: ...

class LikelyForest(Explorer):
    def __init__(self, shares: Shares, least: float) -> None: ...

MOST_INPUTS: int

class Inputs:
    def __init__(self, sequences: Sequence[Any]) -> None: ...

class Memo:
    def __init__(self, dependences: Sequence[Any], extra: int, limit: int) -> None: ...

END_OF_TEXT: int
CHILD_TEXT: int
FIXED_TEXT: int
COMPUTED_TEXT: int
INPUT_TEXT: int

class TextWriter:
    def __init__(
        self,
        shape: Shape,
        tracks: int,
        starts: Sequence[Sequence[int]],
        pieces: Sequence[Sequence[int]],
        dependences: Sequence[Any],
        fixed: list[str | None],
    ) -> None: ...
    def text(
        self, steps: Derivation, member: int, inputs: Inputs, evaluate: _Evaluate, limit: int
    ) -> str: ...
    def operations(
        self, steps: Derivation, inputs: Inputs, evaluate: _Evaluate, limit: int
    ) -> str | None: ...

def run_lengths(operations: str) -> str | None: ...

INTERNED: int
INT_SUM: int
FLOAT_SUM: int
GIVEN: int
FIXED_POINT_BITS: int
NO_TALLY: int
COUNTS: int
PROBABILITIES: int

class Lists:
    has_pruned: bool
    def __init__(
        self,
        shape: Shape,
        factors: Sequence[tuple[int, int, bool]],
        classes: int,
        is_pareto: bool,
        tally: int,
        tally_expression: int,
        terms: int,
        memo: Memo,
        inputs: Inputs,
        evaluate: _Evaluate,
        budget: int,
    ) -> None: ...
    def of_forest(
        self, forest: Forest, root: int, explorer: Explorer | None = None, bounded: int = -1
    ) -> tuple[_Array, list[Any]]: ...
    def of_kernel(
        self, bound: Bound, inputs: Sequence[Any], budget: int
    ) -> tuple[_Array, list[Any]]: ...

def run_batch(
    bound: Bound,
    inputs: Sequence[Any],
    order: NDArray[np.int64],
    values: NDArray[Any],
    solved: NDArray[np.bool_],
    budget: int,
) -> None: ...

SCORE_OF: int
OUTSIDE_OF: int
BEST_OF: int
COUNT_OF: int

class Member:
    def __init__(self, places: _Array, slots: _Array, held: object) -> None: ...

class Tracing:
    def answer(self, question: int, inputs: Sequence[Any], filled: Filled) -> Any: ...
    def __init__(
        self,
        bound: Bound,
        shape: Shape,
        conditional: bool,
        terms: int = 0,
        tolerance: _Tolerance = (0, 0),
    ) -> None: ...

def run_members(
    question: int,
    driver: Callable[..., Filled],
    bound: Bound,
    member: Member,
    numbers: _Array,
    budget: int,
    values: NDArray[Any],
    outcomes: NDArray[np.int8],
    found: list[Any] | None = None,
    tracing: Tracing | None = None,
    traced: Member | None = None,
) -> None: ...
def address(array: NDArray[Any]) -> int: ...
