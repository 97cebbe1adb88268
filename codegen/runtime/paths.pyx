# cython: boundscheck=False, wraparound=False
"""Exact counting and unranking over the arrays of a derivation graph."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

import numpy as np


cdef inline object _ways(const int64_t[:, ::1] children, Py_ssize_t edge, list counts):
    cdef Py_ssize_t k
    if children.shape[1] == 0 or children[edge, 0] < 0:
        return 1
    ways = counts[children[edge, 0]]
    for k in range(1, children.shape[1]):
        if children[edge, k] >= 0:
            ways = ways * counts[children[edge, k]]
    return ways


def count_derivations(const int64_t[::1] offsets, const int64_t[:, ::1] children):
    cdef Py_ssize_t node, edge
    cdef list counts = []
    for node in range(offsets.shape[0] - 1):
        total = 0
        for edge in range(offsets[node], offsets[node + 1]):
            # A node with one way shares its child's integer, which may have thousands of digits.
            total = total + _ways(children, edge, counts) if total else _ways(children, edge, counts)
        counts.append(total)
        PyErr_CheckSignals()
    counts.append(1)
    return counts


def unrank(const int64_t[::1] offsets, const int64_t[:, ::1] children, list counts, rank):
    cdef Py_ssize_t node, edge, k
    cdef list edges = [], pending = [(offsets.shape[0] - 2, rank)]
    if not 0 <= rank < counts[offsets.shape[0] - 2]:
        raise IndexError("no derivation has this rank")
    while pending:
        node, rank = pending.pop()
        edge = offsets[node]
        while edge < offsets[node + 1] - 1:
            ways = _ways(children, edge, counts)
            if rank < ways:
                break
            rank -= ways
            edge += 1
        edges.append(edge)
        for k in range(children.shape[1] - 1, 0, -1):
            if children[edge, k] >= 0:
                rank, child_rank = divmod(rank, counts[children[edge, k]])
                pending.append((children[edge, k], child_rank))
        if children.shape[1] and children[edge, 0] >= 0:
            pending.append((children[edge, 0], rank))
    return edges


def reached_nodes(const int64_t[::1] offsets, const int64_t[:, ::1] children, const unsigned char[::1] kept):
    cdef Py_ssize_t node, edge, k
    found = np.zeros(offsets.shape[0] - 1, np.uint8)
    cdef unsigned char[::1] reached = found
    reached[reached.shape[0] - 1] = True
    for node in reversed(range(reached.shape[0])):
        for edge in range(offsets[node], offsets[node + 1] if reached[node] else 0):
            for k in range(children.shape[1] if kept[edge] else 0):
                if children[edge, k] >= 0:
                    reached[children[edge, k]] = True
    return found.view(bool)


def first_derivation(const int64_t[::1] offsets, const int64_t[:, ::1] children):
    """Its edges in preorder, or an empty list. A node without edges is a dead end."""
    cdef Py_ssize_t node, edge, k, root = offsets.shape[0] - 2
    cdef int64_t[::1] firsts = np.full(root + 1, -1, np.int64)
    for node in range(root + 1):
        for edge in range(offsets[node], offsets[node + 1]):
            for k in range(children.shape[1]):
                if children[edge, k] >= 0 and firsts[children[edge, k]] < 0:
                    break
            else:
                firsts[node] = edge
                break
    cdef list edges = [], pending = [root] if firsts[root] >= 0 else []
    while pending:
        edge = firsts[pending.pop()]
        edges.append(edge)
        for k in reversed(range(children.shape[1])):
            if children[edge, k] >= 0:
                pending.append(children[edge, k])
    return edges
