# Numbers the letters of any alphabet densely, so that they can index the masks.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer


cdef Py_ssize_t rank_both(first, second, uint32_t* ranks) except -1:
    """Numbers the letters of `first` from 1, and all others 0. Returns how many numbers that is."""
    cdef Py_buffer x, y
    cdef Py_ssize_t m = len(first), n = len(second), size = 0
    cdef int bits = 6
    PyObject_GetBuffer(first, &x, PyBUF_C_CONTIGUOUS)
    try:
        PyObject_GetBuffer(second, &y, PyBUF_C_CONTIGUOUS)
        try:
            with nogil:
                while not size:
                    bits += 2
                    size = rank_in_table(&x, &y, m, n, ranks, bits)
        finally:
            PyBuffer_Release(&y)
    finally:
        PyBuffer_Release(&x)
    return size


ctypedef struct Slot:
    int64_t code
    uint32_t rank


cdef Py_ssize_t rank_in_table(
    Py_buffer* x, Py_buffer* y, Py_ssize_t m, Py_ssize_t n, uint32_t* ranks, int bits
) except -1 nogil:
    """Ranks the letters with a hash table of `2 ** bits` slots, or returns 0 if it is too small."""
    cdef size_t slots = <size_t>1 << bits, at, size = 1
    cdef Slot* table = <Slot*>allocate(slots * sizeof(Slot))
    cdef Py_ssize_t i
    cdef int64_t code
    try:
        for i in range(m + n):
            if i % POLLED_EVERY == POLLED_EVERY - 1:
                poll()
            code = code_at(x, i) if i < m else code_at(y, i - m)
            at = <uint64_t>code * 0x9E3779B97F4A7C15ULL >> (64 - bits)
            while table[at].rank and table[at].code != code:
                at = (at + 1) & (slots - 1)
            if i < m and not table[at].rank:
                if 2 * size > slots:
                    return 0
                table[at] = Slot(code, size)
                size += 1
            ranks[i] = table[at].rank
        return size
    finally:
        free(table)


cdef inline int64_t code_at(const Py_buffer* codes, Py_ssize_t i) noexcept nogil:
    if codes.itemsize == 8:
        return (<const int64_t*>codes.buf)[i]
    return (<const int32_t*>codes.buf)[i] if codes.itemsize == 4 else (<const uint8_t*>codes.buf)[i]
