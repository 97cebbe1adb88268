# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The transitive closure of a growing set of aligned pairs, as a partial order on residues."""

from libc.stdint cimport int32_t, int64_t

import numpy as np


cdef class Closure:
    """Residues are numbered through the family, and sequence `q` starts at `offsets[q]`.

    `before[r, q]` is the last residue of `q` that is aligned with `r` or must precede it, and
    `after[r, q]` the first that is aligned with it or must follow it; each is just outside `q`
    if there is none.
    """

    cdef readonly int32_t[:, ::1] before, after
    cdef const int64_t[::1] offsets

    def __init__(self, offsets):
        self.offsets = offsets
        count, size = len(offsets) - 1, offsets[len(offsets) - 1]
        before = np.tile(offsets[:count].astype(np.int32) - 1, (size, 1))
        after = np.tile(offsets[1:].astype(np.int32), (size, 1))
        residues, owners = np.arange(size), np.repeat(np.arange(count), np.diff(offsets))
        before[residues, owners] = after[residues, owners] = residues
        self.before, self.after = before, after

    def add(self, Py_ssize_t a, Py_ssize_t b, Py_ssize_t q, Py_ssize_t length):
        """Align `length` residues from `a` with those of `q` from `b`, if all of them can be."""
        cdef Py_ssize_t k
        for k in range(length):
            if not self.before[a + k, q] < b + k < self.after[a + k, q]:
                if not self.before[a + k, q] == b + k == self.after[a + k, q]:
                    return False
        for k in range(length):
            self.tie(a + k, b + k)
        return True

    cdef tie(self, Py_ssize_t a, Py_ssize_t b):
        cdef int32_t[::1] last = np.maximum(self.before[a], self.before[b])
        cdef int32_t[::1] first = np.minimum(self.after[a], self.after[b])
        cdef Py_ssize_t q, s, r
        cdef bint changed
        # The bounds are monotone along a sequence, so the update stops at the first unchanged
        # residue.
        for q in range(last.shape[0]):
            for r in range(last[q], self.offsets[q] - 1, -1):
                changed = False
                for s in range(last.shape[0]):
                    changed |= first[s] < self.after[r, s]
                    self.after[r, s] = min(self.after[r, s], first[s])
                if not changed:
                    break
            for r in range(first[q], self.offsets[q + 1]):
                changed = False
                for s in range(last.shape[0]):
                    changed |= last[s] > self.before[r, s]
                    self.before[r, s] = max(self.before[r, s], last[s])
                if not changed:
                    break
