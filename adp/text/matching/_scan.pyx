# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False
"""The scanners of approximate matching. Costs are for m pattern letters and k errors."""

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.math cimport INFINITY

include "../common.pxi"
include "pattern.pxi"

cdef extern from "filters.h" nogil:
    enum:
        BLOCK
        PROBES
        MOST_PIECES
    ctypedef struct Filter:
        const uint8_t* text
        Py_ssize_t n
        Py_ssize_t m
        Py_ssize_t k
        uint8_t* flags
    void pigeonhole_filter(const Filter*, const uint8_t* pattern, uint8_t fold, int portable)
    void myers_filter(const Filter*, const uint32_t* masks, int portable)

PIECE_PROBES, PIECE_LIMIT = PROBES, MOST_PIECES


class TooManyMatches(Exception):
    """A scan has found more than the `most` matches that it was given room for."""


def is_narrow(text):
    return letters_of(text).width == 1


def flag_by_pigeonhole(text, const uint8_t[::1] pattern, Py_ssize_t k, uint8_t fold, bint portable):
    cdef Letters view = letters_of(text)
    cdef uint8_t[::1] flags = np.zeros(view.size // BLOCK + 1, np.uint8)
    cdef Filter job = Filter(<const uint8_t*>view.data, view.size, pattern.shape[0], k, &flags[0])
    with nogil:
        pigeonhole_filter(&job, &pattern[0], fold, portable)
    return flags.base


def flag_by_myers(text, const uint32_t[::1] masks, Py_ssize_t m, Py_ssize_t k, bint portable):
    cdef Letters view = letters_of(text)
    cdef uint8_t[::1] flags = np.zeros(view.size // BLOCK + 1, np.uint8)
    cdef Filter job = Filter(<const uint8_t*>view.data, view.size, m, k, &flags[0])
    with nogil:
        myers_filter(&job, &masks[0], portable)
    return flags.base


cdef class Scanner:
    """Finds the ends of the matches that cost at most `limit`."""

    cdef Pattern pattern
    cdef double limit
    cdef Py_ssize_t m, k, work, first_wanted, most
    cdef Letters text
    cdef Vector ends, costs

    def __init__(self, Pattern pattern, double limit):
        self.pattern, self.limit, self.m = pattern, limit, pattern.size
        self.k = <Py_ssize_t>min(limit, <double>pattern.size)

    cdef int scan(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        """Reports the matches that lie within `text[start:stop]`."""
        return 0

    cdef inline int report(self, Py_ssize_t end, double cost) except -1 nogil:
        cdef int64_t bits
        if end >= self.first_wanted:
            if self.ends.size == self.most:
                with gil:
                    raise TooManyMatches
            memcpy(&bits, &cost, sizeof(bits))
            self.ends.push(end)
            self.costs.push(bits)
        return 0

    def run(self, text, Py_ssize_t most, const uint8_t[::1] flags=None):
        """Returns the ends and their costs. Given a filter's `flags`, it skips unflagged blocks."""
        self.text, self.first_wanted, self.most = letters_of(text), 0, most
        self.ends, self.costs = Vector(), Vector()
        cdef double all_deleted = np.sum(self.pattern.deletion)
        cdef bint filtered = flags is not None
        with nogil:
            if all_deleted <= self.limit:
                self.report(0, all_deleted)
            if filtered:
                self.scan_flagged(&flags[0], flags.shape[0])
            else:
                self.scan(0, self.text.size)
        return self.ends.array(), self.costs.array().view(np.float64)

    cdef int scan_flagged(self, const uint8_t* flags, Py_ssize_t blocks) except -1 nogil:
        cdef Py_ssize_t block = 0, last, stop, longest_match = self.m + self.k
        cdef const uint8_t* found
        while (found := <const uint8_t*>memchr(flags + block, 1, blocks - block)):
            block = last = found - flags
            self.first_wanted = block * BLOCK
            # Reading through a short gap is cheaper than a fresh start after it.
            while block < blocks and (block - last - 1) * BLOCK <= longest_match:
                last = block if flags[block] else last
                block += 1
            stop = min((last + 1) * BLOCK - 1, self.text.size)
            self.scan(max(self.first_wanted - longest_match, 0), stop)
        return 0


@cython.final
cdef class Sellers(Scanner):
    """Computes a column of the edit matrix for each letter, in O(m) (Sellers, 1980). With `cutoff`,
    a column stops after its last entry within the limit, in expected O(k) (Ukkonen, 1985)."""

    cdef bint cutoff
    cdef double[::1] column

    def __init__(self, Pattern pattern, double limit, bint cutoff):
        super().__init__(pattern, limit)
        self.cutoff, self.column = cutoff, np.empty(self.m + 1)

    cdef int scan(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        cdef double* column = &self.column[0]
        cdef const double* deletion = &self.pattern.deletion[0]
        cdef double diagonal, above, cost, insertion, limit = self.limit
        cdef Py_ssize_t i, j, m = self.m, last = m
        cdef int32_t letter
        column[0] = 0
        for i in range(m):
            column[i + 1] = column[i] + deletion[i]
        for j in range(start, stop):
            # Entries below `last` are stale. That is harmless, since all are over the limit.
            while self.cutoff and column[last] > limit:
                last -= 1
            last = min(last + 1, m)
            poll_after(&self.work, last + 1)
            letter = self.pattern.class_at(&self.text, j)
            diagonal, above, insertion = 0, 0, self.pattern.insertion[letter]
            for i in range(last):
                cost = min(diagonal + self.pattern.pair_cost(i, letter), column[i + 1] + insertion)
                diagonal = column[i + 1]
                column[i + 1] = above = min(cost, above + deletion[i])
            while last < m and above + deletion[last] <= limit:
                column[last + 1] = above = above + deletion[last]
                last += 1
            if last == m and above <= limit:
                self.report(j + 1, above)
        return 0


@cython.final
cdef class Automaton(Scanner):
    """Runs the column automaton, with one table look-up for each letter (Ukkonen, 1985)."""

    cdef const int32_t[:, ::1] transitions
    cdef const int32_t[::1] distances

    def __init__(self, Pattern pattern, double limit, transitions, distances):
        super().__init__(pattern, limit)
        self.transitions, self.distances = transitions, distances

    cdef int scan(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        cdef Py_ssize_t j, state = 0
        for j in range(start, stop):
            poll_at(j)
            state = self.transitions[state, self.pattern.class_at(&self.text, j)]
            if self.distances[state] <= self.k:
                self.report(j + 1, self.distances[state])
        return 0


@cython.final
cdef class Mismatches(Scanner):
    """Compares the pattern with each window, and stops after k + 1 mismatches: O(m) a letter."""

    cdef int scan(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        cdef Py_ssize_t i, j, errors
        for j in range(start, stop - self.m + 1):
            i = errors = 0
            while i < self.m and errors <= self.k:
                errors += self.pattern.letters[i] != self.pattern.class_at(&self.text, j + i)
                i += 1
            poll_after(&self.work, i)
            if errors <= self.k:
                self.report(j + self.m, errors)
        return 0


cdef class BitScanner(Scanner):
    """Bit i of a class's mask says whether letter i of the pattern is in that class."""

    cdef Py_ssize_t words
    cdef uint64_t[:, ::1] masks

    def __init__(self, Pattern pattern, double limit):
        cdef Py_ssize_t i
        super().__init__(pattern, limit)
        self.words = (self.m + 63) // 64
        self.masks = np.zeros((pattern.class_count, self.words), np.uint64)
        for i in range(self.m):
            self.masks[pattern.letters[i], i >> 6] |= <uint64_t>1 << (i & 63)


@cython.final
cdef class Agrep(BitScanner):
    """Bit-parallel matching in O(k m / 64) a letter (Wu and Manber, 1992). Bit i of row d is set
    if the pattern's first i + 1 letters end here with at most d errors."""

    cdef uint64_t[:, ::1] rows
    cdef uint64_t[::1] earlier

    def __init__(self, Pattern pattern, double limit):
        super().__init__(pattern, limit)
        self.rows = np.empty((self.k + 1, self.words), np.uint64)
        self.earlier = np.empty(self.words, np.uint64)

    cdef int scan(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        cdef Py_ssize_t j, d, w, best
        cdef uint64_t old, new, fewer, carry, fewer_carry
        cdef uint64_t last_bit = <uint64_t>1 << ((self.m - 1) & 63)
        cdef const uint64_t* mask
        self.rows[:, :] = 0
        for d in range(1, self.k + 1):
            self.rows[d, :] = self.rows[d - 1, :]
            self.rows[d, (d - 1) >> 6] |= <uint64_t>1 << ((d - 1) & 63)
        for j in range(start, stop):
            poll_after(&self.work, (self.k + 1) * self.words)
            mask, best = &self.masks[self.pattern.class_at(&self.text, j), 0], 0
            for d in range(self.k + 1):
                carry = fewer_carry = new = 1
                for w in range(self.words):
                    old = self.rows[d, w]
                    new, carry = (old << 1 | carry) & mask[w], old >> 63
                    if d:
                        # From the row before: an insertion, or a substitution or deletion.
                        fewer = self.earlier[w] | self.rows[d - 1, w]
                        new |= self.earlier[w] | fewer << 1 | fewer_carry
                        fewer_carry = fewer >> 63
                    self.rows[d, w], self.earlier[w] = new, old
                best += not new & last_bit
            if best <= self.k:
                self.report(j + 1, best)
        return 0


ctypedef struct Block:
    # Bits for the rows whose vertical difference is +1 and -1, and the value in the last row.
    uint64_t plus
    uint64_t minus
    int64_t score


cdef inline int advance(Block* block, uint64_t equal, int carry, int last_row) noexcept nogil:
    """Moves to the next column. `carry` and the result are horizontal differences: in, and out."""
    cdef uint64_t x = equal | block.minus | (carry < 0)
    cdef uint64_t same = (((x & block.plus) + block.plus) ^ block.plus) | x
    cdef uint64_t up = block.minus | ~(same | block.plus), down = block.plus & same
    cdef int change = <int>(up >> last_row & 1) - <int>(down >> last_row & 1)
    up, down = up << 1 | (carry > 0), down << 1 | (carry < 0)
    block.plus, block.minus = down | ~(same | up), up & same
    block.score += change
    return change


@cython.final
cdef class Myers(BitScanner):
    """Bit vectors in O(m / 64) a letter (Myers, 1999). Blocks that cannot match are skipped."""

    cdef int64_t[:, ::1] storage

    def __init__(self, Pattern pattern, double limit):
        super().__init__(pattern, limit)
        self.storage = np.empty((self.words, 3), np.int64)

    cdef inline int height(self, Py_ssize_t block) noexcept nogil:
        return min(64, self.m - 64 * block)

    cdef int scan(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        cdef Block* blocks = <Block*>&self.storage[0, 0]
        cdef Py_ssize_t b, j = start, k = self.k, final = self.words - 1, last = min(k >> 6, final)
        cdef const uint64_t* mask
        cdef int64_t before
        cdef int carry
        for b in range(last + 1):
            blocks[b] = Block(~<uint64_t>0, 0, 64 * b + self.height(b))
        while j < stop:
            if last == 0:
                j = self.scan_first_block(blocks, j, min(stop, j + POLL_MASK))
                if j == stop:
                    break
            poll_after(&self.work, last + 1)
            mask, carry = &self.masks[self.pattern.class_at(&self.text, j), 0], 0
            for b in range(last + 1):
                carry = advance(&blocks[b], mask[b], carry, self.height(b) - 1)
            before = blocks[last].score - carry
            if last < final and before <= k and (mask[last + 1] & 1 or carry < 0):
                last += 1
                blocks[last] = Block(~<uint64_t>0, 0, before + self.height(last))
                advance(&blocks[last], mask[last], carry, self.height(last) - 1)
            while last and blocks[last].score >= k + self.height(last):
                last -= 1
            j += 1
            if last == final and blocks[last].score <= k:
                self.report(j, blocks[last].score)
        return 0

    cdef Py_ssize_t scan_first_block(
        self, Block* first, Py_ssize_t start, Py_ssize_t stop
    ) except -1 nogil:
        """Scans in registers while only the first block is active. Returns where it stopped."""
        cdef Block block = first[0]
        cdef Letters text = self.text
        cdef Py_ssize_t j = start, k = self.k, words = self.words
        cdef const uint64_t* masks = &self.masks[0, 0]
        cdef int last_row = self.height(0) - 1
        while j < stop and (words == 1 or block.score > k):
            advance(&block, masks[self.pattern.class_at(&text, j) * words], 0, last_row)
            j += 1
            if block.score <= k and words == 1:
                self.report(j, block.score)
        first[0] = block
        poll_after(&self.work, j - start)
        return j
