"""A set of derivations as a graph, which can count them and build the one with any rank."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.codegen.runtime.tables import Derivation, Forest, Shape
from adp.errors import LimitError
from adp.ir.recurrence import Item, Recurrence, Step
from adp.lazy import cached_property

_Node = TypeVar("_Node", bound=Hashable)

_Array = NDArray[np.int64]

_BYTES_AN_EDGE = 500


def children_first(
    goal: Item,
    solved: Container[Item],
    steps_of: Callable[[Item], list[Step]],
    children: Callable[[Step], list[Item]],
) -> Iterator[tuple[Item, list[Step]]]:
    """The unsolved items that `goal` leads to, with their steps. The caller solves each in turn."""
    pending, opened = [goal], dict[Item, list[Step]]()
    while pending:
        item = pending.pop()
        if item in opened:
            yield item, opened.pop(item)
        elif item not in solved:
            opened[item] = steps_of(item)
            pending += [item, *(child for step in opened[item] for child in children(step))]


@lru_cache(maxsize=256)
def shape_of(recurrence: Recurrence) -> Shape:
    return Shape(recurrence)


class Graph:
    """The derivations below one node of a forest.

    In its arrays, nodes are numbered children first, so the root is the last. The edges of node `k`
    are `offsets[k]` up to `offsets[k + 1]`, in the order of solutions. An edge has a row in
    `steps`, padded with zeros, and a row of nodes in `children`, padded with -1.
    """

    def __init__(self, forest: Forest, root: int) -> None:
        self.forest, self.root = forest, root

    @staticmethod
    def of(offsets: _Array, steps: _Array, children: _Array) -> Graph:
        return Graph(Forest.of(offsets, steps, children), len(offsets) - 2)

    @staticmethod
    def explored(
        recurrence: Recurrence,
        root: _Node,
        edges: Callable[[_Node], Sequence[tuple[Step, Sequence[_Node]]]],
        budget: float = math.inf,
    ) -> Graph:
        """All that `root` leads to, where `edges` gives the steps of a node and their children."""
        numbers: dict[_Node, int] = {}
        opened: dict[_Node, Sequence[tuple[Step, Sequence[_Node]]]] = {}
        offsets, steps, children = [0], [], []
        width, arity = recurrence.step_width, recurrence.arity
        pending, room = [root], budget / _BYTES_AN_EDGE
        while pending:
            node = pending.pop()
            if node in opened:
                for step, below in opened.pop(node):
                    steps.append((*step, *[0] * (width - len(step))))
                    children.append(
                        (*(numbers[each] for each in below), *[-1] * (arity - len(below)))
                    )
                numbers[node] = len(offsets) - 1
                offsets.append(len(steps))
            elif node not in numbers:
                opened[node] = edges(node)
                if (room := room - len(opened[node])) < 0:
                    raise LimitError(
                        "the graph of these solutions passes the memory budget of "
                        f"{settings.format_size(budget)}; raise ADP_MEMORY"
                    )
                pending += [node, *(each for _, below in opened[node] for each in below)]
        return Graph.of(
            np.array(offsets, np.int64),
            np.array(steps, np.int64).reshape(len(steps), width),
            np.array(children, np.int64).reshape(len(steps), arity),
        )

    @cached_property
    def _arrays(self) -> tuple[_Array, _Array, _Array, _Array]:
        return self.forest.arrays(self.root)

    @property
    def offsets(self) -> _Array:
        return self._arrays[0]

    @property
    def steps(self) -> _Array:
        return self._arrays[1]

    @property
    def children(self) -> _Array:
        return self._arrays[2]

    @property
    def forest_edges(self) -> _Array:
        """The number that each edge has in the forest."""
        return self._arrays[3]

    def restricted(self, kept: NDArray[np.bool_]) -> Graph:
        """The part that the root reaches through these edges."""
        if kept.all():
            return self
        offsets = np.append(0, np.cumsum(kept))[self.offsets]
        return Graph.of(offsets, self.steps[kept], self.children[kept])

    def first(self) -> Derivation | None:
        return self.derivation(0) if self.forest.has_derivation(self.root) else None

    @cached_property
    def counts(self) -> list[int]:
        """The number of derivations of each node. A last 1 serves the padding."""
        forest = Forest.of(self.offsets, self.steps, self.children)
        return [*reversed([*map(forest.count, reversed(range(len(self.offsets) - 1)))]), 1]

    @property
    def count(self) -> int:
        return self.forest.count(self.root)

    def derivation(self, rank: int) -> Derivation:
        """The one with this rank, from 0 to `count - 1`."""
        return self.forest.derivation(self.root, rank)

    def rank(self, steps: NDArray[np.int64]) -> int | None:
        """The inverse of `derivation`, or None if the graph lacks these steps."""
        if steps.shape[1] != self.steps.shape[1]:
            return None
        # Several nodes may offer the same step, so each step first gets every edge that fits.
        fitting: list[list[tuple[int, int]]] = []
        pending = [{len(self.offsets) - 2}]
        for step in steps:
            if not pending:
                return None
            fitting.append([(node, e) for node in pending.pop() for e in self._edges(node, step)])
            below = self.children[[edge for _, edge in fitting[-1]]].T.tolist()
            pending += [set(nodes) for nodes in reversed(below) if nodes and nodes[0] >= 0]
            if not fitting[-1]:
                return None
        ranks: list[dict[int, int]] = []
        for edges in reversed(fitting) if not pending else ():
            subtrees = [ranks.pop() for child in self.children[edges[0][1]] if child >= 0]
            ranks.append({})
            for node, edge in edges:
                pairs = list(zip(self.children[edge].tolist(), subtrees, strict=False))
                if all(child in known for child, known in pairs):
                    rank = 0
                    for child, known in pairs:
                        rank = rank * self.counts[child] + known[child]
                    ranks[-1][node] = rank + self._ways(int(self.offsets[node]), edge)
        return ranks[0].get(len(self.offsets) - 2) if ranks else None

    def _edges(self, node: int, step: NDArray[np.int64]) -> list[int]:
        first, end = self.offsets[node : node + 2].tolist()
        return [first + k for k in np.flatnonzero((self.steps[first:end] == step).all(1)).tolist()]

    def _ways(self, first: int, end: int) -> int:
        """How many derivations begin with one of these edges."""
        rows = self.children[first:end].tolist()
        return sum(math.prod(self.counts[child] for child in row) for row in rows)
