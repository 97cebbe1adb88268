"""Edit distances by furthest-reaching paths: fast when the sequences are alike.

For each number of edits d, only the furthest point of each diagonal is kept (Ukkonen 1985; Myers
1986). That takes O((m + n) d) time at worst, O(m + n + d^2) as a rule, and O(m + n) memory.

>>> greedy_distance("FREIZEIT", "ZEITGEIST")
5
"""

import math
from itertools import groupby
from operator import itemgetter
from typing import overload

from adp.codegen.runtime import bits
from adp.errors import InputError, LimitError
from adp.io import as_text
from adp.pairwise.symbols import Symbols, as_symbols, check_lengths, edit_limit, encode_pair
from adp.sequences.alignment import Alignment
from adp.settings import format_size, memory_budget
from adp.suggestions import unknown

_METRICS = ("levenshtein", "indel")
# A run of matches is measured in slices of these lengths.
_STRIDES = (64, 8, 1)


@overload
def greedy_distance(
    x: object, y: object, *, metric: str = ..., max_distance: None = ...
) -> int: ...
@overload
def greedy_distance(
    x: object, y: object, *, metric: str = ..., max_distance: int | None
) -> int | None: ...
def greedy_distance(
    x: object, y: object, *, metric: str = "levenshtein", max_distance: int | None = None
) -> int | None:
    """The `"levenshtein"` or `"indel"` distance, or None if it is more than `max_distance`."""
    a, b = as_symbols(x), as_symbols(y)
    substitutions = _has_substitutions(metric)
    most = edit_limit(max_distance, _worst(len(a), len(b), substitutions))
    return _distance(a, b, substitutions, most, None)


def greedy_alignment(x: object, y: object, *, metric: str = "levenshtein") -> Alignment:
    """An alignment with the fewest edits; its `score` is their number. Memory is O(d^2)."""
    x, y = as_text(x), as_text(y)
    substitutions = _has_substitutions(metric)
    budget = memory_budget()
    # Under a limit of d edits the fronts fill a diamond of d^2 / 2 rows, four bytes each.
    most = min(_worst(len(x), len(y), substitutions), math.isqrt(budget // 3))
    fronts: list[tuple[int, bytes]] = []
    if _distance(x, y, substitutions, most, fronts) is None:
        raise LimitError(
            f"the sequences differ by over {most:,} edits, too many to trace in "
            f"{format_size(budget)}; raise ADP_MEMORY, or use adp.align"
        )
    return Alignment.from_cigar(len(fronts) - 1, x, y, _trace(x, y, fronts, substitutions))


def _distance(
    x: Symbols, y: Symbols, substitutions: bool, most: int, fronts: list[tuple[int, bytes]] | None
) -> int | None:
    check_lengths(x, y)
    if abs(len(x) - len(y)) > most:
        return None
    if isinstance(x, str) and isinstance(y, str) and x.isascii() and y.isascii():
        a, b, wide = x.encode(), y.encode(), False
    else:
        (a, b), wide = map(bytes, encode_pair(x, y)), True
    distance = bits.furthest_reaching(a, b, wide, substitutions, most, fronts)
    return distance if distance <= most else None


def _has_substitutions(metric: str) -> bool:
    if metric not in _METRICS:
        raise InputError(unknown("metric", metric, _METRICS))
    return metric == "levenshtein"


def _worst(m: int, n: int, substitutions: bool) -> int:
    return max(m, n) if substitutions else m + n


def _trace(x: str, y: str, fronts: list[tuple[int, bytes]], substitutions: bool) -> str:
    """The CIGAR, from the end. Each edit leads to a cell that the previous front has reached."""
    i, j = len(x), len(y)
    steps: list[tuple[str, int]] = []
    for low, front in reversed(fronts[:-1]):
        rows = memoryview(front).cast("i")
        end = i
        for size in _STRIDES:
            while i >= size <= j and x[i - size : i] == y[j - size : j]:
                i, j = i - size, j - size
        if i < end:
            steps.append(("=", end - i))
        for step, up, back in (("X", 1, 1), ("D", 1, 0), ("I", 0, 1))[not substitutions :]:
            row, column = i - up, j - back
            place = column - row - low
            if min(row, column) >= 0 and 0 <= place < len(rows) and rows[place] >= row:
                steps.append((step, 1))
                i, j = row, column
                break
    runs = groupby(reversed([*steps, ("=", i)] if i else steps), itemgetter(0))
    return "".join(f"{sum(length for _, length in run)}{step}" for step, run in runs)
