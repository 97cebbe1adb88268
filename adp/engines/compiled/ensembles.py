"""Ensembles on the compiled engine: the inside tables, and the outside pass."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from adp.codegen import cells, rewrites
from adp.codegen.plan import KernelPlan
from adp.codegen.runtime.faults import TOO_NARROW, Fault
from adp.codegen.runtime.tables import Filled, Rows, Uses, Walker
from adp.codegen.spec import KernelSpec, Question, Tallies
from adp.engines import interface
from adp.engines.compiled.fallback import or_reference
from adp.engines.compiled.filling import Tables, export
from adp.engines.compiled.runner import Runner, runner_for
from adp.engines.interface import Places, Tally
from adp.engines.reference.outside import checked_log_z
from adp.errors import OutOfRange
from adp.ir.expressions import FLOAT
from adp.ir.recurrence import Item, Step
from adp.lazy import cached_property
from adp.model import axes
from adp.model.objective import Objective
from adp.model.problem import Problem

_Answer = TypeVar("_Answer")


def ensemble_spec(spec: KernelSpec, tallies: Tallies | None = None) -> KernelSpec:
    """With `tallies`, the kernel has an outside pass."""
    question = Question.SCORE if tallies is None else Question.OUTSIDE
    cell = cells.boltzmann(spec.algebra, spec.recurrence)
    return replace(spec, cell=cell, question=question, tallies=tallies or ())


class Weighted:
    """Plain doubles are tried first, and then numbers whose exponent cannot overflow."""

    def __init__(self, problem: Problem, objective: Objective, runner: Runner, beta: float) -> None:
        self._problem, self._objective, self._runner, self._beta = problem, objective, runner, beta
        self._values = {**objective.values, cells.BETA: beta}

    def _run(
        self,
        work: Callable[[KernelPlan], _Answer],
        tallies: Tallies | None = None,
        reported: Collection[int] = (),
    ) -> _Answer:
        spec = rewrites.reporting(ensemble_spec(self._runner.spec, tallies), reported)
        return self._runner.first_to_succeed(spec, list(self._problem.lengths.values()), work)

    def _inside(
        self,
        plan: KernelPlan,
        keep: str,
        arrays: Sequence[NDArray[np.float64]] = (),
        also: Collection[str] = (),
    ) -> Any:
        values = self._values | {f"tally.{k}": array for k, array in enumerate(arrays)}
        bound, is_widest = self._runner.bind(plan, values), plan.lanes is cells.LOGARITHMS
        problem = self._problem
        try:
            filled = plan.schedule.driver(bound, problem.codes, problem.budget, keep, 1, also)
        except Fault as fault:
            if is_widest and fault.code == TOO_NARROW:
                raise OutOfRange from None
            raise
        plain = -math.inf if filled.score is None else filled.score
        vars(self).setdefault("log_z", checked_log_z(filled.score) if is_widest else plain)
        return filled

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
            self._run(partial(self._inside, keep="score"))
            return self.log_z

        return self._either(compiled, lambda plain: plain.log_z)

    @cached_property
    def _tables(self) -> Tables:
        """The kernel that lists the candidates for `best` also gives their weights."""
        problem, main = self._problem, self._problem.program.main
        objective = main if main.unscaled is self._objective else self._objective

        def fill() -> Filled:
            filled: Filled = self._run(partial(self._inside, keep="any"))
            return filled

        runner = runner_for(problem.program, objective)
        return Tables(problem, runner, fill, self._beta / objective.scale)

    def walk(self, work: Callable[[Walker], _Answer]) -> _Answer:
        return self._either(lambda: self._tables.walk(work), lambda plain: plain.walk(work))

    def candidates(self, item: Item) -> list[tuple[float, Step]]:
        return self._either(
            lambda: sorted(self._tables.candidates(item), key=lambda each: each[1]),
            lambda plain: plain.candidates(item),
        )

    def _counting(self, places: Places, count: Callable[[Uses, Rows], _Answer]) -> _Answer | None:
        """Runs the outside pass that reports the uses of rules. None if nothing is derived."""
        recurrence = self._problem.recurrence
        strides = np.zeros((len(recurrence.rules), recurrence.step_width), np.uint64)
        for rule, row in places.strides.items():
            strides[rule, : len(row)] = [each % 2**64 for each in row]
        children = (child for rule in places.strides for child in recurrence.rules[rule].children)
        read = {recurrence.nonterminals[child.nonterminal].name for child in children}

        def run(plan: KernelPlan) -> _Answer | None:
            filled = self._inside(plan, "needed", also=read)
            return None if filled.score is None else count(Uses(strides, places.strides), filled)

        return self._run(run, (), places.strides)

    def marginals(self, places: Places) -> NDArray[np.float64]:
        def count(uses: Uses, filled: Rows) -> NDArray[np.float64]:
            uses.dense(filled, array := np.zeros(places.size))
            return array

        def compiled() -> NDArray[np.float64]:
            found = self._counting(places, count)
            return np.zeros(places.size) if found is None else found

        return self._either(compiled, lambda plain: plain.marginals(places))

    def sparse_marginals(self, places: Places, cutoff: float) -> dict[int, float]:
        def count(uses: Uses, filled: Rows) -> dict[int, float]:
            keys, sums = uses.sparse(filled, cutoff).T
            pairs = zip(keys.view(np.uint64).tolist(), sums.view(np.float64).tolist(), strict=True)
            return dict(pairs)

        return self._either(
            lambda: self._counting(places, count) or {},
            lambda plain: plain.sparse_marginals(places, cutoff),
        )

    def posterior(self, nonterminal: int) -> NDArray[np.float64]:
        problem = self._problem

        def run(plan: KernelPlan) -> NDArray[np.float64]:
            filled = self._inside(plan, "all")
            if filled.score is None:
                return np.zeros(axes.shape(problem, nonterminal))
            filled.backward(keep=True)
            return export(problem, filled, nonterminal, FLOAT, through=True).data

        return self._either(lambda: self._run(run, ()), lambda plain: plain.posterior(nonterminal))

    def tally(self, tallies: tuple[Tally, ...], arrays: Sequence[NDArray[np.float64]]) -> None:
        def run(plan: KernelPlan) -> None:
            filled = self._inside(plan, "needed", arrays)
            try:
                if filled.score is not None:
                    filled.backward(keep=False)
            except Fault:
                for array in arrays:
                    array.fill(0)
                raise

        self._either(
            lambda: self._run(run, tallies),
            lambda plain: plain.tally(tallies, arrays),
        )
