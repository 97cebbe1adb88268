"""The solutions of one problem under one algebra: the optimal ones, and the rest in order."""

from __future__ import annotations

import math
from typing import Any

from adp.analysis.multiplicative import is_product
from adp.errors import InputError
from adp.ir.expressions import NUMERIC
from adp.lazy import Pool, cached_property
from adp.model.graph import Graph
from adp.model.problem import Problem
from adp.solutions import scores
from adp.solutions.exact_sums import values_of
from adp.solutions.k_best import KBest, optimal_graph
from adp.solutions.ranking import Level, Ranking
from adp.solutions.rounding import EPSILON
from adp.solutions.solution import Solution
from adp.solutions.values import Values

# However large the scores are, rounding never stretches a `delta` by more than this share.
_MOST_EXCESS = 1e-6


class Space:
    """Under an algebra whose choice is not `max` or `min`, every candidate is optimal."""

    def __init__(self, problem: Problem, algebra: str) -> None:
        program = problem.program
        self._problem, self._algebra = problem, algebra
        declared = program.objective(algebra)
        self.ordered = not program.is_free(algebra) and declared.algebra.choice in ("max", "min")
        self._declared = (
            declared if self.ordered else program.objective(program.analysed.indifferent)
        )
        # Solutions outlive their Result, and must not keep its tables alive.
        self._bare = Problem(program, problem.inputs)
        self._k_best = Pool[KBest]()

    @cached_property
    def values(self) -> Values:
        """The filled tables, in numbers that are wide enough."""
        problem, objective = self._problem, self._declared
        if is_product(objective.declared, problem.recurrence):
            logarithm = scores.score(problem, objective).logarithm
            if logarithm is not None and math.isfinite(logarithm):
                objective = scores.in_logarithms(problem, objective) or objective
        return scores.widening(objective, lambda tried: values_of(problem, tried))

    @property
    def _in_logarithms(self) -> bool:
        return self.values.objective.declared is not self._declared.declared

    @property
    def exists(self) -> bool:
        """Whether there is a candidate that is possible."""
        optimum = self.values.tables.score
        return optimum is not None and not self.values.objective.is_impossible(optimum)

    def _presented(self, value: Any) -> Any:
        if self._in_logarithms:
            return scores.exponential(value)
        return self.values.objective.present(value) if self.ordered else None

    @cached_property
    def best(self) -> Solution | None:
        if not self.exists:
            return None
        return Solution(self._bare, self.values.first(), self._presented(self.values.tables.score))

    @cached_property
    def graph(self) -> Graph | None:
        """The optimal solutions that meet the algebra's conditions."""
        return optimal_graph(self.values) if self.exists else None

    @cached_property
    def optimal(self) -> Ranking:
        graph = self.graph
        levels = {0: (self._presented(self.values.tables.score), graph)} if graph else {}
        return Ranking(self._bare, levels.get)

    @cached_property
    def first_level(self) -> Graph | None:
        """The same as `graph`, but every optimal solution where none meets the conditions."""
        if self.graph is None or self.graph.count:
            return self.graph
        with self._k_best.borrow(lambda: KBest(self.values)) as k_best:
            return k_best.graph(0)

    def ranked(self, delta: float | None = None) -> Ranking:
        """The solutions, best first, that are at most `delta` from the optimum."""
        self.require_order()
        if delta is not None and self._declared.algebra.type not in NUMERIC:
            raise InputError(f"within needs numbers, and {self._algebra!r} has others; use top")

        def level(k: int) -> Level | None:
            if self.first_level is None or (k and delta == 0):
                return None
            if k == 0:
                return self._presented(self.values.tables.score), self.first_level
            with self._k_best.borrow(lambda: KBest(self.values)) as k_best:
                value = k_best.value(k)
                if value is None or self.values.objective.is_impossible(self.values.plain(value)):
                    return None
                if delta is not None and not self._is_near(value, k_best.value(0), delta):
                    return None
                return self._presented(self.values.plain(value)), k_best.graph(k)

        return Ranking(self._bare, level)

    def _is_near(self, value: Any, best: Any, delta: float) -> bool:
        values = self.values
        if self._in_logarithms:
            ends = [self._presented(values.plain(each)) for each in (value, best)]
            return bool(abs(ends[0] - ends[1]) <= delta)
        objective = values.objective
        loss = objective.present(values.loss(value, best))
        if not isinstance(loss, float) or math.isinf(loss):
            return bool(loss <= delta)
        # The caller may have found `delta` by subtracting two rounded scores.
        rounded = EPSILON * (2 * loss + abs(objective.present(values.tables.score)))
        return bool(loss <= delta + min(rounded + values.error(value, best), _MOST_EXCESS * delta))

    def require_order(self) -> None:
        if not self.ordered:
            raise InputError(
                f"the algebra {self._algebra!r} ranks no solution above another; "
                "use one whose choice is max or min"
            )
