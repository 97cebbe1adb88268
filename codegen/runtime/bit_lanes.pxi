# The scores of many pairs, with several short strings to a vector where they share a partner.

cimport cython

cdef extern from "bit_lanes.h" nogil:
    enum: VECTOR_BYTES
    ctypedef struct Patterns:
        char* masks
        char* used
        Py_ssize_t vectors
        int lane_bits
        bint substitutions
        bint may_use_avx2
    void scan_patterns(Patterns, const uint32_t*, Py_ssize_t, int8_t*)
    void flip_bit(char*, int, Py_ssize_t, Py_ssize_t)

cdef enum:
    # A block of patterns has at most this many vectors, and its masks about this many in all.
    BLOCK_VECTORS = 128
    BLOCK_MASKS = 1 << 14
    # Sixteen of the narrowest lanes fill a vector.
    BLOCK_LANES = 16 * BLOCK_VECTORS


@cython.final
cdef class Strings:
    """String `k` lies between `offsets[k]` and the next. All letters are less than `size`."""

    cdef const uint32_t[::1] letters
    cdef const int64_t[::1] offsets
    cdef Py_ssize_t size

    def __init__(self, letters, offsets, size):
        self.letters, self.offsets, self.size = letters, offsets, size

    cdef inline const uint32_t* start(self, Py_ssize_t k) noexcept nogil:
        return &self.letters[0] + self.offsets[k]

    cdef inline Py_ssize_t length(self, Py_ssize_t k) noexcept nogil:
        return self.offsets[k + 1] - self.offsets[k]


def paired_distances(
    Strings first,
    const int64_t[:] rows,
    Strings second,
    const int64_t[:] columns,
    const int64_t[:] limits,
    bint substitutions,
    int64_t[::1] found,
):
    """The distance of each row from its column, or one more than its limit if it is greater."""
    cdef Py_ssize_t k, m, n
    cdef const uint32_t* x
    cdef const uint32_t* y
    cdef Job job = Job(0, 0, substitutions, True, 0, NULL, NULL)
    with nogil:
        for k in range(rows.shape[0]):
            x, m = first.start(rows[k]), first.length(rows[k])
            y, n = second.start(columns[k]), second.length(columns[k])
            if m > n:
                x, y, m, n = y, x, n, m
            job.m, job.n, job.masks, job.steps = m, n, NULL, NULL
            try:
                found[k] = solve(&job, x, y, first.size, limits[k])
            finally:
                free(job.masks)
                free(job.steps)
            count_work(&job, n + 1)


def scores_in_lanes(
    Strings texts,
    const int64_t[::1] rows,
    Strings patterns,
    const int64_t[::1] columns,
    int lane_bits,
    costs,
    int64_t[:, :] scores,
    bint vectors=True,
):
    """Fills these rows and columns of `scores`. No pattern is longer than `lane_bits`.

    `costs` is a `UnitCost` with the texts on its first track.
    """
    cdef int64_t constant = 2 * costs.constant, per_edit = costs.per_edit, base
    cdef int64_t per_text = costs.per_first + per_edit, per_pattern = costs.per_second
    cdef Py_ssize_t lanes = 8 * VECTOR_BYTES // lane_bits, done = 0, count, r, k, length
    cdef Py_ssize_t most = min(max(1, BLOCK_MASKS // patterns.size), BLOCK_VECTORS)
    cdef Py_ssize_t stride = scores.strides[1] // sizeof(int64_t)
    cdef int8_t gains[BLOCK_LANES]
    cdef int64_t shares[BLOCK_LANES]
    cdef int64_t* row
    cdef const int64_t* block
    cdef Job job = Job(0, 0, False, False, 0, NULL, NULL)
    cdef Patterns held = Patterns(NULL, NULL, 0, lane_bits, costs.substitutions, vectors)
    most = min(most, columns.shape[0] // lanes + 1)
    cdef char* memory = <char*>allocate(((patterns.size + 1) * most + 1) * VECTOR_BYTES)
    held.used = memory + (-<size_t>memory) % VECTOR_BYTES
    held.masks = held.used + most * VECTOR_BYTES
    try:
        with nogil:
            while done < columns.shape[0]:
                block, count = &columns[done], min(columns.shape[0] - done, most * lanes)
                held.vectors = (count + lanes - 1) // lanes
                flip_patterns(held, patterns, block, count)
                for k in range(count):
                    shares[k] = constant + per_pattern * patterns.length(block[k])
                for r in range(rows.shape[0]):
                    length, row = texts.length(rows[r]), &scores[rows[r], 0]
                    scan_patterns(held, texts.start(rows[r]), length, gains)
                    base = per_text * length
                    for k in range(count):
                        row[block[k] * stride] = (base + shares[k] + per_edit * gains[k]) >> 1
                    count_work(&job, (length + 1) * held.vectors)
                # Flipping the same bits again clears the masks, however large the alphabet is.
                flip_patterns(held, patterns, block, count)
                done += count
    finally:
        free(memory)


cdef void flip_patterns(
    Patterns held, Strings patterns, const int64_t* block, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t k, i, stride = held.vectors * VECTOR_BYTES
    cdef const uint32_t* letters
    for k in range(count):
        letters = patterns.start(block[k])
        for i in range(patterns.length(block[k])):
            flip_bit(held.masks + letters[i] * stride, held.lane_bits, k, i)
            flip_bit(held.used, held.lane_bits, k, i)
