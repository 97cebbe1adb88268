# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The edit distances between the paths of two sequence graphs."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX, int64_t

import numpy as np


def distance_table(x, y, const int64_t[:, ::1] costs):
    """For each two nodes, the least cost of aligning a path to the one with a path to the other."""
    cdef const int64_t[::1] x_starts = x.starts, x_tails = x.tails, x_labels = x.labels
    cdef const int64_t[::1] y_starts = y.starts, y_tails = y.tails, y_labels = y.labels
    cdef int64_t[:, ::1] table = np.zeros((len(x_starts) - 1, len(y_starts) - 1), np.int64)
    cdef Py_ssize_t u, v, e, f, gap = costs.shape[0] - 1
    cdef int64_t best, cost
    for u in range(table.shape[0]):
        PyErr_CheckSignals()
        for v in range(u == 0, table.shape[1]):
            best = INT64_MAX
            for f in range(y_starts[v], y_starts[v + 1]):
                best = min(best, table[u, y_tails[f]] + costs[gap, y_labels[f]])
            for e in range(x_starts[u], x_starts[u + 1]):
                best = min(best, table[x_tails[e], v] + costs[x_labels[e], gap])
                for f in range(y_starts[v], y_starts[v + 1]):
                    cost = costs[x_labels[e], y_labels[f]]
                    best = min(best, table[x_tails[e], y_tails[f]] + cost)
            table[u, v] = best
    return np.asarray(table)
