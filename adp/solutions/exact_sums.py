"""Decides ties between sums of floats by adding their terms exactly.

The tables only narrow the search: `rounding.of_sums` bounds their error, and every step within that
bound is evaluated again in integers. What is left is the error of the terms themselves, as in
`log(2) + log(3)` against `log(6)`. Steps that differ by no more than that tie, provided that no
whole solution then falls short of the optimum by more than the error of its own terms.
"""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from adp import engines
from adp.analysis import additive
from adp.codegen.runtime.tables import Derivation, KBest, Walker, first_derivation
from adp.codegen.runtime.ties import Ties, fixed_point
from adp.engines.interface import Tolerance
from adp.errors import LimitError, NotApplicable
from adp.ir.expressions import FLOAT, TRUE
from adp.ir.recurrence import Item, Step
from adp.lazy import cached_property
from adp.model.graph import Graph, children_first
from adp.model.interpreter import Function
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions import rounding
from adp.solutions.rounding import WEIGHT_ERROR_BITS
from adp.solutions.values import Values

# Every float is a whole multiple of two to the minus this.
_FRACTION_BITS = 1127
# Below the optimum, values tie only if they also agree in this many bits of their loss.
_LOSS_BITS = 40
_BYTES_AN_ITEM = 600
# With more steps near the optimum than this, and some for each symbol, `first` does not list them.
_STEPS_FOR_FIRST, _STEPS_A_SYMBOL = 1 << 18, 32


class Sum(NamedTuple):
    """In fixed point: a `total`, negated under `min`, and the `magnitude` of its inexact terms."""

    total: int
    magnitude: int


def values_of(problem: Problem, objective: Objective) -> Values:
    """Exact sums for an additive algebra of floats with a finite optimum, and else plain values."""
    score = engines.tables(problem, objective).score
    if objective.algebra.type != FLOAT or score is None or math.isinf(score):
        return Values(problem, objective)
    is_additive = additive.weights(objective.algebra, problem.recurrence) is not None
    return (ExactSums if is_additive else Values)(problem, objective)


class ExactSums(Values):
    first_batch = 2

    def __init__(self, problem: Problem, objective: Objective) -> None:
        super().__init__(problem, objective)
        self._sign = 1 if objective.algebra.choice == "max" else -1
        self._margin = rounding.of_sums(problem, objective, self.tables.score)
        self._optima: dict[Item, Sum] = {}

    @property
    def margin(self) -> Tolerance:
        return self._margin

    def first(self) -> Derivation:
        if "_ties" not in vars(self):
            if found := self._traced():
                return found
            most = _STEPS_FOR_FIRST + _STEPS_A_SYMBOL * sum(self.problem.lengths.values())
            try:
                vars(self).setdefault("_ties", self._find_ties(most))
            except LimitError:
                return super().first()
        return self.graph().first() or self.unconditional_graph().derivation(0)

    def _traced(self) -> Derivation | None:
        """Most steps have no rival within the margin, and then no graph is needed."""
        if self.objective.algebra.has_conditions:
            return None
        with suppress(NotApplicable):
            return self.tables.walk(lambda w: first_derivation(w, tuple(self._margin), False, True))
        return None

    def compiled_k_best(self, walker: Walker) -> KBest:
        return KBest(walker, tuple(self._margin), self._widest_tie)

    @cached_property
    def _widest_tie(self) -> float:
        widest = self._ties[1].widest(_FRACTION_BITS)
        return math.inf if widest == math.inf else _as_float(int(widest))

    def from_compiled(self, total: int, magnitude: float, bits: int) -> Sum:
        return Sum(-total << (_FRACTION_BITS - bits), int(magnitude) << (_FRACTION_BITS - bits))

    def graph(self) -> Graph:
        near, ties = self._ties
        conditions, kept = self.objective.algebra.conditions, ties.kept.copy()
        tested = kept & np.array([each != TRUE for each in conditions])[near.steps[:, 0]]
        functions = self.problem.conditions(self.objective) if tested.any() else []
        for edge in np.flatnonzero(tested).tolist():
            step, nodes = near.steps[edge].tolist(), near.children[edge].tolist()
            values = [ties.value(node) for node in (*nodes, ties.root) if node >= 0]
            kept[edge] = functions[step[0]](step, values)
        return near.restricted(kept)

    def unconditional_graph(self) -> Graph:
        near, ties = self._ties
        return near.restricted(ties.kept)

    @cached_property
    def _ties(self) -> tuple[Graph, Ties]:
        return self._find_ties(None)

    def _find_ties(self, most_steps: int | None) -> tuple[Graph, Ties]:
        near, terms = self.tables.near_graph(self._margin, most_steps)
        return near, Ties(near.offsets, near.children, terms, self._sign, WEIGHT_ERROR_BITS)

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        """A step that ties with the item's optimum is given that very value."""
        steps, children = self._steps(item, limit), self.problem.candidates.children
        for each in (item, *(child for step in steps for child in children(step))):
            self._solve(each)
        best, widest = self._optima[item], self._ties[1].widest(_FRACTION_BITS)
        found = []
        for step in steps:
            value = self._best_by(step)
            if best.total - value.total <= widest and _within_error(value, best):
                value = Sum(best.total, value.magnitude)
            found.append((value, step))
        return sorted(found, key=lambda each: -each[0].total)[:limit]

    def _steps(self, item: Item, limit: int | None) -> list[Step]:
        """The possible steps that may be among the best `limit`, in the order of solutions."""
        asked = limit
        while True:
            asked = asked and 4 * asked
            listed = self.tables.candidates(item, asked)
            found = [each for each in listed if math.isfinite(each[0])]
            if limit is not None and len(found) > limit:
                last = found[limit - 1][0]
                found[limit:] = [each for each in found[limit:] if self._margin.ties(each[0], last)]
            if asked is None or len(found) < asked:
                return sorted(step for _, step in found)

    def _solve(self, goal: Item) -> None:
        children = self.problem.candidates.children
        for item, steps in children_first(goal, self._optima, self._best_steps, children):
            self._optima[item] = max(map(self._best_by, steps), key=lambda each: each.total)
            self.problem.check_room(len(self._optima) * _BYTES_AN_ITEM, "ranking these solutions")

    def _best_by(self, step: Step) -> Sum:
        return self.apply(step, [self._optima[e] for e in self.problem.candidates.children(step)])

    def _best_steps(self, item: Item) -> list[Step]:
        return self._steps(item, 1)

    @cached_property
    def _terms(self) -> list[list[Function]]:
        return self.problem.terms(self.objective)

    def apply(self, step: Step, children: list[Any]) -> Sum:
        parts = [
            fixed_point(self._sign * term(step, ()), _FRACTION_BITS)
            for term in self._terms[step[0]]
        ]
        parts += children
        return Sum(sum(each[0] for each in parts), sum(each[1] for each in parts))

    def key(self, value: Sum) -> int:
        return -value.total

    def ties(self, value: Sum, other: Sum, best: Sum) -> bool:
        gap, loss = abs(value.total - other.total), best.total - max(value.total, other.total)
        return gap <= loss >> _LOSS_BITS and _within_error(value, other)

    def plain(self, value: Sum) -> float:
        """It is never better than the optimum that the tables hold."""
        number = _as_float(value.total)
        return self._sign * min(number, self._sign * float(self.tables.score)) + 0.0

    def loss(self, value: Sum, best: Sum) -> float:
        return _as_float(best.total - value.total)

    def error(self, value: Sum, best: Sum) -> float:
        return _as_float((value.magnitude + best.magnitude) >> WEIGHT_ERROR_BITS)


def _within_error(a: Sum, b: Sum) -> bool:
    return abs(a.total - b.total) << WEIGHT_ERROR_BITS <= a.magnitude + b.magnitude


def _as_float(fixed: int) -> float:
    try:
        return fixed / (1 << _FRACTION_BITS)
    except OverflowError:
        return math.inf if fixed > 0 else -math.inf
