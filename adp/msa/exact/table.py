"""The full k-dimensional table, for sums of pairs and for tree alignment (Sankoff 1975).

With k sequences of n letters there are n^k cells, with 2^k columns out of each. Affine gaps
multiply both time and memory by the number of states: 2^k - 1 if quasi-natural, and 3, 13, 75,
541, ... if natural, where a state is the order in which the rows last had a letter.
"""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from adp.msa.exact._table import Table
from adp.msa.family import Array
from adp.msa.parsimony import subtree_scores
from adp.msa.task import Task
from adp.msa.trees import Tree

_TOO_MANY_SEQUENCES = 64


def sum_of_pairs_table(task: Task) -> Table:
    scheme = task.scheme
    # After the letters come the gap, and the end gap that is free.
    scores = np.pad(scheme.pairs, (0, 2))
    scores[-2, :-2] = scores[:-2, -2] = scheme.extend

    def columns(axes: list[Array]) -> Array:
        weights, total = task.pair_weights[0], np.zeros([each.size for each in axes], np.int64)
        for p, q in combinations(range(len(axes)), 2):
            total += weights[p, q] * scores[axes[p], axes[q]]
        return total

    return _table(task, columns, 1)


def tree_table(task: Task, tree: Tree) -> Table:
    scores = task.scheme.symbol_scores("tree alignment")
    task.scheme.check_sum(2 * len(task.family) * task.family.lengths.sum())

    def columns(axes: list[Array]) -> Array:
        best: Array = subtree_scores(tree, axes, scores)[-1].max(axis=-1)
        return best

    return _table(task, columns, 4 * len(scores))


def first_path(table: Table) -> list[int]:
    """The masks of the first optimal alignment."""
    masks, node = [], 0
    while edges := table.successors(node):
        mask, node = edges[0]
        masks.append(mask)
    return masks


def _table(task: Task, columns: Callable[[list[Array]], Array], copies: int) -> Table:
    """`columns` takes an array of codes for each sequence, and scores every combination of them."""
    family, gap = task.family, len(task.family.letters)
    gaps = [gap, gap + 1] if task.scheme.free_ends else [gap]
    symbols = [np.append(np.unique(codes), gaps) for codes in family.codes]
    sizes = [len(each) for each in symbols]
    cells, count = math.prod((family.lengths + 1).tolist()), min(len(family), _TOO_MANY_SEQUENCES)
    per_state = cells + 3 * (count * count << count)
    task.budget.check(8 * (_state_count(task, count) * per_state + copies * math.prod(sizes)))
    offsets = np.zeros((count, family.lengths.max() + 1, 2), np.int64)
    for q, codes in enumerate(family.codes):
        offsets[q, :, 0] = sizes[q] - len(gaps)
        offsets[q, [0, len(codes)], 0] = sizes[q] - 1
        offsets[q, : len(codes), 1] = np.searchsorted(symbols[q], codes)
        offsets[q] *= math.prod(sizes[q + 1 :])
    scores = columns(list(np.ix_(*symbols))).ravel()
    return Table(family.lengths, scores, offsets, *_gap_states(task), task.scheme.free_ends)


def _state_count(task: Task, count: int) -> int:
    if not task.scheme.opening:
        return 1
    orders = [1]
    for size in range(1, count + 1):
        orders.append(sum(math.comb(size, top) * orders[size - top] for top in range(1, size + 1)))
    return (1 << count) - 1 if task.scheme.quasi_natural else orders[-1]


def _gap_states(task: Task) -> tuple[Array, Array]:
    """The state that follows each state and mask, and the opening scores of each row's gaps."""
    count, scheme = len(task.family), task.scheme
    if not scheme.opening:
        return np.zeros((1, 1 << count), np.int64), np.zeros((1, 1 << count, count), np.int64)
    moves = (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(bool)
    moves[0] = True  # No column is empty; this keeps its entries from making states.
    weights = task.pair_weights[0] + task.pair_weights[0].T
    states = [(0,) * count]
    numbers = {states[0]: 0}
    transitions, openings = [], []
    for state in states:
        task.budget.check()
        ranks = np.array(state)
        recency = np.where(moves, count, 0 if scheme.quasi_natural else ranks)
        after = list(map(tuple, (recency[:, :, None] > recency[:, None, :]).sum(axis=2).tolist()))
        for each in after:
            if numbers.setdefault(each, len(states)) == len(states):
                states.append(each)
        transitions.append([numbers[each] for each in after])
        openings.append(scheme.opening * (moves @ (weights * (ranks[:, None] <= ranks))) * ~moves)
    return np.array(transitions), np.array(openings)
