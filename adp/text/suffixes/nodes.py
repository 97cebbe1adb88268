"""The nodes of a suffix tree as Python objects, and their description in the DOT language."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from adp.errors import InputError, LimitError
from adp.text.corpus import Text
from adp.text.rows import Rows, rows_of
from adp.text.suffixes import _tree

if TYPE_CHECKING:
    from adp.text.suffixes.suffix_tree import SuffixTree

MOST_DRAWN = 1000
_LONGEST_LABEL = 24


class Node:
    """A node of a suffix tree. It is made on demand, and is valid only until the tree grows.

    Every suffix has a leaf, the empty one too. The sentinel that ends a leaf's path is no letter,
    so it is in no label and adds to no depth.
    """

    __slots__ = ("_edits", "_parent", "_reference", "_tree")

    def __init__(self, tree: "SuffixTree", reference: int, edits: int, parent: int = -1) -> None:
        self._tree, self._reference, self._edits, self._parent = tree, reference, edits, parent

    @property
    def is_leaf(self) -> bool:
        return bool(self._reference & 1)

    @property
    def depth(self) -> int:
        """The length of the label."""
        core, corpus = self._core, self._tree._corpus
        if not self.is_leaf:
            return core.depth(self._start)
        return int(corpus.ends[corpus.starts.searchsorted(self._start, "right") - 1]) - self._start

    @property
    def label(self) -> Text:
        """The letters on the path from the root."""
        return self._tree._corpus.decode(self._start, self._start + self.depth)

    @property
    def edge(self) -> Text:
        """The letters on the edge from the parent."""
        above = parent.depth if (parent := self.parent) else 0
        return self._tree._corpus.decode(self._start + above, self._start + self.depth)

    @property
    def parent(self) -> "Node | None":
        if not self._reference:
            return None
        if self._parent < 0:
            self._parent = self._core.parent(self._reference)
        return Node(self._tree, 2 * self._parent, self._edits)

    @property
    def children(self) -> list["Node"]:
        """The children, sorted by their edges' first letters. Leaves with empty edges are first."""
        if self.is_leaf:
            return []
        tree, start = self._tree, self._start
        with tree._lock:
            return [Node(tree, each, self._edits, start) for each in self._core.children(start)]

    @property
    def suffix_link(self) -> "Node | None":
        """The node whose label is this one's without its first letter, if it has one."""
        with self._tree._lock:
            if not self.depth:
                return None
            link = self._reference + 2 if self.is_leaf else 2 * self._core.link(self._start)
        return Node(self._tree, link, self._edits)

    @property
    def position(self) -> Any:
        """Where a leaf's suffix starts. None for a branching node."""
        return self.positions[0] if self.is_leaf else None

    @property
    def positions(self) -> Rows:
        """Where the suffixes of the leaves below start, sorted."""
        with self._tree._lock:
            leaves = self._core.leaves_below(self._reference)
        return rows_of(*self._tree._corpus.coordinates(np.sort(leaves)))

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, each before its children."""
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(reversed(node.children))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        if self._edits != self._tree._edits:
            return "<Node from before its tree grew>"
        shown = self._tree._corpus.decode(
            self._start, self._start + min(self.depth, _LONGEST_LABEL)
        )
        more = "..." if self.depth > _LONGEST_LABEL else ""
        return f"<{'Leaf' if self.is_leaf else 'Node'} {shown!r}{more}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (self._tree, self._reference, self.depth)

    @property
    def _key(self) -> tuple[int, int, int]:
        return id(self._tree), self._reference, self._edits

    @property
    def _start(self) -> int:
        """A position in the corpus at which the label starts."""
        return self._reference >> 1

    @property
    def _core(self) -> _tree.Tree:
        if self._edits != self._tree._edits:
            raise InputError(
                "the tree has grown since this node was taken; start again at its root"
            )
        return self._tree._core


def _restored(tree: "SuffixTree", reference: int, depth: int) -> Node:
    # A lazy tree has the node only once its path has been walked.
    tree.node(tree._corpus.decode(reference >> 1, (reference >> 1) + depth))
    return Node(tree, reference, tree._edits)


def to_dot(tree: "SuffixTree", suffix_links: bool) -> str:
    if len(tree._corpus.codes) - 1 > MOST_DRAWN:
        raise LimitError(f"a drawn tree has at most {MOST_DRAWN:,} letters, not {len(tree):,}")
    lines = ["digraph suffix_tree {", '  node [shape=circle, label="", width=0.2];']
    for node in tree.walk():
        name = f"n{node._reference}"
        leaf = f' [shape=box, label="{node.position}"]' if node.is_leaf else ""
        lines.append(f"  {name}{leaf};")
        if parent := node.parent:
            label = _escaped(node.edge) + "$" * node.is_leaf
            lines.append(f'  n{parent._reference} -> {name} [label="{label}"];')
        if suffix_links and not node.is_leaf and (link := node.suffix_link):
            lines.append(f"  {name} -> n{link._reference} [style=dashed, constraint=false];")
    return "\n".join([*lines, "}", ""])


def _escaped(edge: Text) -> str:
    """Quotes an edge for DOT. A `$` in the text gets a backslash, unlike the sentinel."""
    shown = repr(edge[:_LONGEST_LABEL]).removeprefix("b")[1:-1].replace("$", r"\$")
    shown = shown.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return shown + ("..." if len(edge) > _LONGEST_LABEL else "")
