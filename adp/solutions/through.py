"""The best score of a solution through each cell of a table."""

from __future__ import annotations

from typing import Any

import numpy as np

from adp import engines
from adp.engines import engine_for
from adp.model import axes
from adp.model.objective import Objective, widening
from adp.model.problem import Problem
from adp.solutions.ensembles.ensemble import additive_objective
from adp.solutions.exact_sums import ExactSums
from adp.solutions.space import Space

Table = np.ma.MaskedArray[Any, Any]


def best_through(problem: Problem, space: Space, nonterminal: str) -> Table:
    objective, table, _ = _through(problem, space, nonterminal)
    return axes.presented(objective, table)


def additional_cost(problem: Problem, space: Space, nonterminal: str) -> Table:
    objective, table, optimum = _through(problem, space, nonterminal)
    if table.count():
        with np.errstate(invalid="ignore"):
            costs = np.where(table.data == optimum, 0, abs(table.data - optimum))
        table = np.ma.MaskedArray(costs, np.ma.getmaskarray(table))
    return axes.presented(objective, table)


def _through(problem: Problem, space: Space, nonterminal: str) -> tuple[Objective, Table, Any]:
    """The objective that could hold the values; and in its units, the table and the optimum."""
    number = problem.recurrence.nonterminal(nonterminal)
    main = additive_objective(problem.program, "the best score through a cell")
    engine = engine_for(problem)

    def work(tried: Objective) -> tuple[Objective, Any, Table]:
        return tried, engines.score(problem, tried), engine.through(problem, tried, number)

    objective, optimum, table = widening(main, work)
    if table.dtype.kind != "f":
        return objective, table, optimum
    worst = -np.inf if objective.algebra.choice == "max" else np.inf
    values, mask = np.array(table.data), np.ma.getmaskarray(table) | (table.data == worst)
    optimum = space.values.objective.present(space.values.tables.score)
    if isinstance(space.values, ExactSums):
        # Rounding must neither set the cells of optimal solutions apart, nor let others join them.
        bound = np.minimum if worst < 0 else np.maximum
        bound(values, np.nextafter(optimum, worst), out=values)
        steps = space.values.unconditional_graph().steps
        values[axes.cells_derived_by(problem, number, steps)] = optimum
    return objective, np.ma.MaskedArray(values, mask), optimum
