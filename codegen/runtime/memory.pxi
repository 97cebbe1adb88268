# Aligned blocks of memory.

cdef extern from *:
    """
    #include <sys/mman.h>
    static void use_huge_pages(char *start, size_t size) {
    #ifdef MADV_HUGEPAGE
        size_t skipped = -(size_t)start % 4096;
        if (size >= (4 << 20)) madvise(start + skipped, size - skipped, MADV_HUGEPAGE);
    #endif
    }
    """
    void use_huge_pages(char *start, size_t size) nogil

cdef enum:
    PADDING = 256  # A vector may be read past the end of a table.
    # Fresh pages cost more than a mid-sized problem does, so a few blocks are kept for the next.
    SPARES = 4
    SMALLEST_SPARE = 64 << 10
    LARGEST_SPARE = 32 << 20

cdef void *spares[SPARES]
cdef int64_t spare_sizes[SPARES]


@cython.final
@cython.freelist(16)
cdef class Memory:
    cdef char *start
    cdef void *owned
    cdef int64_t size, capacity

    def __dealloc__(self):
        cdef int k
        for k in range(SPARES if SMALLEST_SPARE <= self.capacity <= LARGEST_SPARE else 0):
            if spare_sizes[k] < self.capacity:
                spares[k], self.owned = self.owned, spares[k]
                spare_sizes[k], self.capacity = self.capacity, spare_sizes[k]
        free(self.owned)


cdef Memory reserve(int64_t size, bint zeroed=False):
    cdef Memory memory = Memory.__new__(Memory)
    cdef int k
    memory.size = memory.capacity = size
    for k in range(SPARES - 1, -1, -1):
        if SMALLEST_SPARE <= size <= spare_sizes[k] <= 8 * size and memory.owned == NULL:
            memory.owned, memory.capacity, spares[k], spare_sizes[k] = spares[k], spare_sizes[k], NULL, 0
            memset(memory.owned, 0, size + 2 * PADDING if zeroed else 0)
    if memory.owned == NULL:
        memory.owned = calloc(size + 2 * PADDING, 1) if zeroed else malloc(size + 2 * PADDING)
        if memory.owned == NULL:
            memory.capacity = 0
            raise past_budget(size, None)
        use_huge_pages(<char *>memory.owned, size)
    memory.start = <char *>memory.owned + (-<size_t>memory.owned & 63)
    return memory


cdef inline Memory allocate(int64_t size):
    return reserve(size, True)
