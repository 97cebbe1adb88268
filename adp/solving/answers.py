"""The part of a Result that needs tables alone, and no derivation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from adp.analysis.multiplicative import factors, is_product
from adp.engines import engine_for
from adp.errors import EvaluationError, InputError, OutOfRange
from adp.lazy import cached_property
from adp.model.inputs import Encoded
from adp.model.objective import widening
from adp.model.problem import Problem
from adp.model.program import Program
from adp.solutions import scores

if TYPE_CHECKING:
    import numpy as np

    from adp.codegen.runtime.tables import Shortcut


class Answers:
    _score: Any = None

    def __init__(
        self,
        program: Program,
        inputs: Sequence[Encoded],
        shortcut: Shortcut | None = None,
    ) -> None:
        """The `shortcut` gives the score of short inputs, or else None."""
        self._program, self._inputs, self._shortcut = program, inputs, shortcut

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self._program, self._inputs)

    @property
    def score(self) -> Any:
        """The optimum, or None when the grammar derives nothing."""
        if self._shortcut and self._score is None:
            self._score = self._shortcut(self._inputs)
            if self._score is None:
                self._shortcut = None
        return self._full_score if self._score is None else self._score

    @cached_property
    def _full_score(self) -> Any:
        program, objective = self._program, self._program.main
        if program.is_free(program.algebra_name) or objective.algebra.choice is None:
            return self._score_without_choice()
        return scores.reported(self._problem, objective, self._wide_score)

    @cached_property
    def _wide_score(self) -> scores.Score:
        return scores.score(self._problem, self._program.main)

    @cached_property
    def log_score(self) -> float | None:
        """The natural log of a sum's or a product's score, even one that no float can hold.

        It is None when the grammar derives nothing.
        """
        program, objective = self._program, self._program.main
        if program.is_free(program.algebra_name) and program.algebra_name == "count":
            return math.log(self.total) if self.total else None
        multiplies = factors(objective.declared, program.recurrence) is not None
        if program.is_free(program.algebra_name) or not (
            multiplies or objective.algebra.choice == "sum"
        ):
            raise InputError(
                f"log_score needs an algebra that sums or multiplies, and {program.algebra_name!r} "
                "does neither"
            )
        try:
            value, logarithm = self._wide_score
        except OutOfRange:
            if not multiplies:
                raise
            return scores.log_of_product(self._problem, objective)
        if logarithm is not None or value is None:
            return logarithm
        if value < 0:
            raise EvaluationError(f"the score {value} is negative, so it has no logarithm")
        scores.reported(self._problem, objective, self._wide_score)
        return math.log(value) if value else -math.inf

    def _score_without_choice(self) -> Any:
        raise NotImplementedError

    @cached_property
    def total(self) -> int:
        """How many candidates the grammar derives for these inputs."""
        total: int = engine_for(self._problem).total(self._problem)
        return total

    def table(self, nonterminal: str) -> np.ma.MaskedArray[Any, Any]:
        """A nonterminal's values, masked where it derives nothing.

        There is an axis for each start or end that can vary, track by track, then one for each
        index, which counts from the index's lower bound.
        """
        from adp.model.axes import presented
        from adp.solutions.tuples import packed

        program, objective = self._program, self._program.main
        number = program.recurrence.nonterminal(nonterminal)
        if program.is_free(program.algebra_name) or objective.algebra.choice is None:
            raise InputError(
                f"a table needs an algebra with a choice, and {program.algebra_name!r} has none"
            )
        engine, problem = engine_for(self._problem), self._problem
        if is_product(
            objective.declared, program.recurrence
        ) and self._wide_score.logarithm not in (None, -math.inf):
            advice = "cells of its tables are zero or infinite for that reason; see log_score"
            scores.warn_of_range(objective, self._wide_score.value, advice)
        return widening(
            packed(problem, objective),
            lambda tried: presented(tried, engine.table(problem, tried, number)),
        )
