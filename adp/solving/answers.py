"""The part of a Result that needs tables alone, and no derivation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from adp.errors import InputError
from adp.lazy import cached_property
from adp.solving.engines import engine_for
from adp.solving.inputs import Encoded
from adp.solving.problem import Problem
from adp.solving.program import Program

if TYPE_CHECKING:
    import numpy as np


class Answers:
    _score: Any = None

    def __init__(self, program: Program, inputs: Sequence[Encoded]) -> None:
        self._program, self._inputs = program, inputs

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self._program, self._inputs)

    @property
    def score(self) -> Any:
        """The optimum, or None when the grammar derives nothing."""
        if self._score is None and self._program.shortcut:
            self._score = self._program.shortcut(self._inputs)
        return self._full_score if self._score is None else self._score

    @cached_property
    def _full_score(self) -> Any:
        program, objective = self._program, self._program.main
        if program.is_free(program.algebra_name) or objective.algebra.choice is None:
            return self._score_without_choice()
        return objective.present(self._problem.score(objective))

    def _score_without_choice(self) -> Any:
        raise NotImplementedError

    @cached_property
    def total(self) -> int:
        """How many candidates the grammar derives for these inputs."""
        total: int = engine_for(self._program, self._program.objective("count")).total(
            self._problem
        )
        return total

    def table(self, nonterminal: str) -> np.ma.MaskedArray[Any, Any]:
        """A nonterminal's values, masked where it derives nothing.

        There is an axis for each start or end that can vary, track by track, then one for each
        index, which counts from the index's lower bound.
        """
        from adp.solving.axes import presented

        program, objective = self._program, self._program.main
        number = program.recurrence.nonterminal(nonterminal)
        if program.is_free(program.algebra_name) or objective.algebra.choice is None:
            raise InputError(
                f"a table needs an algebra with a choice, and {program.algebra_name!r} has none"
            )
        table = engine_for(program, objective).table(self._problem, objective, number)
        return presented(objective, table)
