"""Weighted edit distance inside a band of diagonals, which doubles until it holds the optimum.

A path that strays k diagonals from the direct ones pays for k more insertions and k more deletions,
so a threshold bounds the band (Ukkonen 1985). Time is O(m d / indel cost) and memory O(m + n).

>>> banded_distance("tervetuloa", "teretulemast", max_distance=5)
5
"""

import math

from adp.errors import InputError
from adp.io import Matrix, as_text
from adp.io.matrices import load_costs
from adp.pairwise.distances import _kernels
from adp.pairwise.scheme import encode_by, scheme_of
from adp.pairwise.symbols import Codes, as_symbols, encode_pair
from adp.sequences.scaling import exact
from adp.sequences.scoring import Number, checked_cost

_FIRST_MARGIN = 8


def banded_distance(
    x: object,
    y: object,
    *,
    substitution: object = 1,
    insertion: Number = 1,
    deletion: Number = 1,
    max_distance: Number | None = None,
) -> Number | None:
    """The least cost of turning `x` into `y`, or None if it is more than `max_distance`.

    `substitution` is the cost of replacing a symbol by another, or a matrix of costs. A cost of
    `inf` forbids its edit, and the distance is `inf` if the other edits do not suffice.
    """
    (a, b), pairs = _encoded(x, y, substitution)
    gaps = _cost("insertion", insertion), _cost("deletion", deletion)
    scheme = scheme_of(pairs, gaps, len(a) + len(b))
    insert, delete = scheme.gaps
    direct = max(0, len(b) - len(a)) * insert + max(0, len(a) - len(b)) * delete
    shorter, detour = min(len(a), len(b)), insert + delete
    most = min(direct + shorter * detour, scheme.bound)
    limit = math.inf if max_distance is None else _cost("max_distance", max_distance)
    if limit < math.inf:
        most = min(most, math.floor(exact(limit) * scheme.scale))
    not_found = None if limit < math.inf else math.inf
    if direct > most:
        return not_found
    widest = (most - direct) // detour if detour else shorter
    margin = min(_FIRST_MARGIN, widest)
    while True:
        # Any path outside this band costs more than `proved`.
        proved = most if margin == widest else direct + (margin + 1) * detour - 1
        cost = _kernels.weighted_band(a, b, scheme, insert, delete, margin, proved)
        if cost >= 0:
            return scheme.unscaled(cost)
        if margin == widest:
            return not_found
        margin = min(2 * margin, widest)


def _encoded(
    x: object, y: object, substitution: object
) -> tuple[tuple[Codes, Codes], Matrix | tuple[Number, Number]]:
    if hasattr(substitution, "__float__") and not getattr(substitution, "ndim", 0):
        return encode_pair(as_symbols(x), as_symbols(y)), (0, _cost("substitution", substitution))
    matrix = load_costs(substitution, negative=False)
    return encode_by(matrix, as_text(x), as_text(y), ignore_case=True), matrix


def _cost(name: str, value: object) -> Number:
    if (cost := checked_cost(name, value)) < 0:
        raise InputError(f"{name} is a cost, so it must be zero or more, not {cost}")
    return cost
