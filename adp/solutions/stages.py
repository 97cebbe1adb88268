"""Solves an algebra of tuples in stages: its first member alone, and the others among its ties."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cmp_to_key, partial
from heapq import heapify, heappop, heappush
from itertools import count, pairwise
from typing import Any

import numpy as np

from adp import engines
from adp.analysis import monotone, tuples
from adp.codegen.runtime.tables import Derivation
from adp.engines.interface import Tables, Tolerance
from adp.ir.expressions import FLOAT
from adp.ir.recurrence import Item, Step
from adp.model.graph import Graph
from adp.model.objective import Objective, widening
from adp.model.problem import Problem
from adp.solutions import rounding
from adp.solutions.exact_sums import values_of
from adp.solutions.k_best import CompiledKBest
from adp.solutions.values import Descending, Values

_BYTES_AN_EDGE = 200

# A value, and what gives the derivations that have it.
_Level = tuple[Any, Callable[[], Graph]]
# An edge of a graph, and the level that each of its children takes.
_Edge = tuple[int, tuple[int, ...]]


def in_stages(problem: Problem, objective: Objective) -> Tables | None:
    """The tables of a tuple whose first member can be solved alone, where that is worth it.

    Floats always go this way, so that rounding in one member cannot overrule the next.
    """
    algebra, recurrence = objective.algebra, problem.recurrence
    if type(algebra.type) is not tuple or algebra.choice not in ("max", "min"):
        return None
    if problem.program.options.engine == "reference" and FLOAT not in algebra.type:
        return None
    if tuples.member_algebra(algebra, 0) is None or not monotone.is_strict(algebra, recurrence):
        return None
    if objective not in problem.filled:
        values = _first_member(problem, objective)
        if values.tables.score is None or not values.is_strict:
            return None
        problem.filled.setdefault(objective, _Stages(problem, objective, values.graph()))
    found: Tables = problem.filled[objective]
    return found


def k_best_of(values: Values) -> CompiledKBest | StagedKBest:
    """The search that agrees with these tables on which solutions are optimal."""
    return (StagedKBest if isinstance(values.tables, _Stages) else CompiledKBest)(values)


def _first_member(problem: Problem, objective: Objective) -> Values:
    first = tuples.member_algebra(objective.algebra, 0)
    assert first is not None, "the first member reads no other"
    return widening(problem.program.objective(first), partial(values_of, problem))


def _later_members(problem: Problem, objective: Objective) -> Callable[[Any], Any]:
    """A sort key that leaves out the first member, and in which floats that tie are equal."""
    if FLOAT not in objective.algebra.type[1:]:
        return lambda value: value[1:]
    ties = rounding.of_evaluation(problem).ties

    def compare(one: Any, other: Any) -> int:
        pairs = zip(one[1:], other[1:], strict=True)
        return next((-1 if a < b else 1 for a, b in pairs if not ties(a, b)), 0)

    return cmp_to_key(compare)


class _Stages(Tables):
    """The later members choose among the solutions that are optimal in the first."""

    def __init__(self, problem: Problem, objective: Objective, graph: Graph) -> None:
        self._problem, self._objective = Problem(problem.program, problem.inputs), objective
        functions, key = problem.functions(objective), _later_members(problem, objective)
        choose = max if objective.algebra.choice == "max" else min
        offsets, steps, children = _as_lists(graph)
        best: list[Any] = []
        kept: list[bool] = []
        for node in range(len(offsets) - 1):
            values = [
                functions[steps[e][0]](steps[e], [best[k] for k in children[e] if k >= 0])
                for e in range(offsets[node], offsets[node + 1])
            ]
            best.append(choose(values, key=key))
            kept += [key(value) == key(best[-1]) for value in values]
        self._score, self._graph = best[-1], graph.restricted(np.array(kept))

    @property
    def score(self) -> Any:
        return self._score

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        return engines.tables(self._problem, self._objective).candidates(item, limit)

    def first(self, tolerance: Tolerance) -> Derivation:
        return self._graph.derivation(0)

    def graph(self, tolerance: Tolerance, most_steps: int | None = None) -> Graph:
        return self._graph


class StagedKBest:
    """Takes the first member's levels in turn, and splits each by the later members."""

    def __init__(self, values: Values) -> None:
        self._problem, self._objective = values.problem, values.objective
        self._known: list[_Level] = []
        self._pending = self._levels(values.tables.score[0])

    def level(self, level: int) -> _Level | None:
        while len(self._known) <= level:
            if (found := next(self._pending, None)) is None:
                return None
            self._known.append(found)
        return self._known[level]

    def _levels(self, optimum: Any) -> Iterator[_Level]:
        first = _first_member(self._problem, self._objective)
        search = CompiledKBest(first)
        for number in count():
            found = search.level(number)
            if found is None or first.objective.is_impossible(first.plain(found[0])):
                return
            graph, done, width = found[1]() if number else first.graph(), 0, 1
            while done == width or not done:
                levels = self._best_levels(graph, width := 4 * width)
                # All have the same first member, however it was rounded on the way.
                head = levels[0][0][0] if number else optimum
                yield from (((head, *value[1:]), solutions) for value, solutions in levels[done:])
                done = len(levels)

    def _best_levels(self, graph: Graph, width: int) -> list[_Level]:
        """Each node keeps its `width` best values, with the edges and the ranks that give them."""
        problem, objective = self._problem, self._objective
        functions, key = problem.functions(objective), _later_members(problem, objective)
        (offsets, steps, padded), spent = _as_lists(graph), 0
        children = [[child for child in each if child >= 0] for each in padded]
        order = Descending if objective.algebra.choice == "max" else lambda same: same
        kept: list[list[tuple[Any, list[_Edge]]]] = []

        def entry(e: int, ranks: tuple[int, ...]) -> tuple[Any, _Edge, Any]:
            parts = [kept[child][rank][0] for child, rank in zip(children[e], ranks, strict=True)]
            value = functions[steps[e][0]](steps[e], parts)
            return order(key(value)), (e, ranks), value

        for first, end in pairwise(offsets):
            heapify(heap := [entry(e, (0,) * len(children[e])) for e in range(first, end)])
            levels: list[tuple[Any, list[_Edge]]] = []
            while heap and len(levels) < width:
                best, _, value = heap[0]
                levels.append((value, []))
                while heap and heap[0][0] == best:
                    e, ranks = heappop(heap)[1]
                    levels[-1][1].append((e, ranks))
                    spent += 1
                    # Only the children from the last lowered one on, so that no edge comes twice.
                    for k in reversed(range(len(ranks))):
                        if ranks[k] + 1 < len(kept[children[e][k]]):
                            heappush(heap, entry(e, (*ranks[:k], ranks[k] + 1, *ranks[k + 1 :])))
                        if ranks[k]:
                            break
            kept.append(levels)
            problem.check_room(spent * _BYTES_AN_EDGE, "ranking these solutions")

        def edges(node: tuple[int, int]) -> list[tuple[Step, list[tuple[int, int]]]]:
            return [
                (tuple(steps[e]), list(zip(children[e], ranks, strict=True)))
                for e, ranks in sorted(kept[node[0]][node[1]][1])
            ]

        def solutions(rank: int) -> Graph:
            return Graph.explored(problem.recurrence, (len(kept) - 1, rank), edges, problem.budget)

        return [(each[0], partial(solutions, rank)) for rank, each in enumerate(kept[-1])]


def _as_lists(graph: Graph) -> tuple[list[int], list[list[int]], list[list[int]]]:
    return graph.offsets.tolist(), graph.steps.tolist(), graph.children.tolist()
