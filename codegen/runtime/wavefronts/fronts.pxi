# Wavefronts for consecutive costs, under a model of mismatches and affine gaps.

cdef extern from "wavefronts.h" nogil:
    const int UNREACHED, DIAGONALS
    ctypedef struct Step:
        int32_t *best
        int32_t *gaps[4]
        const int32_t *earlier
        const int32_t *before_mismatch
        const int32_t *before_opening[4]
        const int32_t *before_extending[4]
    void follow_edits(const Step *, int, int, int, int, int)
    void follow_matches(int32_t *, int, int, const uint8_t *, const uint8_t *)

cdef enum:
    # A path is in one of four kinds of gap, or else in the state that is the best of all.
    BEST = 4
    STATES = 5
    NOT_FREE = -1
    # The states of a wavefront's neighbours are set this many at a time.
    MARGIN = 32

# `opening` includes a gap's first letter. The others are by direction: deletions, then insertions.
cdef struct Costs:
    int mismatch, pieces
    int opening[4]
    int extension[4]
    int leading[2]
    int trailing[2]

cdef struct Pair:
    const uint8_t *x
    const uint8_t *y
    int rows, columns


cdef inline int power_of_two_above(int64_t count) noexcept nogil:
    cdef int power = 1
    while power <= count:
        power *= 2
    return power


cdef inline int longest_step(const Costs *costs, int state) noexcept nogil:
    """How many earlier wavefronts of a state are read."""
    cdef int gap, most = costs.mismatch
    if state != BEST:
        return costs.extension[state]
    for gap in range(2 * costs.pieces):
        most = max(most, costs.opening[gap])
    return most


@cython.final
@cython.freelist(4)
cdef class Fronts:
    """A ring of wavefronts for each state, over the diagonals from `least` to `most`.

    Each takes in those of lower cost. So an entry that is left over from an earlier turn of the ring
    is still true, and only the diagonals from `low` to `high` need be brought up to date.
    """

    cdef Costs costs
    cdef Pair pair
    cdef int32_t *memory
    cdef int32_t *rings[STATES]
    cdef int masks[STATES]
    cdef int64_t stride, row_count, cost, work
    cdef int least, most, low, high, ready_low, ready_high

    def __dealloc__(self):
        free(self.memory)

    cdef int open(self, const Costs *costs, Pair pair, int64_t least, int64_t most, int kept) except -1:
        """The rings hold at least `kept` wavefronts more than the steps need."""
        cdef int state
        cdef int64_t starts[STATES]
        self.costs, self.pair = costs[0], pair
        self.least, self.most = max(least, -pair.rows), min(most, pair.columns)
        # An odd number of cache lines keeps the rings from sharing a few sets of the cache.
        self.stride = ((self.most - self.least + 3 + DIAGONALS) // 16 + 1 | 1) * 16
        for state in range(STATES):
            self.masks[state] = power_of_two_above(longest_step(costs, state) + kept) - 1 if self.has(state) else -1
            starts[state], self.row_count = self.row_count, self.row_count + self.masks[state] + 1
        self.memory = <int32_t *>malloc(4 * self.stride * self.row_count)
        if self.memory == NULL:
            raise Fault(TOO_NARROW, 0, 0, 0)
        for state in range(STATES):
            self.rings[state] = self.memory + starts[state] * self.stride + 1 - self.least
        self.restart()
        return 0

    cdef inline bint has(self, int state) noexcept nogil:
        return state == BEST or state < 2 * self.costs.pieces

    cdef inline int32_t *at(self, int state, int64_t cost) noexcept nogil:
        return self.rings[state] + (cost & self.masks[state]) * self.stride

    cdef void restart(self) noexcept nogil:
        self.cost, self.work = -1, 0
        self.low = self.least if self.costs.leading[0] == 0 else max(self.least, min(0, self.most))
        self.high = self.most if self.costs.leading[1] == 0 else max(self.least, min(0, self.most))
        self.ready_low, self.ready_high = self.low, self.low - 1

    cdef void prepare(self, int low, int high) noexcept nogil:
        """Makes the diagonals up to these, and their neighbours, safe to read."""
        if low <= self.ready_low:
            self.clear(max(self.least - 1, low - MARGIN), self.ready_low)
            self.ready_low = max(self.least - 1, low - MARGIN)
        if high >= self.ready_high:
            self.clear(self.ready_high + 1, min(self.most + 1, high + MARGIN) + 1)
            self.ready_high = min(self.most + 1, high + MARGIN)

    cdef void clear(self, int start, int end) noexcept nogil:
        cdef int32_t *line
        cdef int64_t row, k
        for row in range(self.row_count):
            line = self.memory + row * self.stride + 1 - self.least
            for k in range(start, end):
                line[k] = UNREACHED

    cdef void advance(self, int64_t floor, int64_t ceiling) noexcept nogil:
        """Computes the wavefronts of the next cost, on no diagonals but these and those between."""
        cdef const Costs *costs = &self.costs
        cdef int64_t cost = self.cost + 1
        cdef int gap, low = max(self.low - 1, self.least, floor), high = min(self.high + 1, self.most, ceiling)
        cdef Step step
        self.cost = cost
        if low > high:
            return
        self.prepare(low, high)
        step.best, step.earlier, step.before_mismatch = self.at(BEST, cost), self.at(BEST, cost - 1), self.at(BEST, cost - costs.mismatch)
        for gap in range(2 * costs.pieces):
            step.gaps[gap] = self.at(gap, cost)
            step.before_opening[gap] = self.at(BEST, cost - costs.opening[gap])
            step.before_extending[gap] = self.at(gap, cost - costs.extension[gap])
        follow_edits(&step, costs.pieces, low, high, self.pair.rows, self.pair.columns)
        if not cost or costs.leading[0] > 0 or costs.leading[1] > 0:
            self.start_paths(step.best, low, high)
        follow_matches(step.best, low, high, self.pair.x, self.pair.y)
        self.low, self.high = low + (step.best[low] < 0), high - (step.best[high] < 0)
        self.work += high - low + ENTRIES_A_WAVEFRONT

    cdef void start_paths(self, int32_t *best, int low, int high) noexcept nogil:
        """A path starts in the corner, or after any letters of a free end that this cost pays for."""
        cdef int64_t k, first, last, sign
        cdef int side, each
        for side in range(2):
            each, sign = self.costs.leading[side], 2 * side - 1
            first = self.cost // each if each > 0 else 0
            last = first if each > 0 else -1 if self.cost else 0 if each else max(-low, high)
            for k in range(first, last + 1):
                if low <= sign * k <= high:
                    best[sign * k] = max(best[sign * k], side * k)

    cdef inline int64_t final_cost(self, int k) noexcept nogil:
        """What a path costs in all that ends with this diagonal; -1 if there is none yet."""
        cdef int left = self.pair.columns - self.pair.rows - k, each = self.costs.trailing[left > 0]
        if self.at(BEST, self.cost)[k] < min(self.pair.columns, self.pair.rows + k) or (left and each == NOT_FREE):
            return -1
        return self.cost + <int64_t>abs(left) * each

    cdef int furthest(self) noexcept nogil:
        """The diagonal that has got through the most letters."""
        cdef const int32_t *best = self.at(BEST, self.cost)
        cdef int k, found = self.low
        for k in range(self.low, self.high + 1):
            if 2 * <int64_t>best[k] - k > 2 * <int64_t>best[found] - found:
                found = k
        return found

    cdef object snapshot(self):
        """What `resume` needs to go on from the current cost."""
        cdef int state, back, count = self.ready_high - self.ready_low + 1
        rows = [
            (<char *>(self.at(state, self.cost - back) + self.ready_low))[: 4 * count]
            for state in range(STATES)
            for back in range(longest_step(&self.costs, state) if self.has(state) else 0)
        ]
        return self.cost, self.ready_low, self.ready_high, rows

    cdef int resume(self, snapshot) except -1:
        cdef int state, back, first, last, row = 0
        cdef list rows
        self.cost, first, last, rows = snapshot
        cdef int low = max(first, self.least - 1), high = min(last, self.most + 1)
        self.prepare(self.least, self.most)
        for state in range(STATES):
            for back in range(longest_step(&self.costs, state) if self.has(state) and low <= high else 0):
                memcpy(self.at(state, self.cost - back) + low, <int32_t *><char *>rows[row] + low - first, 4 * (high - low + 1))
                row += 1
        return 0
