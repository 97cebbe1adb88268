"""Loops whose order is a topological one, which the kernel finds from the data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from adp.codegen.ir.loops import Loop, Nest
from adp.codegen.ir.system import Axis, Table
from adp.ir.expressions import Expr
from adp.ir.linear import Linear

# The variable that tells which part of a graph the current node belongs to.
PART = "graph.part"


class Edges(NamedTuple):
    """For each value of the `loops`, a node depends on the one `at` these indexes of a `part`.

    The edge is left out where the `late_guards` do not hold.
    """

    rule: int
    loops: Nest
    late_guards: tuple[Expr, ...]
    part: int
    at: tuple[Linear, ...]


class Part(NamedTuple):
    """There is a node for each value of the `axes`."""

    axes: tuple[Axis, ...]
    edges: tuple[Edges, ...]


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


@dataclass(frozen=True)
class SortedLoop(Loop):
    """Its variable runs through the graph's order, and the body sees the axes of each node."""

    graph: Graph = field(kw_only=True)
