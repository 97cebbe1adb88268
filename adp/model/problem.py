"""One program applied to one set of inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from adp import settings
from adp.analysis import additive
from adp.errors import LimitError
from adp.ir.recurrence import Item
from adp.lazy import cached_property
from adp.model import inputs
from adp.model.candidates import Candidates
from adp.model.interpreter import Function, Interpreter
from adp.model.objective import Objective
from adp.model.program import Program


class Problem:
    def __init__(self, program: Program, encoded: Sequence[inputs.Encoded]) -> None:
        self.program, self.inputs, self.recurrence = program, encoded, program.recurrence
        self.lengths = {
            t.name: len(e.codes) for t, e in zip(self.recurrence.tracks, encoded, strict=True)
        }
        self.codes = [each.codes for each in encoded]
        # The tables that an engine has filled for this problem.
        self.filled: dict[Objective, Any] = {}
        # For each text algebra, what writes its values.
        self.writers: dict[str, Any] = {}
        self._functions: dict[tuple[Objective, bool], list[Function]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.program, self.inputs)

    @property
    def root(self) -> Item:
        return (0, *(end for length in self.lengths.values() for end in (0, length)))

    @property
    def by_name(self) -> dict[str, inputs.Codes]:
        return dict(zip(self.lengths, self.codes, strict=True))

    @cached_property
    def budget(self) -> int:
        """The bytes that tables and graphs may take."""
        return settings.memory_budget(self.program.options.memory)

    @property
    def threads(self) -> int:
        return settings.thread_count(self.program.options.threads)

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
        return [[build(each, rule.variables) for each in rule_terms] for rule_terms, rule in pairs]
