"""Loops whose order is a topological one, which the kernel finds from the data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from adp.codegen.ir.loops import Body, Loop
from adp.codegen.ir.system import Cell, Table
from adp.ir.expressions import Element
from adp.ir.linear import Linear

# The variable that tells which part of a graph the current node belongs to.
PART = "graph.part"


class Part(NamedTuple):
    """There is a node for each cell of `nodes`, which is a table that is never stored.

    Each term that `edges` applies has one child, and that is a node which this one depends on.
    """

    nodes: Table
    edges: Body


@dataclass(frozen=True, eq=False)
class Graph:
    """The nodes are numbered part by part. The `order` lists each before all that it depends on.

    A graph that `is_exact` is sorted again for each value of its `keys`. Any other holds the edges
    of all spans, and perhaps more, and is sorted once. `waiting` counts each node's dependants.
    """

    parts: tuple[Part, ...]
    count: Linear
    order: Table
    waiting: Table
    is_exact: bool
    keys: tuple[str, ...] = ()
    # The entries of arrays that the edges of a node read.
    scattered: tuple[Element, ...] = ()


@dataclass(frozen=True)
class SortedLoop(Loop):
    """Its variable runs through the graph's order, and the body sees the axes of each node.

    The `scattered` places depend only on those axes, and are prefetched for a later node.
    """

    graph: Graph = field(kw_only=True)
    scattered: tuple[Element | Cell, ...] = ()
