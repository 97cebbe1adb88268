"""Profile alignment along a guide tree.

`progressive` follows Clustal W (Thompson, Higgins and Gibson 1994). `draft`, `fast` and `iterative`
follow the first one, two and three stages of MUSCLE (Edgar 2004).

For k sequences of length n, a pass takes O(kn²) time and a tree from k-mers O(k²n). Aligning all
pairs, as `progressive` does, takes O(k²n²).
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from adp.msa import _rows
from adp.msa.blocks import Subalignment, along_tree, bipartitions
from adp.msa.family import Array
from adp.msa.guide_trees.distances import (
    corrected,
    kimura_distance_function,
    kmer_distance_function,
)
from adp.msa.guide_trees.guides import guide_tree, matrix_distance_function
from adp.msa.progressive.profiles import Aligner
from adp.msa.task import MethodResult, Task
from adp.msa.trees import Tree

_MOST_ROUNDS = 4


def progressive(task: Task) -> MethodResult:
    """Distances from all pairwise alignments, a neighbour-joining tree, and sequence weights."""
    tree = (
        task.tree
        if isinstance(task.tree, Tree)
        else guide_tree(task, matrix_distance_function(_pairwise(task)), "nj")
    )
    return _aligned(task, tree).layout(), tree


def draft(task: Task) -> MethodResult:
    """Aligns once, along a guide tree from k-mer distances."""
    block, tree = _first_pass(task)
    return block.layout(), tree


def fast(task: Task) -> MethodResult:
    """Aligns a draft, builds a new guide tree from that draft, and aligns again along it."""
    block, tree = _second_pass(task)
    return block.layout(), tree


def iterative(task: Task) -> MethodResult:
    """Runs `fast`, then realigns the two sides of each edge while the sum of pairs rises."""
    block, tree = _second_pass(task)
    aligner, weights = Aligner(task, tree.weights()), tree.weights()
    scheme = task.scheme if task.scoring else replace(task.scheme, free_ends=True)

    def across(block: Subalignment, members: list[int]) -> float:
        rows = task.family.coded_rows(block.layout())
        others = np.delete(np.arange(len(rows)), members)
        scores = [_rows.projection_scores(rows, member, others, scheme) for member in members]
        return float(weights[members] @ np.array(scores) @ weights[others])

    for number in range(1, _MOST_ROUNDS + 1):
        before = block
        for members in task.track(f"Refining, round {number}", list(bipartitions(tree))):
            candidate = aligner.merged(*block.split(members))
            if across(candidate, members) > across(block, members):
                block = Subalignment.of(candidate.places())
        if block is before:
            break
    return block.layout(), tree


def _first_pass(task: Task) -> tuple[Subalignment, Tree]:
    tree = guide_tree(task, kmer_distance_function(task.family))
    return _aligned(task, tree), tree


def _second_pass(task: Task) -> tuple[Subalignment, Tree]:
    block, tree = _first_pass(task)
    if isinstance(task.tree, Tree) or len(task.family) < 3:
        return block, tree
    tree = guide_tree(task, kimura_distance_function(task.family, block.layout()))
    return _aligned(task, tree), tree


def _aligned(task: Task, tree: Tree) -> Subalignment:
    aligner = Aligner(task, tree.weights())
    return along_tree(task, tree, aligner.leaf, aligner.join).block


def _pairwise(task: Task) -> Array:
    """Corrected shares of the shorter sequence's letters that an alignment does not match."""
    codes = task.family.codes
    aligner, differences = Aligner(task, np.ones(len(codes))), np.zeros((len(codes), len(codes)))
    for p, q in task.track("Pairs", list(combinations(range(len(codes)), 2))):
        places = aligner.join(aligner.leaf(p), aligner.leaf(q)).block.places()
        _, i, j = np.intersect1d(places[p], places[q], assume_unique=True, return_indices=True)
        shorter = max(1, min(len(codes[p]), len(codes[q])))
        differences[p, q] = differences[q, p] = 1 - (codes[p][i] == codes[q][j]).sum() / shorter
    return corrected(task.family, differences)
