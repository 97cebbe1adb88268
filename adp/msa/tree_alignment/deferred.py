"""The deferred-path heuristic for a tree and an alignment (Schwikowski and Vingron 1997).

The two nearest sets of candidate sequences are replaced by the set of all sequences on shortest
paths between them. Which candidate becomes the ancestor is decided last, from the root down.

For k sequences it aligns O(k²) pairs of graphs, each in the product of their numbers of edges.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from adp.msa.family import Array
from adp.msa.task import MethodResult, Task
from adp.msa.tree_alignment._paths import distance_table
from adp.msa.trees import Tree

Cell = tuple[int, int]
Move = tuple[Cell, int, int, int, int]
"""The cell that it comes from, an edge of each graph, and their labels."""

_MOST_NODES_A_LETTER = 8
_NO_EDGE = -1


@dataclass(frozen=True)
class SequenceGraph:
    """A set of sequences: the labels along the paths from the first node to the last.

    Node `v` is entered by the edges `starts[v]:starts[v + 1]`. A gap's code labels an empty edge.
    `origins` has, for each edge, the edges of the two children that it aligns.
    """

    starts: Array
    tails: Array
    labels: Array
    origins: Array

    @classmethod
    def of(cls, codes: Array) -> "SequenceGraph":
        nodes = np.arange(len(codes) + 1)
        return cls(np.append(0, nodes), nodes[:-1], codes.astype(np.int64), np.empty((0, 2), int))

    def entries(self, node: int) -> list[tuple[int, int, int]]:
        """The number, tail and label of each edge into a node."""
        edges = range(self.starts[node], self.starts[node + 1])
        return [(edge, int(self.tails[edge]), int(self.labels[edge])) for edge in edges]


def deferred_path(task: Task) -> MethodResult:
    family, costs = task.family, task.scheme.doubled_costs("the method 'deferred-path'")
    task.scheme.check_sum(4 * int(family.lengths.sum()))
    graphs = list(map(SequenceGraph.of, family.codes))

    def table(pair: tuple[int, ...]) -> Array:
        x, y = (graphs[each] for each in pair)
        task.budget.check(8 * len(x.starts) * len(y.starts))
        return distance_table(x, y, costs)

    unjoined = list(range(len(family)))
    distances = {
        pair: table(pair)[-1, -1] for pair in task.track("Pairs", list(combinations(unjoined, 2)))
    }
    children: list[tuple[int, ...]] = [()] * len(family)
    for node in task.track("Joining", range(len(family), 2 * len(family) - 1)):
        a, b = nearest = min(distances, key=distances.__getitem__)
        most = _MOST_NODES_A_LETTER * (family.lengths.max() + 1)
        graphs.append(_shortest_path_graph(graphs[a], graphs[b], costs, table(nearest), most))
        children.append(nearest)
        unjoined = [other for other in unjoined if other not in nearest]
        distances = {pair: each for pair, each in distances.items() if not {a, b} & {*pair}}
        distances |= {(other, node): table((other, node))[-1, -1] for other in unjoined}
        unjoined.append(node)
    rows = _chosen_rows(graphs, children, len(costs) - 1)
    lengths = [0.0] * len(rows)
    for parent, below in enumerate(children):
        for child in below:
            lengths[child] = float(costs[rows[parent], rows[child]].sum()) / 2 / task.scheme.scale
    layout = rows[: len(family)] != len(costs) - 1
    return layout[:, layout.any(axis=0)], Tree(family.names, tuple(children), tuple(lengths))


def _shortest_path_graph(
    x: SequenceGraph, y: SequenceGraph, costs: Array, table: Array, most: int
) -> SequenceGraph:
    """The graph of the optimal alignments, in which a column may be read as either of its symbols.

    Once the graph has `most` nodes, each further node keeps only one incoming move.
    """
    gap = len(costs) - 1

    def moves(u: int, v: int) -> Iterator[Move]:
        for e, tail, a in (*x.entries(u), (_NO_EDGE, u, gap)):
            for f, other, b in (*y.entries(v), (_NO_EDGE, v, gap)):
                # An empty edge is taken on its own, or each alignment would come many times.
                is_pair = a != gap and b != gap
                is_move = is_pair or (e == _NO_EDGE) != (f == _NO_EDGE)
                if is_move and table[tail, other] + costs[a, b] == table[u, v]:
                    yield (tail, other), e, f, a, b

    found: dict[Cell, list[Move]] = {}
    waiting = [(table.shape[0] - 1, table.shape[1] - 1)]
    while waiting:
        if (cell := waiting.pop()) not in found:
            found[cell] = list(moves(*cell))[: None if len(found) < most else 1]
            waiting += (move[0] for move in found[cell])
    numbers = {cell: number for number, cell in enumerate(sorted(found))}
    edges = [
        (head, numbers[tail], label, e, f)
        for cell, head in numbers.items()
        for tail, e, f, *symbols in found[cell]
        for label in sorted(set(symbols))
    ]
    heads, tails, labels, *origins = np.array(edges, np.int64).reshape(-1, 5).T.copy()
    starts = np.searchsorted(heads, np.arange(len(numbers) + 1))
    return SequenceGraph(starts, tails, labels, np.column_stack(origins))


def _chosen_rows(graphs: list[SequenceGraph], children: list[tuple[int, ...]], gap: int) -> Array:
    """The aligned codes of every node. A path at the root determines a path in each graph below."""
    path, node = [], len(graphs[-1].starts) - 2
    while node:
        edge, node, _ = graphs[-1].entries(node)[0]
        path.append(edge)
    edges = np.full((len(graphs), len(path)), _NO_EDGE)
    edges[-1] = path[::-1]
    rows = np.full(edges.shape, gap)
    for node in reversed(range(len(graphs))):
        moved = edges[node] != _NO_EDGE
        rows[node, moved] = graphs[node].labels[edges[node, moved]]
        for side, child in enumerate(children[node]):
            edges[child, moved] = graphs[node].origins[edges[node, moved], side]
    return rows
