"""Solves algebras of tuples with the kernels for single numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from adp import engines
from adp.analysis import monotone, tuples
from adp.analysis.ranges import Ranges
from adp.codegen.runtime.tables import Derivation, size_class
from adp.engines.interface import Tables, Tolerance
from adp.ir.expressions import FLOAT, inputs_of
from adp.ir.recurrence import Item, Step
from adp.model.graph import Graph
from adp.model.objective import Objective, widening
from adp.model.problem import Problem
from adp.solutions import rounding
from adp.solutions.exact_sums import values_of

# The widest lanes hold sums of this many bits.
_MOST_BITS = 60


@dataclass(frozen=True, eq=False)
class Packed(Objective):
    """Each member but the first is a digit of a given number of bits, from the given least value."""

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
    """An objective on single ints, if the engine is compiled and these inputs' tuples fit in one."""
    algebra, recurrence = objective.algebra, problem.recurrence
    if type(algebra.type) is not tuple or problem.program.options.engine == "reference":
        return objective
    if (weights := tuples.member_weights(algebra, recurrence)) is None:
        return objective
    numeric = {track.name for track in recurrence.tracks if track.kind.startswith(("int", "float"))}
    if numeric and any(numeric.intersection(inputs_of(w)) for each in weights for w in each):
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


def _packed(objective: Objective, bounds: list[tuple[float, float]], recurrence: Any) -> Objective:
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


def in_stages(problem: Problem, objective: Objective) -> Tables | None:
    """The tables of a tuple whose first member can be solved alone, where that is worth it.

    Floats always go this way, so that their ties are exact on either engine.
    """
    algebra, recurrence = objective.algebra, problem.recurrence
    if type(algebra.type) is not tuple or algebra.choice not in ("max", "min"):
        return None
    if problem.program.options.engine == "reference" and algebra.type[0] != FLOAT:
        return None
    first = tuples.member_algebra(algebra, 0)
    if first is None or not monotone.is_strict(algebra, recurrence):
        return None
    if objective not in problem.filled:
        values = widening(problem.program.objective(first), lambda tried: values_of(problem, tried))
        if values.tables.score is None or not values.is_strict:
            return None
        problem.filled.setdefault(objective, _Stages(problem, objective, values.graph()))
    found: Tables = problem.filled[objective]
    return found


class _Stages(Tables):
    """The later members choose among the solutions that are optimal in the first."""

    def __init__(self, problem: Problem, objective: Objective, graph: Graph) -> None:
        self._problem, self._objective = Problem(problem.program, problem.inputs), objective
        functions, tolerance = problem.functions(objective), rounding.of_evaluation(problem)
        choose = max if objective.algebra.choice == "max" else min
        offsets, steps, children = (
            a.tolist() for a in (graph.offsets, graph.steps, graph.children)
        )
        best: list[Any] = []
        kept: list[bool] = []
        for node in range(len(offsets) - 1):
            values = [
                functions[steps[e][0]](steps[e], [best[k] for k in children[e] if k >= 0])
                for e in range(offsets[node], offsets[node + 1])
            ]
            best.append(choose(values, key=lambda value: value[1:]))
            kept += [tolerance.ties(value[1:], best[-1][1:]) for value in values]
        self._score, self._graph = best[-1], graph.restricted(np.array(kept))

    @property
    def score(self) -> Any:
        return self._score

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        """Solutions below the optimum need the full tables."""
        return engines.tables(self._problem, self._objective).candidates(item, limit)

    def first(self, tolerance: Tolerance) -> Derivation:
        return self._graph.derivation(0)

    def graph(self, tolerance: Tolerance, most_steps: int | None = None) -> Graph:
        return self._graph
