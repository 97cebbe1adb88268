"""The scores of letter pairs and of gaps, and the checks on every score or cost that users give.

A score of `-inf` or a cost of `inf` forbids a step. The opposite infinity is an error, as is NaN.
"""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from adp.errors import InputError
from adp.sequences.matrix import Matrix

Number = int | float


@dataclass(frozen=True, kw_only=True)
class Scoring:
    """A pair of letters scores `match` or `mismatch`, or else its entry in `matrix`.

    Scores are added, and a gap of length k scores `gap_open + (k - 1) * gap_extend`. A score that
    is None takes the default of the application that reads it.
    """

    match: Number | None = None
    mismatch: Number | None = None
    matrix: Matrix | None = None
    gap_open: Number | None = None
    gap_extend: Number | None = None

    def __post_init__(self) -> None:
        check_matrix_is_alone(self.matrix, self.match, self.mismatch)
        for name, score in (("match", self.match), ("mismatch", self.mismatch)):
            if score is not None:
                checked_score(name, score)
        check_gaps(*(0 if gap is None else gap for gap in (self.gap_open, self.gap_extend)))


def identity_scores(scoring: Scoring, match: int = 2, mismatch: int = -3) -> tuple[Number, Number]:
    """The scores of a match and of a mismatch, with these defaults."""
    return (
        match if scoring.match is None else scoring.match,
        mismatch if scoring.mismatch is None else scoring.mismatch,
    )


def matrix_for(scoring: Scoring, default: str | None) -> Matrix | str | None:
    """The matrix that was given, or `default` if no score of a pair was given at all."""
    by_identity = scoring.match is not None or scoring.mismatch is not None
    return scoring.matrix or (None if by_identity else default)


def affine_gaps(scoring: Scoring, gap_open: int, gap_extend: int) -> tuple[Number, Number]:
    """The gap scores with these defaults, where opening a gap must cost no less than extending."""
    first = min(gap_open, scoring.gap_extend or 0) if scoring.gap_open is None else scoring.gap_open
    further = max(gap_extend, first) if scoring.gap_extend is None else scoring.gap_extend
    if first > further:
        raise InputError(
            f"gap_open ({first}) scores a gap's first letter, so it cannot be higher than "
            f"gap_extend ({further}); make them equal for linear gaps"
        )
    return first, further


def check_matrix_is_alone(matrix: object, match: object, mismatch: object) -> None:
    if matrix is not None and (match is not None or mismatch is not None):
        raise InputError("give either a matrix, or match and mismatch, but not both")


def number(name: str, value: object) -> Number:
    """`value` as a plain, finite int or float."""
    if isinstance(value, Integral):
        return int(value)
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def checked_score(name: str, value: object) -> Number:
    """`value` as a plain int or float that is finite or `-inf`."""
    return _weight(name, value, -math.inf)


def checked_cost(name: str, value: object) -> Number:
    """`value` as a plain int or float that is finite or `inf`."""
    return _weight(name, value, math.inf)


def check_gaps(gap_open: object, gap_extend: object) -> None:
    """Refuse gap scores that were typed as penalties."""
    for name, gap in (("gap_open", gap_open), ("gap_extend", gap_extend)):
        if checked_score(name, gap) > 0:
            typed = str(gap).removesuffix(".0")
            raise InputError(
                f"{name} is {typed}, but scores are added, so gap scores are zero or negative; "
                f"did you mean {name}=-{typed}?"
            )


def forbidding_weight(largest_total: int, least_factor: int = 1) -> int:
    """A finite weight that replaces an infinite one in an integer kernel (a "big M").

    Allowed solutions score within `largest_total` of zero. A solution that takes this weight, times
    `least_factor` or more, scores outside that range whatever its other steps add.
    """
    return 2 * largest_total // least_factor + 1


def _weight(name: str, value: object, forbidden: float) -> Number:
    if type(value) is int or isinstance(value, Integral):  # The first test is much quicker.
        return int(value)
    if not isinstance(value, Real) or not (math.isfinite(value) or value == forbidden):
        raise InputError(
            f"{name} must be a finite number, or {forbidden} to forbid the step, not {value!r}"
        )
    return float(value)


def checked_cutoff(name: str, value: object) -> Number:
    """A bound on scores or costs, which may be either infinity."""
    if not isinstance(value, Real) or value != value:
        raise InputError(f"{name} must be a number, not {value!r}")
    return int(value) if isinstance(value, Integral) else float(value)
