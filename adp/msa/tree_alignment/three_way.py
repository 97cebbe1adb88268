"""Builds a tree and an alignment together, a leaf at a time (Vingron and von Haeseler 1997).

For k sequences it takes O(k²) optimal alignments of three profiles, each O(n³) at worst.
"""

from copy import deepcopy
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from adp.msa.alignment import column_counts
from adp.msa.blocks import Subalignment
from adp.msa.exact.optima import layout_of
from adp.msa.exact.search import astar
from adp.msa.family import Array
from adp.msa.guide_trees.clustering import Graph, depths_from, link, midpoint_rooted
from adp.msa.pairs import PairwiseScores, table_bytes
from adp.msa.parsimony import subtree_scores
from adp.msa.task import MethodResult, Task

_ROUNDING = 1e-9


@dataclass(frozen=True)
class _PartialTree:
    """An unrooted tree on some of the sequences, and the columns of their letters."""

    edges: Graph
    places: dict[int, Array]


def three_way(task: Task) -> MethodResult:
    """Attaches each sequence to its nearest edge, and then tries to move each sequence once."""
    builder, count = _TreeBuilder(task), len(task.family)
    partial = _PartialTree({0: {}}, {0: np.arange(task.family.lengths[0])})
    for leaf in task.track("Inserting", range(1, count)):
        partial = builder.inserted(partial, leaf)
    for leaf in task.track("Refining", range(count if count > 3 else 0)):
        partial = max(
            partial, builder.inserted(_without(partial, leaf), leaf), key=builder.tree_score
        )
    return Subalignment.of(partial.places).layout(), midpoint_rooted(
        task.family.names, partial.edges
    )


class _TreeBuilder:
    def __init__(self, task: Task) -> None:
        self._task, self._count = task, len(task.family)
        self._costs = task.scheme.doubled_costs("the method 'three-way'")
        task.scheme.check_sum(4 * self._count**2 * int(task.family.lengths.sum()))

    def inserted(self, partial: _PartialTree, leaf: int) -> _PartialTree:
        places = partial.places | {leaf: np.arange(self._task.family.lengths[leaf])}
        if len(places) == 2:
            (other,), edges = partial.places, Graph()
            places, distances = self._aligned(places, [[other], [leaf]])
            link(edges, other, leaf, distances[0, 1])
            return _PartialTree(edges, places)
        ends = [(a, b) for a in partial.edges for b in partial.edges[a] if a < b]
        trials = (self._trial(partial.edges, places, leaf, *each) for each in ends)
        # Insertions without a negative length come first, and then the shortest new edge.
        lengths, places = min(
            trials, key=lambda trial: (-min(*trial[0].values(), -_ROUNDING), trial[0][leaf])
        )
        edges, (a, b, _) = deepcopy(partial.edges), lengths
        del edges[a][b], edges[b][a]
        joint = max(*edges, self._count) + 1
        for node, length in lengths.items():
            link(edges, joint, node, max(0.0, length))
        return _PartialTree(edges, places)

    def tree_score(self, partial: _PartialTree) -> int:
        family = self._task.family
        tree = midpoint_rooted(family.names, deepcopy(partial.edges))
        rows = family.coded_rows(Subalignment.of(partial.places).layout())
        return int(subtree_scores(tree, list(rows), -self._costs)[-1].max(axis=1).sum())

    def _trial(
        self, edges: Graph, places: dict[int, Array], leaf: int, a: int, b: int
    ) -> tuple[dict[int, float], dict[int, Array]]:
        """The three new lengths and the alignment, if the leaf hangs from the edge `a` to `b`."""
        sides = [
            {node: depth for node, depth in depths_from(edges, *ends).items() if node < self._count}
            for ends in ((a, b), (b, a))
        ]
        places, distances = self._aligned(places, [*map(list, sides), [leaf]])
        arms = distances.sum(axis=1) - distances.sum() / 4
        arms[:2] -= [np.mean(list(side.values())) for side in sides]
        return dict(zip((a, b, leaf), arms.tolist(), strict=True)), places

    def _aligned(
        self, places: dict[int, Array], groups: list[list[int]]
    ) -> tuple[dict[int, Array], Array]:
        """An optimal alignment of the groups' alignments, and their mean distances in it."""
        blocks = [Subalignment.of({member: places[member] for member in group}) for group in groups]
        widths, sizes = [block.width for block in blocks], np.array(list(map(len, groups)))
        self._task.budget.check(table_bytes([width + 1 for width in widths]))
        counts, pairs = list(map(self._counts, blocks)), {}
        for p, q in combinations(range(len(groups)), 2):
            costs = self._costs * (sizes.prod() // sizes[p] // sizes[q])
            gaps = -counts[p] @ costs[-1] * sizes[q], -counts[q] @ costs[-1] * sizes[p]
            charged = tuple(np.ones(widths[each] + 1, np.int64) for each in (p, q))
            pairs[p, q] = PairwiseScores(-counts[p] @ costs @ counts[q].T, gaps, charged, 0)
        layout = layout_of(astar(pairs, widths, True, self._task.budget).best()[1], len(groups))
        shares = np.zeros((*layout.shape, len(self._costs)))
        shares[..., -1] = 1
        shares[layout] = np.concatenate(
            [each / size for each, size in zip(counts, sizes, strict=True)]
        )
        distances = np.einsum("pca,qca->pq", shares @ self._costs, shares) / 2
        np.fill_diagonal(distances, 0)
        parts = tuple(zip(blocks, map(np.flatnonzero, layout), strict=True))
        return Subalignment(
            layout.shape[1], None, parts
        ).places(), distances / self._task.scheme.scale

    def _counts(self, block: Subalignment) -> Array:
        family, places = self._task.family, block.places()
        rows = np.full((len(places), block.width), len(family.letters))
        for row, (member, columns) in zip(rows, places.items(), strict=True):
            row[columns] = family.codes[member]
        return column_counts(rows, np.ones(len(rows)), len(family.letters)).astype(np.int64)


def _without(partial: _PartialTree, leaf: int) -> _PartialTree:
    edges = deepcopy(partial.edges)
    (joint,) = edges.pop(leaf)
    del edges[joint][leaf]
    a, b = edges.pop(joint)
    link(edges, a, b, edges[a].pop(joint) + edges[b].pop(joint))
    return _PartialTree(
        edges, {member: each for member, each in partial.places.items() if member != leaf}
    )
