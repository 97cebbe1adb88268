"""Rooted trees whose leaves are the sequences of a family."""

import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from adp.drawing import draw
from adp.errors import InputError
from adp.io import read_tree
from adp.lazy import cached_property
from adp.msa.family import Array, numbered

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Edges = Mapping[int, Mapping[int, float]]

_MOST_LISTED = 5


@dataclass(frozen=True, repr=False)
class Tree:
    """Nodes are numbers. Leaf `i` is `names[i]`; each inner node follows its children.

    `children[node]` is empty for a leaf, and `lengths[node]` is the branch above the node.
    """

    names: tuple[str, ...]
    children: tuple[tuple[int, ...], ...]
    lengths: tuple[float, ...]

    @classmethod
    def from_edges(cls, names: Sequence[str], edges: Edges, root: int) -> "Tree":
        """The tree in which `edges[a][b]` is the length from `a` to its neighbour `b`.

        The leaves are `0..len(names) - 1`. Other nodes with just one child are passed over.
        """
        order = walk(edges, root)
        children: list[tuple[int, ...]] = [()] * len(names)
        lengths = [0.0] * len(names)
        numbers: dict[int, int] = {}
        for node, parent in reversed(order):
            below = tuple(numbers[each] for each in edges[node] if each != parent)
            if len(below) > 1:
                children.append(below)
                lengths.append(0.0)
                numbers[node] = len(children) - 1
            else:
                numbers[node] = below[0] if below else node
            if parent is not None:
                lengths[numbers[node]] += edges[parent][node]
        lengths[-1] = 0.0
        return cls(tuple(names), tuple(children), tuple(lengths))

    @property
    def root(self) -> int:
        return len(self.children) - 1

    @property
    def inner_nodes(self) -> range:
        """Children come before their parents."""
        return range(len(self.names), len(self.children))

    @cached_property
    def parents(self) -> tuple[int | None, ...]:
        above = {child: node for node in self.inner_nodes for child in self.children[node]}
        return tuple(map(above.get, range(len(self.children))))

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """The number of leaves under each node."""
        sizes = [1] * len(self.names)
        for node in self.inner_nodes:
            sizes.append(sum(sizes[child] for child in self.children[node]))
        return tuple(sizes)

    def leaves(self, node: int | None = None) -> list[int]:
        """The leaves under a node or the root, from left to right."""
        return [each for each in self.subtree(node) if not self.children[each]]

    def subtree(self, node: int | None = None) -> list[int]:
        """A node or the root, and all nodes under it: parents first, and from left to right."""
        found, stack = [], [self.root if node is None else node]
        while stack:
            found.append(stack.pop())
            stack += reversed(self.children[found[-1]])
        return found

    def weights(self) -> Array:
        """A weight for each leaf, with mean 1: its share of every branch on its way to the root.

        Close relatives share their branches, so together they count little more than one does.
        """
        shares = np.maximum(self.lengths, 0) / self.sizes
        for node in reversed(self.inner_nodes):
            for child in self.children[node]:
                shares[child] += shares[node]
        shares = shares[: len(self.names)]
        shares += 0.01 * shares.mean() or 1  # No sequence may count for nothing.
        weights: Array = shares / shares.mean()
        return weights

    def newick(self) -> str:
        texts = dict(enumerate(map(_quoted, self.names)))
        for node in self.inner_nodes:
            parts = (f"{texts.pop(each)}:{self.lengths[each]:.5g}" for each in self.children[node])
            texts[node] = f"({','.join(parts)})"
        return texts[self.root] + ";"

    def plot(self, **options: Any) -> "Figure":
        """The tree, as `adp.plot.tree` draws it."""
        return draw("tree", self, **options)

    def __repr__(self) -> str:
        return f"<Tree of {len(self.names)} leaves>"


def walk(edges: Edges, start: int, away_from: int | None = None) -> list[tuple[int, int | None]]:
    """The (node, parent) pairs that are reached from `start`, in breadth-first order."""
    order = [(start, away_from)]
    for node, parent in order:
        order += ((each, node) for each in edges[node] if each != parent)
    return order


def tree_for(source: object, names: Sequence[str] | None = None) -> Tree:
    """A `Tree`, a Biopython tree, Newick text or a Newick file, with its leaves in this order.

    Without `names`, they keep their own.
    """
    if isinstance(source, Tree):
        if names is None or source.names == tuple(names):
            return source
        labels: list[str | None] = [*source.names, *[None] * len(source.inner_nodes)]
        children, lengths, root = list(source.children), list(source.lengths), source.root
    else:
        clades, stack = [], [_root_clade(source)]
        while stack:
            clades.append(stack.pop())
            stack += reversed(clades[-1].clades)
        nodes = {id(clade): node for node, clade in enumerate(clades)}
        children = [tuple(nodes[id(each)] for each in clade.clades) for clade in clades]
        labels = [None if clade.clades else clade.name or "" for clade in clades]
        lengths = [1.0 if each.branch_length is None else each.branch_length for each in clades]
        root = 0
    leaves = {node: label for node, label in enumerate(labels) if label is not None}
    names = list(leaves.values()) if names is None else names
    numbers = [len(names) + node for node in range(len(labels))]
    for node, place in zip(leaves, _places(list(leaves.values()), names), strict=True):
        numbers[node] = place
    edges = {
        numbers[node]: {numbers[child]: lengths[child] for child in below}
        for node, below in enumerate(children)
    }
    return Tree.from_edges(names, edges, numbers[root])


def _root_clade(source: Any) -> Any:
    if (
        isinstance(source, str)
        and not os.path.exists(source)
        and re.search(r"^\s*\(|;\s*$", source)
    ):
        source = io.StringIO(source)
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        source = read_tree(source)
    if not hasattr(getattr(source, "root", None), "clades"):
        kind = type(source).__name__
        raise InputError(f"a tree must be Newick text, a Newick file or a tree object, not {kind}")
    return source.root


def _places(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    places = {key: place for place, key in enumerate(numbered(names))}
    keys = numbered(labels)
    faults = {
        "the tree lacks": places.keys() - keys,
        "no sequence is left for the leaves": keys - places.keys(),
    }
    if found := [f"{fault} {_listed(each)}" for fault, each in faults.items() if each]:
        raise InputError(f"the tree's leaves do not match the names: {'; '.join(found)}")
    return [places[key] for key in keys]


def _listed(keys: Iterable[tuple[str, int]]) -> str:
    names = [repr(name) for name, _ in sorted(keys)]
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _quoted(name: str) -> str:
    plain = re.fullmatch(r"[^\s(),:;\[\]'#]+", name)
    return name if plain else "'" + name.replace("'", "''") + "'"
