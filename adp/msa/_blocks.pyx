# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The inner loops of joining two alignments, which a large family does thousands of times."""

from libc.stdint cimport int32_t, int64_t

import numpy as np


def interleaved(const int64_t[:, :] pairs, Py_ssize_t x_length, Py_ssize_t y_length):
    """The column of each position of x and of y, in the alignment that has just these pairs.

    Where both overhang at an end, the longer overhang is outermost, as a free end gap would be.
    """
    x_array, y_array = np.empty(x_length, np.int64), np.empty(y_length, np.int64)
    cdef int64_t[::1] x = x_array, y = y_array
    cdef Py_ssize_t k, at, i = 0, j = 0, column = 0, count = pairs.shape[0], x_run, y_run
    cdef bint y_first
    for k in range(count + 1):
        x_run = (pairs[k, 0] if k < count else x_length) - i
        y_run = (pairs[k, 1] if k < count else y_length) - j
        if min(x_run, y_run) < 0 or min(x_length - i - x_run, y_length - j - y_run) < (k < count):
            raise ValueError("the pairs cross, or lie outside the sequences")
        y_first = (k == 0 and y_run > x_run) or (k == count and x_run > y_run)
        for at in range(x_run):
            x[i + at] = column + at + (y_run if y_first else 0)
        for at in range(y_run):
            y[j + at] = column + at + (0 if y_first else x_run)
        i, j, column = i + x_run, j + y_run, column + x_run + y_run
        if k < count:
            x[i] = y[j] = column
            i, j, column = i + 1, j + 1, column + 1
    return x_array, y_array


def add_rows(float[:, ::1] sums, const int64_t[::1] places, const float[:, ::1] rows, float weight):
    """`sums[places] += weight * rows`."""
    cdef Py_ssize_t k, at
    for k in range(places.shape[0]):
        for at in range(rows.shape[1]):
            sums[places[k], at] += weight * rows[k, at]


def gap_arrays(
    const float[:] occupancy,
    const float[:] resistance,
    double gap,
    double edge,
    int full_resistance,
    bint free_ends,
):
    """The arrays gap, edge, resistance and charged of `profiles.adp`, for one profile.

    `gap` and `edge` are the scores in a column with no gaps, and shrink with a column's occupancy.
    """
    cdef Py_ssize_t k, width = occupancy.shape[0]
    arrays = np.zeros((4, width + 1), np.int32)
    cdef int32_t[:, ::1] rows = arrays
    for k in range(width):
        rows[0, k], rows[1, k] = <int32_t>(gap * occupancy[k]), <int32_t>(edge * occupancy[k])
    for k in range(1, width):
        rows[2, k] = <int32_t>(full_resistance * min(resistance[k - 1], resistance[k]) + 0.5)
        rows[3, k] = 1
    if not free_ends:
        rows[2, 0] = rows[2, width] = full_resistance
        rows[3, 0] = rows[3, width] = 1
    return arrays
