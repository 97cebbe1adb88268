# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Searches the k-dimensional alignment graph, building only the nodes that it reaches.

A node's key has a word for each sequence: its position, and below it a rank that is higher the
more recently the sequence had a letter. The ranks say which pairs of rows are inside a gap. A
node's value is the best score of a path to it, plus the pairs' bounds on the rest of the way.
"""

from libc.stdint cimport INT32_MAX, INT64_MAX, INT64_MIN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memcpy

import numpy as np

cdef enum:
    MOST = 32
    RANK_BITS = 5
    RANK_MASK = 31
    POLL_STEPS = 1 << 18

cdef enum Purpose:
    EXTEND, MARK, LIST

cdef struct Pair:
    const int64_t* scores
    const int64_t* rest
    const int64_t* gaps[2]
    const int64_t* charged[2]
    int64_t opening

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


cdef class Search:
    """A* with partial expansion; or, with no `window`, a sweep in topological order.

    A* creates only the successors within `window` of a node's priority, and queues the node again
    for the others. Nodes worth less than `floor` are never created.
    """

    cdef readonly Py_ssize_t size
    cdef int count, letters
    cdef int lengths[MOST]
    cdef Pair pairs[MOST][MOST]
    cdef bint affine, natural, sweeps
    cdef int64_t floor, window
    cdef object arrays, check
    cdef char* nodes
    cdef int32_t* slots
    cdef Entry* heap
    cdef Py_ssize_t stride, capacity, heap_size, heap_capacity, steps
    cdef int32_t sink
    cdef uint8_t[::1] optimal
    # The expansion under way.
    cdef Purpose purpose
    cdef int32_t current
    cdef uint32_t key[MOST]
    cdef int64_t changes[MOST][MOST][4]
    cdef int64_t highest, lowest, deferred
    cdef list listed

    def __init__(self, lengths, pairs, bint natural, int64_t floor, window, check):
        cdef int64_t value = 0
        cdef Pair* pair
        cdef uint32_t source[MOST]
        self.count, self.letters = len(lengths), sum(lengths)
        for p in range(self.count):
            self.lengths[p], source[p] = lengths[p], 0
        for (p, q), (terms, rest) in pairs.items():
            pair = &self.pairs[q][p]
            pair.scores, pair.rest, pair.opening = data(terms.scores), data(rest), terms.opening
            for side in range(2):
                pair.gaps[side], pair.charged[side] = data(terms.gaps[side]), data(terms.charged[side])
            self.affine |= pair.opening != 0
            value += pair.rest[0]
        self.arrays, self.check, self.natural, self.floor = pairs, check, natural, floor
        self.sweeps, self.window = window is None, window or 0
        self.stride, self.sink = (12 + 4 * self.count + 7) // 8 * 8, -1
        self.current = -1
        self.grow()
        self.relax(source, 0, value)

    def __dealloc__(self):
        free(self.nodes)
        free(self.slots)
        free(self.heap)

    def run(self):
        """The optimal score, and the masks of the sequences that have a letter in each column."""
        while self.heap_size and self.sink < 0:
            self.advance()
        masks, node = [], self.sink
        while node:
            masks.append(self.mask_between(self.node(node).parent, node))
            node = self.node(node).parent
        return self.node(self.sink).value, masks[::-1]

    def successors(self, int32_t node):
        """The (mask, node) of each edge that continues an optimal alignment. The source is 0."""
        if self.listed is None:
            self.mark_optimal()
        self.listed = []
        self.expand(node, LIST, INT64_MAX, self.floor)
        return self.listed

    cdef int mark_optimal(self) except -1:
        cdef Py_ssize_t node
        if not self.sweeps:
            self.floor = self.node(self.sink).value
            while self.heap_size and self.heap[0].priority >= self.floor:
                self.advance()
        self.check(self.bytes_needed() + 17 * self.size)
        cdef int32_t[::1] levels = np.empty(self.size, np.int32)
        for node in range(self.size):
            levels[node] = self.level(self.node(node).key)
        cdef int64_t[::1] order = np.argsort(levels)
        self.optimal = np.zeros(self.size, np.uint8)
        self.optimal[self.sink] = True
        for node in range(self.size - 1, -1, -1):
            if self.node(order[node]).value >= self.floor:
                self.expand(order[node], MARK, INT64_MAX, self.floor)
        return 0

    cdef int advance(self) except -1:
        cdef Entry entry = self.heap[0]
        cdef int64_t lowest
        self.pop()
        if not (self.sweeps or entry.order & 1 or entry.priority == self.node(entry.node).value):
            return 0
        if entry.order >> 1 == self.letters:
            self.sink = entry.node
            return 0
        try:
            if self.sweeps:
                return self.expand(entry.node, EXTEND, INT64_MAX, self.floor)
            lowest = max(self.floor, entry.priority - self.window)
            self.expand(entry.node, EXTEND, entry.priority, lowest)
        except BaseException:
            self.push(entry)  # A search that is taken up again must not have lost successors.
            raise
        if self.deferred >= self.floor:
            self.push(Entry(self.deferred, entry.order | 1, entry.node))
        return 0

    cdef int expand(self, int32_t node, Purpose purpose, int64_t highest, int64_t lowest) except -1:
        """Visit the successors whose values lie from `lowest` to `highest`."""
        cdef int p, q
        self.current, self.purpose = node, purpose
        self.highest, self.lowest, self.deferred = highest, lowest, INT64_MIN
        memcpy(self.key, self.node(node).key, 4 * self.count)
        for q in range(self.count):
            for p in range(q):
                self.price(p, q)
        return self.choose(0, 0, self.node(node).value)

    cdef inline void price(self, int p, int q) noexcept:
        """What a column changes in one pair's share of the value: neither, p, q or both move."""
        cdef const Pair* pair = &self.pairs[q][p]
        cdef Py_ssize_t i = self.key[p] >> RANK_BITS, j = self.key[q] >> RANK_BITS, m = self.lengths[q]
        cdef int lead = <int>(self.key[p] & RANK_MASK) - <int>(self.key[q] & RANK_MASK)
        cdef int state = (lead > 0) + 2 * (lead < 0)
        cdef const int64_t* here = pair.rest + 3 * (i * (m + 1) + j)
        cdef const int64_t* below = here + 3 * (m + 1)
        cdef int64_t* change = self.changes[q][p]
        cdef int64_t now = here[state], step
        change[0] = 0 if self.natural else here[0] - now
        if i < self.lengths[p]:
            step = pair.gaps[0][i] + (0 if state == 1 else pair.opening)
            change[1] = step * pair.charged[1][j] + below[1] - now
        if j < m:
            step = pair.gaps[1][j] + (0 if state == 2 else pair.opening)
            change[2] = step * pair.charged[0][i] + here[5] - now
        if i < self.lengths[p] and j < m:
            change[3] = pair.scores[i * m + j] + below[3] - now

    cdef int choose(self, int q, uint32_t mask, int64_t value) except -1:
        """Decide whether sequence `q` moves. No choice raises the value, so whole branches go."""
        cdef int p, moves
        cdef int64_t changed
        self.steps += 1
        if self.steps % POLL_STEPS == 0:
            self.check(self.bytes_needed())
        if q == self.count:
            return self.visit(mask, value) if mask and value <= self.highest else 0
        for moves in range(<int>(self.key[q] >> RANK_BITS) < self.lengths[q], -1, -1):
            changed = value
            for p in range(q):
                changed += self.changes[q][p][(mask >> p & 1) + 2 * moves]
            if changed >= self.lowest:
                self.choose(q + 1, mask | <uint32_t>moves << q, changed)
            else:
                self.deferred = max(self.deferred, changed)
        return 0

    cdef int visit(self, uint32_t mask, int64_t value) except -1:
        cdef uint32_t key[MOST]
        cdef int p, q, level
        cdef int32_t node
        for p in range(self.count):
            key[p] = ((self.key[p] >> RANK_BITS) + (mask >> p & 1)) << RANK_BITS
        level = self.level(key)
        if self.affine and level < self.letters:
            for q in range(self.count):
                if not mask >> q & 1:
                    for p in range(self.count):
                        key[p] += (mask >> p & 1) | (
                            self.natural & ((self.key[q] & RANK_MASK) < (self.key[p] & RANK_MASK))
                        )
        if self.purpose == EXTEND:
            return self.relax(key, level, value)
        node = self.slot(key)[0] - 1
        if node >= 0 and self.optimal[node] and self.node(node).value == value:
            self.optimal[self.current] = True
            if self.purpose == LIST:
                self.listed.append((mask, node))
        return 0

    cdef int relax(self, const uint32_t* key, int level, int64_t value) except -1:
        if self.size == self.capacity:
            self.grow()
        cdef int32_t* slot = self.slot(key)
        cdef bint is_new = slot[0] == 0
        if is_new:
            memcpy(self.node(self.size).key, key, 4 * self.count)
            self.size += 1
            slot[0] = self.size
        cdef Node* node = self.node(slot[0] - 1)
        if is_new or value > node.value:
            node.value, node.parent = value, self.current
            if is_new or not self.sweeps:
                self.push(Entry(-level if self.sweeps else value, 2 * level, slot[0] - 1))
        return 0

    cdef inline Node* node(self, Py_ssize_t number) noexcept:
        return <Node*>(self.nodes + number * self.stride)

    cdef inline int level(self, const uint32_t* key) noexcept:
        cdef int p, level = 0
        for p in range(self.count):
            level += key[p] >> RANK_BITS
        return level

    cdef object mask_between(self, int32_t parent, int32_t child):
        cdef uint32_t p, mask = 0
        for p in range(<uint32_t>self.count):
            mask |= ((self.node(child).key[p] >> RANK_BITS) - (self.node(parent).key[p] >> RANK_BITS)) << p
        return mask

    cdef inline int32_t* slot(self, const uint32_t* key) noexcept:
        """Where the hash table holds one more than the key's node, or else would hold it."""
        cdef uint64_t at = 0
        cdef int p
        for p in range(self.count):
            at = (at + key[p]) * 0x9E3779B97F4A7C15ULL
        at >>= 32
        while True:
            at &= 2 * self.capacity - 1
            if not self.slots[at] or not memcmp(self.node(self.slots[at] - 1).key, key, 4 * self.count):
                return self.slots + at
            at += 1

    cdef Py_ssize_t bytes_needed(self) noexcept:
        return self.size * self.stride + 8 * self.capacity + self.heap_size * sizeof(Entry)

    cdef int grow(self) except -1:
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

    cdef int push(self, Entry entry) except -1:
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

    cdef void pop(self) noexcept:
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


cdef const int64_t* data(array) except? NULL:
    assert array.flags.c_contiguous
    cdef const int64_t[::1] flat = array.reshape(-1)
    return &flat[0]
