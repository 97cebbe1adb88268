# cython: boundscheck=False, wraparound=False
"""Finds the optimal edges of a graph of float sums, in exact arithmetic. See solving/exact_sums.py."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs, floor, frexp, ldexp
from libc.stdint cimport int64_t

import math
from bisect import bisect_left

import numpy as np


cpdef tuple fixed_point(double term, int fraction_bits):
    """A term times `2 ** fraction_bits`; and its magnitude, or zero if it is whole and so exact."""
    cdef int exponent
    cdef object mantissa = <int64_t>ldexp(frexp(term, &exponent), 53)
    if term == 0:
        return 0, 0
    fixed = mantissa << (exponent - 53 + fraction_bits)
    return fixed, 0 if term == floor(term) and fabs(term) < 2.0**53 else abs(fixed)


cdef class Ties:
    """`kept` marks the edges that tie with the best of their node. `terms` has a row for each edge."""

    cdef const int64_t[::1] offsets
    cdef const int64_t[:, ::1] children
    cdef readonly object kept
    cdef readonly Py_ssize_t root
    cdef int sign, error_bits, fraction_bits
    # For each node, of its best derivation.
    cdef list totals, magnitudes
    # For each edge: its own terms' magnitude, and how far it falls short, or None if it is no tie.
    cdef list weights, losses
    cdef object limit

    def __init__(self, offsets, children, terms, int sign, int error_bits):
        self.offsets, self.children, self.root = offsets, children, len(offsets) - 2
        self.sign, self.error_bits = sign, error_bits
        self.fraction_bits = 53 - np.frexp(terms)[1].min(initial=0)
        self.add_up(terms)
        gaps = sorted({loss for loss in self.losses if loss})
        if gaps and not self.attains_optimum(gaps[len(gaps) - 1]):
            allowed = bisect_left(gaps, True, key=lambda gap: not self.attains_optimum(gap))
            self.limit = gaps[allowed - 1] if allowed else 0
        limit = math.inf if self.limit is None else self.limit
        self.kept = np.array([loss is not None and loss <= limit for loss in self.losses], bool)
        self.weights = self.losses = None

    cdef int add_up(self, const double[:, ::1] terms) except -1:
        cdef Py_ssize_t node, edge, k, child
        cdef list sums
        self.totals, self.magnitudes, self.weights, self.losses = [], [], [], []
        for node in range(self.root + 1):
            sums, best, best_magnitude = [], None, 0
            for edge in range(self.offsets[node], self.offsets[node + 1]):
                total = magnitude = 0
                for k in range(terms.shape[1]):
                    if terms[edge, k] != 0:
                        fixed, inexact = fixed_point(self.sign * terms[edge, k], self.fraction_bits)
                        total, magnitude = total + fixed, magnitude + inexact
                self.weights.append(magnitude)
                for k in range(self.children.shape[1]):
                    child = self.children[edge, k]
                    if child >= 0:
                        total, magnitude = total + self.totals[child], magnitude + self.magnitudes[child]
                sums.append((total, magnitude))
                if best is None or total > best:
                    best, best_magnitude = total, magnitude
            for total, magnitude in sums:
                self.losses.append(best - total if self.is_near(best - total, magnitude + best_magnitude) else None)
            self.totals.append(best)
            self.magnitudes.append(best_magnitude)
            PyErr_CheckSignals()
        return 0

    cdef bint is_near(self, gap, magnitude) except -1:
        return not gap or abs(gap) << self.error_bits <= magnitude

    cdef bint attains_optimum(self, limit) except -1:
        """Whether, with ties up to `limit`, every solution is within its own error of the optimum."""
        cdef Py_ssize_t node, edge, k
        cdef list excesses = []
        for node in range(self.root + 1):
            worst = None
            for edge in range(self.offsets[node], self.offsets[node + 1]):
                if self.losses[edge] is None or self.losses[edge] > limit:
                    continue
                excess = (self.losses[edge] << self.error_bits) - self.weights[edge]
                for k in range(self.children.shape[1]):
                    if self.children[edge, k] >= 0:
                        excess += excesses[self.children[edge, k]]
                worst = excess if worst is None or excess > worst else worst
            excesses.append(worst)
            PyErr_CheckSignals()
        return excesses[self.root] <= self.magnitudes[self.root]

    def widest(self, int fraction_bits):
        """The greatest loss that still counts as a tie, in another fixed point."""
        return math.inf if self.limit is None else self.limit << (fraction_bits - self.fraction_bits)

    def value(self, Py_ssize_t node):
        """A node's optimum for a `where` clause. It equals zero or the root's if it ties with that."""
        if self.is_near(self.totals[node], self.magnitudes[node]):
            return 0.0
        if node != self.root and self.is_near(
            self.totals[node] - self.totals[self.root], self.magnitudes[node] + self.magnitudes[self.root]
        ):
            return self.value(self.root)
        return self.sign * self.totals[node] / (<object>1 << self.fraction_bits)
