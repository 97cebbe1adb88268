# A list of integers that can grow without the GIL.

@cython.final
@cython.internal
@cython.auto_pickle(False)
cdef class Vector:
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
