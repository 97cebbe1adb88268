"""The value of one derivation under one algebra, in linear time and with no recursion."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.runtime.tables import Derivation
from adp.ir.expressions import Child
from adp.ir.recurrence import Algebra, Recurrence
from adp.model.interpreter import Function, flattened
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions.texts import writer_for

Steps = NDArray[np.int64]

# Below this, ropes cost more than they save.
_LONG = 200


def value_of(problem: Problem, objective: Objective, derivation: Derivation) -> Any:
    """The value in the objective's own units."""
    if problem.program.options.engine != "reference" and (writer := writer_for(problem, objective)):
        return writer.value(derivation)
    recurrence, steps = problem.recurrence, derivation.array()
    steps = steps[_acting_rules(objective.algebra, recurrence)[steps[:, 0]]]
    functions = problem.functions(objective, ropes=len(steps) >= _LONG)
    return flattened(folded(recurrence, functions, steps))


def folded(recurrence: Recurrence, functions: Sequence[Function], steps: Steps) -> Any:
    """Apply one function for each rule, from the leaves up."""
    arities = [len(rule.children) for rule in recurrence.rules]
    stack: list[Any] = []
    for step in rows_of(steps[::-1]):
        children = [stack.pop() for _ in range(arities[step[0]])]
        stack.append(functions[step[0]](step, children))
    return stack[0]


def rows_of(array: NDArray[np.int64]) -> Iterator[tuple[int, ...]]:
    """Each row as a tuple. Unlike `tolist`, this leaves the garbage collector idle."""
    return zip(*array.T.tolist(), strict=True)


@lru_cache(maxsize=256)
def _acting_rules(algebra: Algebra, recurrence: Recurrence) -> NDArray[np.bool_]:
    """Which rules do more than pass on the value of their only child."""
    pairs = zip(algebra.values, recurrence.rules, strict=True)
    return np.array(
        [not isinstance(value, Child) or len(rule.children) != 1 for value, rule in pairs]
    )
