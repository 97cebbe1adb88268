"""Chooses a lossless vector filter (see filters.h), so that a scan can skip most of the text.

Either filter reads the text once, many letters at a time.
"""

import numpy as np

from adp.text.corpus import Ints, Text, code_points
from adp.text.matching import _scan
from adp.text.matching.costs import Query

_SHORTEST_TEXT = 20_000
_SAMPLE = 4096
_LANE_BITS = 32
# With more errors than this, the last 32 letters of a longer pattern match DNA almost anywhere.
_MOST_LANE_ERRORS = 11
# The time that each filter takes, as a share of an exact scan of the whole text.
_TIME_PER_PIECE, _MYERS_TIME = 0.02, 0.22


def candidate_blocks(query: Query, text: Text) -> Ints | None:
    """Flags for the blocks in which a match with unit costs may end, or None to read them all."""
    m, k = len(query.pattern), query.errors
    if len(text) < _SHORTEST_TEXT or k >= m or not _scan.is_narrow(text):
        return None
    myers_helps = m <= _LANE_BITS or k <= _MOST_LANE_ERRORS
    if _pigeonhole_time(query, text) < (_MYERS_TIME if myers_helps else 1):
        return pigeonhole_filter(query, text)
    return myers_filter(query, text) if myers_helps else None


def pigeonhole_filter(query: Query, text: Text, portable: bool = False) -> Ints:
    # Cutting letters to a byte, or dropping the bit of ASCII's case, can only add candidates.
    pattern = code_points(query.pattern).astype(np.uint8)
    return _scan.flag_by_pigeonhole(text, pattern, query.errors, 0x20 * query.ignore_case, portable)


def myers_filter(query: Query, text: Text, portable: bool = False) -> Ints:
    tail = query.letters[-_LANE_BITS:]
    unused = _LANE_BITS - len(tail)
    bits = 1 << np.arange(unused, _LANE_BITS, dtype=np.int64)
    masks = (query.classes[:256, None] == tail) @ bits | (1 << unused) - 1
    return _scan.flag_by_myers(text, masks.astype(np.uint32), len(tail), query.errors, portable)


def _pigeonhole_time(query: Query, text: Text) -> float:
    """Estimates the filter's time, as a share of a full scan, from a sample of the text."""
    m, pieces = len(query.pattern), query.errors + 1
    if pieces > _scan.PIECE_LIMIT or (query.ignore_case and not query.pattern.isascii()):
        return np.inf
    sample = query.classes[code_points(text[:: len(text) // _SAMPLE])]
    frequencies = np.bincount(sample, minlength=len(query.insertion)) / len(sample)
    probed = query.letters[: m - m % pieces].reshape(pieces, -1)[:, : _scan.PIECE_PROBES]
    # Each hit costs the letters that a match can span, and the blocks around its end.
    reread = float(frequencies[probed].prod(axis=1).sum()) * (m + 3 * pieces + 96)
    return (pieces + 1) * _TIME_PER_PIECE + reread
