"""Finds the word hits that lie close together, in O(h log h) time for h hits."""

import numpy as np

from adp.search.packing import Ints


def in_full_buckets(places: Ints, spread: int, positions: Ints, reach: int, count: int) -> Ints:
    """Which hits are among `count` hits in one bucket whose positions lie within `reach`.

    Buckets overlap by half, so any `places` that are within `spread` of each other share one.
    """
    kept = np.zeros(len(places), bool)
    for offset in (0, spread + 1):
        buckets = (places + offset) // (2 * spread + 2)
        order = np.argsort((buckets << 31) + positions)
        kept[order[in_dense_windows(buckets[order], positions[order], count, reach)]] = True
    return kept


def in_dense_windows(groups: Ints, positions: Ints, count: int, reach: int) -> Ints:
    """Which items are among `count` of one group that lie within `reach` of each other.

    The items are sorted by group, and then by position.
    """
    starts = max(0, len(groups) - count + 1)
    same = groups[:starts] == groups[count - 1 :]
    full = same & (positions[count - 1 :] - positions[:starts] <= reach)
    changes = np.zeros(len(groups) + count, np.int8)
    changes[:starts] += full
    changes[count : count + starts] -= full
    inside: Ints = np.cumsum(changes[: len(groups)], dtype=np.int32) > 0
    return inside
