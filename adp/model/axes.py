"""How the items of a nonterminal map to the axes of the array that users get.

Each start or end that can vary is an axis, track by track, and the indexes follow.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.ir.expressions import Type
from adp.ir.recurrence import Item, Nonterminal, Rule
from adp.model.objective import Objective
from adp.model.problem import Problem

DTYPES: dict[Type, type] = {"int": np.int64, "float": np.float64, "bool": np.bool_}


def free_slots(nonterminal: Nonterminal) -> list[int]:
    """The entries of an item that are axes."""
    anchored = [side.fixed for span in nonterminal.spans for side in (span.before, span.after)]
    varying = [*(not each for each in anchored), *(True for _ in nonterminal.indexes)]
    return [1 + k for k, varies in enumerate(varying) if varies]


def ranges(problem: Problem, nonterminal: int) -> list[range]:
    """The values along each axis."""
    declared = problem.recurrence.nonterminals[nonterminal]
    ends = [range(problem.lengths[span.track] + 1) for span in declared.spans for _ in range(2)]
    every = [*ends, *problem.candidates.ranges[nonterminal]]
    return [every[slot - 1] for slot in free_slots(declared)]


def shape(problem: Problem, nonterminal: int) -> list[int]:
    return [max(0, each.stop - each.start) for each in ranges(problem, nonterminal)]


def cells(problem: Problem) -> int:
    """How many cells all the tables have together."""
    return sum(math.prod(shape(problem, k)) for k in range(len(problem.recurrence.nonterminals)))


def strides(rule: Rule, variables: Sequence[str], axes: Sequence[range]) -> list[int]:
    """A step's place in an array whose axes these variables run over, as a sum over its entries.

    The first number is a constant, in place of the entry that holds the rule.
    """
    found, stride = [0] * (1 + len(rule.variables)), 1
    for name, axis in reversed(list(zip(variables, axes, strict=True))):
        found[1 + rule.variables.index(name)] += stride
        found[0] -= axis.start * stride
        stride *= max(0, axis.stop - axis.start)
    return found


def cell_strides(problem: Problem, nonterminal: int) -> dict[int, list[int]]:
    """For each rule of a nonterminal, the `strides` of the cell that its step derives."""
    declared, found = problem.recurrence.nonterminals[nonterminal], {}
    for number in declared.rules:
        rule = problem.recurrence.rules[number]
        item = [*(end for cuts in rule.cuts.values() for end in (cuts[0], cuts[-1])), *rule.indexes]
        variables = [item[slot - 1] for slot in free_slots(declared)]
        found[number] = strides(rule, variables, ranges(problem, nonterminal))
    return found


def cells_derived_by(
    problem: Problem, nonterminal: int, steps: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Marks the cells of one table that these steps derive."""
    marked = np.zeros(shape(problem, nonterminal), bool)
    for number, (first, *others) in cell_strides(problem, nonterminal).items():
        marked.flat[
            first + steps[steps[:, 0] == number, 1 : 1 + len(others)] @ np.array(others, int)
        ] = True
    return marked


def to_array(
    problem: Problem, nonterminal: int, values: Mapping[Item, Any], value_type: Type
) -> np.ma.MaskedArray[Any, Any]:
    """One table as an array, masked where there is no candidate."""
    slots = free_slots(problem.recurrence.nonterminals[nonterminal])
    starts = [each.start for each in ranges(problem, nonterminal)]
    cells = {
        item: value
        for item, value in values.items()
        if item[0] == nonterminal and value is not None
    }
    huge = value_type == "int" and any(abs(value) >= 2**63 for value in cells.values())
    dtype = object if huge else DTYPES.get(value_type, object)
    data: NDArray[Any] = np.zeros(shape(problem, nonterminal), dtype)
    mask = np.ones(data.shape, bool)
    for item, value in cells.items():
        place = tuple(item[slot] - start for slot, start in zip(slots, starts, strict=True))
        data[place], mask[place] = value, False
    return np.ma.MaskedArray(data, mask)


def presented(
    objective: Objective, table: np.ma.MaskedArray[Any, Any]
) -> np.ma.MaskedArray[Any, Any]:
    """A table in the declared algebra's units. Dividing one with no axis would lose its mask."""
    return np.ma.MaskedArray(objective.present(table.data), np.ma.getmaskarray(table))
