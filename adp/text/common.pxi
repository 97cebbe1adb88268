# What the Cython modules of this package share: access to letters, Ctrl-C and a growing list.

cimport cython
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


cdef inline Py_ssize_t sequence_of(const int64_t[::1] starts, int64_t position) noexcept nogil:
    cdef Py_ssize_t first = 0, half, size = starts.shape[0]
    while size > 1:
        half = size >> 1
        first += half * (starts[first + half] <= position)
        size -= half
    return first


cdef inline int poll() except -1 nogil:
    """Raises KeyboardInterrupt if the user has pressed Ctrl-C."""
    with gil:
        return PyErr_CheckSignals()


cdef inline int poll_at(Py_ssize_t step) except -1 nogil:
    return 0 if step & POLL_MASK != POLL_MASK else poll()


cdef inline int poll_after(Py_ssize_t* work, Py_ssize_t steps) except -1 nogil:
    """Adds `steps` to a count of work, and polls whenever the count passes a million or so."""
    work[0] += steps
    if work[0] <= POLL_MASK:
        return 0
    work[0] = 0
    return poll()


@cython.final
@cython.internal
cdef class Vector:
    """A list of integers that can grow without the GIL."""

    cdef int64_t* items
    cdef Py_ssize_t size, capacity

    def __dealloc__(self):
        free(self.items)

    cdef inline int push(self, int64_t item) except -1 nogil:
        if self.size == self.capacity:
            self.grow()
        self.items[self.size] = item
        self.size += 1
        return 0

    cdef inline int64_t pop(self) noexcept nogil:
        self.size -= 1
        return self.items[self.size]

    cdef int grow(self) except -1 nogil:
        cdef Py_ssize_t capacity = 2 * self.capacity + 64
        cdef void* items = realloc(self.items, capacity * sizeof(int64_t))
        if not items:
            with gil:
                raise MemoryError
        self.items, self.capacity = <int64_t*>items, capacity
        return 0

    cdef array(self):
        result = np.empty(self.size, np.int64)
        cdef int64_t[::1] view = result
        if self.size:
            memcpy(&view[0], self.items, self.size * sizeof(int64_t))
        return result
