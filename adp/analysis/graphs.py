"""The strongly connected components of a directed graph."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

_Node = TypeVar("_Node", bound=Hashable)


def components(edges: Mapping[_Node, Iterable[_Node]]) -> list[tuple[_Node, ...]]:
    """Each comes after all that it points to. Its members keep the order of `edges`."""
    reach = {node: 1 << k for k, node in enumerate(edges)}
    targets = {node: [each for each in edges[node] if each in reach] for node in edges}
    order, before = list(edges), None
    while before != (before := sum(reach.values())):
        order.reverse()
        for node in order:
            for target in targets[node]:
                reach[node] |= reach[target]
    # Two nodes that reach the same nodes reach each other.
    merged: dict[int, list[_Node]] = {}
    for node in edges:
        merged.setdefault(reach[node], []).append(node)
    return [tuple(merged[key]) for key in sorted(merged, key=int.bit_count)]
