"""Alignments of some of a family's sequences, which progressive methods join two at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeVar

import numpy as np

from adp.msa._blocks import interleaved
from adp.msa.family import Array
from adp.msa.task import Task
from adp.msa.trees import Tree

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Subalignment:
    """One sequence, `member`, or an alignment of smaller subalignments, `parts`.

    Each part comes with the positions of its columns in this alignment. Joining two subalignments
    therefore takes the same time whatever their numbers of rows.
    """

    width: int
    member: int | None = None
    parts: tuple[tuple[Subalignment, Array], ...] = ()

    @classmethod
    def of(cls, places: Mapping[int, Array]) -> Subalignment:
        """Aligns the members with their letters in these columns, and drops the unused columns."""
        used = np.bincount(np.concatenate(list(places.values()))) > 0
        numbers = np.cumsum(used) - 1
        parts = (
            (cls(len(columns), member), numbers[columns]) for member, columns in places.items()
        )
        return cls(int(used.sum()), None, tuple(parts))

    def joined(self, other: Subalignment, pairs: Array) -> Subalignment:
        """Joins two subalignments, in which the two columns of each row of `pairs` become one."""
        ours, theirs = interleaved(pairs, self.width, other.width)
        return Subalignment(
            self.width + other.width - len(pairs), None, ((self, ours), (other, theirs))
        )

    def places(self) -> dict[int, Array]:
        """For each member, the column of each of its letters."""
        found, stack = {}, [(self, np.arange(self.width))]
        while stack:
            block, columns = stack.pop()
            if block.member is not None:
                found[block.member] = columns
            stack += ((part, columns[within]) for part, within in block.parts)
        return found

    def layout(self) -> Array:
        """Where each member has letters, in the order of their numbers."""
        places = self.places()
        layout = np.zeros((len(places), self.width), bool)
        for row, member in zip(layout, sorted(places), strict=True):
            row[places[member]] = True
        return layout

    def split(self, members: Sequence[int]) -> tuple[Subalignment, Subalignment]:
        """The subalignment of these members, and that of the others."""
        places = self.places()
        return Subalignment.of({member: places.pop(member) for member in members}), Subalignment.of(
            places
        )


def along_tree(task: Task, tree: Tree, leaf: Callable[[int], T], join: Callable[[T, T], T]) -> T:
    """Evaluates a tree from its leaves up, where each inner node is the `join` of its children."""
    done: dict[int, T] = {}

    def taken(node: int) -> T:
        return done.pop(node) if tree.children[node] else leaf(node)

    for node in task.track("Aligning", tree.inner_nodes):
        done[node] = reduce(join, map(taken, tree.children[node]))
    return taken(tree.root)


def bipartitions(tree: Tree) -> Iterator[list[int]]:
    """The leaves on one side of each edge, from the leaves up."""
    top = tree.children[tree.root]
    twin = top[0] if len(top) == 2 else None
    return (tree.leaves(node) for node in range(tree.root) if node != twin)
