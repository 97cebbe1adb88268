# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Loops over a sparse, symmetric matrix of weights between all residues of a family.

Row `r` has the partners `partners[starts[r]:starts[r + 1]]`, in ascending order.
"""

from libc.stdint cimport int32_t, int64_t

import numpy as np


def symmetric(
    const int32_t[::1] firsts, const int32_t[::1] seconds, const float[::1] values, Py_ssize_t size
):
    """The (starts, partners, weights) that hold each given entry and its mirror image."""
    counts = np.bincount(firsts, minlength=size) + np.bincount(seconds, minlength=size)
    cdef int64_t[::1] starts = np.append(0, np.cumsum(counts)), free = np.array(starts)
    cdef int32_t[::1] unsorted = np.empty(starts[size], np.int32)
    cdef int32_t[::1] partners = np.empty_like(unsorted)
    cdef float[::1] loose = np.empty(starts[size], np.float32), weights = np.empty_like(loose)
    cdef Py_ssize_t k, row, other
    for k in range(values.shape[0]):
        row, other = firsts[k], seconds[k]
        unsorted[free[row]], loose[free[row]] = other, values[k]
        unsorted[free[other]], loose[free[other]] = row, values[k]
        free[row] += 1
        free[other] += 1
    # Transposing changes nothing but the order within rows, which it sorts.
    free[:] = starts
    for row in range(starts.shape[0] - 1):
        for k in range(starts[row], starts[row + 1]):
            other = unsorted[k]
            partners[free[other]], weights[free[other]] = row, loose[k]
            free[other] += 1
    return np.asarray(starts), np.asarray(partners), np.asarray(weights)


def consistency_transform(
    library,
    Py_ssize_t first,
    Py_ssize_t stop,
    const float[::1] shares,
    bint by_minimum,
    float cutoff,
):
    """The new weights from the residues `first..stop` of one sequence to all later residues.

    A path through a third residue adds the product or the minimum of its two weights, times that
    residue's share. The direct weight is multiplied by the sum of the shares of its two ends.
    """
    cdef const int64_t[::1] starts = library.starts
    cdef const int32_t[::1] partners = library.partners
    cdef const float[::1] weights = library.weights
    cdef float[::1] sums = np.zeros(shares.shape[0], np.float32)
    cdef int32_t[::1] touched = np.empty(shares.shape[0] + 1, np.int32)
    cdef int32_t[::1] firsts = np.empty(0, np.int32), seconds = firsts
    cdef float[::1] values = np.empty(0, np.float32)
    cdef Py_ssize_t row, k, at, third, other, count, found = 0
    cdef float weight, share, path
    for row in range(first, stop):
        count = 0
        for k in range(starts[row], starts[row + 1]):
            third, weight = partners[k], weights[k]
            share = shares[third]
            if third >= stop:
                touched[count] = third
                count += sums[third] == 0
                sums[third] += weight * (share + shares[row])
            for at in range(starts[third + 1] - 1, starts[third] - 1, -1):
                other = partners[at]
                if other < stop:
                    break
                touched[count] = other
                count += sums[other] == 0
                path = min(weight, weights[at]) if by_minimum else weight * weights[at]
                sums[other] += share * path
        if found + count > values.shape[0]:
            room = 4 * (found + count)
            firsts, seconds = np.resize(firsts, room), np.resize(seconds, room)
            values = np.resize(values, room)
        for k in range(count):
            other = touched[k]
            firsts[found], seconds[found], values[found] = row, other, sums[other]
            found += sums[other] > cutoff
            sums[other] = 0
    return np.array(firsts[:found]), np.array(seconds[:found]), np.array(values[:found])


def add_support(
    library,
    const int64_t[::1] rows,
    const int64_t[::1] columns,
    const float[::1] factors,
    const float[::1] their_factors,
    float[:, :] scores,
):
    """Add each weight of these rows, times a factor for each end, to the score of its columns."""
    cdef const int64_t[::1] starts = library.starts
    cdef const int32_t[::1] partners = library.partners
    cdef const float[::1] weights = library.weights
    cdef Py_ssize_t k, at, row, other
    cdef float factor
    for k in range(rows.shape[0]):
        row = rows[k]
        for at in range(starts[row], starts[row + 1]):
            other = partners[at]
            factor = factors[row] * their_factors[other]
            if factor:
                scores[columns[row], columns[other]] += factor * weights[at]
