# The nodes of a search, a hash table that finds them by key, and a heap of those to expand.

cdef struct Node:
    int64_t value
    int32_t parent
    uint32_t key[1]

# `order` is twice the number of letters aligned, plus one if the node was expanded before.
cdef struct Entry:
    int64_t priority
    int32_t order
    int32_t node


cdef inline bint precedes(Entry a, Entry b) noexcept:
    return a.priority > b.priority or (a.priority == b.priority and a.order > b.order)


cdef class NodeStore:
    """`check(bytes)` is called before the store grows, and may refuse."""

    cdef readonly Py_ssize_t size
    cdef int count
    cdef object check
    cdef char* nodes
    cdef int32_t* slots
    cdef Entry* heap
    cdef Py_ssize_t stride, capacity, heap_size, heap_capacity

    def __init__(self, int count, check):
        self.count, self.check, self.stride = count, check, (12 + 4 * count + 7) // 8 * 8
        self.grow()

    def __dealloc__(self):
        free(self.nodes)
        free(self.slots)
        free(self.heap)

    cdef inline Node* node(self, Py_ssize_t number) noexcept:
        return <Node*>(self.nodes + number * self.stride)

    cdef inline int32_t* slot(self, const uint32_t* key) noexcept:
        """Where the hash table holds one more than the key's node, or else would hold it."""
        cdef uint64_t at = 0
        cdef int p, number
        for p in range(self.count):
            at = (at + key[p]) * 0x9E3779B97F4A7C15ULL
        at >>= 32
        while True:
            at &= 2 * self.capacity - 1
            number = self.slots[at] - 1
            if number < 0 or not memcmp(self.node(number).key, key, 4 * self.count):
                return self.slots + at
            at += 1

    cdef inline Py_ssize_t bytes_needed(self) noexcept:
        return self.size * self.stride + 8 * self.capacity + self.heap_size * sizeof(Entry)

    cdef inline int grow(self) except -1:
        cdef Py_ssize_t node, capacity = max(256, 2 * self.capacity)
        self.check(self.bytes_needed() + 8 * self.capacity)
        if capacity > INT32_MAX:
            raise MemoryError
        self.nodes = <char*>resized(self.nodes, capacity * self.stride)
        cdef int32_t* slots = <int32_t*>calloc(2 * capacity, 4)
        if slots == NULL:
            raise MemoryError
        free(self.slots)
        self.slots, self.capacity = slots, capacity
        for node in range(self.size):
            self.slot(self.node(node).key)[0] = node + 1
        return 0

    cdef inline int push(self, Entry entry) except -1:
        cdef Py_ssize_t at = self.heap_size
        if at == self.heap_capacity:
            self.heap = <Entry*>resized(self.heap, (2 * at + 256) * sizeof(Entry))
            self.heap_capacity = 2 * at + 256
        self.heap_size += 1
        while at and precedes(entry, self.heap[(at - 1) // 2]):
            self.heap[at] = self.heap[(at - 1) // 2]
            at = (at - 1) // 2
        self.heap[at] = entry
        return 0

    cdef inline void pop(self) noexcept:
        cdef Py_ssize_t at = 0, child = 1
        self.heap_size -= 1
        cdef Entry last = self.heap[self.heap_size]
        while child < self.heap_size:
            child += precedes(self.heap[child + 1], self.heap[child])
            if not precedes(self.heap[child], last):
                break
            self.heap[at] = self.heap[child]
            at, child = child, 2 * child + 1
        self.heap[at] = last


cdef void* resized(void* memory, size_t size) except NULL:
    memory = realloc(memory, size)
    if memory == NULL:
        raise MemoryError
    return memory
