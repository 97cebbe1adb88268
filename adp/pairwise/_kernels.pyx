# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The hot loops. Callers check the input and the memory budget, and shape the results."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT32_MIN, int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

# Far enough from the scores, and from overflow, to survive every addition along a path.
cdef int64_t UNREACHED = (<int64_t>1) << 62


cdef struct Pairs:
    # With no table, a pair of codes is worth `same` or `different`.
    const int64_t* table
    Py_ssize_t width
    int64_t same
    int64_t different


cdef inline int64_t pair_value(Pairs pairs, uint32_t a, uint32_t b) noexcept nogil:
    if pairs.width:
        return pairs.table[a * pairs.width + b]
    return pairs.different + (a == b) * (pairs.same - pairs.different)


cdef Pairs pairs_of(scheme) except *:
    cdef const int64_t[::1] table = scheme.table
    return Pairs(&table[0], scheme.width, scheme.same, scheme.different)


cdef inline int pace(int64_t* work, int64_t done) except -1 nogil:
    """Let Ctrl-C through every few tens of milliseconds."""
    work[0] += done + 8
    if work[0] > 1 << 24:
        work[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0


include "_distances.pxi"
include "_alignments.pxi"
include "_tiles.pxi"
