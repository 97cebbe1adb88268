"""Longest common subsequence from the matching pairs alone (Hunt and Szymanski 1977).

With r matching pairs it takes O((r + m + n) log n) time, which suits large alphabets such as the
words or lines of two texts. Halving, as in Hirschberg 1975, keeps the memory at O(m + n).

>>> sparse_lcs("tervetuloa", "teretulemast")
'teretula'
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.pairwise.distances import _kernels
from adp.pairwise.symbols import Symbols, as_symbols, encode_pair


def sparse_lcs_length(x: object, y: object) -> int:
    """The length of a longest common subsequence of two texts or lists of tokens."""
    return len(_thresholds(*_arrays(as_symbols(x), as_symbols(y))))


def sparse_lcs(x: object, y: object) -> str | list[Any]:
    """A longest common subsequence: a str if `x` is text, else a list of its tokens."""
    symbols = as_symbols(x)
    a, b = _arrays(symbols, as_symbols(y))
    kept = [symbols[i] for i in _kept(a, b, 0, None)]
    return "".join(kept) if isinstance(symbols, str) else kept


def _arrays(x: Symbols, y: Symbols) -> tuple[NDArray[Any], NDArray[Any]]:
    a, b = encode_pair(x, y)
    return np.asarray(a), np.asarray(b)


def _thresholds(x: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    """For each length, the first position of `y` at which a common subsequence that long ends."""
    thresholds = np.empty(min(len(x), len(y)), np.int64)
    positions = np.argsort(y, kind="stable")
    ordered = y[positions]
    starts, stops = ordered.searchsorted(x, "left"), ordered.searchsorted(x, "right")
    return thresholds[: _kernels.lcs_thresholds(starts, stops, positions, thresholds)]


def _kept(x: NDArray[Any], y: NDArray[Any], offset: int, length: int | None) -> Iterator[int]:
    """The positions in `x` of a longest common subsequence, whose length may be known."""
    if length is None and len(x) < 2:
        length = len(_thresholds(x, y))
    if length in (0, len(x)):
        yield from range(offset, offset + (length or 0))
        return
    half = len(x) // 2
    cuts = np.concatenate(([0], _thresholds(x[:half], y) + 1))
    # With y cut at cuts[k], the first half gives k symbols and the second half after[k].
    after = _thresholds(x[half:][::-1], y[::-1]).searchsorted(len(y) - cuts)
    before = int((np.arange(len(cuts)) + after).argmax())
    yield from _kept(x[:half], y[: cuts[before]], offset, before)
    yield from _kept(x[half:], y[cuts[before] :], offset + half, int(after[before]))
