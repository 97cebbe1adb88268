"""Alignments of some of a family's sequences, which progressive methods join two at a time."""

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
class Block:
    """One `member`, or else `parts`: smaller blocks, each with the column here of its columns.

    A join thus costs the same whatever the number of rows.
    """

    width: int
    member: int | None = None
    parts: tuple[tuple["Block", Array], ...] = ()

    @classmethod
    def of(cls, places: Mapping[int, Array]) -> "Block":
        """The block of the members with these columns, less the columns that none of them uses."""
        used = np.bincount(np.concatenate(list(places.values()))) > 0
        numbers = np.cumsum(used) - 1
        parts = (
            (cls(len(columns), member), numbers[columns]) for member, columns in places.items()
        )
        return cls(int(used.sum()), None, tuple(parts))

    def joined(self, other: "Block", pairs: Array) -> "Block":
        """Both blocks, with each (column here, column there) of `pairs` made one column."""
        ours, theirs = interleaved(pairs, self.width, other.width)
        return Block(self.width + other.width - len(pairs), None, ((self, ours), (other, theirs)))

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

    def split(self, members: Sequence[int]) -> tuple["Block", "Block"]:
        """The block of these members, and the block of the others."""
        places = self.places()
        return Block.of({member: places.pop(member) for member in members}), Block.of(places)


def along_tree(task: Task, tree: Tree, leaf: Callable[[int], T], join: Callable[[T, T], T]) -> T:
    """What the root becomes when each inner node is the `join` of its children."""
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
