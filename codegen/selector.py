"""Ranks the schedules, for single calls, batches, `adp build` and `explain` alike."""

from __future__ import annotations

import math
import pkgutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module

from adp.codegen import schedules
from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan
from adp.codegen.schedule import Schedule
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload
from adp.errors import InputError, NotApplicable
from adp.ir.expressions import NUMERIC


@cache
def registry() -> dict[str, Schedule]:
    """Every schedule, by name."""
    names = (
        f"{schedules.__name__}.{each.name}" for each in pkgutil.iter_modules(schedules.__path__)
    )
    return {each.name: each for each in (import_module(name).SCHEDULE for name in names)}


def select(spec: KernelSpec, workload: Workload) -> Iterator[KernelPlan]:
    """The plans to try in turn, until one runs without a fault. If there is none, it says why.

    The cheapest schedule that applies comes first, from its narrowest lanes to its widest. Another
    follows only if it has wider lanes, or is exact. Nothing is proved before it is needed.
    """
    if spec.algebra.type not in NUMERIC or not spec.algebra.choice:
        raise NotApplicable("its values are not single numbers under a choice")
    ranked, reasons = _ranked(spec, workload)
    tried: list[Lanes] = []
    for cost, schedule in ranked:
        if not schedule.is_exact and spec.cell and spec.cell.lanes[-1] in tried:
            continue
        try:
            layout = schedule.layout(spec, workload)
            widths = schedule.lanes_to_try(spec, layout, workload)
            if not widths:
                raise NotApplicable("its lanes are unlikely to hold these scores, or to save time")
        except NotApplicable as reason:
            if schedule.name == workload.schedule:
                raise InputError(
                    f"the schedule {schedule.name!r} cannot run this grammar: {reason}"
                ) from None
            reasons[schedule.name] = str(reason)
            continue
        slower = {other.name: "it would be slower" for _, other in ranked if other is not schedule}
        for lanes in widths:
            tried.append(lanes)
            yield KernelPlan(spec, schedule, layout, lanes, cost, tuple((slower | reasons).items()))
        if schedule.is_exact:
            return
    if not tried:
        raise NotApplicable(list(reasons.values())[-1])


def _ranked(
    spec: KernelSpec, workload: Workload
) -> tuple[list[tuple[float, Schedule]], dict[str, str]]:
    """The schedules worth a try, the cheapest first, and why the others are not."""
    asked = registry().get(workload.schedule)
    # A batch goes member by member to a schedule that was asked for and has no batches of its own.
    is_binding = asked is not None and (asked.serves(spec) or spec.question is Question.BATCH)
    ranked, reasons = [], {}
    for name, schedule in registry().items():
        if not schedule.serves(spec):
            reasons[name] = "it does not answer this kind of question"
        elif is_binding and schedule is not asked and not schedule.is_exact:
            reasons[name] = f"the option schedule asks for {workload.schedule}"
        elif (cost := _cost(schedule, spec, workload)) == math.inf and schedule is not asked:
            reasons[name] = "it does not pay for inputs of this size"
        else:
            ranked.append((cost, schedule))
    return sorted(ranked, key=lambda each: (each[1] is not asked, each[0])), reasons


def _cost(schedule: Schedule, spec: KernelSpec, workload: Workload) -> float:
    """A batch is weighed against single calls, whose candidates are counted as written."""
    recurrence = schedule.rewritten(spec).recurrence
    if workload.members is None and recurrence is not spec.recurrence:
        workload = replace(workload, recurrence=recurrence)
    return schedule.cost(spec, workload)


def every_plan(spec: KernelSpec) -> Iterator[KernelPlan]:
    """The plans that `select` can give for some input, as far as they can be built ahead."""
    if spec.algebra.type not in NUMERIC or not spec.algebra.choice:
        return
    workload = Workload(spec.recurrence, [10**4] * len(spec.recurrence.tracks))
    covered = False
    for schedule in sorted(registry().values(), key=lambda each: each.candidate_cost):
        if schedule.is_shipped and schedule.serves(spec) and (schedule.is_exact or not covered):
            try:
                layout = schedule.layout(spec, workload)
            except NotApplicable:
                continue
            yield from (KernelPlan(spec, schedule, layout, each) for each in schedule.lanes(spec))
            covered |= spec.cell is not None and spec.cell.lanes[-1] in schedule.lanes(spec)
