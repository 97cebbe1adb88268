# cython: boundscheck=False, wraparound=False, cdivision=True
"""Computes unit and indel distances, in time that shrinks with the distance d.

Similar sequences take furthest-reaching paths, in O(m + n + d^2) expected time. The others take bit
vectors, in a band that grows until it holds an optimal path, in O(n d / 64) time. Both methods
follow Ukkonen (1985).
"""

from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport PyObject
from libc.math cimport sqrt
from libc.stdint cimport INT32_MIN, int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, llabs
from libc.string cimport memcpy, memset

cdef extern from "bits.h" nogil:
    enum: STRIP_WORDS
    ctypedef struct Strip:
        const uint64_t* masks
        int words
        bint vectors
        uint64_t rises[STRIP_WORDS]
        uint64_t falls[STRIP_WORDS]
    ctypedef struct Columns:
        const void* letters
        int8_t* steps
        Py_ssize_t count
        bint wide
        bint substitutions
    void sweep(Strip*, Columns)
    int first_difference(uint64_t, uint64_t)
    int count_bits "__builtin_popcountll"(uint64_t)

ctypedef fused letter:
    uint8_t
    uint32_t

cdef enum:
    STRIP_ROWS = 64 * STRIP_WORDS
    # Ctrl-C is checked after this many steps, which take some tens of milliseconds.
    POLLED_EVERY = 1 << 22
    # With fewer letters than this in all, releasing the GIL takes longer than the work.
    SHORT_INPUT = 256
    # A front holds its rows in 32 bits.
    LONGEST_FOR_FRONTS = 1 << 30

BLOCK_ROWS = STRIP_ROWS

ctypedef struct Job:
    Py_ssize_t m
    Py_ssize_t n
    bint substitutions
    bint vectors
    Py_ssize_t work
    uint64_t* masks
    int8_t* steps


def distance(first, second, bint substitutions, bint vectors=True, limit=None):
    """The fewest edits between two sequences of codes: `bytes`, or arrays of int32 or int64.

    Past a `limit`, it stops and gives `limit + 1`. Turning `vectors` off runs the code of a CPU that
    lacks AVX2.
    """
    if len(first) > len(second):
        first, second = second, first
    cdef Job job = Job(len(first), len(second), substitutions, vectors, 0, NULL, NULL)
    cdef Py_ssize_t most = job.m + job.n
    if limit is not None and limit < most:
        most = limit
    if type(first) is bytes and type(second) is bytes:
        return run(&job, <const uint8_t*>first, <const uint8_t*>second, 256, most)
    store = bytearray(4 * (job.m + job.n))
    cdef uint32_t* ranks = <uint32_t*><char*>store
    return run(&job, ranks, ranks + job.m, rank_both(first, second, ranks), most)


def furthest_reaching(
    bytes first, bytes second, bint wide, bint substitutions, Py_ssize_t limit, list fronts
):
    """The distance by furthest-reaching paths alone, or `limit + 1` if it is more than `limit`.

    A letter takes four bytes if `wide`, and otherwise one. The lengths may differ by at most
    `limit`. Unless `fronts` is None, each front is appended to it with its lowest diagonal.
    """
    cdef Py_ssize_t size = 4 if wide else 1, found
    cdef Job job = Job(len(first) // size, len(second) // size, substitutions, False, 0, NULL, NULL)
    cdef const uint8_t* x = first
    cdef const uint8_t* y = second
    cdef PyObject* kept = NULL if fronts is None else <PyObject*>fronts
    with nogil:
        if wide:
            found = advance_fronts(&job, <const uint32_t*>x, <const uint32_t*>y, limit, kept)
        else:
            found = advance_fronts(&job, x, y, limit, kept)
    return found


def live_rows(
    const uint32_t[::1] x, const uint32_t[::1] y, Py_ssize_t size, bint substitutions, Py_ssize_t limit
):
    """Every `BLOCK_ROWS`-th row between the first and the last, for a distance of at most `limit`.

    A row is its first live column, the value there, and the steps to the next columns as bytes.
    Values are exact on optimal paths, and nowhere too low. All letters are less than `size`.
    """
    cdef Job job = Job(x.shape[0], y.shape[0], substitutions, True, 0, NULL, NULL)
    cdef list rows = []
    try:
        job.masks = <uint64_t*>allocate((size + 1) * STRIP_WORDS * sizeof(uint64_t))
        job.steps = <int8_t*>allocate(job.n)
        with nogil:
            banded(&job, <const uint32_t*>&x[0], <const uint32_t*>&y[0], limit, <PyObject*>rows)
    finally:
        free(job.masks)
        free(job.steps)
    return rows


cdef Py_ssize_t run(
    Job* job, const letter* x, const letter* y, Py_ssize_t size, Py_ssize_t most
) except -1:
    cdef Py_ssize_t found
    try:
        if job.m + job.n < SHORT_INPUT:
            return solve(job, x, y, size, most)
        with nogil:
            found = solve(job, x, y, size, most)
        return found
    finally:
        free(job.masks)
        free(job.steps)


cdef Py_ssize_t solve(
    Job* job, const letter* x, const letter* y, Py_ssize_t size, Py_ssize_t most
) except -1 nogil:
    """The distance, or `most + 1` if it is more than `most`.

    `x` is the shorter, and its letters are the rows. All letters are less than `size`.
    """
    if job.n - job.m > most:
        return most + 1
    cdef Py_ssize_t shared = common_prefix(x, y, job.m), limit, found
    x, y, job.m, job.n = x + shared, y + shared, job.m - shared, job.n - shared
    while job.m and x[job.m - 1] == y[job.n - 1]:
        job.m, job.n = job.m - 1, job.n - 1
    if not job.m:
        return job.n
    cdef Py_ssize_t surplus = job.n - job.m, worst = job.n if job.substitutions else job.m + job.n
    # A narrower band than this could not tell a distance from a greater limit to try.
    limit = worst = min(worst, max(most, surplus + STRIP_ROWS // 2))
    if job.m > STRIP_ROWS // 4:
        # At about this distance, the two methods take the same time.
        limit = min(<Py_ssize_t>sqrt(job.m) + job.m // 256, most)
        if surplus <= limit and job.n <= LONGEST_FOR_FRONTS:
            found = advance_fronts(job, x, y, limit, NULL)
            if found <= limit or limit == most:
                return found
        # A band saves little in a table of two strips.
        limit = max(2 * limit, surplus + STRIP_ROWS // 2) if job.m > 2 * STRIP_ROWS else worst
    cdef Py_ssize_t words = min((job.m + 63) // 64, STRIP_WORDS)
    job.masks = <uint64_t*>allocate((size * words + STRIP_WORDS) * sizeof(uint64_t))
    job.steps = <int8_t*>allocate(job.n)
    while True:
        found = banded(job, x, y, limit, NULL)
        if found <= limit or limit >= most:
            return min(found, most + 1)
        limit = min(found, worst)


cdef Py_ssize_t banded(
    Job* job, const letter* x, const letter* y, Py_ssize_t limit, PyObject* kept
) except -1 nogil:
    """The distance if it is at most `limit`, and otherwise a greater limit to try next.

    A cell is live if its value plus its distance from the last cell's diagonal is at most `limit`.
    Columns `low` to `high` hold the live cells of row `top`, and their values are `left` and
    `right`.
    """
    cdef Py_ssize_t m = job.m, n = job.n, top = 0, low = 0, high = 0, left = 0, right = 0
    cdef Py_ssize_t rows, end, w, goal = n - m
    cdef Strip strip
    cdef uint64_t used
    strip.masks, strip.vectors = job.masks, job.vectors
    while True:
        rows = min(m - top, STRIP_ROWS)
        end = min(n, rows + (limit - right + high + goal) // 2)
        if end > high:
            memset(job.steps + high, 1, end - high)
        right, high = right + max(end - high, 0), max(end, high)
        left += rows
        sweep_strip(job, &strip, x + top, rows, y, low, high)
        top, goal = top + rows, goal + rows
        if top == m:
            break
        right = left + total(job.steps + low, high - low)
        while low < high and left + llabs(low - goal) > limit:
            left += job.steps[low]
            low += 1
        while low < high and right + llabs(high - goal) > limit:
            high -= 1
            right -= job.steps[high]
        if left + llabs(low - goal) > limit:
            return next_limit(limit, n - m, <double>top / m)
        if kept:
            with gil:
                (<list>kept).append((low, left, (<char*>job.steps)[low:high]))
    for w in range(strip.words):
        used = ~<uint64_t>0 >> max(0, 64 * (w + 1) - rows)
        right += count_bits(strip.rises[w] & used) - count_bits(strip.falls[w] & used)
    return min(right, 2 * limit)


cdef Py_ssize_t next_limit(Py_ssize_t limit, Py_ssize_t surplus, double share) noexcept nogil:
    """Extrapolates from the `share` of rows that the last limit reached, by a bounded factor."""
    return surplus + <Py_ssize_t>((limit - surplus) * min(max(1.125 / share, 1.25), 3.0))


cdef int sweep_strip(
    Job* job,
    Strip* strip,
    const letter* x,
    Py_ssize_t rows,
    const letter* y,
    Py_ssize_t low,
    Py_ssize_t high,
) except -1 nogil:
    """Advances over some rows of the table, with masks for these rows alone to save memory."""
    cdef Py_ssize_t i, count, words = (rows + 63) // 64
    cdef bint wide = sizeof(letter) > 1
    strip.words = words
    for i in range(STRIP_WORDS):
        strip.rises[i], strip.falls[i] = ~<uint64_t>0, 0
    for i in range(rows):
        job.masks[x[i] * words + (i >> 6)] |= <uint64_t>1 << (i & 63)
    while low < high:
        count = min(high - low, POLLED_EVERY)
        sweep(strip, Columns(y + low, job.steps + low, count, wide, job.substitutions))
        count_work(job, count)
        low += count
    for i in range(rows):
        job.masks[x[i] * words + (i >> 6)] = 0
    return 0


cdef inline Py_ssize_t total(const int8_t* steps, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t j, gain = 0
    for j in range(count):
        gain += steps[j]
    return gain


cdef Py_ssize_t advance_fronts(
    Job* job, const letter* x, const letter* y, Py_ssize_t limit, PyObject* kept
) except -1 nogil:
    """Front d holds the furthest row that d edits reach on each diagonal j - i."""
    cdef Py_ssize_t m = job.m, n = job.n, goal = n - m, d, k, row, last, low, high, matched, work
    cdef Py_ssize_t below = min(m, limit) + 2, width = below + min(n, limit) + 3
    cdef Py_ssize_t stride = 1 if job.substitutions else 2
    # Without substitutions, the sign bit keeps a diagonal's own row out of the maximum.
    cdef int32_t sign = 0 if job.substitutions else INT32_MIN
    cdef int32_t* fronts = <int32_t*>allocate(2 * width * sizeof(int32_t))
    cdef int32_t* old = fronts + below
    cdef int32_t* new = old + width
    # Four bytes of 0xC0 make a row far below zero, which stands for "not reached".
    memset(fronts, 0xC0, 2 * width * sizeof(int32_t))
    old[1] = -1
    try:
        for d in range(limit + 1):
            # A diagonal further from the goal than the edits that are left cannot matter.
            low, high = max(-d, -m, goal - (limit - d)), min(d, n, goal + (limit - d))
            low += (low + d) & (stride - 1)
            for k in range(low, high + 1):
                new[k] = max(old[k - 1], <int32_t>(max(old[k + 1], old[k] | sign) + 1))
            k, work = low, 0
            while k <= high:
                last = min(m, n - k)
                row = min(new[k], last)
                matched = common_prefix(x + row, y + row + k, last - row)
                new[k] = row + matched
                work += matched
                k += stride
            if kept:
                with gil:
                    (<list>kept).append((low, (<char*>(new + low))[:4 * max(0, high - low + 1)]))
            if low <= goal <= high and (goal - low) & (stride - 1) == 0 and new[goal] == m:
                return d
            count_work(job, high - low + work // 32)
            old, new = new, old
        return limit + 1
    finally:
        free(fronts)


cdef inline Py_ssize_t common_prefix(
    const letter* x, const letter* y, Py_ssize_t most
) noexcept nogil:
    """Compares eight bytes at once, so that a short match takes no unpredictable branch."""
    cdef Py_ssize_t length = 0, step = 8 // sizeof(letter)
    cdef uint64_t a, b
    while length + step <= most:
        memcpy(&a, x + length, 8)
        memcpy(&b, y + length, 8)
        if a != b:
            return length + first_difference(a, b) // sizeof(letter)
        length += step
    while length < most and x[length] == y[length]:
        length += 1
    return length


cdef void* allocate(size_t size) except NULL nogil:
    cdef void* memory = calloc(size, 1)
    if not memory:
        with gil:
            raise MemoryError
    return memory


cdef inline int count_work(Job* job, Py_ssize_t work) except -1 nogil:
    job.work += work
    if job.work < POLLED_EVERY:
        return 0
    job.work = 0
    return poll()


cdef int poll() except -1 nogil:
    with gil:
        return PyErr_CheckSignals()


include "ranks.pxi"
include "bit_lanes.pxi"
