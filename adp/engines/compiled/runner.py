"""Runs the plans that the selector gives for one objective, until one of them has no fault."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from adp.analysis.order import cell_by_cell
from adp.codegen import cells, selector
from adp.codegen.build.toolchain import NoCompiler
from adp.codegen.plan import KernelPlan
from adp.codegen.runtime.faults import NOT_A_NUMBER, OUT_OF_ORDER, OVERFLOW, Fault
from adp.codegen.runtime.tables import Filled, size_class
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload
from adp.errors import EvaluationError, NotANumber, NotApplicable, OutOfRange
from adp.ir.recurrence import Algebra
from adp.lazy import cached_property
from adp.model.inputs import Codes
from adp.model.interpreter import described
from adp.model.objective import Objective
from adp.model.program import Program

_Answer = TypeVar("_Answer")


class Cycle(EvaluationError):
    """A kernel found that its cells have no order. The caller that has the problem names them."""


class Runner:
    """Remembers the plans for each size of input, and their kernels with the parameters bound.

    `last` is the plan that gave the latest answer.
    """

    def __init__(self, program: Program, algebra: Algebra, values: Mapping[str, Any]) -> None:
        recurrence, self.options, self.values = program.recurrence, program.options, values
        cell = cells.of_algebra(algebra, recurrence)
        self.spec = KernelSpec(recurrence, algebra, cell, cpu=program.options.cpu)
        self.last: KernelPlan | None = None
        self._plans: dict[tuple[Any, ...], KernelPlan | None] = {}
        self._bound: dict[tuple[Any, ...], Any] = {}

    def workload(self, lengths: Sequence[int]) -> Workload:
        """Lengths are rounded, so that inputs of about one size share their plans."""
        sizes = [size_class(each) for each in lengths]
        return Workload(self.spec.recurrence, sizes, self.values, self.options.schedule)

    def plans(self, spec: KernelSpec, lengths: Sequence[int]) -> Iterator[KernelPlan]:
        for attempt in count():
            key = (spec, attempt, *map(size_class, lengths))
            if key not in self._plans:
                ranked = selector.select(spec, self.workload(lengths))
                self._plans[key] = next(islice(ranked, attempt, None), None)
            if (plan := self._plans[key]) is None:
                return
            yield plan

    @cached_property
    def tables_spec(self) -> KernelSpec:
        """Plain products cannot tell a cell of zero from an empty one, so they keep no tables."""
        is_product = self.spec.semiring is cells.Semiring.PRODUCTS
        return replace(
            self.spec, question=Question.TABLES, cell=None if is_product else self.spec.cell
        )

    @cached_property
    def optima_spec(self) -> KernelSpec:
        return replace(self.tables_spec, question=Question.OPTIMA)

    @cached_property
    def lists_spec(self) -> KernelSpec:
        return replace(self.spec, question=Question.LISTS)

    @cached_property
    def candidates_plan(self) -> KernelPlan:
        """The plan of the kernel that lists a cell's candidates, to trace back any tables."""
        spec = replace(self.spec, question=Question.CANDIDATES)
        return next(self.plans(spec, [0] * len(spec.recurrence.tracks)))

    def bound(self, plan: KernelPlan) -> Any:
        key = (plan.schedule, plan.spec, plan.lanes)
        if key not in self._bound:
            self._bound[key] = self.bind(plan, self.values)
        return self._bound[key]

    def bind(self, plan: KernelPlan, values: Mapping[str, Any]) -> Any:
        # Tracebacks and small inputs will soon want the kernel that lists candidates.
        is_max_plus = plan.spec.semiring is not None and plan.spec.semiring.is_max_plus
        wants_more = is_max_plus and plan.schedule.is_shipped and not plan.schedule.is_exact
        return plan.schedule.bind(plan, values, self.candidates_plan if wants_more else None)

    def first_to_succeed(
        self, spec: KernelSpec, lengths: Sequence[int], run: Callable[[KernelPlan], _Answer]
    ) -> _Answer:
        """Raises `NotApplicable` or `NoCompiler` if only the reference engine can answer."""
        reason: Exception = NotApplicable("no kernel can hold the values")
        for plan in self.plans(spec, lengths):
            try:
                answer = run(plan)
            except NoCompiler as error:
                reason = error
            except Fault as fault:
                if fault.code == OUT_OF_ORDER:
                    return self.first_to_succeed(_without_guesses(spec), lengths, run)
                if plan.schedule.is_exact:
                    raise explained(fault, plan) from None
                reason = NotApplicable(f"its kernel met {fault}")
            else:
                self.last = plan
                return answer
        raise reason

    def fill(self, codes: Sequence[Codes], budget: int, threads: int, spec: KernelSpec) -> Filled:
        """Tables that give the score, or the cells that the spec asks for."""

        def run(plan: KernelPlan) -> Filled:
            kept = "score" if spec.question is Question.SCORE else "any"
            return plan.schedule.driver(self.bound(plan), codes, budget, kept, threads)

        return self.first_to_succeed(spec, [len(each) for each in codes], run)


def _without_guesses(spec: KernelSpec) -> KernelSpec:
    """The spec to try after a cell was read before its turn."""
    recurrence = cell_by_cell(spec.recurrence)
    if recurrence is spec.recurrence:
        raise Cycle("a cycle consumes nothing")
    return replace(spec, recurrence=recurrence)


_runners: WeakKeyDictionary[Objective, Runner] = WeakKeyDictionary()


def runner_for(program: Program, objective: Objective) -> Runner:
    if (known := _runners.get(objective)) is None:
        known = _runners[objective] = Runner(program, objective.algebra, objective.values)
    return known


def explained(fault: Fault, plan: KernelPlan) -> Exception:
    """The fault of an exact kernel, in the words of the reference engine."""
    where = plan.spec.sites[fault.site]
    kinds: dict[int, type[EvaluationError]] = {OVERFLOW: OutOfRange, NOT_A_NUMBER: NotANumber}
    return kinds.get(fault.code, EvaluationError)(described(where, fault))
