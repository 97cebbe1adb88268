"""Keeps low-complexity stretches and high-copy repeats from seeding.

The words of n letters are sorted, in O(n log n) time.
"""

import warnings

import numpy as np

from adp.errors import Warning
from adp.search import _kernels
from adp.search.alphabets import DNA, PROTEIN
from adp.search.buckets import in_dense_windows
from adp.search.packing import Ints, Packed

# A short word, and the span within which four copies of it are too many.
_SIMPLE = {DNA: (8, 48), PROTEIN: (3, 24)}
_SIMPLE_COPIES = 4
# A long word, of which 20 copies anywhere in one sequence are too many.
_REPEAT = {DNA: 16, PROTEIN: 6}
_REPEAT_COPIES = 20


def seed_codes(queries: Packed, word: int, mask: bool) -> Ints:
    """The codes that seeds are taken from, with a warning if they leave a query none."""
    codes = masked(queries) if mask else queries.codes
    has_word = _kernels.words(codes, word, queries.alphabet.size) >= 0
    if not np.logical_or.reduceat(has_word, queries.starts).all():
        warnings.warn(
            "a query is nothing but repeats and ambiguous letters, so it has no seed and can have "
            "no hit; turn the mask off, or use the exact method",
            Warning,
            stacklevel=2,
        )
    return codes


def masked(packed: Packed, copies: int = _REPEAT_COPIES) -> Ints:
    """The codes, with `STOP` in place of each letter of a word that recurs too often."""
    codes, alphabet = packed.codes.copy(), packed.alphabet
    word, span = _SIMPLE[alphabet]
    for length, count, reach in ((word, _SIMPLE_COPIES, span), (_REPEAT[alphabet], copies, 2**31)):
        # One sort of a word and its position together is far quicker than an indirect one.
        keys = _kernels.words(packed.codes, length, alphabet.size)
        keys <<= 31
        keys += np.arange(len(keys))
        keys.sort()
        keys = keys[np.searchsorted(keys, 0) :]
        words, positions = keys >> 31, keys & (2**31 - 1)
        suspects = in_dense_windows(words, positions, count, reach)
        words, positions = words[suspects], positions[suspects]
        chosen = positions[
            in_dense_windows(words << 31 | packed.number_at(positions), positions, count, reach)
        ]
        for offset in range(length):
            codes[chosen + offset] = _kernels.STOP
    return codes
