# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The inner loops of seeding, X-drop extension and chaining.

Sequences come as the codes of `packing.Packed`. Each has the sentinel `STOP` on both sides, which
ends every loop here, so that none needs a length. A table of scores has 32 columns.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

cdef enum:
    STOP_CODE = 31
    # How far apart two hits on a diagonal may be. Sequences are packed farther apart than this.
    REACH = 40
    # This replaces a score of -inf.
    FORBIDDEN_SCORE = -(1 << 24)

STOP, PADDING, FORBIDDEN = STOP_CODE, REACH + 1, FORBIDDEN_SCORE


cdef class GrowingTable:
    """A table of integers that grows without the GIL."""

    cdef int64_t* cells
    cdef Py_ssize_t width, count, capacity

    def __cinit__(self, Py_ssize_t width):
        self.width = width

    def __dealloc__(self):
        free(self.cells)

    cdef int64_t* add(self) except NULL nogil:
        cdef void* larger
        if self.count == self.capacity:
            larger = realloc(self.cells, (2 * self.capacity + 256) * self.width * sizeof(int64_t))
            if larger == NULL:
                with gil:
                    raise MemoryError
            self.cells, self.capacity = <int64_t*>larger, 2 * self.capacity + 256
        self.count += 1
        return self.row(self.count - 1)

    cdef inline int64_t* row(self, Py_ssize_t number) noexcept nogil:
        return self.cells + number * self.width

    cdef array(self):
        result = np.empty((self.count, self.width), np.int64)
        cdef int64_t[:, ::1] view = result
        if self.count:
            memcpy(&view[0, 0], self.cells, self.count * self.width * sizeof(int64_t))
        return result


include "signals.pxi"
include "_words.pxi"
include "_segments.pxi"
include "_gapped.pxi"
include "_paths.pxi"
