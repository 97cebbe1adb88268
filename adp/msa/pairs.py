"""The pairwise alignments inside a sum-of-pairs problem, which bound its score from above.

Each takes O(nm) time and memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from adp.msa.family import Array
from adp.msa.grammars import solve
from adp.msa.scoring import Scheme
from adp.msa.task import Task
from adp.solving.result import Result

UNREACHABLE = -(1 << 54)
BYTES_A_CELL = 32
"""What a search keeps for each cell of each pair: its score and three bounds."""

Span = tuple[int, int]


@dataclass(frozen=True)
class PairwiseScores:
    """The parameters of `projection.adp`. `gaps` and `charged` hold those of x, then of y."""

    scores: Array
    gaps: tuple[Array, ...]
    charged: tuple[Array, ...]
    opening: int

    def solved(self) -> Result:
        names = ("gap_x", "gap_y", "charged_x", "charged_y")
        arrays = dict(zip(names, (*self.gaps, *self.charged), strict=True))
        return solve("projection", self.scores, opening=self.opening, **arrays)

    def suffix_scores(self) -> Array:
        """The best score from each cell to the end: after a pair, a deletion or an insertion."""
        backwards = replace(
            self,
            scores=self.scores[::-1, ::-1],
            gaps=tuple(each[::-1] for each in self.gaps),
            charged=tuple(each[::-1] for each in self.charged),
        )
        best, deleted, inserted = (table[::-1, ::-1] for table in backwards._prefixes())
        # A gap that is already open is not opened again.
        deleted = np.maximum(best, deleted - self.opening * self.charged[1])
        inserted = np.maximum(best, inserted - self.opening * self.charged[0][:, None])
        return np.ascontiguousarray(np.stack((best, deleted, inserted), axis=-1))

    def additional_costs(self) -> tuple[int, Array]:
        """The optimum, and how much less the best alignment through each cell scores."""
        suffix_scores = self.suffix_scores()
        through = (np.stack(self._prefixes(), axis=-1) + suffix_scores).max(axis=-1)
        return int(suffix_scores[0, 0, 0]), suffix_scores[0, 0, 0] - through

    def _prefixes(self) -> list[Array]:
        result = self.solved()
        tables = map(result.table, ("Alignment", "Deleted", "Inserted"))
        return [np.ma.filled(table.astype(np.int64), UNREACHABLE) for table in tables]


def pairwise_scores(
    scheme: Scheme, x: Array, y: Array, spans: Sequence[Span] | None = None, weight: int = 1
) -> PairwiseScores:
    """The scores for aligning two encoded sequences, or a span of each."""
    parts, charged = [], []
    for codes, (start, stop) in zip((x, y), spans or ((0, len(x)), (0, len(y))), strict=True):
        points = np.arange(start, stop + 1)
        is_free = scheme.free_ends & ((points == 0) | (points == len(codes)))
        parts.append(codes[start:stop])
        charged.append((~is_free).astype(np.int64))
    scores = np.take((weight * scheme.pairs)[parts[0]], parts[1], axis=1)
    gaps = tuple(np.full(len(part), weight * scheme.extend) for part in parts)
    return PairwiseScores(scores, gaps, tuple(charged), weight * scheme.opening)


def all_pairwise_scores(task: Task, spans: Sequence[Span]) -> dict[tuple[int, int], PairwiseScores]:
    """The weighted scores for every pair of sequences, over a span of each."""
    sizes = [stop - start + 1 for start, stop in spans]
    task.budget.check(table_bytes(sizes))
    codes, weights = task.family.codes, task.pair_weights[0]
    return {
        (p, q): pairwise_scores(
            task.scheme, codes[p], codes[q], (spans[p], spans[q]), int(weights[p, q])
        )
        for p, q in combinations(range(len(spans)), 2)
    }


def table_bytes(sizes: Sequence[int]) -> int:
    """The memory for all pairs' tables, and for working on the largest of them."""
    cells = [a * b for a, b in combinations(sizes, 2)]
    return BYTES_A_CELL * (sum(cells) + 3 * max(cells, default=0))


def whole_spans(task: Task) -> list[Span]:
    return [(0, length) for length in task.family.lengths.tolist()]
