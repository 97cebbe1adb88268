"""Reads the tables that a kernel has filled."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from adp.analysis import additive
from adp.codegen.runtime.faults import Fault, past_budget
from adp.codegen.runtime.tables import Filled, Walker
from adp.engines.compiled.runner import Runner, explained
from adp.ir.expressions import BOOL, FLOAT, TRUE, Type
from adp.ir.recurrence import Item, Recurrence, Step
from adp.lazy import Pool
from adp.model import axes
from adp.model.problem import Problem

if TYPE_CHECKING:
    from adp.engines.interface import Tolerance
    from adp.model.graph import Graph

_Answer = TypeVar("_Answer")


def typed(runner: Runner, value: Any) -> Any:
    """Kernels hold truth values as integers."""
    return bool(value) if value is not None and runner.spec.algebra.type == BOOL else value


@lru_cache(maxsize=256)
def _layouts(recurrence: Recurrence) -> NDArray[np.int64]:
    shape = (len(recurrence.rules), recurrence.arity + 1, recurrence.item_width + 1)
    layouts = np.zeros(shape, np.int64)
    for k, rule in enumerate(recurrence.rules):
        layouts[k, 0, 0] = 1 + len(rule.variables)
        for number, child in enumerate(rule.children, 1):
            slots = rule.slots(child)
            layouts[k, number, : 2 + len(slots)] = [child.nonterminal, 1 + len(slots), *slots]
    return layouts


class Tables:
    """Filled tables, walked by the kernel that lists candidates.

    A walk may recompute parts of the tables, so each thread that walks has its own.
    """

    def __init__(self, problem: Problem, runner: Runner, fill: Callable[[], Filled]) -> None:
        self._runner, self._fill = runner, fill
        self._codes, self._budget = problem.codes, problem.budget
        self._terms = max(
            map(len, additive.terms(runner.spec.algebra, runner.spec.recurrence)), default=0
        )
        filled = fill()
        self.score = typed(runner, filled.score)
        self._walkers = Pool(self._walker(filled))

    def _walker(self, filled: Filled) -> Walker:
        recurrence, bound = (
            self._runner.spec.recurrence,
            self._runner.bound(self._runner.candidates_plan),
        )
        layouts, width = _layouts(recurrence), recurrence.step_width
        return Walker(bound, self._codes, self._budget, filled, layouts, width, self._terms)

    def _walk(self, walk: Callable[[Walker], _Answer]) -> _Answer:
        try:
            with self._walkers.borrow(lambda: self._walker(self._fill())) as walker:
                return walk(walker)
        except Fault as fault:
            raise explained(fault, self._runner.candidates_plan) from None

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        found = self._walk(lambda walker: walker.candidates(item, limit))
        return [(typed(self._runner, value), step) for value, step in found]

    def first(self, tolerance: Tolerance) -> NDArray[np.int64]:
        conditional = any(each != TRUE for each in self._runner.spec.algebra.conditions)
        steps = self._walk(lambda walker: walker.first(tolerance, False)) if conditional else None
        found = self._walk(lambda walker: walker.first(tolerance, True)) if steps is None else steps
        assert found is not None, "the root has a value"
        return np.ascontiguousarray(found[:, : self._runner.spec.recurrence.step_width])

    def _graph(
        self, tolerance: Tolerance, unconditional: bool, most_steps: int | None
    ) -> tuple[Graph, NDArray[np.float64]] | None:
        from adp.model.graph import Graph

        found = self._walk(lambda walker: walker.graph(tolerance, unconditional, most_steps))
        if found is None:
            return None
        offsets, rows, children = found
        steps, terms = map(
            np.ascontiguousarray, np.hsplit(rows, [self._runner.spec.recurrence.step_width])
        )
        return Graph(offsets, steps, children), terms.view(np.float64)

    def graph(self, tolerance: Tolerance) -> Graph:
        found = self._graph(tolerance, False, None)
        assert found is not None, "there was no limit"
        return found[0]

    def near_graph(
        self, tolerance: Tolerance, most_steps: int | None
    ) -> tuple[Graph, NDArray[np.float64]] | None:
        return self._graph(tolerance, True, most_steps)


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
