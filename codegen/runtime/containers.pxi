# Lists and hash tables of rows of integers, which grow within a limit on their bytes.

cdef int64_t sorted_width  # Sorting holds the GIL.


cdef int compare_rows(const void *a, const void *b) noexcept nogil:
    cdef int64_t k
    for k in range(sorted_width):
        if (<int64_t *>a)[k] != (<int64_t *>b)[k]:
            return -1 if (<int64_t *>a)[k] < (<int64_t *>b)[k] else 1
    return 0


@cython.final
cdef class List:
    """Rows of integers that grow within a limit on their bytes."""

    cdef int64_t *data
    cdef int64_t count, room, width, limit

    def __init__(self, int64_t width, int64_t limit):
        self.width, self.limit = width, limit

    def __dealloc__(self):
        free(self.data)

    cdef inline int64_t *row(self, int64_t k) noexcept:
        return self.data + k * self.width

    cdef int64_t *append(self) except NULL:
        cdef void *moved
        if self.count == self.room:
            if 8 * self.width * self.count > self.limit:
                raise past_budget(None, self.limit)
            moved = realloc(self.data, 8 * self.width * (self.room + self.room // 2 + 64) + 8)
            if moved == NULL:
                raise past_budget(8 * self.width * self.room, None)
            self.data, self.room = <int64_t *>moved, self.room + self.room // 2 + 64
        self.count += 1
        return self.row(self.count - 1)

    cdef void sort(self, int64_t most) noexcept:
        """Sorts the rows, drops repeats, and keeps at most this many."""
        global sorted_width
        cdef int64_t k, kept = 1
        if self.count < 2:
            return
        sorted_width = self.width
        qsort(self.data, self.count, 8 * self.width, compare_rows)
        for k in range(1, self.count):
            if kept < most and memcmp(self.row(k), self.row(kept - 1), 8 * self.width):
                kept += 1
                if kept - 1 != k:
                    memcpy(self.row(kept - 1), self.row(k), 8 * self.width)
        self.count = kept

    cdef object array(self):
        found = np.empty((self.count, self.width), np.int64)
        if self.count:
            memcpy(address_of(found), self.data, 8 * self.width * self.count)
        return found


@cython.final
cdef class Index:
    """Numbers distinct keys in the order of their arrival. Each is the start of one of the `rows`."""

    cdef List rows
    cdef Memory buckets
    cdef int64_t key_width

    def __init__(self, int64_t key_width, int64_t width, int64_t limit):
        self.key_width, self.rows, self.buckets = key_width, List(width, limit), allocate(8 * 256)

    cdef inline int64_t *bucket(self, const int64_t *key) noexcept:
        """Where one more than the key's number is, or else the empty place for it."""
        cdef uint64_t code = 0, mask = self.buckets.size // 8 - 1
        cdef int64_t k
        cdef int64_t *buckets = <int64_t *>self.buckets.start
        for k in range(self.key_width):
            code = (code + <uint64_t>key[k]) * 0x9E3779B97F4A7C15ULL
        code = (code >> 24) & mask
        while buckets[code] and memcmp(self.rows.row(buckets[code] - 1), key, 8 * self.key_width):
            code = (code + 1) & mask
        return buckets + code

    cdef int64_t number(self, const int64_t *key) except -1:
        """A new key gets a row whose other entries are zero."""
        cdef int64_t k
        cdef int64_t *row
        if 16 * self.rows.count >= self.buckets.size:
            self.buckets = allocate(4 * self.buckets.size)
            for k in range(self.rows.count):
                self.bucket(self.rows.row(k))[0] = k + 1
        cdef int64_t *bucket = self.bucket(key)
        if not bucket[0]:
            row = self.rows.append()
            for k in range(self.rows.width):
                row[k] = key[k] if k < self.key_width else 0
            bucket[0] = self.rows.count
        return bucket[0] - 1

    cdef inline int64_t *row_for(self, const int64_t *key) except NULL:
        return self.rows.row(self.number(key))
