# The scores of pairs of letters as the pairwise kernels read them. See `scheme.Scheme`.

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t

include "signals.pxi"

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
