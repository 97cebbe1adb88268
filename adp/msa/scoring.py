"""How two rows are scored, as the user gives it and as whole numbers for the kernels."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from adp.errors import InputError, LimitError
from adp.msa.alignment import checked_weights
from adp.msa.family import Array, Family
from adp.pairwise.scheme import encode_by
from adp.pairwise.weights import Number, checked_score, load_scores, stand_in

_MOST_DECIMALS = 6
_LARGEST_SUM = 1 << 52


@dataclass(frozen=True, kw_only=True)
class Scoring:
    """Scores are added, and a gap of length k scores `gap_open + (k - 1) * gap_extend`.

    What is left out depends on the sequences: BLOSUM62 and -11/-1 for proteins, 2/-3 and -5/-2 for
    nucleotides, and `UNIT_COSTS` for other text. Affine gaps are natural: each pair of rows is
    scored without its columns of two gaps. With `quasi_natural`, a gap opens anew after those.
    A score of `-inf` forbids its step.
    """

    match: Number | None = None
    mismatch: Number | None = None
    matrix: object = None
    gap_open: Number | None = None
    gap_extend: Number | None = None
    free_end_gaps: bool = False
    quasi_natural: bool = False

    def __post_init__(self) -> None:
        for name in ("match", "mismatch", "gap_open", "gap_extend"):
            value = getattr(self, name)
            if value is not None and checked_score(name, value) > 0 and name.startswith("gap"):
                raise InputError(
                    f"{name} is {value}, but scores are added, so gap scores are zero or negative; "
                    f"did you mean {name}={-value}?"
                )
        if self.matrix is not None:
            if self.match is not None or self.mismatch is not None:
                raise InputError("give either a matrix, or match and mismatch, but not both")
            object.__setattr__(self, "matrix", load_scores(self.matrix))


UNIT_COSTS = Scoring(match=0, mismatch=-1, gap_open=-1, gap_extend=-1)


@dataclass(frozen=True)
class Scheme:
    """A scoring on a family's codes, times `scale`. A gap scores `opening + length * extend`.

    Where a step is forbidden, a finite score of `forbidden` stands in for `-inf`. It is so low that
    an alignment scores less than `lowest` just if it has such a step. Otherwise both are None.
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
        """`weights` are the whole weights of the pairs of rows, if a sum of pairs has any."""
        scoring = Scoring() if scoring is None else scoring
        if not isinstance(scoring, Scoring):
            raise InputError(f"scoring must be an adp.msa.Scoring, not {type(scoring).__name__}")
        defaults = {"protein": (-11, -1), "text": (-1, -1)}.get(family.alphabet, (-5, -2))
        gap_open, gap_extend = scoring.gap_open, scoring.gap_extend
        if gap_open is None:
            gap_open = min(defaults[0], gap_extend or 0)
        if gap_extend is None:
            gap_extend = max(defaults[1], gap_open)
        if gap_open > gap_extend:
            raise InputError(
                f"gap_open ({gap_open}) scores a gap's first letter, so it cannot be higher than "
                f"gap_extend ({gap_extend}); make them equal for linear gaps"
            )
        pairs = _pair_scores(scoring, family)
        # If no gap can open, then none can be extended, and gaps count as linear.
        given = np.append(pairs, (gap_open, gap_extend if gap_open > -math.inf else gap_open))
        infinite = np.isinf(given)
        values, scale = _whole(np.where(infinite, 0, given))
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
        """The same among the steps that are not forbidden."""
        steps = np.append(self.pairs, self.opening + self.extend)
        return int(np.abs(steps[steps != self.forbidden]).max(initial=0))

    @property
    def forbids_gaps(self) -> bool:
        return self.extend == self.forbidden

    def allows(self, total: int) -> bool:
        """Whether an alignment with this score has no forbidden step."""
        return self.lowest is None or total >= self.lowest

    def symbol_scores(self, job: str) -> Array:
        """The scores of all pairs of letters and gaps, for a `job` that sees single columns."""
        if self.opening or self.free_ends:
            raise InputError(
                f"{job} needs linear gaps: equal gap_open and gap_extend, and no free end gaps"
            )
        scores = np.pad(self.pairs, (0, 1), constant_values=self.extend)
        scores[-1, -1] = 0
        return scores

    def doubled_costs(self, job: str) -> Array:
        """Twice the distance between each two symbols: what they lose by not being the same."""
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
        if self.largest_step * terms >= _LARGEST_SUM:
            raise LimitError("these scores and weights could overflow; give them fewer digits")


def pair_weights(weights: Any, count: int) -> tuple[Array, int]:
    """A whole weight for each pair of rows, and the scale that made them whole.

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
    return _whole(np.triu(values, 1))


def _stand_in(largest: int, family: Family, weights: Array | None) -> tuple[int, int]:
    """The score of a forbidden step, and the lowest score of an alignment that has none."""
    # A tree has fewer than two edges for each row, and no alignment more columns than letters.
    terms, least = 2 * len(family) * int(family.lengths.sum()), 1
    if weights is not None and weights.any():
        terms = 2 * int(family.lengths.max()) * sum(weights.ravel().tolist())
        least = int(weights[weights > 0].min())
    # Both factors are at least 1, so that no allowed step has the same score as a forbidden one.
    total = max(1, largest) * max(least, terms)
    if stand_in(total, least) >= _LARGEST_SUM:
        raise LimitError("these scores and weights could overflow; give them fewer digits")
    return -stand_in(total, least), -total


def _pair_scores(scoring: Scoring, family: Family) -> Array:
    by_identity = scoring.match is not None or scoring.mismatch is not None
    if scoring.matrix is None and (by_identity or family.alphabet != "protein"):
        usual = (0, -1) if family.alphabet == "text" else (2, -3)
        match = usual[0] if scoring.match is None else scoring.match
        mismatch = usual[1] if scoring.mismatch is None else scoring.mismatch
        return np.where(np.eye(len(family.letters), dtype=bool), float(match), float(mismatch))
    matrix = load_scores(scoring.matrix or "BLOSUM62")
    places = list(encode_by(matrix, family.letters, "", ignore_case=True)[0])
    pairs: Array = matrix.values[np.ix_(places, places)]
    if (pairs != pairs.T).any():
        raise InputError(f"multiple alignment needs a symmetric matrix, and {matrix.name!r} is not")
    return pairs


def _whole(values: Array) -> tuple[Array, int]:
    """The values times the least power of ten that makes them whole, up to six decimals."""
    values = values.astype(float)
    largest = float(np.abs(values).max(initial=0))
    # Values that are all tiny keep as many digits as ordinary ones.
    most = _MOST_DECIMALS + (min(100, int(-np.log10(largest))) if 0 < largest < 1 else 0)
    for decimals in range(most + 1):
        scaled = values * 10.0**decimals
        if np.allclose(scaled, np.rint(scaled), rtol=1e-14, atol=0):
            break
    if largest * 10**decimals >= _LARGEST_SUM:
        raise LimitError("these scores and weights could overflow; give them fewer digits")
    return np.rint(scaled).astype(np.int64), 10**decimals
