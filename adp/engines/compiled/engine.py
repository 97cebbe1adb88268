"""The compiled engine. It has the functions of `adp.engines.interface.Engine`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from adp import settings
from adp.analysis import additive
from adp.analysis.multiplicative import is_product
from adp.codegen.build.toolchain import NoCompiler
from adp.codegen.plan import KernelPlan
from adp.codegen.runtime.tables import Lists, Shortcut, Tracing
from adp.codegen.spec import Question
from adp.engines.compiled import filling
from adp.engines.compiled.fallback import or_reference
from adp.engines.compiled.runner import Cycle, Runner, runner_for
from adp.engines.interface import Tables, Weighted
from adp.errors import BuildError, NotANumber, NotApplicable, OutOfRange
from adp.ir.expressions import INT, NUMERIC
from adp.model.cycles import cycle_error
from adp.model.graph import shape_of
from adp.model.inputs import Codes
from adp.model.numbers import is_normal
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.model.program import Program

if TYPE_CHECKING:
    import numpy as np

# Past this many nanoseconds, the usual way to a kernel takes no share of the time.
_BRIEF = 1e6


def shortcut(program: Program) -> Shortcut | None:
    """Solves short inputs by the selector's plans, without the Python around each call."""
    objective = program.main
    if program.is_free(program.algebra_name) or objective.algebra.type not in NUMERIC:
        return None
    runner = runner_for(program, objective)

    algebra, recurrence = objective.algebra, program.recurrence

    def attempt(lengths: Sequence[int], number: int, traces: bool) -> tuple[Any, ...] | None:
        if traces and (algebra.type != INT or additive.weights(algebra, recurrence) is None):
            return None
        with suppress(NotApplicable, BuildError):
            plans = runner.plans(runner.optima_spec if traces else runner.spec, lengths)
            for plan in islice(plans, number, number + 1):
                if plan.cost < _BRIEF or not (
                    plan.schedule.is_generated or plan.schedule.may_give_up
                ):
                    bound = runner.bound(plan)
                    return plan.schedule.driver, bound, plan, tracing() if traces else None
        return None

    def tracing() -> Tracing:
        lister = runner.bound(runner.candidates_plan)
        return Tracing(lister, shape_of(recurrence), algebra.has_conditions)

    def present(value: Any) -> Any:
        # A float at the edge of its range takes the usual way, which may have a warning to give.
        return objective.present(filling.typed(runner, value)) if is_normal(value) else None

    is_plain = objective.algebra.type == INT and type(objective.present(1)) is int
    budget = settings.memory_budget(program.options.memory)
    return Shortcut(attempt, None if is_plain else present, budget, runner)


def score_codes(runner: Runner, codes: Sequence[Codes], budget: int, threads: int) -> Any:
    try:
        filled = runner.fill(codes, budget, threads, runner.spec)
    except NotANumber:
        if is_product(runner.spec.algebra, runner.spec.recurrence):  # An overflow times zero.
            raise OutOfRange from None
        raise
    if filled.out_of_range:
        raise OutOfRange(value=filled.score)
    return filling.typed(runner, filled.score)


def _runner(problem: Problem, objective: Objective) -> Runner:
    if objective is not problem.program.main:
        objective.check_letters(problem.inputs)
    return runner_for(problem.program, objective)


def score(problem: Problem, objective: Objective) -> Any:
    runner = _runner(problem, objective)
    return or_reference(
        problem,
        lambda: score_codes(runner, problem.codes, problem.budget, problem.threads),
        lambda plain: plain.score(problem, objective),
    )


def tables(problem: Problem, objective: Objective) -> Tables:
    runner = _runner(problem, objective)
    fill = partial(runner.fill, problem.codes, problem.budget, problem.threads)

    def compiled() -> Tables:
        every, optima = (partial(fill, each) for each in (runner.tables_spec, runner.optima_spec))
        return filling.Tables(problem, runner, every, fill_optima=optima)

    return or_reference(problem, compiled, lambda plain: plain.tables(problem, objective))


def table(problem: Problem, objective: Objective, nonterminal: int) -> np.ma.MaskedArray[Any, Any]:
    runner = _runner(problem, objective)

    def compiled() -> np.ma.MaskedArray[Any, Any]:
        filled = runner.fill(problem.codes, problem.budget, problem.threads, runner.tables_spec)
        return filling.export(problem, filled, nonterminal, objective.algebra.type)

    return or_reference(
        problem, compiled, lambda plain: plain.table(problem, objective, nonterminal)
    )


def through(
    problem: Problem, objective: Objective, nonterminal: int
) -> np.ma.MaskedArray[Any, Any]:
    runner = _runner(problem, objective)

    def run(plan: KernelPlan) -> np.ma.MaskedArray[Any, Any]:
        filled = plan.schedule.driver(runner.bound(plan), problem.codes, problem.budget, "all")
        filled.backward(keep=True)
        return filling.export(problem, filled, nonterminal, objective.algebra.type, through=True)

    spec = replace(runner.spec, question=Question.OUTSIDE)
    return or_reference(
        problem,
        lambda: runner.first_to_succeed(spec, list(problem.lengths.values()), run),
        lambda plain: plain.through(problem, objective, nonterminal),
    )


def total(problem: Problem) -> int:
    from adp.engines.compiled import totals

    return or_reference(problem, lambda: totals.total(problem), lambda plain: plain.total(problem))


def lists(problem: Problem, objective: Objective, lists: Lists) -> Any:
    runner = _runner(problem, objective)

    def run(plan: KernelPlan) -> Any:
        return lists.of_kernel(runner.bound(plan), problem.codes, problem.budget)

    try:
        return runner.first_to_succeed(runner.lists_spec, list(problem.lengths.values()), run)
    except NoCompiler as error:
        raise NotApplicable(str(error)) from None
    except Cycle:
        raise cycle_error(problem) from None


def weighted(problem: Problem, objective: Objective, beta: float) -> Weighted:
    from adp.engines.compiled import ensembles

    return ensembles.Weighted(problem, objective, _runner(problem, objective), beta)
