"""Derivation trees. They are stored flat, so that no depth can exhaust the stack."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from adp.lazy import cached_property

if TYPE_CHECKING:
    from adp.model.problem import Problem

# A function and its arguments, with `...` in place of each subtree.
Node = tuple[str, tuple[Any, ...]]


class _Nodes:
    """The nodes of a whole tree in preorder, which its subtrees share."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes

    @cached_property
    def ends(self) -> list[int]:
        """Where each node's subtree ends."""
        ends = [0] * len(self.nodes)
        for position in reversed(range(len(ends))):
            end = position + 1
            for _ in range(self.nodes[position][1].count(...)):
                end = ends[end]
            ends[position] = end
        return ends


class Tree:
    """A `function` of the grammar applied to `arguments`: subtrees, symbols, regions and numbers.

    An alternative that is a bare nonterminal leaves no node.
    """

    __slots__ = ("_position", "_whole")

    def __init__(self, nodes: Sequence[Node] | _Nodes, position: int = 0) -> None:
        self._whole = nodes if isinstance(nodes, _Nodes) else _Nodes(nodes)
        self._position = position

    @property
    def function(self) -> str:
        return self._whole.nodes[self._position][0]

    @property
    def arguments(self) -> tuple[Any, ...]:
        children = iter(self.children)
        shown = self._whole.nodes[self._position][1]
        return tuple(next(children) if each is ... else each for each in shown)

    @property
    def children(self) -> tuple[Tree, ...]:
        """The arguments that are trees."""
        ends, position, found = self._whole.ends, self._position + 1, []
        while position < ends[self._position]:
            found.append(Tree(self._whole, position))
            position = ends[position]
        return tuple(found)

    def walk(self) -> Iterator[Tree]:
        """Every subtree, parents first."""
        end = self._whole.ends[self._position]
        return (Tree(self._whole, position) for position in range(self._position, end))

    def _nodes(self) -> tuple[Node, ...]:
        end = self._whole.ends[self._position] if self._position else None
        return tuple(self._whole.nodes[self._position : end])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._nodes() == other._nodes()

    def __hash__(self) -> int:
        return hash(self._nodes())

    def __reduce__(self) -> tuple[Any, ...]:
        return Tree, (self._nodes(),)

    def __repr__(self) -> str:
        parts: list[str] = []
        # Text still to be written, last first. None stands for the next subtree.
        pending: list[str | None] = [None]
        nodes = iter(self._nodes())
        while pending:
            if (piece := pending.pop()) is not None:
                parts.append(piece)
                continue
            function, arguments = next(nodes)
            parts.append(f"{function}(")
            pending.append(")")
            for k in reversed(range(len(arguments))):
                pending.append(None if arguments[k] is ... else repr(arguments[k]))
                if k:
                    pending.append(", ")
        return "".join(parts)


def tree_of(problem: Problem, steps: Iterable[Sequence[int]]) -> Tree:
    """The tree of a derivation, from its steps in preorder."""
    rules, build = problem.recurrence.rules, problem.interpreter(problem.program.main).function
    readers = [
        [each.value and build(each.value, rule.variables) for each in rule.arguments]
        for rule in rules
    ]
    return Tree(
        [
            (
                function,
                tuple([_frozen(read(step, ())) if read else ... for read in readers[step[0]]]),
            )
            for step in steps
            if (function := rules[step[0]].function)
        ]
    )


def _frozen(value: Any) -> Any:
    return tuple(value) if type(value) is list else value
