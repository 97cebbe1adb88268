"""Ensembles: the inside tables, and the outside pass that the sweeps schedule derives from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from adp.codegen.question import Tallies
from adp.codegen.runtime.faults import TOO_NARROW, Fault
from adp.codegen.runtime.tables import Rows
from adp.codegen.semirings import BETA
from adp.engines import interface
from adp.engines.compiled.fallback import or_reference
from adp.engines.compiled.filling import Tables
from adp.engines.compiled.plans import Choice, Plan, Questions, plan_for
from adp.engines.interface import Tally
from adp.engines.reference.outside import checked_log_z
from adp.errors import OutOfRange
from adp.ir.builders import total
from adp.ir.expressions import FLOAT, TRUE, Child
from adp.ir.recurrence import Algebra, Item, Step
from adp.lazy import cached_property
from adp.model.objective import Objective
from adp.model.problem import Problem

_Answer = TypeVar("_Answer")


@lru_cache(maxsize=256)
def logarithms(questions: Questions) -> Algebra:
    """The algebra whose values are the logs of the weights, for listing an item's candidates."""
    values = []
    for rule, weights in zip(
        questions.recurrence.rules, questions.exponential.weights, strict=True
    ):
        children = [Child(k, FLOAT) for k in range(len(rule.children))]
        values.append(total([*children, *weights], FLOAT))
    conditions = (TRUE,) * len(values)
    return Algebra("ensemble", "max", FLOAT, tuple(values), conditions)


class Weighted:
    """Plain doubles are tried first, and then numbers whose exponent cannot overflow."""

    def __init__(self, problem: Problem, objective: Objective, beta: float) -> None:
        self._problem, self._objective, self._beta = problem, objective, beta
        self._plan = plan_for(problem.program, objective)
        self._values = {**objective.values, BETA: beta}

    def _choices(self, tallies: Tallies | None = None) -> list[Choice]:
        semiring = self._plan.questions.exponential
        question = self._plan.questions.vector("sweeps", semiring, tallies=tallies)
        little = self._plan.is_little(list(self._problem.lengths.values()))
        return [Choice(question, numbers) for numbers in semiring.numbers[little:]]

    def _inside(
        self,
        choice: Choice,
        keep: Literal["score", "any", "needed"],
        arrays: Sequence[NDArray[np.float64]] = (),
    ) -> Rows:
        values = self._values | {f"tally.{k}": array for k, array in enumerate(arrays)}
        bound, is_widest = self._plan.bind(choice, values), choice.numbers == "log"
        try:
            rows = Rows(bound, self._problem.codes, self._problem.budget, keep)
        except Fault as fault:
            if is_widest and fault.code == TOO_NARROW:
                raise OutOfRange from None
            raise
        plain = -math.inf if rows.score is None else rows.score
        vars(self).setdefault("log_z", checked_log_z(rows.score) if is_widest else plain)
        return rows

    def _either(
        self, compiled: Callable[[], _Answer], plain: Callable[[interface.Weighted], _Answer]
    ) -> _Answer:
        if "_reference" in vars(self):
            return plain(self._reference)
        return or_reference(self._problem, compiled, lambda _: plain(self._reference))

    @cached_property
    def _reference(self) -> interface.Weighted:
        from adp.engines.reference import engine

        return engine.weighted(self._problem, self._objective, self._beta)

    @cached_property
    def log_z(self) -> float:
        def compiled() -> float:
            rows = self._plan.first_to_hold(self._choices(), lambda own: self._inside(own, "score"))
            return -math.inf if rows.score is None else float(rows.score)

        return self._either(compiled, lambda plain: plain.log_z)

    @cached_property
    def _tables(self) -> Tables:
        def fill() -> Rows:
            return self._plan.first_to_hold(self._choices(), lambda own: self._inside(own, "any"))

        logs = replace(
            self._objective, algebra=logarithms(self._plan.questions), values=self._values
        )
        return Tables(self._problem, Plan(self._problem.program, logs), fill)

    def candidates(self, item: Item) -> list[tuple[float, Step]]:
        return self._either(
            lambda: sorted(self._tables.candidates(item), key=lambda each: each[1]),
            lambda plain: plain.candidates(item),
        )

    def tally(self, tallies: tuple[Tally, ...], arrays: Sequence[NDArray[np.float64]]) -> None:
        def run(choice: Choice) -> None:
            rows = self._inside(choice, "needed", arrays)
            try:
                if rows.score is not None:
                    rows.backward(keep=False)
            except Fault:
                for array in arrays:
                    array.fill(0)
                raise

        self._either(
            lambda: self._plan.first_to_hold(self._choices(tallies), run),
            lambda plain: plain.tally(tallies, arrays),
        )
