"""Scores of a multiple alignment that add up pairs of rows, or rows against a consensus.

For k rows and n columns, a sum of pairs takes O(k²n) time, and the others O(kn).
"""

from operator import mul
from typing import Any

import numpy as np

from adp.msa import _rows
from adp.msa.alignment import MultipleAlignment, column_counts, family_of
from adp.msa.family import Array
from adp.msa.scoring import UNIT_COSTS, Scheme, Scoring, pair_weights
from adp.sequences.scoring import Number


def sum_of_pairs(
    alignment: object, scoring: Scoring | None = None, *, weights: Any = None
) -> Number:
    """The sum of the scores of all pairwise projections.

    `weights` is a matrix with a factor for each pair of rows, or a list with one for each row.
    """
    alignment = MultipleAlignment.from_rows(alignment)
    factors, scale = (None, 1) if weights is None else pair_weights(weights, len(alignment))
    rows, scheme = encode_rows(alignment, scoring, factors)
    return scheme.unscaled(weighted_pairs(rows, scheme, factors), scale)


def star_score(
    alignment: object, scoring: Scoring | None = None, *, centre: int | str = 0
) -> Number:
    """The sum of the scores of one row, given by number or name, against each of the others."""
    alignment = MultipleAlignment.from_rows(alignment)
    rows, scheme = encode_rows(alignment, scoring)
    first = alignment.index(centre)
    others = np.delete(np.arange(len(rows)), first)
    return scheme.unscaled(sum(_rows.projection_scores(rows, first, others, scheme).tolist()))


def consensus_score(alignment: object, scoring: Scoring | None = None) -> Number:
    """The sum of the scores of all rows against the best row that their letters can spell.

    Gaps must be linear. The default is `UNIT_COSTS`.
    """
    rows, scheme = encode_rows(alignment, scoring or UNIT_COSTS)
    scheme.check_sum(rows.size)
    counts = column_counts(rows, np.ones(len(rows)), len(scheme.pairs)).astype(np.int64)
    return scheme.unscaled((counts @ scheme.symbol_scores("a consensus score")).max(axis=1).sum())


def weighted_pairs(rows: Array, scheme: Scheme, weights: Array | None) -> int:
    """The sum of pairs of encoded rows, under the integer scheme and weights."""
    total = 0
    for first in range(len(rows) - 1):
        others = np.arange(first + 1, len(rows))
        scores = _rows.projection_scores(rows, first, others, scheme).tolist()
        total += sum(
            scores if weights is None else map(mul, scores, weights[first, others].tolist())
        )
    return total


def encode_rows(
    alignment: object, scoring: Scoring | None, weights: Array | None = None
) -> tuple[Array, Scheme]:
    """The coded rows of an alignment or of a list of rows, and the scheme on those codes."""
    alignment = MultipleAlignment.from_rows(alignment)
    family = family_of(alignment)
    scheme = Scheme.of(scoring, family, weights)
    scheme.check_sum(alignment.width)
    return family.coded_rows(alignment.layout), scheme
