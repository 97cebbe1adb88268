# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False
"""The hash table behind `QGramIndex`, built in linear time by a counting sort."""

include "../common.pxi"

cdef uint64_t MULTIPLIER = 0x9E3779B97F4A7C15


cdef struct Window:
    # A rolling hash of the last q letters, and how many letters have passed since a code 0.
    uint64_t hash
    Py_ssize_t filled


@cython.final
cdef class QGramTable:
    """The positions of a text's q-grams, grouped by hash and rising within each group."""

    cdef object codes
    cdef Codes text
    cdef Py_ssize_t q
    cdef int shift
    cdef uint64_t oldest_weight
    cdef int32_t[::1] bounds, positions

    def __init__(self, codes, Py_ssize_t q, const int64_t[::1] starts, Py_ssize_t step):
        self.codes, self.text, self.q = codes, codes_of(codes), q
        bits = max(4, int(self.text.size // step).bit_length() - 1)
        self.shift = 64 - bits
        self.oldest_weight = pow(<object>MULTIPLIER, <object>q, 1 << <object>64)
        bounds = self.bounds = np.zeros((1 << bits) + 2, np.int32)
        with nogil:
            self.distribute(starts, step, False)
        np.cumsum(bounds, out=np.asarray(bounds))
        self.positions = np.empty(self.bounds[self.bounds.shape[0] - 1], np.int32)
        with nogil:
            self.distribute(starts, step, True)

    cdef inline Py_ssize_t roll(self, Window* window, const Codes* text, size_t i) noexcept nogil:
        """The bucket of the q-gram whose last letter is at `i`, or -1 if there is none."""
        cdef uint64_t letter = code_at(text, i)
        if not letter:
            window.hash = window.filled = 0
            return -1
        window.hash = window.hash * MULTIPLIER + letter
        window.filled += 1
        if window.filled > self.q:
            window.hash -= code_at(text, i - self.q) * self.oldest_weight
        if window.filled < self.q:
            return -1
        return ((window.hash ^ (window.hash >> 29)) * MULTIPLIER) >> self.shift

    cdef int distribute(
        self, const int64_t[::1] starts, Py_ssize_t step, bint place
    ) except -1 nogil:
        cdef Window window = Window(0, 0)
        cdef Py_ssize_t i, bucket, start
        for i in range(<Py_ssize_t>self.text.size):
            poll_at(i)
            bucket, start = self.roll(&window, &self.text, i), i + 1 - self.q
            if bucket < 0 or (step > 1 and (start - starts[sequence_of(starts, start)]) % step):
                continue
            if place:
                self.positions[self.bounds[bucket + 1]] = start
                self.bounds[bucket + 1] += 1
            else:
                self.bounds[bucket + 2] += 1
        return 0

    cdef inline bint same(self, const Codes* query, size_t i, size_t j) noexcept nogil:
        cdef Py_ssize_t d
        for d in range(self.q):
            if code_at(query, i + d) != code_at(&self.text, j + d):
                return False
        return True

    def hits(self, query_codes, Py_ssize_t most_each, Py_ssize_t most_in_all):
        """Rows of query and text position, or None if there are more than `most_in_all`."""
        cdef Codes query = codes_of(query_codes)
        cdef Vector rows = Vector()
        cdef Window window = Window(0, 0)
        cdef Py_ssize_t i, slot, bucket, before, work = 0
        with nogil:
            for i in range(<Py_ssize_t>query.size):
                bucket, before = self.roll(&window, &query, i), rows.size
                if bucket < 0:
                    continue
                for slot in range(self.bounds[bucket], self.bounds[bucket + 1]):
                    poll_after(&work, self.q)
                    if self.same(&query, i + 1 - self.q, self.positions[slot]):
                        if (rows.size - before) >> 1 == most_each:
                            rows.size = before
                            break
                        rows.push(i + 1 - self.q)
                        rows.push(self.positions[slot])
                if rows.size >> 1 > most_in_all:
                    break
        return None if rows.size >> 1 > most_in_all else rows.array().reshape(-1, 2)
