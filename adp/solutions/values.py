"""The values of an objective's candidates, as counting and ranking compare them."""

from __future__ import annotations

import math
from typing import Any

from adp import engines
from adp.analysis import additive, monotone
from adp.codegen.runtime.tables import Derivation, KBest, Walker
from adp.engines.interface import Tables, Tolerance
from adp.errors import NotApplicable
from adp.ir.expressions import INT, NUMERIC
from adp.ir.recurrence import Item, Step
from adp.lazy import cached_property
from adp.model.graph import Graph
from adp.model.interpreter import Function
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions import rounding


class Descending:
    """Reverses the order of values that cannot be negated."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __lt__(self, other: Descending) -> bool:
        return bool(other.value < self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Descending) and bool(self.value == other.value)


class Values:
    """Values as the tables hold them. The objective's choice is `max` or `min`."""

    # How many of an item's candidates are worth listing at once.
    first_batch = 8

    def __init__(
        self, problem: Problem, objective: Objective, tables: Tables | None = None
    ) -> None:
        self.problem, self.objective = problem, objective
        self.tables = tables or engines.tables(problem, objective)
        self.tolerance = rounding.of_evaluation(problem, objective.algebra)

    @property
    def is_strict(self) -> bool:
        """Whether an optimal solution is known to have only optimal parts."""
        score = self.tables.score
        finite = not isinstance(score, float) or math.isfinite(score)
        return finite and monotone.is_strict(self.objective.algebra, self.problem.recurrence)

    def first(self) -> Derivation:
        """The first solution whose parts are all optimal."""
        return self.tables.first(self.tolerance)

    def graph(self) -> Graph:
        """The solutions whose parts are all optimal, and meet their `where` conditions."""
        return self.tables.graph(self.tolerance)

    def compiled_k_best(self, walker: Walker) -> KBest:
        """The runtime's search. Raises `NotApplicable` unless the algebra suits it."""
        algebra = self.objective.algebra
        if algebra.type != INT or additive.weights(algebra, self.problem.recurrence) is None:
            raise NotApplicable("the algebra is no sum of integers")
        return KBest(walker, (0, 0), 0)

    def from_compiled(self, total: int, magnitude: float, bits: int) -> Any:
        """A value from the fixed point of the runtime's search, in which less is better."""
        return -total if self.objective.algebra.choice == "max" else total

    @property
    def margin(self) -> Tolerance:
        """How far a step of an optimal solution can seem to fall short of its cell."""
        return self.tolerance

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        """The best `limit` steps that derive an item from optimal children, with their values."""
        return self.tables.candidates(item, limit)

    @cached_property
    def _functions(self) -> list[Function]:
        return self.problem.functions(self.objective)

    def apply(self, step: Step, children: list[Any]) -> Any:
        """The value of a step that `candidates` has listed, given those of its children."""
        return self._functions[step[0]](step, children)

    def key(self, value: Any) -> Any:
        """Sorts the best values first."""
        algebra = self.objective.algebra
        if algebra.choice == "min":
            return value
        return -value if algebra.type in NUMERIC else Descending(value)

    def ties(self, value: Any, other: Any, best: Any) -> bool:
        """Whether two values of an item count as equal. `best` is the item's optimum."""
        return self.tolerance.ties(value, other)

    def plain(self, value: Any) -> Any:
        """A value as the tables would hold it."""
        return value

    def loss(self, value: Any, best: Any) -> Any:
        """How much worse a number is than the best, in the objective's own units."""
        return 0 if value == best else abs(value - best)

    def error(self, value: Any, best: Any) -> float:
        """How much of that loss may be due to rounding."""
        if not isinstance(value, float) or math.isinf(value - best):
            return 0
        return self.tolerance.relative * float(max(abs(value), abs(best)))
