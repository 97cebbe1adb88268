"""Chains z fragments in O(z log z) time, by a sweep over a Fenwick tree of prefix maxima."""

from collections.abc import Sequence

import numpy as np

from adp.errors import InputError
from adp.search import _kernels
from adp.search.packing import Ints


def chain(fragments: Sequence[Sequence[int]], weights: Sequence[int] | None = None) -> list[int]:
    """The heaviest chain, as places in `fragments`, in the order of the chain.

    A fragment is `(start in x, start in y, length)`, as `adp.text.mums` gives them, and by default
    weighs its length. Each fragment of a chain ends before the next starts, in both sequences.

    >>> chain([(0, 0, 4), (2, 20, 9), (5, 6, 3), (9, 10, 5)])
    [0, 2, 3]
    """
    if not len(fragments):
        return []
    rows = np.asarray(fragments)
    if rows.shape[1:] != (3,) or rows.dtype.kind not in "iu" or rows[:, 2].min() < 1:
        raise InputError("a fragment is three whole numbers: two starts and a length of 1 or more")
    values = rows[:, 2] if weights is None else np.asarray(weights)
    if values.shape != (len(rows),) or values.dtype.kind not in "iu":
        raise InputError("weights must hold one whole number for each fragment")
    scores, before = _best_chains(rows.astype(np.int64), values.astype(np.int64), 0, 0)
    places = [int(scores.argmax())]
    while before[places[-1]] >= 0:
        places.append(int(before[places[-1]]))
    return places[::-1]


def local_chains(fragments: Ints, weights: Ints, join: int, letter: int) -> tuple[Ints, Ints]:
    """Partitions the fragments into chains, best chain first.

    Joining two fragments costs `join`, plus `letter` for each letter skipped in x or y. For each
    fragment, returns the index of the last fragment of its chain, and that chain's score.
    """
    scores, before = _best_chains(fragments, weights, join, letter)
    ends = _kernels.chain_ends(np.argsort(-scores, kind="stable"), before)
    return ends, scores[ends]


def _best_chains(fragments: Ints, weights: Ints, join: int, letter: int) -> tuple[Ints, Ints]:
    x, y, lengths = fragments.T
    x_ends, y_ends = x + lengths, y + lengths
    by_end, sorted_y_ends = np.argsort(x_ends, kind="stable"), np.sort(y_ends)
    return _kernels.chain_scores(
        by_start=np.argsort(x, kind="stable"),
        by_end=by_end,
        ready=np.searchsorted(x_ends[by_end], x, "right"),
        places=np.searchsorted(sorted_y_ends, y_ends),
        limits=np.searchsorted(sorted_y_ends, y, "right"),
        weights=np.ascontiguousarray(weights),
        entering=letter * (x + y) + join,
        leaving=letter * (x_ends + y_ends),
    )
