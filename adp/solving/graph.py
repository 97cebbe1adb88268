"""A set of derivations as a graph, which can count them and build the one with any rank."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from adp.analysis.recurrence import Recurrence, Step

_Node = TypeVar("_Node", bound=Hashable)


class Graph:
    """Nodes are numbered children first, so the root is the last.

    The edges of node `k` are `offsets[k]` up to `offsets[k + 1]`, in the order of solutions. An
    edge has a row in `steps`, padded with zeros, and a row of nodes in `children`, padded with -1.
    """

    def __init__(
        self, offsets: NDArray[np.int64], steps: NDArray[np.int64], children: NDArray[np.int64]
    ) -> None:
        self.offsets, self.steps, self.children = offsets, steps, children

    @staticmethod
    def explored(
        recurrence: Recurrence,
        root: _Node,
        edges: Callable[[_Node], Sequence[tuple[Step, Sequence[_Node]]]],
    ) -> Graph:
        """All that `root` leads to, where `edges` gives the steps of a node and their children."""
        numbers: dict[_Node, int] = {}
        opened: dict[_Node, Sequence[tuple[Step, Sequence[_Node]]]] = {}
        offsets, steps, children = [0], [], []
        width, arity = recurrence.step_width, recurrence.arity
        pending = [root]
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
                pending += [node, *(each for _, below in opened[node] for each in below)]
        return Graph(
            np.array(offsets, np.int64),
            np.array(steps, np.int64).reshape(len(steps), width),
            np.array(children, np.int64).reshape(len(steps), arity),
        )

    @cached_property
    def counts(self) -> list[int]:
        """The number of derivations of each node. A last 1 serves the padding."""
        from adp.codegen.runtime.paths import count_derivations

        return count_derivations(self.offsets, self.children)

    @property
    def count(self) -> int:
        return self.counts[-2]

    def derivation(self, rank: int) -> NDArray[np.int64]:
        """The steps, in preorder, of the derivation with this rank, from 0 to `count - 1`."""
        from adp.codegen.runtime.paths import unrank

        return self.steps[unrank(self.offsets, self.children, self.counts, rank)]
