# Lists, hash tables and heaps of rows of integers, which grow within a limit on their bytes.

cdef int64_t sorted_width  # Sorting holds the GIL.
cdef int64_t ticks


cdef inline int tick() except -1:
    """Call it in every long loop that holds the GIL, so that Ctrl-C is seen."""
    global ticks
    ticks += 1
    if not ticks & 1023:
        PyErr_CheckSignals()
    return 0


cdef inline int compare_words(const int64_t *a, const int64_t *b, int64_t count) noexcept nogil:
    cdef int64_t k
    for k in range(count):
        if a[k] != b[k]:
            return -1 if a[k] < b[k] else 1
    return 0


cdef inline void copy_words(int64_t *to, const int64_t *source, int64_t count) noexcept nogil:
    """For the few words of a row, which are not worth a call of `memcpy`."""
    cdef int64_t k
    for k in range(count):
        (<volatile int64_t *>to)[k] = source[k]


cdef int compare_rows(const void *a, const void *b) noexcept nogil:
    return compare_words(<int64_t *>a, <int64_t *>b, sorted_width)


cdef inline int64_t ordered(int64_t pattern) noexcept nogil:
    """Maps the bits of a double to an integer that sorts as it does, and back."""
    return pattern ^ 0x7FFFFFFFFFFFFFFFLL if pattern < 0 else pattern


cdef inline double as_double(int64_t pattern) noexcept nogil:
    cdef Slot both
    both.as_int = pattern
    return both.as_float


@cython.final
@cython.freelist(32)
cdef class List:
    cdef int64_t *data
    cdef int64_t count, room, width, limit

    def __dealloc__(self):
        free(self.data)

    cdef inline int64_t *row(self, int64_t k) noexcept:
        return self.data + k * self.width

    cdef inline int64_t *last(self) noexcept:
        return self.row(self.count - 1)

    cdef inline int64_t *pop(self) noexcept:
        """The row stays valid until the next one is appended."""
        self.count -= 1
        return self.row(self.count)

    cdef inline int64_t *append(self) except NULL:
        if self.count == self.room:
            self.reserve(self.count + 1)
        self.count += 1
        return self.last()

    cdef inline int push(self, int64_t word) except -1:
        self.append()[0] = word
        return 0

    cdef int reserve(self, int64_t count) except -1:
        if count <= self.room:
            return 0
        if 8.0 * self.width * count > self.limit:
            raise past_budget(None, self.limit)
        count = max(count, self.room + self.room // 2 + 16)
        cdef void *moved = realloc(self.data, 8 * self.width * count + 8)
        if moved == NULL:
            raise past_budget(8 * self.width * count, None)
        use_huge_pages(<char *>moved, 8 * self.width * count)
        self.data, self.room = <int64_t *>moved, count
        return 0

    cdef void sort(self, int64_t most) noexcept:
        """Sorts the rows, drops repeats, and keeps at most this many."""
        global sorted_width
        cdef int64_t k, kept = 1
        while kept < self.count and compare_words(self.row(kept - 1), self.row(kept), self.width) < 0:
            kept += 1
        if kept < self.count:
            sorted_width, kept = self.width, 1
            qsort(self.data, self.count, 8 * self.width, compare_rows)
            for k in range(1, self.count):
                if kept < most and compare_words(self.row(k), self.row(kept - 1), self.width):
                    copy_words(self.row(kept), self.row(k), self.width)
                    kept += 1
        self.count = min(self.count, kept, most)

    cdef object array(self):
        found = np.empty((self.count, self.width), np.int64)
        if found.size:
            memcpy(address_of(found), self.data, 8 * self.width * self.count)
        return found


cdef inline List new_list(int64_t width, int64_t limit):
    cdef List made = List.__new__(List)
    made.width, made.limit = width, limit
    return made


cdef List list_of(array):
    """A copy of an array of integers with two axes."""
    array = np.ascontiguousarray(array, np.int64)
    cdef List made = new_list(array.shape[1], FAR)
    made.reserve(len(array) + 1)
    made.count = len(array)
    memcpy(made.data, address_of(array), array.nbytes)
    return made


@cython.final
cdef class Index:
    """Numbers distinct keys in the order of their arrival. Each is the start of one of the `rows`."""

    cdef List rows
    cdef Memory buckets
    cdef int64_t key_width

    def __init__(self, int64_t key_width, int64_t width, int64_t limit):
        self.key_width, self.rows = key_width, new_list(width, limit)
        self.clear()

    cdef int clear(self) except -1:
        self.rows.count, self.buckets = 0, allocate(4 * 128)
        return 0

    cdef inline uint32_t *bucket(self, const int64_t *key) noexcept:
        """Where one more than the key's number is, or else the empty place for it."""
        cdef uint64_t code = 0, mask = self.buckets.size // 4 - 1
        cdef int64_t k
        cdef uint32_t *buckets = <uint32_t *>self.buckets.start
        for k in range(self.key_width):
            code = (code + <uint64_t>key[k]) * 0x9E3779B97F4A7C15ULL
        code = (code >> 32) & mask
        while buckets[code] and compare_words(self.rows.row(buckets[code] - 1), key, self.key_width):
            code = (code + 1) & mask
        return buckets + code

    cdef inline int64_t find(self, const int64_t *key) noexcept:
        """The key's number, or -1."""
        return <int64_t>self.bucket(key)[0] - 1

    cdef int64_t number(self, const int64_t *key) except -1:
        """A new key gets a row whose other entries are zero."""
        cdef int64_t k
        cdef int64_t *row
        if 8 * self.rows.count >= self.buckets.size:
            if self.rows.count >> 30:
                raise past_budget(None, self.rows.limit)
            self.buckets = allocate(4 * self.buckets.size)
            for k in range(self.rows.count):
                self.bucket(self.rows.row(k))[0] = k + 1
        cdef uint32_t *bucket = self.bucket(key)
        if not bucket[0]:
            row = self.rows.append()
            for k in range(self.rows.width):
                row[k] = key[k] if k < self.key_width else 0
            bucket[0] = self.rows.count
        return bucket[0] - 1

    cdef inline int64_t *row_for(self, const int64_t *key) except NULL:
        return self.rows.row(self.number(key))


@cython.final
cdef class Heap:
    """A binary heap of numbers. The one with the least key comes first."""

    cdef List rows

    def __init__(self, int64_t limit):
        self.rows = new_list(2, limit)

    cdef int push(self, int64_t key, int64_t number) except -1:
        self.rows.append()
        cdef int64_t k = self.rows.count - 1
        while k and key < self.rows.row((k - 1) // 2)[0]:
            copy_words(self.rows.row(k), self.rows.row((k - 1) // 2), 2)
            k = (k - 1) // 2
        self.rows.row(k)[0], self.rows.row(k)[1] = key, number
        return 0

    cdef int64_t pop(self) noexcept:
        cdef int64_t first = self.rows.data[1], k = 0, child = 1
        cdef int64_t *moved = self.rows.pop()
        while child < self.rows.count:
            child += child + 1 < self.rows.count and self.rows.row(child + 1)[0] < self.rows.row(child)[0]
            if moved[0] <= self.rows.row(child)[0]:
                break
            copy_words(self.rows.row(k), self.rows.row(child), 2)
            k, child = child, 2 * child + 1
        copy_words(self.rows.row(k), moved, 2)
        return first
