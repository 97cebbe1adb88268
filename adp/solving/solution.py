"""One derivation of the inputs."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError
from adp.solving.interpreter import flattened
from adp.solving.problem import Problem
from adp.suggestions import unknown


class Solution:
    """Each algebra of the grammar is also an attribute: `solution.rows`, `solution.structure`."""

    def __init__(self, problem: Problem, steps: NDArray[np.int64], score: Any = None) -> None:
        self._problem, self._steps, self._score = problem, steps, score

    @cached_property
    def score(self) -> Any:
        return (
            self.evaluate(self._problem.program.algebra_name)
            if self._score is None
            else self._score
        )

    def evaluate(self, algebra: str) -> Any:
        """The value of this derivation under an algebra."""
        objective = self._problem.program.objective(algebra)
        functions = self._problem.functions(objective, ropes=True)
        arities = [len(rule.children) for rule in self._problem.recurrence.rules]
        stack: list[Any] = []
        for step in reversed(self._steps.tolist()):
            children = [stack.pop() for _ in range(arities[step[0]])]
            stack.append(functions[step[0]](step, children))
        return objective.present(flattened(stack[0]))

    def positions(self, function: str) -> NDArray[np.int64]:
        """Where a function is applied: a row for each application, sorted.

        A row holds the position of each symbol argument, and the start and end of each region.
        """
        rules = self._problem.recurrence.rules
        found = [
            self._steps[self._steps[:, 0] == k][
                :, [1 + rule.variables.index(v) for v in rule.terminal_cuts]
            ]
            for k, rule in enumerate(rules)
            if rule.function == function
        ]
        if not found:
            raise InputError(
                unknown("function", function, {r.function for r in rules if r.function})
            )
        rows = np.concatenate(found)
        return rows[np.lexsort(rows.T[::-1])] if rows.size else rows

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._problem.recurrence.algebras:
            raise AttributeError(name)
        return self.evaluate(name)
