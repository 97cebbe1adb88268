"""Alignment by an extended library, after T-Coffee (Notredame, Higgins and Heringa 2000).

For k sequences of length n, the library takes O(k²n²) time and its extension about O(k³n).
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from adp.msa.consistency.library import Entries, Library
from adp.msa.family import Array
from adp.msa.grammars import matches, solve
from adp.msa.guide_trees.guides import guide_tree, matrix_distance_function
from adp.msa.pairs import pairwise_scores
from adp.msa.progressive.star import pairwise
from adp.msa.task import MethodResult, Task

_LOCAL_ALIGNMENTS = 4
_LEAST_WEIGHT = 0.01


def library(task: Task) -> MethodResult:
    """Pool a global and some local alignments of each two sequences, weighted by their identity."""
    codes = task.family.codes
    pairs, distances = {}, np.zeros((len(codes), len(codes)))
    for p, q in task.track("Pairs", list(combinations(range(len(codes)), 2))):
        paths = [matches(pairwise(task, p, q)), *_local_alignments(task, p, q)]
        equal = [int((codes[p][path[:, 0]] == codes[q][path[:, 1]]).sum()) for path in paths]
        distances[p, q] = distances[q, p] = 1 - equal[0] / max(1, min(len(codes[p]), len(codes[q])))
        pairs[p, q] = _pooled(paths, equal, len(codes[q]))
    tree = guide_tree(task, matrix_distance_function(distances), "nj")
    weights = tree.weights()
    extended = Library.of(task.family.lengths, pairs).consistent(task, weights, True, 0)
    return extended.aligned(task, tree, weights).layout(), tree


def _local_alignments(task: Task, p: int, q: int) -> Iterator[Array]:
    """The best local alignments that share no pair (Waterman and Eggert 1987)."""
    scheme = task.scheme
    scores = pairwise_scores(scheme, task.family.codes[p], task.family.codes[q]).scores
    for _ in range(_LOCAL_ALIGNMENTS):
        result = solve("local", scores, opening=scheme.opening, extend=scheme.extend)
        path = matches(result)
        if result.score <= 0:
            return
        yield path
        scores = scores.copy()
        scores[path[:, 0], path[:, 1]] = 2 * (scheme.opening + scheme.extend) - 1


def _pooled(paths: list[Array], equal: list[int], width: int) -> Entries:
    """A pair that several alignments have gets the sum of their weights."""
    sizes = list(map(len, paths))
    identities = np.maximum(np.divide(equal, np.maximum(sizes, 1)), _LEAST_WEIGHT)
    places, which = np.unique(np.concatenate(paths) @ (width, 1), return_inverse=True)
    i, j = np.divmod(places, max(width, 1))
    return i, j, np.bincount(which, np.repeat(identities, sizes))
