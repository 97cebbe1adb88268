"""Reads the tables that a kernel has filled."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from adp.analysis import additive
from adp.codegen.runtime.faults import Fault, past_budget
from adp.codegen.runtime.tables import Derivation, Filled, Walker, first_derivation, optimal_forest
from adp.engines import interface
from adp.engines.compiled.runner import Runner, explained
from adp.errors import LimitError
from adp.ir.expressions import BOOL, FLOAT, Type
from adp.ir.recurrence import Item, Step
from adp.lazy import Pool
from adp.model import axes
from adp.model.graph import Graph, shape_of
from adp.model.problem import Problem

if TYPE_CHECKING:
    from adp.engines.interface import Tolerance

_Answer = TypeVar("_Answer")


def typed(runner: Runner, value: Any) -> Any:
    """Kernels hold truth values as integers."""
    return bool(value) if value is not None and runner.spec.algebra.type == BOOL else value


class Tables(interface.Tables):
    """Filled tables, walked by the kernel that lists candidates.

    A walk may recompute parts of the tables, so each thread that walks has its own. With a `beta`,
    the tables are those of an ensemble at that inverse temperature, in the runner's units.

    `fill_optima` may give pruned tables. Whole ones are then filled only if a walk needs them.
    """

    def __init__(
        self,
        problem: Problem,
        runner: Runner,
        fill: Callable[[], Filled],
        beta: float = 0,
        fill_optima: Callable[[], Filled] | None = None,
    ) -> None:
        self._runner, self._fill, self._beta = runner, fill, beta
        self._codes, self._budget = problem.codes, problem.budget
        self._fill_optima = fill_optima or fill
        filled = self._fill_optima()
        self._score = typed(runner, filled.score)
        self._optima = Pool(self._walker(filled))
        self._walkers = Pool[Walker]() if filled.is_pruned else self._optima
        if not filled.is_pruned:
            self._fill_optima = fill

    @property
    def score(self) -> Any:
        return self._score

    def _walker(self, filled: Filled) -> Walker:
        runner, spec = self._runner, self._runner.spec
        terms = 0 if self._beta else additive.most_terms(spec.algebra, spec.recurrence)
        bound, shape = runner.bound(runner.candidates_plan), shape_of(spec.recurrence)
        return Walker(bound, self._codes, self._budget, filled, shape, terms, self._beta)

    def walk(self, work: Callable[[Walker], _Answer], only_optima: bool = False) -> _Answer:
        pool, fill = (
            (self._optima, self._fill_optima) if only_optima else (self._walkers, self._fill)
        )
        try:
            with pool.borrow(lambda: self._walker(fill())) as walker:
                return work(walker)
        except Fault as fault:
            raise explained(fault, self._runner.candidates_plan) from None

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        found = self.walk(lambda walker: walker.candidates(item, limit))
        return [(typed(self._runner, value), step) for value, step in found]

    def first(self, tolerance: Tolerance) -> Derivation:
        conditional = self._runner.spec.algebra.has_conditions
        found = self.walk(
            lambda walker: first_derivation(walker, tuple(tolerance), conditional, False), True
        )
        assert found is not None, "the root has a value"
        return found

    def _graph(
        self, tolerance: Tolerance, unconditional: bool, most: int | None
    ) -> tuple[Graph, NDArray[np.float64]]:
        found = self.walk(lambda w: optimal_forest(w, tuple(tolerance), unconditional, most), True)
        if found is None:
            raise LimitError(f"the optimal solutions have more than {most} different steps")
        return Graph(found[0], 0), found[1]

    def graph(self, tolerance: Tolerance, most_steps: int | None = None) -> Graph:
        return self._graph(tolerance, False, most_steps)[0]

    def near_graph(
        self, tolerance: Tolerance, most_steps: int | None
    ) -> tuple[Graph, NDArray[np.float64]]:
        graph, terms = self._graph(tolerance, True, most_steps)
        return graph, terms[graph.forest_edges]


def export(
    problem: Problem, filled: Filled, nonterminal: int, value_type: Type, through: bool = False
) -> np.ma.MaskedArray[Any, Any]:
    """One table as an array, masked where there is no candidate."""
    declared = problem.recurrence.nonterminals[nonterminal]
    shape = axes.shape(problem, nonterminal)
    if 9 * math.prod(shape) > problem.budget:
        raise past_budget(9 * math.prod(shape), problem.budget)
    values = np.zeros(shape, np.float64 if value_type == FLOAT else np.int64)
    mask = np.ones(shape, bool)
    ends = [(s.before.low, problem.lengths[s.track] - s.after.low) for s in declared.spans]
    item = (nonterminal, *(end for pair in ends for end in pair))
    starts = [each.start for each in axes.ranges(problem, nonterminal)]
    filled.export(item, axes.free_slots(declared), starts, values, mask, through)
    return np.ma.MaskedArray(values.astype(bool) if value_type == BOOL else values, mask)
