"""Scales decimal scores to integers, whose sums and ties are exact.

NumPy is imported only where arrays are scaled, since the pairwise kernels start without it.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

MOST_DECIMALS = 6
LARGEST_SCALED = 2**40


def to_integers(amounts: Sequence[Any]) -> tuple[int, list[Any]] | None:
    """The least power of ten that makes these numbers and arrays integers, and the products.

    The result is None if one has too many decimal places, or would be too large.
    """
    import numpy as np

    firsts = (a.item(0) for a in amounts if isinstance(a, np.ndarray) and a.size)
    if any(round(each, MOST_DECIMALS) != each for each in firsts):
        return None
    samples = [np.ravel(each)[:8] for each in amounts if np.ndim(each)]
    for scale in (10**digits for digits in range(MOST_DECIMALS + 1)):
        # A few entries turn down most scales, so that a large array is read only once or twice.
        if all(_scaled(each, scale) is not None for each in samples):
            scaled = [_scaled(each, scale) for each in amounts]
            if all(each is not None for each in scaled):
                return scale, scaled
    return None


def round_to_integers(values: Any, scales: Iterable[int]) -> tuple[int, Any, bool]:
    """Multiplies an array by the first of `scales` that gives integers, or else by the last.

    Returns that scale, the rounded products as floats, and whether rounding changed nothing.
    """
    import numpy as np

    for scale in scales:
        scaled = values * float(scale)
        rounded = np.rint(scaled)
        if is_exact := bool((abs(scaled - rounded) <= 1e-14 * abs(rounded)).all()):
            break
    return scale, rounded, is_exact


def exact(value: float) -> Fraction:
    """The decimal that the user typed, such as one tenth for 0.1."""
    return Fraction(value if isinstance(value, int) else repr(value))


def common_denominator(fractions: Iterable[Fraction]) -> int:
    return math.lcm(*(each.denominator for each in fractions))


def plain_number(value: Fraction) -> int | float:
    """A fraction as an int if it is one, and otherwise as a float."""
    return int(value) if value.denominator == 1 else float(value)


def _scaled(amount: Any, scale: int) -> Any:
    if type(amount) is int and scale == 1:
        return amount
    import numpy as np

    if not isinstance(amount, np.ndarray):
        fits = abs(amount) * scale < LARGEST_SCALED and round(amount * scale) / scale == amount
        return round(amount * scale) if fits else None
    if amount.size and float(np.abs(amount).max()) * scale >= LARGEST_SCALED:
        return None
    scaled = np.rint(amount * scale)
    return scaled.astype(np.int64) if (scaled / scale == amount).all() else None
