"""The scoring of a multiple alignment, as the user gives it and as integers for the kernels."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from adp.errors import InputError, LimitError
from adp.io.matrices import load_scores
from adp.msa.alignment import checked_weights
from adp.msa.family import Array, Family
from adp.sequences.matrix import matrix_rows
from adp.sequences.scaling import MOST_DECIMALS, round_to_integers
from adp.sequences.scoring import (
    Number,
    affine_gaps,
    forbidding_weight,
    identity_scores,
    matrix_for,
)
from adp.sequences.scoring import Scoring as BaseScoring

_LARGEST_SUM = 1 << 52


@dataclass(frozen=True, kw_only=True)
class MsaScoring(BaseScoring):
    """Scores are added, and a gap of length k scores `gap_open + (k - 1) * gap_extend`.

    What is left out depends on the sequences: BLOSUM62 and -11/-1 for proteins, 2/-3 and -5/-2 for
    nucleotides, and `UNIT_COSTS` for other text. Affine gaps are natural: each pair of rows is
    scored without its columns of two gaps. With `quasi_natural`, a gap opens anew after those.
    A score of `-inf` forbids its step.
    """

    free_end_gaps: bool = False
    quasi_natural: bool = False

    def __post_init__(self) -> None:
        if self.matrix is not None:
            object.__setattr__(self, "matrix", load_scores(self.matrix))
        super().__post_init__()


Scoring = MsaScoring  # The public name.
UNIT_COSTS = Scoring(match=0, mismatch=-1, gap_open=-1, gap_extend=-1)


@dataclass(frozen=True)
class Scheme:
    """Integer scores by letter code, times `scale`. A gap scores `opening + length * extend`.

    If a step is forbidden, the finite score `forbidden` replaces `-inf`. An alignment then scores
    less than `lowest` if and only if it has such a step. Otherwise both fields are None.
    """

    pairs: Array
    opening: int
    extend: int
    scale: int
    free_ends: bool
    quasi_natural: bool
    forbidden: int | None = None
    lowest: int | None = None

    @classmethod
    def of(cls, scoring: Scoring | None, family: Family, weights: Array | None = None) -> "Scheme":
        """Scales a scoring. `weights` are the integer weights of the pairs of rows, or None."""
        scoring = Scoring() if scoring is None else scoring
        if not isinstance(scoring, Scoring):
            raise InputError(f"scoring must be an adp.msa.Scoring, not {type(scoring).__name__}")
        defaults = {"protein": (-11, -1), "text": (-1, -1)}.get(family.alphabet, (-5, -2))
        gap_open, gap_extend = affine_gaps(scoring, *defaults)
        pairs = _pair_scores(scoring, family)
        # If no gap can open, then none can be extended, and gaps count as linear.
        given = np.append(pairs, (gap_open, gap_extend if gap_open > -math.inf else gap_open))
        infinite = np.isinf(given)
        values, scale = _integers(np.where(infinite, 0, given))
        forbidden = lowest = None
        if infinite.any():
            forbidden, lowest = _stand_in(int(np.abs(values).max()), family, weights)
            values[infinite] = forbidden
        table, opening = values[:-2].reshape(pairs.shape), int(values[-2] - values[-1])
        ends, quasi = bool(scoring.free_end_gaps), bool(scoring.quasi_natural)
        return cls(table, opening, int(values[-1]), scale, ends, quasi, forbidden, lowest)

    @property
    def largest_step(self) -> int:
        """The most that one column adds to, or takes from, the score of two rows."""
        return int(np.abs(self.pairs).max(initial=-self.opening - self.extend))

    @property
    def largest_allowed_step(self) -> int:
        """The largest absolute score of a column that is not forbidden."""
        steps = np.append(self.pairs, self.opening + self.extend)
        return int(np.abs(steps[steps != self.forbidden]).max(initial=0))

    @property
    def forbids_gaps(self) -> bool:
        return self.extend == self.forbidden

    def allows(self, total: int) -> bool:
        """Whether an alignment with this score has no forbidden step."""
        return self.lowest is None or total >= self.lowest

    def symbol_scores(self, job: str) -> Array:
        """The score of each pair of letters or gaps, for a `job` that scores columns singly."""
        if self.opening or self.free_ends:
            raise InputError(
                f"{job} needs linear gaps: equal gap_open and gap_extend, and no free end gaps"
            )
        scores = np.pad(self.pairs, (0, 1), constant_values=self.extend)
        scores[-1, -1] = 0
        return scores

    def doubled_costs(self, job: str) -> Array:
        """Twice the distance between symbols a and b, which is s(a, a) + s(b, b) - 2 s(a, b)."""
        scores = self.symbol_scores(job)
        if (scores.diagonal() == self.forbidden).any():
            raise InputError(
                f"{job} measures distances from each letter's score with itself, so that score "
                "cannot be -inf"
            )
        costs: Array = (scores.diagonal() + scores.diagonal()[:, None] - 2 * scores).clip(0)
        return costs

    def unscaled(self, total: int, weight_scale: int = 1) -> Number:
        if not self.allows(total):
            return -math.inf
        scale = self.scale * weight_scale
        return int(total) if scale == 1 else int(total) / scale

    def check_sum(self, terms: float) -> None:
        """Refuse a sum of this many column scores if it could overflow."""
        _check_size(self.largest_step * terms)


def pair_weights(weights: Any, count: int) -> tuple[Array, int]:
    """An integer weight for each pair of rows, and the scale that they were multiplied by.

    `weights` is a matrix, of which the upper triangle counts, or one factor for each row.
    """
    values = np.ones(count) if weights is None else checked_weights(weights)
    if values.shape == (count,):
        values = np.outer(values, values)
    if values.shape != (count, count):
        raise InputError(
            f"weights must be {count} numbers or a {count} by {count} matrix, "
            f"not of shape {values.shape}"
        )
    return _integers(np.triu(values, 1))


def _stand_in(largest: int, family: Family, weights: Array | None) -> tuple[int, int]:
    """The score of a forbidden step, and the lowest score of an alignment that has none."""
    # A tree has fewer than two edges for each row, and no alignment more columns than letters.
    terms, least = 2 * len(family) * int(family.lengths.sum()), 1
    if weights is not None and weights.any():
        terms = 2 * int(family.lengths.max()) * sum(weights.ravel().tolist())
        least = int(weights[weights > 0].min())
    # Both factors are at least 1, so that no allowed step has the same score as a forbidden one.
    total = max(1, largest) * max(least, terms)
    _check_size(forbidding_weight(total, least))
    return -forbidding_weight(total, least), -total


def _pair_scores(scoring: Scoring, family: Family) -> Array:
    given = matrix_for(scoring, "BLOSUM62" if family.alphabet == "protein" else None)
    if given is None:
        match, mismatch = identity_scores(scoring, *((0, -1) if family.alphabet == "text" else ()))
        return np.where(np.eye(len(family.letters), dtype=bool), float(match), float(mismatch))
    matrix = load_scores(given)
    places = list(matrix_rows(matrix, family.letters, ignore_case=True).values())
    pairs: Array = matrix.values[np.ix_(places, places)]
    if (pairs != pairs.T).any():
        raise InputError(f"multiple alignment needs a symmetric matrix, and {matrix.name!r} is not")
    return pairs


def _integers(values: Array) -> tuple[Array, int]:
    """Scales values to integers by a power of ten, and rounds those that have over six decimals."""
    largest = float(np.abs(values).max(initial=0))
    # Values that are all tiny keep as many digits as ordinary ones.
    most = MOST_DECIMALS + (min(100, int(-np.log10(largest))) if 0 < largest < 1 else 0)
    scale, integers, _ = round_to_integers(values, (10**digits for digits in range(most + 1)))
    _check_size(largest * scale)
    return integers.astype(np.int64), scale


def _check_size(total: float) -> None:
    if total >= _LARGEST_SUM:
        raise LimitError("these scores and weights could overflow; give them fewer digits")
