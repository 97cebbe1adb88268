"""What an engine answers about a problem."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from adp.errors import NotApplicable
from adp.ir.expressions import Expr
from adp.ir.recurrence import Item, Step

if TYPE_CHECKING:
    from adp.codegen.runtime.tables import Derivation, Lists, Walker
    from adp.model.graph import Graph
    from adp.model.objective import Objective
    from adp.model.problem import Problem

_Answer = TypeVar("_Answer")


class Tolerance(NamedTuple):
    """Two floats are near if they differ by at most `absolute` plus `relative` of the larger."""

    relative: float = 0.0
    absolute: float = 0.0

    def ties(self, value: Any, other: Any) -> bool:
        """Whether two values are equal, but for the rounding of the floats in them."""
        if type(value) is tuple and type(other) is tuple:
            return len(value) == len(other) and all(map(self.ties, value, other))
        if not (isinstance(value, float | Decimal) and isinstance(other, float | Decimal)):
            return bool(value == other)
        first, second = float(value), float(other)
        size = max(abs(first), abs(second))
        allowed = self.absolute + self.relative * size
        return first == second or (size < math.inf and abs(first - second) <= allowed)


class Tables:
    """The filled tables of one objective, in its own units. Its choice is `max` or `min`."""

    @property
    def score(self) -> Any:
        """The value of the root, or None."""
        raise NotImplementedError

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        """The best `limit` steps that derive an item from optimal children, with their values.

        The best come first, and equal ones in the order of their steps.
        """
        raise NotImplementedError

    def first(self, tolerance: Tolerance) -> Derivation:
        """The first optimal derivation that meets the `where` conditions, or else the first."""
        raise NotImplementedError

    def graph(self, tolerance: Tolerance, most_steps: int | None = None) -> Graph:
        """Every optimal step that the root leads to and that meets its `where` condition.

        It may raise `LimitError` instead of giving a graph with more than `most_steps`.
        """
        raise NotImplementedError

    def near_graph(
        self, tolerance: Tolerance, most_steps: int | None
    ) -> tuple[Graph, NDArray[np.float64]]:
        """For a sum of floats: the same without conditions, and a row of terms for each step."""
        raise NotImplementedError

    def walk(self, work: Callable[[Walker], _Answer]) -> _Answer:
        """Lends the runtime's walker through these tables. Only compiled ones have it."""
        raise NotApplicable("the tables are not compiled")


class Tally(NamedTuple):
    """For each step of a rule, add its probability times `amount` to `arrays[array][place]`.

    The expressions read the rule's variables, and are evaluated only for steps that are candidates.
    Where a loop moves the place, `place` is empty and `amount` is built as by `derivatives.gains`.
    """

    rule: int
    array: int
    place: tuple[Expr, ...]
    amount: Expr


class Places(NamedTuple):
    """Gives each step of some rules a place in a flat array of this `size`.

    The place is the first of the rule's `strides`, plus each other one times the step's entry.
    """

    strides: Mapping[int, Sequence[int]]
    size: int


class Weighted(Protocol):
    """The inside tables of an additive objective, where a derivation weighs `exp(beta * value)`.

    `beta` applies to the objective's own units, and is negative for `min`.
    """

    @property
    def log_z(self) -> float:
        """The log of the root's weight, or minus infinity."""

    def candidates(self, item: Item) -> list[tuple[float, Step]]:
        """Each step that derives an item, in order, with the log of the weight that it brings."""

    def walk(self, work: Callable[[Walker], _Answer]) -> _Answer:
        """Lends a walker that lists the same. Raises `NotApplicable` if there is none."""

    def marginals(self, places: Places) -> NDArray[np.float64]:
        """For each place, how many of its steps a derivation has on average."""

    def sparse_marginals(self, places: Places, cutoff: float) -> dict[int, float]:
        """The same, for at least those places where that reaches the cutoff."""

    def posterior(self, nonterminal: int) -> NDArray[np.float64]:
        """For each cell of a table, how often a derivation uses it on average."""

    def tally(self, tallies: tuple[Tally, ...], arrays: Sequence[NDArray[np.float64]]) -> None:
        """Run the outside pass. The arrays are contiguous zeros, and every place lies in them."""


class Engine(Protocol):
    """A module with these functions. Values are in the objective's own units."""

    def score(self, problem: Problem, objective: Objective) -> Any:
        """The value of the root, or None."""

    def tables(self, problem: Problem, objective: Objective) -> Tables:
        """Tables that solutions can be traced back through."""

    def table(
        self, problem: Problem, objective: Objective, nonterminal: int
    ) -> np.ma.MaskedArray[Any, Any]:
        """One nonterminal's values, masked where it has no candidate."""

    def through(
        self, problem: Problem, objective: Objective, nonterminal: int
    ) -> np.ma.MaskedArray[Any, Any]:
        """For an additive objective, the best value of a whole derivation that uses each cell."""

    def total(self, problem: Problem) -> int:
        """How many derivations there are."""

    def lists(self, problem: Problem, objective: Objective, lists: Lists) -> Any:
        """The root's list, where the objective gives the weights. It may raise `NotApplicable`."""

    def weighted(self, problem: Problem, objective: Objective, beta: float) -> Weighted:
        """The Boltzmann weights of an additive objective."""
