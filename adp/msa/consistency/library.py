"""A library of weighted pairs of residues, made consistent and then aligned progressively."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from adp.msa.blocks import Subalignment, along_tree, bipartitions
from adp.msa.consistency import _library
from adp.msa.family import Array
from adp.msa.grammars import matches, solve
from adp.msa.task import Task
from adp.msa.trees import Tree

Entries = tuple[Array, Array, Array]
"""Positions in one sequence, positions in another, and the weights of these pairs."""

BYTES_AN_ENTRY = 80

_RESOLUTION = 1 << 12


@dataclass(frozen=True)
class Library:
    """A sparse, symmetric matrix over all residues. Sequence `p` begins at `offsets[p]`."""

    offsets: Array
    starts: Array
    partners: Array
    weights: Array

    @classmethod
    def of(cls, lengths: Iterable[int], pairs: Mapping[tuple[int, int], Entries]) -> "Library":
        offsets = np.cumsum([0, *lengths])
        entries = [(i + offsets[p], j + offsets[q], w) for (p, q), (i, j, w) in pairs.items()]
        return cls._of(offsets, entries)

    @classmethod
    def _of(cls, offsets: Array, entries: list[Entries]) -> "Library":
        firsts, seconds, weights = (
            np.concatenate([np.empty(0, kind), *(each[k] for each in entries)], dtype=kind)
            for k, kind in enumerate((np.int32, np.int32, np.float32))
        )
        return cls(offsets, *_library.symmetric(firsts, seconds, weights, offsets[-1]))

    def consistent(self, task: Task, weights: Array, by_minimum: bool, cutoff: float) -> "Library":
        """Each pair's weight becomes a mean over its paths through all sequences.

        A path is worth the product of its weights (ProbCons), or their minimum (T-Coffee).
        """
        shares = self._by_residue(weights / weights.sum())
        entries, size = [], len(self.weights) // 2
        for first, stop in task.track("Consistency", list(pairwise(self.offsets))):
            entries.append(
                _library.consistency_transform(self, first, stop, shares, by_minimum, cutoff)
            )
            size += len(entries[-1][0])
            task.budget.check(BYTES_AN_ENTRY * size)
        return self._of(self.offsets, entries)

    def aligned(self, task: Task, tree: Tree, weights: Array, rounds: int = 0) -> Subalignment:
        """Align along the tree, then realign across each of its edges for some rounds."""
        lengths = np.diff(self.offsets).tolist()

        def join(a: Subalignment, b: Subalignment) -> Subalignment:
            task.budget.check(32 * a.width * b.width)
            return a.joined(b, self._heaviest_pairs(a, b, weights))

        block = along_tree(task, tree, lambda leaf: Subalignment(lengths[leaf], leaf), join)
        for members in task.track("Refining", list(bipartitions(tree)) * rounds):
            block = join(*block.split(members))
        return block

    def _heaviest_pairs(self, a: Subalignment, b: Subalignment, weights: Array) -> Array:
        ours, theirs = a.places(), b.places()
        if len(ours) > len(theirs):
            return self._heaviest_pairs(b, a, weights)[:, ::-1]
        columns = np.zeros(self.offsets[-1], np.int64)
        factors = np.zeros((2, self.offsets[-1]), np.float32)
        for side, places in zip(factors, (ours, theirs), strict=True):
            total = weights[list(places)].sum()
            for member, placed in places.items():
                residues = slice(*self.offsets[member : member + 2])
                columns[residues], side[residues] = placed, weights[member] / total
        support = np.zeros((a.width, b.width), np.float32)
        rows = factors[0].nonzero()[0]
        _library.add_support(self, rows, columns, _RESOLUTION * factors[0], factors[1], support)
        # A tiny weight on every pair aligns the letters for which the library has no evidence.
        support += 1
        return matches(solve("heaviest", support.astype(np.int32)))

    def _by_residue(self, values: Array) -> Array:
        return np.repeat(values.astype(np.float32), np.diff(self.offsets))
