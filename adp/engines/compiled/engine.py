"""The compiled engine. It has the same functions as the reference engine."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from adp.analysis.multiplicative import is_product
from adp.codegen.runtime.tables import Rows, Shortcut
from adp.engines.compiled import filling
from adp.engines.compiled.fallback import or_reference
from adp.engines.compiled.plans import IN_COLUMNS, LITTLE_WORK, Choice, Plan, plan_for
from adp.engines.interface import Tables, Weighted
from adp.errors import InputError, NotANumber, OutOfRange
from adp.ir.expressions import BOOL, INT
from adp.model.inputs import Codes, Encoded
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.model.program import Program
from adp.solutions.scores import is_normal

if TYPE_CHECKING:
    import numpy as np

    from adp.engines.compiled.unit_cost import UnitCost


def bit_parallel(program: Program, objective: Objective) -> UnitCost | None:
    """The bit-parallel kernel, if the recurrence is unit-cost and the options allow it."""
    if "bits" not in objective.kernels:
        schedule, found = program.options.schedule, None
        if schedule in ("auto", "bits") and len(program.recurrence.tracks) == 2:
            from adp.engines.compiled.unit_cost import unit_cost

            found = unit_cost(program.recurrence, objective)
        if schedule == "bits" and found is None:
            raise InputError("the schedule 'bits' cannot run this grammar: it is not unit-cost")
        objective.kernels["bits"] = found
    bits: UnitCost | None = objective.kernels["bits"]
    return bits


def score_codes(
    program: Program, objective: Objective, codes: Sequence[Codes], budget: int, threads: int | None
) -> Any:
    if bits := bit_parallel(program, objective):
        return bits.score(*codes)
    plan = plan_for(program, objective)
    if not is_product(objective.algebra, program.recurrence):
        return filling.typed(plan, filling.fill(plan, codes, budget, False, threads).score)
    try:
        filled = filling.fill(plan, codes, budget, False, threads)
    except NotANumber:  # An overflow times an underflow.
        raise OutOfRange from None
    if filled.out_of_range:
        raise OutOfRange(value=filled.score)
    return filled.score


def _plan(problem: Problem, objective: Objective) -> Plan:
    if objective is not problem.program.main:
        objective.check_letters(problem.inputs)
    return plan_for(problem.program, objective)


def score(problem: Problem, objective: Objective) -> Any:
    program, plan = problem.program, _plan(problem, objective)

    def compiled() -> Any:
        value = score_codes(program, objective, problem.codes, problem.budget, None)
        if objective is program.main and objective.algebra.type != BOOL:
            program.shortcut = _shortcut(problem, plan)
        return value

    return or_reference(problem, compiled, lambda plain: plain.score(problem, objective))


def _shortcut(problem: Problem, plan: Plan) -> Callable[[Sequence[Encoded]], Any]:
    """For short inputs, the kernels that have answered such inputs so far."""
    objective = problem.program.main
    if bits := bit_parallel(problem.program, objective):
        return lambda inputs: objective.present(bits.score(inputs[0].codes, inputs[1].codes))
    if Shortcut not in objective.kernels:
        tracks, sizes = len(problem.codes), range(LITTLE_WORK)
        longest = bisect_left(sizes, True, key=lambda n: not plan.is_little([n] * tracks))
        objective.kernels[Shortcut] = Shortcut(longest - 1, problem.budget)
    direct: Shortcut = objective.kernels[Shortcut]
    if (last := plan.last) is plan.scalar:
        direct.scalar = plan.bound(plan.scalar)
    elif last and last.question.schedule != "sweeps" and plan.options.band is None:
        for choice in plan.in_columns():
            direct.in_columns, direct.columns = IN_COLUMNS.start, plan.bound_so_far.get(choice)
        if last == next(plan.choices([LITTLE_WORK, 1], keep=False)):
            direct.strips = plan.bound(last)
    if objective.algebra.type == INT and type(objective.present(1)) is int:
        return direct
    # A float at the edge of its range takes the full way, which may have a warning to give.
    return lambda inputs: objective.present(v) if is_normal(v := direct(inputs)) else None


def tables(problem: Problem, objective: Objective) -> Tables:
    plan = _plan(problem, objective)

    def compiled() -> Tables:
        fill = partial(filling.fill, plan, problem.codes, problem.budget, True)
        return filling.Tables(problem, plan, fill)

    return or_reference(problem, compiled, lambda plain: plain.tables(problem, objective))


def table(problem: Problem, objective: Objective, nonterminal: int) -> np.ma.MaskedArray[Any, Any]:
    plan = _plan(problem, objective)

    def compiled() -> np.ma.MaskedArray[Any, Any]:
        filled = filling.fill(plan, problem.codes, problem.budget, True)
        return filling.export(problem, plan, filled, nonterminal)

    return or_reference(
        problem, compiled, lambda plain: plain.table(problem, objective, nonterminal)
    )


def through(
    problem: Problem, objective: Objective, nonterminal: int
) -> np.ma.MaskedArray[Any, Any]:
    plan = _plan(problem, objective)
    semiring = plan.questions.semiring
    assert semiring is not None, "the objective is additive"

    def run(choice: Choice) -> np.ma.MaskedArray[Any, Any]:
        rows = Rows(plan.bound(choice), problem.codes, problem.budget, "all")
        rows.backward(keep=True)
        return filling.export(problem, plan, rows, nonterminal, through=True)

    widest = Choice(plan.questions.vector("sweeps", semiring, tallies=()), semiring.numbers[-1])
    return or_reference(
        problem,
        lambda: plan.first_to_hold([widest], run),
        lambda plain: plain.through(problem, objective, nonterminal),
    )


def total(problem: Problem) -> int:
    from adp.engines.compiled import totals

    return or_reference(problem, lambda: totals.total(problem), lambda plain: plain.total(problem))


def weighted(problem: Problem, objective: Objective, beta: float) -> Weighted:
    from adp.engines.compiled import ensembles

    _plan(problem, objective)
    return ensembles.Weighted(problem, objective, beta)
