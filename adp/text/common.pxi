# What every hot loop of this package shares: access to letters, a growing output, and Ctrl-C.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free, qsort, realloc
from libc.string cimport memchr, memcpy, memset

import numpy as np

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) noexcept nogil

cdef enum:
    POLL_MASK = (1 << 20) - 1

# A text as `corpus.encode` writes it. Code 0 ends a sequence and equals nothing, not even itself.
ctypedef struct Codes:
    const uint8_t* narrow
    const int32_t* wide
    size_t size


cdef inline Codes codes_of(array) except *:
    cdef const uint8_t[::1] narrow
    cdef const int32_t[::1] wide
    if array.itemsize == 1:
        narrow = array
        return Codes(&narrow[0], NULL, narrow.shape[0])
    wide = array
    return Codes(NULL, &wide[0], wide.shape[0])


cdef inline int32_t code_at(const Codes* text, size_t position) noexcept nogil:
    return text.narrow[position] if text.narrow else text.wide[position]


cdef inline int poll() except -1 nogil:
    with gil:
        return PyErr_CheckSignals()


cdef inline int poll_at(Py_ssize_t step) except -1 nogil:
    return 0 if step & POLL_MASK != POLL_MASK else poll()


cdef inline int spend(Py_ssize_t* work, Py_ssize_t steps) except -1 nogil:
    """Polls once in a while, in loops whose rounds differ in cost."""
    work[0] += steps
    if work[0] <= POLL_MASK:
        return 0
    work[0] = 0
    return poll()
