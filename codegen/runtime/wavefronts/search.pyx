# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False, auto_pickle=False
"""Finds the least cost of aligning two sequences, in time that grows with the square of that cost."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport abs, free, malloc, realloc
from libc.string cimport memchr, memcpy, memset

import numpy as np

from adp.codegen.runtime import threads
from adp.codegen.runtime.faults import TOO_NARROW, Fault

cpdef enum:
    BLOCK_ROWS = 16
    # Letters must have codes below this. The two codes from it on mark the ends of the sequences.
    END_MARK = 254

cdef enum:
    # Starting a wavefront takes as long as this many of its entries.
    ENTRIES_A_WAVEFRONT = 20
    # The first pass keeps this many diagonals on either side of the one that has got furthest.
    BEAM = 16
    # Up to this width, finishing a wavefront whole is quicker than a second pass would be.
    WIDEST_WHOLE = 192
    ENTRIES_A_POLL = 1 << 22

cdef int64_t UNBOUNDED = 1 << 29

include "fronts.pxi"
include "corridor.pxi"


@cython.final
cdef class Model:
    """`gaps` has the opening and the extension of each piece, for deletions and then for insertions.

    `leading` and `trailing` have the cost of each letter at a free end of either sequence, or None.
    """

    cdef Costs costs

    def __init__(self, int mismatch, gaps, leading, trailing):
        self.costs.mismatch, self.costs.pieces = mismatch, max(map(len, gaps))
        for side in range(2):
            for piece in range(self.costs.pieces):
                self.costs.opening[2 * piece + side], self.costs.extension[2 * piece + side] = gaps[side][piece % len(gaps[side])]
            self.costs.leading[side] = NOT_FREE if leading[side] is None else leading[side]
            self.costs.trailing[side] = NOT_FREE if trailing[side] is None else trailing[side]


@cython.final
@cython.freelist(4)
cdef class Search:
    """`cost` is the least cost once it is known, and until then `bound` is that of some alignment.

    Both start as -1. Work is counted in entries of wavefronts. `ends` has the cost and the diagonal
    at which each optimal path leaves the wavefronts.
    """

    cdef readonly int64_t cost, bound
    cdef Costs costs
    cdef Pair pair
    cdef uint8_t *letters
    cdef Fronts fronts
    cdef list ends, snapshots
    cdef int64_t interval, room

    def __init__(self, Model model, bytes x, bytes y):
        cdef int64_t rows = len(x), columns = len(y)
        self.costs, self.cost, self.bound = model.costs, -1, -1
        self.letters = <uint8_t *>malloc(rows + columns + 16) if rows + columns < UNBOUNDED else NULL
        if self.letters == NULL:
            raise Fault(TOO_NARROW, 0, 0, 0)
        self.pair = Pair(self.letters, self.letters + rows + 8, rows, columns)
        memcpy(self.letters, <char *>x, rows)
        memset(self.letters + rows, END_MARK, 8)
        memcpy(self.letters + rows + 8, <char *>y, columns)
        memset(self.letters + rows + 8 + columns, END_MARK + 1, 8)
        self.fronts = Fronts.__new__(Fronts)
        self.fronts.open(&self.costs, self.pair, -rows, columns, 0)

    def __dealloc__(self):
        free(self.letters)

    cdef inline int slope(self, int side) noexcept nogil:
        """The least that a letter of a gap can cost on the way to the end."""
        cdef int gap, least = self.costs.trailing[side] if self.costs.trailing[side] != NOT_FREE else UNBOUNDED
        for gap in range(side, 2 * self.costs.pieces, 2):
            least = min(least, self.costs.extension[gap], self.costs.opening[gap])
        return least

    cdef inline int least_slope(self) noexcept:
        cdef int gap, least = UNBOUNDED
        for gap in range(2 * self.costs.pieces):
            least = min(least, self.costs.extension[gap], self.costs.opening[gap])
        return least

    cpdef double work_for(self, double cost) noexcept:
        """About the work of `run`, if that cost is known as a bound."""
        cdef double width = cost / self.least_slope() * (0.5 if self.slope(0) and self.slope(1) else 1)
        for side in range(2):
            width += (self.pair.columns if side else self.pair.rows) * (self.costs.leading[side] == 0)
        return cost * (min(width, self.pair.rows + self.pair.columns) + ENTRIES_A_WAVEFRONT)

    def follow_beam(self, double most_work, double useful_work):
        """Follows the most promising diagonals to a `bound`. If it drops none, that is the `cost`.

        It stops when its progress says that `run` would pass the `useful_work`. It goes on past
        `most_work` only while that promises a large gain.
        """
        cdef Fronts fronts = self.fronts
        cdef int k, end = self.pair.columns - self.pair.rows
        cdef double progress, expected, polled = 0, letters = self.pair.rows + self.pair.columns
        cdef bint has_dropped = False
        if self.costs.leading[0] == 0 or self.costs.leading[1] == 0:
            return
        while fronts.work < 3 * most_work:
            fronts.advance(-UNBOUNDED, UNBOUNDED)
            if fronts.low <= end <= fronts.high and fronts.final_cost(end) >= 0:
                self.bound = fronts.cost
                if not has_dropped and self.costs.trailing[0] == self.costs.trailing[1] == NOT_FREE:
                    self.cost = self.bound
                return
            if fronts.cost % BEAM and fronts.work < most_work:
                continue
            k = fronts.furthest()
            if fronts.high - fronts.low > (2 * BEAM if has_dropped else min(WIDEST_WHOLE, sqrt(most_work))):
                fronts.low, fronts.high, has_dropped = max(fronts.low, k - BEAM), min(fronts.high, k + BEAM), True
            progress = 2.0 * fronts.at(BEST, fronts.cost)[k] - k + 1
            expected = self.work_for(fronts.cost * letters / progress) / useful_work
            if expected > (0.4 if fronts.work > most_work else 2) and fronts.work > most_work / 4:
                return
            if fronts.work > polled + ENTRIES_A_POLL:
                polled = fronts.work
                PyErr_CheckSignals()

    def run(self, double most_work, int64_t room=0):
        """Finds the `cost`, unless that takes more work. With `room` in bytes, `corridor` can follow."""
        cdef Fronts fronts = self.fronts
        cdef int64_t best = self.bound if self.bound >= 0 else UNBOUNDED, polled = 0, left, floor, ceiling
        cdef int end = self.pair.columns - self.pair.rows, down = self.slope(0), across = self.slope(1)
        fronts.restart()
        self.ends, self.snapshots, self.room = [], [], room
        self.interval = max(64, <int64_t>(2 * sqrt(self.bound))) if self.bound >= 0 else 64
        while fronts.cost < best:
            if room and not (fronts.cost + 1) % self.interval:
                self.keep_snapshot()
            # No diagonal matters from which the end is too far away.
            left = best - fronts.cost - 1
            floor, ceiling = end - left // across if across else -UNBOUNDED, end + left // down if down else UNBOUNDED
            if fronts.high - fronts.low > 1024:
                with nogil:
                    fronts.advance(floor, ceiling)
            else:
                fronts.advance(floor, ceiling)
            best = self.note_ends(best)
            if fronts.work > polled + ENTRIES_A_POLL:
                polled = fronts.work
                PyErr_CheckSignals()
                threads.check_stop()
            if fronts.work > most_work:
                return
        self.cost = best if self.ends else -1

    cdef int64_t note_ends(self, int64_t best) except -1:
        cdef Fronts fronts = self.fronts
        cdef int k, end = self.pair.columns - self.pair.rows
        cdef int64_t cost
        cdef int low = fronts.low if self.costs.trailing[1] != NOT_FREE else max(fronts.low, end)
        cdef int high = fronts.high if self.costs.trailing[0] != NOT_FREE else min(fronts.high, end)
        for k in range(low, high + 1):
            cost = fronts.final_cost(k)
            if 0 <= cost <= best:
                if cost < best:
                    best, self.ends = cost, []
                self.ends.append((fronts.cost, k))
        return best

    cdef int keep_snapshot(self) except -1:
        """Where the room runs out, every other one goes."""
        self.snapshots.append(self.fronts.snapshot())
        rows = self.snapshots[len(self.snapshots) - 1][3]
        if len(self.snapshots) % 2 and len(self.snapshots) > 1 and len(self.snapshots) * len(rows) * len(rows[0]) > self.room:
            self.snapshots, self.interval = self.snapshots[::2], 2 * self.interval
        return 0

    cdef object snapshot_before(self, int64_t cost):
        return self.snapshots[cost // self.interval]

    def corridor(self):
        """The first and the last column, for each block of rows, of all optimal paths."""
        return Corridor().find(self)
