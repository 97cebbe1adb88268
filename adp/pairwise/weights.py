"""Checks the scores and costs that users give.

A score of `-inf` or a cost of `inf` forbids a step. The opposite infinity is an error, as is NaN.
"""

import math
from numbers import Integral, Real

from adp.errors import InputError
from adp.io import Matrix, load_matrix

Number = int | float

_HOW_TO_FORBID = "a score of -inf or a cost of inf forbids a step"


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


def load_scores(value: object) -> Matrix:
    """A matrix whose entries are finite or `-inf`."""
    return _matrix(value, -math.inf)


def load_costs(value: object) -> Matrix:
    """A matrix whose entries are finite or `inf`."""
    return _matrix(value, math.inf)


def stand_in(largest_total: int, least_factor: int = 1) -> int:
    """The size of a finite weight that takes an infinite one's place in an integer kernel.

    Allowed solutions lie within `largest_total` of zero. One that takes this weight, times
    `least_factor` or more, lies outside that range whatever its other steps add.
    """
    return 2 * largest_total // least_factor + 1


def _weight(name: str, value: object, forbidden: float) -> Number:
    if isinstance(value, Integral):
        return int(value)
    if not isinstance(value, Real) or not (math.isfinite(value) or value == forbidden):
        raise InputError(
            f"{name} must be a finite number, or {forbidden} to forbid the step, not {value!r}"
        )
    return float(value)


def _matrix(value: object, forbidden: float) -> Matrix:
    matrix = load_matrix(value)
    if matrix.values.dtype.kind == "f" and (wrong := matrix.values == -forbidden).any():
        a, b = (matrix.alphabet[k] for k in divmod(int(wrong.argmax()), len(wrong)))
        raise InputError(
            f"the matrix {matrix.name!r} gives {a!r} with {b!r} a "
            f"{'score' if forbidden < 0 else 'cost'} of {-forbidden}, which is an infinite reward; "
            f"{_HOW_TO_FORBID}"
        )
    return matrix
