"""The tree score: the best sum of scores along a tree's edges, over all rows for its inner nodes.

The tree counts as unrooted: a root with two children is a point on the edge between them.

For k rows, n columns and s symbols, Fitch's algorithm takes O(kns) time and Sankoff's O(kns²).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adp.msa.alignment import MultipleAlignment, family_of
from adp.msa.family import GAP, Array
from adp.msa.scores import encode_rows
from adp.msa.scoring import UNIT_COSTS, Scoring
from adp.msa.trees import Tree, tree_for
from adp.sequences.scoring import Number

_UNREACHABLE = -(1 << 56)


@dataclass(frozen=True)
class Parsimony:
    """`rows[node]` is the row of each node of `tree`: the alignment's rows, then the ancestors'.

    If all ancestors need a forbidden step, `score` is `-inf` and `rows` has no ancestors.
    """

    score: Number
    tree: Tree
    rows: tuple[str, ...]


def fitch(alignment: object, tree: object) -> Parsimony:
    """The fewest changes, as a score of -1 each (Fitch 1971; Hartigan 1973 for any degree)."""
    alignment = MultipleAlignment.from_rows(alignment)
    tree = tree_for(tree, alignment.names)
    rows, scheme = encode_rows(alignment, UNIT_COSTS)
    candidates = [row[:, None] == np.arange(len(scheme.pairs) + 1) for row in rows]
    changes = 0
    for node in tree.inner_nodes:
        votes = np.sum([candidates[child] for child in tree.children[node]], axis=0)
        most = votes.max(axis=1)
        candidates.append(votes == most[:, None])
        changes += int((len(tree.children[node]) - most).sum())
    labels = [each.argmax(axis=1) for each in candidates]
    columns = np.arange(alignment.width)
    for node in reversed(tree.inner_nodes):
        for child in tree.children[node]:
            inherits = candidates[child][columns, labels[node]]
            labels[child] = np.where(inherits, labels[node], labels[child])
    return Parsimony(-changes, tree, _rows_with_ancestors(alignment, labels))


def sankoff(alignment: object, tree: object, scoring: Scoring | None = None) -> Parsimony:
    """The best tree score under any scoring with linear gaps (Sankoff 1975).

    The default is `UNIT_COSTS`. Ancestors are spelt in the letters that the alignment holds.
    """
    alignment = MultipleAlignment.from_rows(alignment)
    tree = tree_for(tree, alignment.names)
    rows, scheme = encode_rows(alignment, scoring or UNIT_COSTS)
    scheme.check_sum(2 * rows.size)
    scores = scheme.symbol_scores("a tree score")
    below = subtree_scores(tree, list(rows), scores)
    labels = [each.argmax(axis=1) for each in below]
    for node in reversed(tree.inner_nodes):
        for child in tree.children[node]:
            if child == _child_at_root(tree):
                labels[child] = labels[node]
            else:
                labels[child] = (below[child] + scores[labels[node]]).argmax(axis=1)
    score = scheme.unscaled(below[-1].max(axis=1).sum())
    rows_found = _rows_with_ancestors(alignment, labels) if score > -math.inf else alignment.rows
    return Parsimony(score, tree, rows_found)


def tree_score(alignment: object, tree: object, scoring: Scoring | None = None) -> Number:
    """The score of `sankoff`."""
    return sankoff(alignment, tree, scoring).score


def subtree_scores(tree: Tree, leaves: Sequence[Array], scores: Array) -> list[Array]:
    """For each node, the best score under it, with a last axis for the node's own symbol.

    The leaves' arrays of codes are broadcast against each other.
    """
    symbols = np.arange(len(scores))
    below = [np.where(leaf[..., None] == symbols, 0, _UNREACHABLE) for leaf in leaves]

    def through_edge(child: int) -> Array:
        if child == _child_at_root(tree):
            return below[child]
        if child < len(leaves):
            return np.take(scores, leaves[child], axis=0)
        return np.stack([(below[child] + row).max(axis=-1) for row in scores], axis=-1)

    for node in tree.inner_nodes:
        first, *others = map(through_edge, tree.children[node])
        below.append(sum(others, first))
    return below


def _child_at_root(tree: Tree) -> int | None:
    """The child that a root with two children is merged with, so that one edge joins the two."""
    top = tree.children[tree.root]
    return max(top) if len(top) == 2 else None


def _rows_with_ancestors(alignment: MultipleAlignment, labels: Sequence[Array]) -> tuple[str, ...]:
    symbols = family_of(alignment).letters + GAP
    ancestors = ("".join(symbols[code] for code in row) for row in labels[len(alignment) :])
    return (*alignment.rows, *ancestors)
