# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Searches the k-dimensional alignment graph, building only the nodes that it reaches.

A node's key has a word for each sequence: its position, and below it a rank that is higher the
more recently the sequence had a letter. The ranks say which pairs of rows are inside a gap. A
node's value is the best score of a path to it, plus a bound on the rest of the way. With
triples, all values are k - 2 times as large.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT32_MAX, INT64_MAX, INT64_MIN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memcpy

import numpy as np

include "_bounds.pxi"
include "_store.pxi"

cdef enum:
    MOST = 32
    MOST_WITH_TRIPLES = 12
    RANK_BITS = 5
    RANK_MASK = 31
    POLL_STEPS = 1 << 18

cdef enum Purpose:
    EXTEND, MARK, LIST

# This is below the value of any alignment, and above that of a path through a pruned cell.
cdef int64_t LOWEST_VALUE = -(2**53)


@cython.final
cdef class Search(NodeStore):
    """A* with partial expansion or, if `window` is None, a sweep in topological order.

    A* creates only the successors within `window` of a node's priority, and queues the node again
    for the others.
    """

    cdef int letters, scale
    cdef int lengths[MOST]
    cdef Pair pairs[MOST][MOST]
    cdef Triple triples[MOST_WITH_TRIPLES][MOST_WITH_TRIPLES][MOST_WITH_TRIPLES]
    cdef const int64_t[:, :, ::1] numbers
    cdef const int64_t[:, ::1] transitions
    cdef bint affine, natural, sweeps, has_triples
    cdef int64_t floor, window
    cdef object arrays
    cdef Py_ssize_t steps
    cdef int32_t sink
    cdef uint8_t[::1] optimal
    # The expansion under way.
    cdef Purpose purpose
    cdef int32_t current
    cdef uint32_t key[MOST]
    cdef int64_t changes[MOST][MOST][4]
    cdef int64_t joint_changes[MOST_WITH_TRIPLES][MOST_WITH_TRIPLES][MOST_WITH_TRIPLES][8]
    cdef int64_t highest, lowest, deferred
    cdef list listed

    def __init__(self, lengths, bounds, triples, bint natural, window, check):
        cdef int64_t value = 0
        cdef uint32_t source[MOST]
        super().__init__(len(lengths), check)
        self.letters, self.scale = sum(lengths), self.count - 2 if triples else 1
        for p in range(self.count):
            self.lengths[p], source[p] = lengths[p], 0
        for (p, q), (terms, suffix_scores) in bounds.items():
            self.pairs[q][p] = pair_of(terms, suffix_scores)
            self.affine |= terms.opening != 0
            value += self.scale * suffix_scores[0, 0, 0].item()
        if triples:
            assert self.count <= MOST_WITH_TRIPLES
            self.has_triples = True
            self.numbers, self.transitions = triples.numbers, triples.transitions
            for (a, b, c), (runs, penalties) in triples.tables.items():
                self.triples[c][b][a] = triple_of(runs, penalties)
                value -= penalties_at(&self.triples[c][b][a], 0, 0, 0)[0]
        self.arrays, self.natural, self.floor = (bounds, triples), natural, LOWEST_VALUE
        self.sweeps, self.window = window is None, self.scale * (window or 0)
        self.sink = self.current = -1
        self.relax(source, 0, value)

    def solve(self, Py_ssize_t most_nodes=INT32_MAX):
        """Search until the end is reached, or until there are this many nodes. Was it reached?"""
        while self.heap_size and self.sink < 0 and self.size < most_nodes:
            self.advance()
        return self.sink >= 0

    def best(self):
        """The optimal score, and the masks of the sequences that have a letter in each column."""
        if not self.solve():
            raise MemoryError
        masks, node = [], self.sink
        while node:
            masks.append(self.mask_between(self.node(node).parent, node))
            node = self.node(node).parent
        return self.node(self.sink).value // self.scale, masks[::-1]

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
        if self.sweeps:
            return self.expand(entry.node, EXTEND, INT64_MAX, self.floor)
        lowest = max(self.floor, entry.priority - self.window)
        self.expand(entry.node, EXTEND, entry.priority, lowest)
        if self.deferred >= self.floor:
            self.push(Entry(self.deferred, entry.order | 1, entry.node))
        return 0

    cdef int expand(self, int32_t node, Purpose purpose, int64_t highest, int64_t lowest) except -1:
        """Visit the successors whose values lie from `lowest` to `highest`."""
        cdef int a, b, c, i, j, state
        self.current, self.purpose = node, purpose
        self.highest, self.lowest, self.deferred = highest, lowest, INT64_MIN
        memcpy(self.key, self.node(node).key, 4 * self.count)
        for c in range(self.count):
            for b in range(c):
                i, j = self.key[b] >> RANK_BITS, self.key[c] >> RANK_BITS
                state = self.state(b, c)
                score_changes(&self.pairs[c][b], i, j, state, self.natural, self.changes[c][b])
                for a in range(b if self.has_triples else 0):
                    self.triple_changes(a, b, c)
        return self.choose(0, 0, self.node(node).value)

    cdef inline int state(self, int p, int q) noexcept:
        cdef int lead = <int>(self.key[p] & RANK_MASK) - <int>(self.key[q] & RANK_MASK)
        return (lead > 0) + 2 * (lead < 0)

    cdef inline void triple_changes(self, int a, int b, int c) noexcept:
        cdef const Triple* triple = &self.triples[c][b][a]
        cdef Py_ssize_t state = self.numbers[self.state(a, b), self.state(a, c), self.state(b, c)]
        cdef int i = self.key[a] >> RANK_BITS, j = self.key[b] >> RANK_BITS
        cdef int k = self.key[c] >> RANK_BITS, mask
        cdef int finished = (i == self.lengths[a]) + 2 * (j == self.lengths[b])
        cdef int64_t now = penalties_at(triple, i, j, k)[state], change
        cdef const int32_t* after
        for mask in range(8):
            if not mask & finished:
                after = penalties_at(triple, i + (mask & 1), j + (mask >> 1 & 1), k + (mask >> 2))
                change = joint_change(
                    self.changes[b][a], self.changes[c][a], self.changes[c][b], mask
                )
                change += now - after[self.transitions[state, mask]]
                self.joint_changes[c][b][a][mask] = change

    cdef int choose(self, int q, uint32_t mask, int64_t value) except -1:
        """Branches on whether sequence `q` has a letter, and prunes, since values only fall."""
        cdef int a, p, moves, later
        cdef int64_t changed
        self.steps += 1
        if self.steps % POLL_STEPS == 0:
            self.check(self.bytes_needed())
        if q == self.count:
            return self.visit(mask, value) if mask and value <= self.highest else 0
        for moves in range(<int>(self.key[q] >> RANK_BITS) < self.lengths[q], -1, -1):
            changed = value
            for p in range(q):
                later = (mask >> p & 1) + 2 * moves
                if self.has_triples:
                    for a in range(p):
                        changed += self.joint_changes[q][p][a][(mask >> a & 1) + 2 * later]
                else:
                    changed += self.changes[q][p][later]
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

    cdef inline int level(self, const uint32_t* key) noexcept:
        cdef int p, level = 0
        for p in range(self.count):
            level += key[p] >> RANK_BITS
        return level

    cdef object mask_between(self, int32_t parent, int32_t child):
        cdef uint32_t p, mask = 0
        for p in range(<uint32_t>self.count):
            if self.node(child).key[p] >> RANK_BITS != self.node(parent).key[p] >> RANK_BITS:
                mask |= 1U << p
        return mask
