"""The two engines that fill tables. `interface` says what each must answer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from adp.analysis.multiplicative import is_product
from adp.engines.interface import Engine, Tables
from adp.errors import InputError
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.model.program import Program
from adp.suggestions import unknown

if TYPE_CHECKING:
    from adp.codegen.runtime.tables import Shortcut


def engine_for(problem: Problem) -> Engine:
    if problem.program.options.engine == "reference":
        from adp.engines.reference import engine as reference

        return reference
    from adp.engines.compiled import engine as compiled

    return compiled


def tables(problem: Problem, objective: Objective) -> Tables:
    """The tables of an objective. The problem keeps them once they are filled."""
    if objective not in problem.filled:
        problem.filled.setdefault(objective, engine_for(problem).tables(problem, objective))
    found: Tables = problem.filled[objective]
    return found


def score(problem: Problem, objective: Objective) -> Any:
    """The root's value under `max`, `min` or `sum`, by the cheapest way.

    It raises `OutOfRange` if an integer overflows, or if any cell of a product may have.
    """
    if objective in problem.filled and not is_product(objective.algebra, problem.recurrence):
        return problem.filled[objective].score
    return engine_for(problem).score(problem, objective)


def shortcut(program: Program) -> Shortcut | None:
    """A quicker way to the score of short inputs, which gives None where it has no answer."""
    if program.options.engine == "reference":
        return None
    from adp.engines.compiled import engine as compiled

    return compiled.shortcut(program)


def check_schedule(name: str) -> None:
    from adp.codegen.selector import registry

    if name not in list(registry()):
        raise InputError(unknown("schedule", name, ["auto", *registry()]))
