"""The solutions of one problem under one algebra: the optimal ones, and the rest in order."""

from __future__ import annotations

import math
from contextlib import suppress
from numbers import Real
from typing import Any

from adp.analysis import additive
from adp.analysis.multiplicative import is_product
from adp.codegen.runtime.tables import TooWide
from adp.codegen.workload import Workload
from adp.engines import engine_for
from adp.engines.interface import Tolerance
from adp.errors import InputError, LimitError, NotApplicable
from adp.ir.expressions import INT, NUMERIC
from adp.lazy import Pool, cached_property
from adp.model.graph import Graph
from adp.model.objective import widening
from adp.model.problem import Problem
from adp.solutions import scores, tuples
from adp.solutions.exact_sums import values_of
from adp.solutions.k_best import CompiledKBest, optimal_graph
from adp.solutions.products.compiled import Form, Tabulation
from adp.solutions.ranking import Level, Ranking
from adp.solutions.rounding import EPSILON
from adp.solutions.solution import Solution
from adp.solutions.stages import StagedKBest, in_stages, k_best_of
from adp.solutions.values import Values

# However large the scores are, rounding never stretches a `delta` by more than this share.
_MOST_EXCESS = 1e-6
# A graph of this many steps is made in a few milliseconds.
_FEW_STEPS = 50_000


def checked_delta(name: str, delta: Any) -> Any:
    if not isinstance(delta, Real) or not float(delta) >= 0:
        raise InputError(f"{name} must be a number of 0 or more, not {delta!r}")
    return delta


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
        self._k_best = Pool[CompiledKBest | StagedKBest]()

    @cached_property
    def values(self) -> Values:
        """The filled tables, in numbers that are wide enough."""
        problem, objective = self._problem, self._declared
        objective = tuples.packed(problem, objective)
        if stages := in_stages(problem, objective):
            return Values(problem, objective, stages)
        if is_product(objective.declared, problem.recurrence):
            logarithm = scores.score(problem, objective).logarithm
            if logarithm is not None and math.isfinite(logarithm):
                objective = scores.in_logarithms(problem, objective) or objective
        return widening(objective, lambda tried: values_of(problem, tried))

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
    def count(self) -> int:
        """Where a good part of all cells tie, counting in every cell is quicker than a graph."""
        if not self.exists or "graph" in vars(self):
            return self.optimal.size()
        problem, objective = self._problem, self.values.objective
        algebra = objective.algebra
        if (
            algebra.type != INT
            or algebra.has_conditions
            or not additive.weights(algebra, problem.recurrence)
        ):
            return self.optimal.size()
        most = (
            _FEW_STEPS
            + Workload(problem.recurrence, [*problem.lengths.values()], objective.values).candidates
            / 8
        )
        try:
            vars(self).setdefault("graph", self.values.tables.graph(Tolerance(), int(most)))
        except LimitError:
            tabulation = Tabulation(problem, Form((), (objective,), tally="count"), objective)
            with suppress(NotApplicable, TooWide):
                return int(engine_for(problem).lists(problem, objective, tabulation.lists)[1][0])
        return self.optimal.size()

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
        with self._k_best.borrow(lambda: k_best_of(self.values)) as k_best:
            level = k_best.level(0)
            return level[1]() if level else None

    def ranked(self, delta: float | None = None) -> Ranking:
        """The solutions, best first, that are at most `delta` from the optimum."""
        self.require_order()
        if delta is not None and self._declared.algebra.type not in NUMERIC:
            raise InputError(f"within needs numbers, and {self._algebra!r} has others; use top")

        best: list[Any] = []

        def level(k: int) -> Level | None:
            if self.first_level is None or (k and delta == 0):
                return None
            if k == 0:
                return self._presented(self.values.tables.score), self.first_level
            with self._k_best.borrow(lambda: k_best_of(self.values)) as k_best:
                best[:] = best or k_best.level(0) or ()
                if (found := k_best.level(k)) is None:
                    return None
                plain = self.values.plain(found[0])
                if self.values.objective.is_impossible(plain):
                    return None
                if delta is not None and not self._is_near(found[0], best[0], delta):
                    return None
                return self._presented(plain), found[1]()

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

    def first_gap(self) -> float:
        """How far the second best score lies from the optimum, or infinity if there is none."""
        ranking = self.ranked()
        rank = self.optimal.size()
        if ranking.size(rank + 1) == rank:
            return math.inf
        return float(abs(ranking.solution(rank).score - ranking.solution(0).score)) or EPSILON

    def allowance(self, delta: float) -> float:
        """The greatest loss that `within(delta)` lets pass, for a sum."""
        optimum = abs(self._presented(self.values.tables.score))
        return delta + min(8 * EPSILON * (delta + optimum), _MOST_EXCESS * delta)

    def require_order(self) -> None:
        if not self.ordered:
            raise InputError(
                f"the algebra {self._algebra!r} ranks no solution above another; "
                "use one whose choice is max or min"
            )
