"""Turns short decimals into integers, whose sums and ties are exact."""

from collections.abc import Sequence
from typing import Any

import numpy as np

MOST_DECIMALS = 6
LARGEST_SCALED = 2**40


def to_integers(amounts: Sequence[Any]) -> tuple[int, list[Any]] | None:
    """The least power of ten that makes these numbers and arrays whole, and each times it.

    None if one has too many decimal places, or would be too large.
    """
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


def _scaled(amount: Any, scale: int) -> Any:
    if type(amount) is int and scale == 1:
        return amount
    if not isinstance(amount, np.ndarray):
        fits = abs(amount) * scale < LARGEST_SCALED and round(amount * scale) / scale == amount
        return round(amount * scale) if fits else None
    if amount.size and float(np.abs(amount).max()) * scale >= LARGEST_SCALED:
        return None
    scaled = np.rint(amount * scale)
    return scaled.astype(np.int64) if (scaled / scale == amount).all() else None
