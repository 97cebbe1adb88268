"""Counts the global alignments of two sequences in closed form, with O(min(m, n)) products."""

import math

from adp.errors import InputError


def count_alignments(m: int, n: int, *, indel_order: bool = True) -> int:
    """The exact number of alignments of sequences of lengths `m` and `n`.

    It is the Delannoy number, the sum over k of 2^k C(m, k) C(n, k). With `indel_order=False`,
    alignments that pair the same letters count once, and there are C(m + n, n).

    >>> count_alignments(5, 5), count_alignments(5, 5, indel_order=False)
    (1683, 252)
    """
    for length in (m, n):
        if not hasattr(length, "__index__") or length < 0:
            raise InputError(f"a length must be a whole number of 0 or more, not {length!r}")
    m, n = int(m), int(n)
    if not indel_order:
        return math.comb(m + n, n)
    total = term = 1
    for k in range(min(m, n)):
        term = term * (2 * (m - k) * (n - k)) // (k + 1) ** 2
        total += term
    return total
