"""The unrestricted Damerau distance: insertions, deletions, substitutions and adjacent swaps.

Swapped letters may be edited again (Lowrance and Wagner 1975), which makes this a metric, unlike
the restricted `osa` distance. A band that doubles gives O((m + n) d) time in O(m + n) memory.

>>> damerau_distance("CA", "ABC")
2
"""

from typing import overload

from adp.pairwise.distances import _kernels
from adp.pairwise.symbols import as_symbols, edit_limit, encode_pair

_FIRST_BAND = 64


@overload
def damerau_distance(x: object, y: object, *, max_distance: None = ...) -> int: ...
@overload
def damerau_distance(x: object, y: object, *, max_distance: int | None) -> int | None: ...
def damerau_distance(x: object, y: object, *, max_distance: int | None = None) -> int | None:
    """The distance of two texts or lists of tokens, or None if it is more than `max_distance`."""
    a, b = encode_pair(as_symbols(x), as_symbols(y))
    least = abs(len(a) - len(b))
    most = edit_limit(max_distance, max(len(a), len(b)))
    if least > most:
        return None
    if not (a and b):
        return least
    margin = _FIRST_BAND
    while (distance := _kernels.damerau_band(a, b, min(least + margin, most))) < 0:
        if least + margin >= most:
            return None
        margin *= 2
    return distance
