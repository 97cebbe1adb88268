"""A tighter heuristic for A*, from the optimal alignments of every three sequences.

A triple's penalty is how much less it scores than the optima of its three pairs. Every pair lies in
k - 2 triples, so the triples' optima sum to at least k - 2 times the sum of pairs. Penalties are
computed only near the pairs' optimal paths, in time linear in a given number of cells. Elsewhere
they are zero, which is still a consistent heuristic.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from adp.msa.exact import _search
from adp.msa.family import Array
from adp.msa.pairs import PairwiseScores
from adp.msa.task import Budget

Bounds = Mapping[tuple[int, int], tuple[PairwiseScores, Array]]
"""Each pair's terms, and its best scores from each cell to the end."""

_SAMPLED_PLANES = 12


@dataclass(frozen=True)
class Triples:
    """The state of three pairs in the states `a`, `b` and `c` is `numbers[a, b, c]`."""

    tables: dict[tuple[int, int, int], tuple[Array, Array]]
    numbers: Array
    transitions: Array

    @property
    def size(self) -> int:
        return sum(array.nbytes for arrays in self.tables.values() for array in arrays)


def triples_for(bounds: Bounds, count: int, natural: bool, budget: Budget, cells: int) -> Triples:
    """Penalties for about this many cells in all, or as many as fit a quarter of the budget."""
    states, transitions = _states(any(terms.opening for terms, _ in bounds.values()), natural)
    costs = {pair: terms.additional_costs()[1] for pair, (terms, _) in bounds.items()}
    cells = min(cells, budget.memory // (16 * len(states))) // comb(count, 3)
    numbers = np.zeros((3, 3, 3), np.int64)
    numbers[tuple(states.T)] = range(len(states))
    triples = Triples({}, numbers, transitions)
    for a, b, c in combinations(range(count), 3):
        pairs = (a, b), (a, c), (b, c)
        ab, ac, bc = (np.ascontiguousarray(costs[pair]) for pair in pairs)
        runs = _search.runs_within(ab, ac, bc, _limit(ab, ac, bc, cells))
        sizes = runs[..., 2] - runs[..., 1]
        # A run can be far longer than its cheap cells are many; any part of it is a valid bound.
        sizes[sizes.cumsum().reshape(sizes.shape) > 2 * cells] = 0
        runs[..., 0] = 1 + sizes.cumsum().reshape(sizes.shape) - sizes
        runs[..., 2] = runs[..., 1] + sizes
        penalties = np.zeros((1 + sizes.sum(), len(states)), np.int32)
        triples.tables[a, b, c] = runs, penalties
        budget.check(triples.size)
        own = [bounds[pair] for pair in pairs]
        _search.fill_penalties(own, runs, penalties, states, transitions, natural)
    return triples


def _limit(ab: Array, ac: Array, bc: Array, cells: int) -> int:
    """The sum of additional costs under which there are about this many cells."""
    planes = np.linspace(0, len(ab) - 1, _SAMPLED_PLANES + 2).astype(int)[1:-1]
    rank = min(cells // len(ab), bc.size - 1)
    limits = [np.partition((ab[i][:, None] + ac[i] + bc).ravel(), rank)[rank] for i in planes]
    return int(np.median(limits))


def _states(affine: bool, natural: bool) -> tuple[Array, Array]:
    """The states of a triple's three pairs that can arise, and which follows each under a mask."""
    states, transitions = [(0, 0, 0)], []
    for ab, ac, bc in states:
        for mask in range(8):
            moves = mask & 3, mask & 1 | mask >> 1 & 2, mask >> 1
            x, y, z = (
                (old * natural, 1, 2, 0)[move] * affine
                for old, move in zip((ab, ac, bc), moves, strict=True)
            )
            if (x, y, z) not in states:
                states.append((x, y, z))
            transitions.append(states.index((x, y, z)))
    return np.array(states), np.array(transitions).reshape(-1, 8)
