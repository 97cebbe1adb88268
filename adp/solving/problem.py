"""One program applied to one set of inputs, and what an engine must answer about it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis import additive
from adp.analysis.expressions import Expr
from adp.analysis.multiplicative import is_product
from adp.analysis.recurrence import Item, Step
from adp.errors import LimitError
from adp.lazy import cached_property
from adp.solving import inputs
from adp.solving.candidates import Candidates
from adp.solving.interpreter import Function, Interpreter
from adp.solving.objective import Objective
from adp.solving.program import Program

if TYPE_CHECKING:
    from adp.solving.graph import Graph
    from adp.solving.rounding import Tolerance


class Tables(Protocol):
    """The filled tables of one objective, in its own units. Its choice is `max` or `min`."""

    @property
    def score(self) -> Any:
        """The value of the root, or None."""

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        """The best `limit` steps that derive an item from optimal children, with their values.

        The best come first, and equal ones in the order of their steps.
        """

    def first(self, tolerance: Tolerance) -> NDArray[np.int64]:
        """The steps of the first optimal derivation, a row each, padded with zeros.

        It meets the algebra's `where` conditions if any optimal derivation does.
        """

    def graph(self, tolerance: Tolerance) -> Graph:
        """Every optimal step that the root leads to and that meets its `where` condition."""

    def near_graph(
        self, tolerance: Tolerance, most_steps: int | None
    ) -> tuple[Graph, NDArray[np.float64]] | None:
        """For a sum of floats: the same without conditions, and a row of terms for each step.

        It may give None instead of a graph with more than `most_steps`.
        """


class Tally(NamedTuple):
    """For each step of a rule, add its probability times `amount` to `arrays[array][place]`.

    The expressions read the rule's variables, and are evaluated only for steps that are candidates.
    """

    rule: int
    array: int
    place: tuple[Expr, ...]
    amount: Expr


class Weighted(Protocol):
    """The inside tables of an additive objective, where a derivation weighs `exp(beta * value)`.

    `beta` applies to the objective's own units, and is negative for `min`.
    """

    @property
    def log_z(self) -> float:
        """The log of the root's weight, or minus infinity."""

    def candidates(self, item: Item) -> list[tuple[float, Step]]:
        """Each step that derives an item, in order, with the log of the weight that it brings."""

    def tally(self, tallies: tuple[Tally, ...], arrays: Sequence[NDArray[np.float64]]) -> None:
        """Run the outside pass. The arrays are contiguous zeros, and every place lies in them."""


class Problem:
    def __init__(self, program: Program, encoded: Sequence[inputs.Encoded]) -> None:
        self.program, self.inputs, self.recurrence = program, encoded, program.recurrence
        self.lengths = {
            t.name: len(e.codes) for t, e in zip(self.recurrence.tracks, encoded, strict=True)
        }
        self.codes = [each.codes for each in encoded]
        self._tables: dict[Objective, Tables] = {}
        self._functions: dict[tuple[Objective, bool], list[Function]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.program, self.inputs)

    @property
    def root(self) -> Item:
        return (0, *(end for length in self.lengths.values() for end in (0, length)))

    @cached_property
    def budget(self) -> int:
        """The bytes that tables and graphs may take."""
        return settings.memory_budget(self.program.options.memory)

    def check_room(self, size: float, what: str) -> None:
        if size > self.budget:
            raise LimitError(
                f"{what} passes the memory budget of {settings.format_size(self.budget)}; "
                "ask for less, or raise ADP_MEMORY"
            )

    @cached_property
    def candidates(self) -> Candidates:
        """The search space itself, with no algebra."""
        return Candidates(
            self.recurrence, self.lengths, self.interpreter(self.program.objective("count"))
        )

    @cached_property
    def shown(self) -> dict[str, Any]:
        """Each input as algebras print it."""
        pairs = zip(self.recurrence.tracks, self.inputs, strict=True)
        return {track.name: inputs.shown(track, each) for track, each in pairs}

    @cached_property
    def compared(self) -> dict[str, Any]:
        """Each input as comparisons see it."""
        pairs = zip(self.recurrence.tracks, self.inputs, strict=True)
        return {track.name: inputs.compared(track, each) for track, each in pairs}

    def interpreter(self, objective: Objective, ropes: bool = False) -> Interpreter:
        return Interpreter({**objective.values, **self.compared}, self.shown, ropes)

    def functions(self, objective: Objective, ropes: bool = False) -> list[Function]:
        """For each rule, the function from a step and its children's values to its value."""
        if (objective, ropes) not in self._functions:
            if objective is not self.program.main:
                objective.check_letters(self.inputs)
            build = self.interpreter(objective, ropes).function
            pairs = zip(objective.algebra.values, self.recurrence.rules, strict=True)
            self._functions[objective, ropes] = [
                build(value, rule.variables) for value, rule in pairs
            ]
        return self._functions[objective, ropes]

    def conditions(self, objective: Objective) -> list[Function]:
        """For each rule, its `where` clause. The final score follows the children's values."""
        build = self.interpreter(objective).function
        pairs = zip(objective.algebra.conditions, self.recurrence.rules, strict=True)
        return [build(condition, rule.variables) for condition, rule in pairs]

    def terms(self, objective: Objective) -> list[list[Function]]:
        """For each rule of a sum of floats, the addends of its weight."""
        build, terms = self.interpreter(objective).function, additive.terms
        pairs = zip(terms(objective.algebra, self.recurrence), self.recurrence.rules, strict=True)
        return [[build(each, rule.variables) for each in own] for own, rule in pairs]

    def tables(self, objective: Objective) -> Tables:
        """The tables, filled on first use by the engine that can run this objective."""
        from adp.solving.engines import engine_for

        if objective not in self._tables:
            filled = engine_for(self.program, objective).tables(self, objective)
            self._tables.setdefault(objective, filled)
        return self._tables[objective]

    def score(self, objective: Objective) -> Any:
        """The root's value under `max`, `min` or `sum`, by the cheapest way.

        It raises `OutOfRange` if an integer overflows, or if any cell of a product may have.
        """
        from adp.solving.engines import engine_for

        if objective in self._tables and not is_product(objective.algebra, self.recurrence):
            return self._tables[objective].score
        return engine_for(self.program, objective).score(self, objective)
