# The declarations of bitsets.h.
from libc.stdint cimport int64_t

cdef extern from "bitsets.h" nogil:
    enum: WORSE, BETTER
    ctypedef struct Bits:
        pass

    int get_cell(const Bits *line, int64_t at)
    void put_cell(Bits *line, int64_t at, int value)
    void clear_cells(Bits *line, int64_t end)
    void or_shifted(Bits *target, int64_t first, int64_t end, const Bits *source, int64_t start, int steady)
