"""The answer of an exact method: the optimal score, and every alignment that reaches it."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from operator import index
from typing import NamedTuple, Protocol, overload

import numpy as np

from adp.lazy import Pool, cached_property
from adp.msa.alignment import MultipleAlignment, alignment_from_layout
from adp.msa.family import Array
from adp.msa.task import Task
from adp.msa.trees import Tree
from adp.sequences.scoring import Number
from adp.settings import check_memory

_BYTES_A_NODE, _BYTES_AN_ALIGNMENT = 160, 500


class Graph(Protocol):
    """An alignment graph that has been solved. An edge's mask has a bit for each letter."""

    size: int

    def successors(self, node: int) -> list[tuple[int, int]]: ...


class SolvedGraph(NamedTuple):
    """What an exact method returns: the optimal score, the columns of an optimum, and its graph."""

    score: Number
    masks: list[int]
    graph: Graph


class Optimum:
    """`score` is proved optimal, and `best` reaches it. `visited` counts the nodes that it took.

    If every alignment has a forbidden step, `score` is `-inf`, `count` is 0 and `best` is None.
    """

    def __init__(
        self, task: Task, method: str, solve: Callable[[Task], SolvedGraph] | None
    ) -> None:
        self._task, self._method, self._solve = task, method, solve
        score, masks, graph = solve(task) if solve else (-math.inf, [], None)
        self.score: Number = score
        self.visited = 0 if graph is None else graph.size
        self.best = self._alignment(masks) if self.score > -math.inf else None
        self._graphs = Pool(graph) if graph and self.best else Pool[Graph]()

    def __repr__(self) -> str:
        return f"<Optimum {self.score} by {self._method}>"

    @property
    def count(self) -> int:
        """How many alignments reach the score: exact, whatever the size."""
        return 0 if self.best is None else self._paths[0]

    @property
    def optimal(self) -> "Optimal":
        """All of them, lazily: iterate, slice, or index with an int of any size."""
        return Optimal(self)

    @cached_property
    def _paths(self) -> dict[int, int]:
        """The number of optimal ways to the end from each node of an optimal alignment."""
        paths: dict[int, int] = {}
        stack, size = [0], 0
        with self._borrowed_graph() as graph:
            while stack:
                self._task.budget.check(size)
                after = [node for _, node in graph.successors(stack[-1])]
                if waiting := [node for node in after if node not in paths]:
                    stack += waiting
                else:
                    paths[stack[-1]] = ways = sum(map(paths.__getitem__, after)) or 1
                    size += _BYTES_A_NODE + ways.bit_length() // 8
                    while stack and stack[-1] in paths:
                        stack.pop()
        return paths

    def _numbered(self, number: int) -> MultipleAlignment:
        paths, masks, node = self._paths, [], 0
        with self._borrowed_graph() as graph:
            while edges := sorted(graph.successors(node), reverse=True):
                for mask, node in edges:
                    if number < paths[node]:
                        masks.append(mask)
                        break
                    number -= paths[node]
        return self._alignment(masks)

    def _borrowed_graph(self) -> AbstractContextManager[Graph]:
        """A graph changes as it is read, so a caller that finds it in use solves the task again.

        The methods are deterministic, so every copy gives its nodes the same numbers.
        """
        solve = self._solve
        assert solve is not None
        self._task.budget.restart()
        return self._graphs.borrow(lambda: solve(self._task).graph)

    def _alignment(self, masks: list[int]) -> MultipleAlignment:
        family, tree = self._task.family, self._task.tree
        layout = layout_of(masks, len(family))
        return alignment_from_layout(
            family, layout, tree if isinstance(tree, Tree) else None, self._method
        )


class Optimal:
    """The co-optimal alignments, in an order that is the same for every exact method."""

    def __init__(self, optimum: Optimum) -> None:
        self._optimum = optimum

    def __len__(self) -> int:
        return self._optimum.count

    def __iter__(self) -> Iterator[MultipleAlignment]:
        return map(self._optimum._numbered, range(self._optimum.count))

    @overload
    def __getitem__(self, place: int) -> MultipleAlignment: ...
    @overload
    def __getitem__(self, place: slice) -> list[MultipleAlignment]: ...
    def __getitem__(self, place: int | slice) -> MultipleAlignment | list[MultipleAlignment]:
        numbers = range(self._optimum.count)
        if isinstance(place, slice):
            chosen, task = numbers[place], self._optimum._task
            size = _BYTES_AN_ALIGNMENT + 2 * len(task.family) * int(task.family.lengths.max())
            # `len` fails on a range of more than 2⁶³ numbers.
            count = chosen.index(chosen[-1]) + 1 if chosen else 0
            advice = "iterate without keeping them, or take fewer"
            check_memory("these alignments", min(count, 2**63) * size, advice, task.budget.memory)
            return list(map(self._optimum._numbered, chosen))
        return self._optimum._numbered(numbers[index(place)])


def layout_of(masks: Sequence[int], rows: int) -> Array:
    """Where each row has letters, from a mask for each column."""
    return (np.array(masks, np.int64) >> np.arange(rows)[:, None] & 1).astype(bool)
