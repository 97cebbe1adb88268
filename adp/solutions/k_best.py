"""The derivations of every item in levels of equal value, best first, found on demand.

This is Huang and Chiang's lazy k-best search, run on distinct values. A level is a graph, so any
number of ties costs no more than one. It is right for every algebra that is monotone.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from typing import Any

from adp import errors
from adp.analysis import monotone
from adp.codegen.runtime import tables as runtime
from adp.errors import NotApplicable
from adp.ir.recurrence import Item, Step
from adp.model.graph import Graph
from adp.solutions.values import Values

_BYTES_AN_ENTRY = 600

# A step, and the level that each of its children takes.
_Edge = tuple[Step, tuple[int, ...]]
# Yields each cell that needs one more value before the work can go on.
_Work = Iterator["_Cell"]


class _Cell:
    """`edges` has a list for each of `values`, but perhaps not yet for the last."""

    __slots__ = ("edges", "finished", "heap", "item", "steps", "taken", "unexpanded", "values")

    def __init__(self, item: Item, steps: list[tuple[Any, Step]]) -> None:
        self.item, self.steps, self.taken = item, steps, 0
        self.values: list[Any] = [steps[0][0]]
        self.edges: list[list[_Edge]] = []
        self.heap: list[tuple[Any, _Edge, Any]] = []
        self.unexpanded: list[_Edge] = []
        self.finished = False


class KBest:
    """The grammar derives something. It changes as it is used, so each thread needs its own."""

    def __init__(self, values: Values) -> None:
        self._values, self._problem, self._objective = values, values.problem, values.objective
        self._children, self._key = values.problem.candidates.children, values.key
        self._strict = values.is_strict
        self._cells: dict[Item, _Cell] = {}
        self._entries = 0
        self._warned = False

    def value(self, level: int) -> Any:
        """The root's value at a level, or None past the last one."""
        root = self._cell(self._problem.root)
        self._run(self._reach(root, level))
        return root.values[level] if level < len(root.values) else None

    def graph(self, level: int, narrowed: bool = False) -> Graph:
        """The derivations with `value(level)`; if `narrowed`, those that meet the conditions."""
        final = self.value(level)
        conditions = self._problem.conditions(self._objective) if narrowed else None

        def edges(node: tuple[Item, int]) -> list[tuple[Step, list[tuple[Item, int]]]]:
            cell, found = self._cell(node[0]), []
            if len(cell.edges) == node[1]:
                self._run(self._close(cell))
            for step, ranks in cell.edges[node[1]]:
                below = list(zip(self._children(step), ranks, strict=True))
                if not conditions or conditions[step[0]](
                    step, [*(self._cell(item).values[rank] for item, rank in below), final]
                ):
                    found.append((step, below))
            return found

        problem = self._problem
        graph = Graph.explored(problem.recurrence, (problem.root, level), edges, problem.budget)
        self._spend(graph.steps.nbytes * 3 // _BYTES_AN_ENTRY + 2)
        return graph

    def _cell(self, item: Item) -> _Cell:
        if (cell := self._cells.get(item)) is None:
            steps = self._values.candidates(item, self._values.first_batch)
            cell = self._cells[item] = _Cell(item, steps)
            self._spend(1 + len(cell.steps))
            self._push_next_step(cell)
        return cell

    def _run(self, work: _Work) -> None:
        pending = [work]
        while pending:
            if (cell := next(pending[-1], None)) is None:
                pending.pop()
            else:
                pending.append(self._grow(cell))

    def _reach(self, cell: _Cell, level: int) -> _Work:
        while len(cell.values) <= level and not cell.finished:
            yield cell

    def _grow(self, cell: _Cell) -> _Work:
        if len(cell.edges) < len(cell.values):
            yield from self._close(cell)
        yield from self._expand(cell)
        if cell.heap:
            cell.values.append(cell.heap[0][2])
        else:
            cell.finished = True

    def _close(self, cell: _Cell) -> _Work:
        """Collect every edge of the cell's last value."""
        edges: list[_Edge] = []
        while cell.heap and (not edges or self._ties_with_last(cell, cell.heap[0][2])):
            _, edge, _ = heappop(cell.heap)
            edges.append(edge)
            cell.unexpanded.append(edge)
            if not any(edge[1]):
                self._push_next_step(cell)
            if not self._strict:
                yield from self._expand(cell)
        cell.edges.append(sorted(edges))

    def _ties_with_last(self, cell: _Cell, value: Any) -> bool:
        return self._values.ties(value, cell.values[-1], cell.values[0])

    def _push_next_step(self, cell: _Cell) -> None:
        if cell.taken == len(cell.steps) >= self._values.first_batch:
            cell.steps = self._values.candidates(cell.item, 4 * cell.taken)
            self._spend(len(cell.steps) - cell.taken)
        if cell.taken < len(cell.steps):
            value, step = cell.steps[cell.taken]
            cell.taken += 1
            arity = len(self._problem.recurrence.rules[step[0]].children)
            heappush(cell.heap, (self._key(value), (step, (0,) * arity), value))

    def _expand(self, cell: _Cell) -> _Work:
        """Push each collected edge again with one child a level worse."""
        while cell.unexpanded:
            step, ranks = cell.unexpanded.pop()
            below = [self._cell(item) for item in self._children(step)]
            # Only the children from the last lowered one on, so that no edge comes twice.
            for k in reversed(range(len(ranks))):
                yield from self._reach(below[k], ranks[k] + 1)
                if ranks[k] + 1 < len(below[k].values):
                    lowered = (*ranks[:k], ranks[k] + 1, *ranks[k + 1 :])
                    values = [each.values[r] for each, r in zip(below, lowered, strict=True)]
                    self._push(cell, (step, lowered), self._values.apply(step, values))
                if ranks[k]:
                    break

    def _push(self, cell: _Cell, edge: _Edge, value: Any) -> None:
        key, last = self._key(value), cell.values[-1]
        if self._strict or not key < self._key(last) or self._ties_with_last(cell, value):
            self._spend(1)
            heappush(cell.heap, (key, edge, value))
        elif not self._warned:
            self._warned = True
            problem = (
                f"the algebra {self._objective.algebra.name!r} breaks Bellman's principle: a worse "
                "argument gives this rule a better value, so solutions are missed; run adp check"
            )
            where = self._problem.recurrence.rules[edge[0][0]].location
            warnings.warn(where.describe(problem), errors.Warning, stacklevel=2)

    def _spend(self, entries: int) -> None:
        self._entries += entries
        self._problem.check_room(self._entries * _BYTES_AN_ENTRY, "ranking these solutions")


class CompiledKBest:
    """The same through the runtime where it can, which is for sums on compiled tables."""

    def __init__(self, values: Values) -> None:
        self._values, self._plain = values, KBest(values)
        self._search: Any = None
        self._is_compiled = values.is_strict

    def _level(self, level: int) -> tuple[int, int, float] | None:
        def find(walker: runtime.Walker) -> Any:
            self._search = self._search or self._values.compiled_k_best(walker)
            return self._search.level(walker, level)

        try:
            return self._values.tables.walk(find) if self._is_compiled else None
        except (NotApplicable, runtime.TooWide):
            self._is_compiled = False
            return None

    def level(self, level: int) -> tuple[Any, Callable[[], Graph]] | None:
        """The root's value at a level, and what gives its derivations; or None past the last."""
        if found := self._level(level):
            graph = Graph(self._search.forest, found[0])
            return self._values.from_compiled(*found[1:], self._search.bits), lambda: graph
        if self._is_compiled or (plain := self._plain.value(level)) is None:
            return None
        return plain, lambda: self._plain.graph(level)


def optimal_graph(values: Values) -> Graph:
    """Every derivation that has the root's value and meets the conditions."""
    problem, algebra = values.problem, values.objective.algebra
    if values.is_strict:
        return values.graph()
    if not monotone.is_bottleneck(algebra, problem.recurrence):
        return KBest(values).graph(0, narrowed=True)
    score, greatest = values.tables.score, algebra.choice == "max"

    def wide_enough(item: Item) -> list[tuple[Step, list[Item]]]:
        steps = [s for v, s in values.candidates(item) if v == score or (v > score) == greatest]
        return [(step, problem.candidates.children(step)) for step in steps]

    return Graph.explored(problem.recurrence, problem.root, wide_enough, problem.budget)
