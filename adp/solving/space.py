"""The solutions of one problem under one algebra: the optimal ones, and the rest in order."""

from __future__ import annotations

import math
from typing import Any

from adp.analysis.expressions import NUMERIC
from adp.errors import InputError
from adp.lazy import cached_property
from adp.solving.graph import Graph
from adp.solving.levels import Levels, optimal_graph
from adp.solving.numbers import ties
from adp.solving.problem import Problem
from adp.solving.ranking import Level, Ranking
from adp.solving.solution import Solution


class Space:
    """Under an algebra whose choice is not `max` or `min`, every candidate is optimal."""

    def __init__(self, problem: Problem, algebra: str) -> None:
        program = problem.program
        self._problem, self._algebra = problem, algebra
        own = program.objective(algebra)
        self.ordered = not program.is_free(algebra) and own.algebra.choice in ("max", "min")
        self._objective = own if self.ordered else program.objective(program.analysed.indifferent)
        # Solutions outlive their Result, and must not keep its tables alive.
        self._bare = Problem(program, problem.inputs)

    @cached_property
    def optimum(self) -> Any:
        """In the objective's own units."""
        return self._problem.tables(self._objective).score

    def _presented(self, value: Any) -> Any:
        return self._objective.present(value) if self.ordered else None

    @cached_property
    def best(self) -> Solution | None:
        if self.optimum is None:
            return None
        steps = self._problem.tables(self._objective).first()
        return Solution(self._bare, steps, self._presented(self.optimum))

    @cached_property
    def graph(self) -> Graph | None:
        """The optimal solutions that meet the algebra's conditions."""
        return None if self.optimum is None else optimal_graph(self._problem, self._objective)

    @cached_property
    def optimal(self) -> Ranking:
        levels = {0: (self._presented(self.optimum), self.graph)} if self.graph else {}
        return Ranking(self._bare, levels.get)

    @cached_property
    def _levels(self) -> Levels:
        return Levels(self._problem, self._objective)

    @cached_property
    def first_level(self) -> Graph | None:
        """The same as `graph`, but every optimal solution where none meets the conditions."""
        return self._levels.graph(0) if self.graph and not self.graph.count else self.graph

    def ranked(self, delta: float | None = None) -> Ranking:
        """The solutions, best first, that are at most `delta` from the optimum."""
        self.require_order()
        if delta is not None and self._objective.algebra.type not in NUMERIC:
            raise InputError(f"within needs numbers, and {self._algebra!r} has others; use top")

        def level(k: int) -> Level | None:
            if self.first_level is None or (k and delta == 0):
                return None
            value = self._levels.value(k) if k else self.optimum
            if value is None or (k and delta is not None and not self._near(value, delta)):
                return None
            return self._presented(value), self._levels.graph(k) if k else self.first_level

        return Ranking(self._bare, level)

    def _near(self, value: Any, delta: float) -> bool:
        loss = self._objective.present(abs(value - self.optimum))
        if loss <= delta or value == self.optimum:
            return True
        return isinstance(value, float) and math.isfinite(loss) and ties(loss, delta, abs(value))

    def require_order(self) -> None:
        if not self.ordered:
            raise InputError(
                f"the algebra {self._algebra!r} ranks no solution above another; "
                "use one whose choice is max or min"
            )
