# Walks back through the wavefronts, and finds the columns that optimal paths can visit on each row.

# Cells of one diagonal, by their columns, that an optimal path may reach in some state at some cost.
cdef struct Stretch:
    int64_t cost
    int state, diagonal, first, last


cdef int compare_stretches(const void *a, const void *b) noexcept nogil:
    """The highest cost comes last, and of its states the one that the others lead to."""
    cdef const Stretch *p = <Stretch *>a
    cdef const Stretch *q = <Stretch *>b
    if p.cost != q.cost:
        return -1 if p.cost < q.cost else 1
    return p.state - q.state if p.state != q.state else p.diagonal - q.diagonal


@cython.final
cdef class Corridor:
    """`firsts` and `lasts` have an entry for each block of `BLOCK_ROWS` rows. `heap` holds stretches."""

    cdef Stretch *heap
    cdef int64_t count, room
    cdef int64_t[::1] firsts, lasts
    cdef Fronts fronts

    def __dealloc__(self):
        free(self.heap)

    cdef object find(self, Search search):
        cdef Pair pair = search.pair
        cdef int64_t cost, k, low, high, reach
        firsts, lasts = np.full((2, pair.rows // BLOCK_ROWS + 1), [[pair.columns], [0]])
        self.firsts, self.lasts = firsts, lasts
        for cost, k in search.ends:
            self.push(Stretch(cost, BEST, k, min(pair.columns, pair.rows + k), min(pair.columns, pair.rows + k)))
        while self.count:
            snapshot = search.snapshot_before(self.heap.cost)
            low, high = pair.columns, -pair.rows
            for k in range(self.count):
                low, high = min(low, self.heap[k].diagonal), max(high, self.heap[k].diagonal)
            # No wavefront further out can bear on these stretches before the snapshot's cost.
            cost = self.heap.cost
            reach = (cost - snapshot[0]) // search.least_slope() + 2
            self.fronts = Fronts()
            self.fronts.open(&search.costs, pair, low - reach, high + reach, cost - snapshot[0])
            self.fronts.resume(snapshot)
            while self.fronts.cost < cost:
                self.fronts.low, self.fronts.high = self.fronts.least, self.fronts.most
                self.fronts.advance(low - reach, high + reach)
            while self.count and self.heap.cost > snapshot[0]:
                self.follow(self.pop())
            PyErr_CheckSignals()
        lasts = np.maximum.accumulate(lasts)
        # A free end lies before the first stretch, or after the last.
        firsts[0], lasts[len(lasts) - 1] = 0, pair.columns
        firsts[1:] = np.minimum(firsts[1:], lasts[: len(lasts) - 1])
        return np.minimum.accumulate(firsts[::-1])[::-1], lasts

    cdef int follow(self, Stretch here) except -1:
        """Keeps the cells that need all of this cost, marks them, and goes on to where they come from."""
        cdef const Costs *costs = &self.fronts.costs
        cdef int gap, k = here.diagonal, side
        if not self.fronts.least <= k <= self.fronts.most:
            return 0
        cdef int first = max(0, k, self.fronts.at(here.state, here.cost - 1)[k] + 1)
        cdef int last = min(here.last, self.fronts.at(here.state, here.cost)[k])
        if last < max(first, here.first):
            return 0
        if here.state == BEST:
            self.mark(k, first, last)
            self.push(Stretch(here.cost - costs.mismatch, BEST, k, first - 1, last - 1))
            for gap in range(2 * costs.pieces):
                self.push(Stretch(here.cost, gap, k, first, last))
            return 0
        first, side = max(first, here.first), here.state % 2
        self.mark(k, first, last)
        self.push(Stretch(here.cost - costs.opening[here.state], BEST, k + 1 - 2 * side, first - side, last - side))
        return self.push(Stretch(here.cost - costs.extension[here.state], here.state, k + 1 - 2 * side, first - side, last - side))

    cdef inline void mark(self, int k, int first, int last) noexcept:
        cdef int64_t block
        for block in range((first - k) // BLOCK_ROWS, (last - k) // BLOCK_ROWS + 1):
            self.firsts[block] = min(self.firsts[block], max(first, block * BLOCK_ROWS + k))
            self.lasts[block] = max(self.lasts[block], min(last, (block + 1) * BLOCK_ROWS - 1 + k))

    cdef int push(self, Stretch stretch) except -1:
        cdef int64_t place = self.count
        cdef void *grown
        if stretch.cost < 0:
            return 0
        if self.count == self.room:
            grown = realloc(self.heap, (2 * self.room + 64) * sizeof(Stretch))
            if grown == NULL:
                raise MemoryError
            self.heap, self.room = <Stretch *>grown, 2 * self.room + 64
        while place and compare_stretches(self.heap + (place - 1) // 2, &stretch) < 0:
            self.heap[place], place = self.heap[(place - 1) // 2], (place - 1) // 2
        self.heap[place], self.count = stretch, self.count + 1
        return 0

    cdef Stretch pop(self) noexcept:
        """The greatest stretch, joined with all others of its cost, state and diagonal."""
        cdef Stretch found = self.heap[0], moved
        cdef int64_t place, child
        while self.count and not compare_stretches(self.heap, &found):
            found.first, found.last = min(found.first, self.heap.first), max(found.last, self.heap.last)
            self.count, place = self.count - 1, 0
            moved = self.heap[self.count]
            while (child := 2 * place + 1) < self.count:
                child += child + 1 < self.count and compare_stretches(self.heap + child, self.heap + child + 1) < 0
                if compare_stretches(&moved, self.heap + child) >= 0:
                    break
                self.heap[place], place = self.heap[child], child
            self.heap[place] = moved
        return found
