import math
from functools import cache

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from adp.pairwise import (
    count_alignments,
)


def test_published_numbers_of_alignments():
    assert [count_alignments(n, n) for n in range(6)] == [1, 3, 13, 63, 321, 1683]
    assert [count_alignments(n, n, indel_order=False) for n in range(6)] == [1, 2, 6, 20, 70, 252]
    assert len(str(count_alignments(1000, 1000))) == 764
    assert int(math.log10(count_alignments(1000, 1000, indel_order=False))) == 600
    assert count_alignments(27, 27) == 51313576749006450879


@cache
def by_recurrence(m, n):
    if not m or not n:
        return 1
    return by_recurrence(m - 1, n) + by_recurrence(m, n - 1) + by_recurrence(m - 1, n - 1)


@given(st.integers(0, 40), st.integers(0, 40))
def test_closed_forms_equal_their_definitions(m, n):
    assert count_alignments(np.int64(m), n) == by_recurrence(m, n)
    pairings = sum(math.comb(m, k) * math.comb(n, k) for k in range(m + 1))
    assert count_alignments(m, n, indel_order=False) == pairings
