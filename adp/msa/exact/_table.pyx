# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Fills the whole k-dimensional table, from its last cell back to its first."""

from libc.stdint cimport INT64_MIN, int64_t

import numpy as np

cdef enum:
    POLL_STEPS = 1 << 20


cdef class Table:
    """The best score from each node to the end. A node is `cell * states + state`.

    A column is a mask of the sequences that have a letter in it. It scores `columns[index]`, where
    sequence `q` at position `i` adds `offsets[q, i, 1]` to the index for a letter, and
    `offsets[q, i, 0]` for a gap. It leads from `state` to `transitions[state, mask]`, and adds
    `openings[state, mask, q]` for each `q` whose gaps are charged.
    """

    cdef readonly Py_ssize_t size
    cdef Py_ssize_t count, states, masks
    cdef bint free_ends
    cdef int64_t finished, uncharged
    cdef const int64_t[::1] lengths, columns
    cdef const int64_t[:, ::1] transitions
    cdef const int64_t[:, :, ::1] offsets, openings
    cdef int64_t[::1] values, position, moves, indexes
    cdef int64_t[:, ::1] opening

    def __init__(self, lengths, columns, offsets, transitions, openings, bint free_ends):
        self.lengths, self.columns, self.offsets = lengths, columns, offsets
        self.transitions, self.openings, self.free_ends = transitions, openings, free_ends
        self.states, self.masks, self.count = openings.shape
        self.size = self.states * np.prod(lengths + 1)
        self.values = np.zeros(self.size, np.int64)
        self.position, self.indexes = np.empty(self.count, np.int64), np.empty(self.masks, np.int64)
        strides = self.states * np.cumprod([1, *lengths[:self.count - 1] + 1])
        self.moves = (np.arange(self.masks)[:, None] >> np.arange(self.count) & 1) @ strides
        self.opening, self.uncharged = np.empty(transitions.shape, np.int64), -1

    def fill(self, check):
        """The optimal score."""
        cdef Py_ssize_t first = self.size - self.states, state, mask, q, steps = 0
        cdef int64_t best
        self.position[:] = self.lengths
        while first:
            first -= self.states
            q = 0
            while not self.position[q]:
                self.position[q] = self.lengths[q]
                q += 1
            self.position[q] -= 1
            self.enter_cell()
            for state in range(self.states):
                best = INT64_MIN
                for mask in range(1, self.masks):
                    if not mask & self.finished:
                        best = max(best, self.through(first, state, mask))
                self.values[first + state] = best
            steps += self.states * self.masks
            if steps > POLL_STEPS:
                steps = 0
                check(0)
        return self.values[0]

    def successors(self, Py_ssize_t node):
        """The (mask, node) of each edge that continues an optimal alignment. The source is 0."""
        cdef Py_ssize_t state = node % self.states, first = node - state, cell = node // self.states
        for q in range(self.count):
            cell, self.position[q] = divmod(cell, self.lengths[q] + 1)
        self.enter_cell()
        return [
            (mask, first + self.moves[mask] + self.transitions[state, mask])
            for mask in range(self.masks - 1, 0, -1)
            if not mask & self.finished and self.through(first, state, mask) == self.values[node]
        ]

    cdef inline int64_t through(self, Py_ssize_t first, Py_ssize_t state, Py_ssize_t mask) noexcept:
        cdef int64_t rest = self.values[first + self.moves[mask] + self.transitions[state, mask]]
        return self.columns[self.indexes[mask]] + self.opening[state, mask] + rest

    cdef void enter_cell(self) noexcept:
        cdef Py_ssize_t q, mask, state, at
        cdef int64_t uncharged = 0
        self.indexes[0] = self.finished = 0
        for q in range(self.count):
            at = self.position[q]
            self.finished |= (at == self.lengths[q]) << q
            uncharged |= (self.free_ends and (at == 0 or at == self.lengths[q])) << q
            for mask in range(1 << q):
                self.indexes[mask + (1 << q)] = self.indexes[mask] + self.offsets[q, at, 1]
                self.indexes[mask] += self.offsets[q, at, 0]
        if uncharged == self.uncharged:
            return
        self.uncharged = uncharged
        for state in range(self.states):
            for mask in range(self.masks):
                self.opening[state, mask] = 0
                for q in range(self.count):
                    if not uncharged >> q & 1:
                        self.opening[state, mask] += self.openings[state, mask, q]
