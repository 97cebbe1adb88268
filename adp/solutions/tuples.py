"""Packs a tuple of ints into one int, so that the kernels for single numbers can solve it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from adp.analysis import tuples
from adp.analysis.ranges import Ranges
from adp.codegen.runtime.tables import size_class
from adp.ir.recurrence import Recurrence
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions import rounding

# The widest lanes hold sums of this many bits.
_MOST_BITS = 60


@dataclass(frozen=True, eq=False)
class Packed(Objective):
    """Each member but the first is a digit, given by its number of bits and its least value."""

    digits: tuple[tuple[int, int], ...] = ()

    def present(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return np.asarray(np.frompyfunc(self.present, 1, 1)(value), object)
        if value is None:
            return None
        members = []
        for bits, least in reversed(self.digits):
            members.append((value - least) % (1 << bits) + least)
            value = (value - members[-1]) >> bits
        return (value, *reversed(members))


def packed(problem: Problem, objective: Objective) -> Objective:
    """An objective on single ints, if the engine is compiled and the tuples fit in one."""
    algebra, recurrence = objective.algebra, problem.recurrence
    if type(algebra.type) is not tuple or problem.program.options.engine == "reference":
        return objective
    if tuples.member_weights(algebra, recurrence) is None:
        return objective
    if not tuples.is_bounded_by_lengths(algebra, recurrence):
        return _packed(
            objective, _member_bounds(problem, objective, problem.by_name), problem.recurrence
        )
    lengths = tuple(size_class(length) * 9 // 8 + 1 for length in problem.lengths.values())
    known = _by_lengths(objective)
    if lengths not in known:
        inputs = dict(zip(problem.lengths, map(range, lengths), strict=True))
        known[lengths] = _packed(objective, _member_bounds(problem, objective, inputs), recurrence)
    return known[lengths]


@lru_cache(maxsize=16)
def _by_lengths(_: Objective) -> dict[tuple[int, ...], Objective]:
    return {}


def _member_bounds(
    problem: Problem, objective: Objective, inputs: dict[str, Any]
) -> list[tuple[float, float]]:
    """The least and the greatest that each member of any derivation's value can be."""
    recurrence, ranges = problem.recurrence, Ranges({**objective.values, **inputs})
    steps = rounding.steps_of(problem, sum(map(len, inputs.values())))
    variables = [ranges.of_variables(recurrence, rule) for rule in recurrence.rules]
    found = []
    for weights in tuples.member_weights(objective.algebra, recurrence) or ():
        ends = [end for pair in zip(weights, variables, strict=True) for end in ranges.of(*pair)]
        found.append((steps * min(0, *ends), steps * max(0, *ends)))
    return found


def _packed(
    objective: Objective, bounds: list[tuple[float, float]], recurrence: Recurrence
) -> Objective:
    if not all(high - low < 2**_MOST_BITS for low, high in bounds):
        return objective
    digits = [((math.ceil(hi) - math.floor(lo)).bit_length(), math.floor(lo)) for lo, hi in bounds]
    if sum(bits for bits, _ in digits) > _MOST_BITS:
        return objective
    places = {
        tuples.place_value(k): 1 << sum(bits for bits, _ in digits[k + 1 :])
        for k in range(len(digits))
    }
    algebra = tuples.packed(objective.algebra, recurrence)
    values = {**objective.values, **places}
    return Packed(
        objective.declared, algebra, 1, values, objective.matrices, None, tuple(digits[1:])
    )
