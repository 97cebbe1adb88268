# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Compares one row of a family with many others, in time linear in their lengths."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np


def projection_scores(
    const uint8_t[:, ::1] rows, Py_ssize_t first, const int64_t[::1] others, scheme
):
    """The score of one coded row against each of the others."""
    cdef const int64_t[:, ::1] pairs = scheme.pairs
    cdef int64_t opening = scheme.opening, extend = scheme.extend, total
    cdef bint free_ends = scheme.free_ends, quasi_natural = scheme.quasi_natural
    cdef uint8_t gap = pairs.shape[0], a, b
    cdef Py_ssize_t k, column, start, stop
    cdef int gapped, last
    cdef const uint8_t* x = &rows[first, 0]
    cdef const uint8_t* y
    cdef int64_t[::1] scores = np.empty(others.shape[0], np.int64)
    for k in range(others.shape[0]):
        y = &rows[others[k], 0]
        start, stop, total, last = 0, rows.shape[1], 0, 0
        if free_ends:
            start = max(first_letter(x, stop, gap), first_letter(y, stop, gap))
            stop = min(past_last_letter(x, stop, gap), past_last_letter(y, stop, gap))
        for column in range(start, stop):
            a, b = x[column], y[column]
            gapped = (a == gap) + 2 * (b == gap)
            if gapped == 0:
                total += pairs[a, b]
            elif gapped != 3:
                total += extend if gapped == last else opening + extend
            elif not quasi_natural:
                continue
            last = gapped
        scores[k] = total
    return np.asarray(scores)


cdef inline Py_ssize_t first_letter(const uint8_t* row, Py_ssize_t width, uint8_t gap) noexcept:
    cdef Py_ssize_t column = 0
    while column < width and row[column] == gap:
        column += 1
    return column


cdef inline Py_ssize_t past_last_letter(const uint8_t* row, Py_ssize_t width, uint8_t gap) noexcept:
    while width and row[width - 1] == gap:
        width -= 1
    return width


def differences(
    const uint8_t[:, ::1] rows,
    Py_ssize_t first,
    const int64_t[::1] others,
    uint8_t gap,
    const int64_t[::1] lengths,
):
    """For each other row: the share of unequal letters among the columns in which both have one.

    Rows that overlap by under half of the shorter one count as unequal in the rest of that half.
    """
    cdef Py_ssize_t k, start, column, width = rows.shape[1], equal, paired
    cdef uint8_t some_equal, some_paired, has_letter
    cdef const uint8_t* x = &rows[first, 0]
    cdef const uint8_t* y
    cdef double[::1] shares = np.empty(others.shape[0])
    for k in range(others.shape[0]):
        y = &rows[others[k], 0]
        equal = paired = 0
        # Counting in bytes, 240 columns at a time, lets the C compiler use the widest vectors.
        for start in range(0, width, 240):
            some_equal = some_paired = 0
            for column in range(start, min(start + 240, width)):
                has_letter = x[column] != gap
                some_equal += has_letter & (x[column] == y[column])
                some_paired += has_letter & (y[column] != gap)
            equal += some_equal
            paired += some_paired
        shares[k] = 1 - <double>equal / max(paired, min(lengths[first], lengths[others[k]]) // 2, 1)
    return np.asarray(shares)


def shared_words(
    const int32_t[::1] words,
    const int64_t[::1] starts,
    Py_ssize_t first,
    const int64_t[::1] others,
    uint8_t[::1] marks,
):
    """Counts the words that each other sequence shares with the first. `marks` stays all zero."""
    cdef Py_ssize_t k, at
    cdef int64_t count
    cdef int64_t[::1] counts = np.empty(others.shape[0], np.int64)
    for at in range(starts[first], starts[first + 1]):
        marks[words[at]] = 1
    for k in range(others.shape[0]):
        count = 0
        for at in range(starts[others[k]], starts[others[k] + 1]):
            count += marks[words[at]]
        counts[k] = count
    for at in range(starts[first], starts[first + 1]):
        marks[words[at]] = 0
    return np.asarray(counts)
