"""An ensemble whose weights span so many orders of magnitude that even their logs lose digits.

Each step is weighed against the optimum of its own item, so that the numbers stay small. Steps
that lose too much to matter are left out, and at a low temperature those are nearly all.
"""

import math

import numpy as np
from numpy.typing import NDArray

from adp import engines
from adp.engines.reference import outside
from adp.errors import EvaluationError
from adp.ir.recurrence import Item, Step
from adp.lazy import cached_property
from adp.model.graph import children_first
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions.exact_sums import values_of
from adp.solutions.values import Values

_BYTES_A_STEP = 400
# A probability below e to the minus this is zero as a float.
_NEGLIGIBLE = 750


class ColdWeights(outside.OutsidePass):
    """The same interface as an engine's `Weighted`."""

    def __init__(self, problem: Problem, objective: Objective, beta: float) -> None:
        self._problem, self._objective, self._beta = problem, objective, beta
        # A worse step can make up for its loss only by having more derivations below it.
        letters = sum(problem.lengths.values()) + 1
        choices = letters ** (problem.recurrence.step_width) * len(problem.recurrence.rules)
        self._cutoff = _NEGLIGIBLE + letters * len(problem.recurrence.rules) * math.log(choices)

    @cached_property
    def log_z(self) -> float:
        optimum = engines.score(self._problem, self._objective)
        if optimum is None or math.isinf(optimum):
            return -math.inf if optimum is None else float(self._beta * optimum)
        if math.isinf(self._beta * optimum):
            raise EvaluationError("log_z overflows a float at this temperature")
        root = self._steps[self._problem.root]
        return float(self._beta * optimum) + outside.log_sum([log for log, _ in root])

    @cached_property
    def _steps(self) -> dict[Item, list[tuple[float, Step]]]:
        problem, values = self._problem, values_of(self._problem, self._objective)
        found: dict[Item, list[tuple[float, Step]]] = {}
        logs: dict[Item, float] = {}
        losses: dict[Step, float] = {}
        children = problem.candidates.children

        def likely_steps(item: Item) -> list[Step]:
            step_losses = self._losses(values, item)
            losses.update(step_losses)
            problem.check_room(len(losses) * _BYTES_A_STEP, "the ensemble at this temperature")
            return sorted(step_losses)

        for item, steps in children_first(problem.root, logs, likely_steps, children):
            found[item] = [(sum(map(logs.__getitem__, children(s))) - losses[s], s) for s in steps]
            logs[item] = outside.log_sum([log for log, _ in found[item]])
        return found

    def _losses(self, values: Values, item: Item) -> dict[Step, float]:
        limit = values.first_batch
        while True:
            listed = values.candidates(item, limit)
            losses = ((s, abs(self._beta) * values.loss(v, listed[0][0])) for v, s in listed)
            if len(found := {s: loss for s, loss in losses if loss <= self._cutoff}) < limit:
                return found
            limit *= 4

    def candidates(self, item: Item) -> list[tuple[float, Step]]:
        """The logs are relative to the item's optimum."""
        return self._steps[item]

    def probability(self, steps: NDArray[np.int64]) -> float:
        """The probability of the derivation with these steps."""
        rules, product, pending = self._problem.recurrence.rules, 1.0, [self._problem.root]
        for row in steps.tolist():
            step = tuple(row[: 1 + len(rules[row[0]].variables)])
            shares = {each: share for share, each in outside.shares(self, pending.pop())}
            if step not in shares:
                return 0.0
            product *= shares[step]
            pending += reversed(self._problem.candidates.children(step))
        return product
