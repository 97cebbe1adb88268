# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False
"""Queries on a suffix array and its LCP array: binary searches, and scans in linear time."""

include "../common.pxi"

cdef enum:
    FANOUT_BITS = 5
    FANOUT = 1 << FANOUT_BITS
    MOST_LEVELS = 8

ctypedef struct Interval:
    Py_ssize_t first
    Py_ssize_t end


cdef inline int32_t checked_code(const Codes* text, size_t position) noexcept nogil:
    # A search may read a mapped file that was never verified, so any position may be wrong.
    return code_at(text, position) if position < text.size else 0


@cython.final
cdef class RangeMinima:
    """Range minimum queries in O(log n). Each level holds the minima of blocks of the one below."""

    cdef list arrays
    cdef const int32_t* levels[MOST_LEVELS]
    cdef Py_ssize_t sizes[MOST_LEVELS]

    def __init__(self, lcp):
        cdef const int32_t[::1] view
        self.arrays = [lcp]
        while len(lcp) > FANOUT:
            lcp = np.minimum.reduceat(lcp, np.arange(0, len(lcp), FANOUT))
            self.arrays.append(lcp)
        for level, view in enumerate(self.arrays):
            self.levels[level], self.sizes[level] = &view[0], view.shape[0]

    cdef int32_t minimum(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        cdef int32_t best = INT32_MAX
        cdef int level = 0
        cdef Py_ssize_t i
        while end - first > 2 * FANOUT:
            for i in range(first, (first + FANOUT - 1) & -FANOUT):
                best = min(best, self.levels[level][i])
            for i in range(end & -FANOUT, end):
                best = min(best, self.levels[level][i])
            first, end, level = (first + FANOUT - 1) >> FANOUT_BITS, end >> FANOUT_BITS, level + 1
        for i in range(first, end):
            best = min(best, self.levels[level][i])
        return best

    cdef Py_ssize_t next_below(self, Py_ssize_t i, int32_t bound, int step) noexcept nogil:
        """The first rank from `i` on, going by `step`, whose value is below `bound`."""
        cdef int level = 0
        cdef Py_ssize_t edge = 0 if step > 0 else FANOUT - 1
        while 0 <= i < self.sizes[level]:
            if self.levels[level][i] >= bound:
                i += step
                if i & (FANOUT - 1) == edge and self.sizes[level] > FANOUT:
                    if i >= self.sizes[level]:
                        break
                    i, level = i >> FANOUT_BITS, level + 1
            elif level:
                level -= 1
                i = min((i << FANOUT_BITS) + edge, self.sizes[level] - 1)
            else:
                return i
        return self.sizes[0] if step > 0 else 0

    def common_lengths(self, const int64_t[::1] lowest, const int64_t[::1] highest):
        """The length of the common prefix of the suffixes at each pair of different ranks."""
        result = np.empty(lowest.shape[0], np.int64)
        cdef int64_t[::1] lengths = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(lowest.shape[0]):
                poll_at(i)
                lengths[i] = self.minimum(lowest[i] + 1, highest[i] + 1)
        return result


cdef Py_ssize_t bisect(
    const Codes* text, const int32_t* suffixes, Interval ranks, Py_ssize_t depth, int32_t letter
) noexcept nogil:
    cdef Py_ssize_t middle
    while ranks.first < ranks.end:
        middle = (ranks.first + ranks.end) >> 1
        if checked_code(text, suffixes[middle] + depth) < letter:
            ranks.first = middle + 1
        else:
            ranks.end = middle
    return ranks.first


cdef Py_ssize_t descend(
    const Codes* text,
    const int32_t* suffixes,
    Interval* ranks,
    const Codes* pattern,
    Py_ssize_t start,
    Py_ssize_t depth,
) noexcept nogil:
    """Narrows `ranks` letter by letter while it stays non-empty, and returns the depth reached."""
    cdef Interval inner
    cdef int32_t letter
    while ranks.first < ranks.end and (letter := code_at(pattern, start + depth)):
        inner = ranks[0]
        if checked_code(text, suffixes[inner.first] + depth) != letter:
            inner.first = bisect(text, suffixes, inner, depth, letter)
        if checked_code(text, suffixes[inner.end - 1] + depth) != letter:
            inner.end = bisect(text, suffixes, inner, depth, letter + 1)
        if inner.first >= inner.end:
            break
        ranks[0] = inner
        depth += 1
    return depth


def search(codes, const int32_t[::1] suffixes, pattern_codes):
    """The length of the longest prefix of the pattern that occurs, and the ranks that have it."""
    cdef Codes text = codes_of(codes), pattern = codes_of(pattern_codes)
    cdef Interval ranks = Interval(0, suffixes.shape[0])
    cdef Py_ssize_t depth = descend(&text, &suffixes[0], &ranks, &pattern, 0, 0)
    return depth, ranks.first, ranks.end


def matching_statistics(
    codes, const int32_t[::1] suffixes, const int32_t[::1] inverse, RangeMinima minima, query_codes
):
    cdef Codes text = codes_of(codes), query = codes_of(query_codes)
    result = np.empty(query.size - 1, np.int64)
    cdef int64_t[::1] lengths = result
    cdef Py_ssize_t i, rank, position, depth = 0
    cdef Interval ranks = Interval(0, 0)
    with nogil:
        for i in range(lengths.shape[0]):
            poll_at(i)
            if depth <= 1:
                ranks, depth = Interval(0, suffixes.shape[0]), 0
            else:
                # What a suffix link does in a tree: drop the first letter, and widen the interval.
                position = min(suffixes[ranks.first] + 1, inverse.shape[0] - 1)
                rank, depth = max(inverse[position], 0), depth - 1
                ranks.first = minima.next_below(rank, depth, -1)
                ranks.end = minima.next_below(rank + 1, depth, 1)
            lengths[i] = depth = descend(&text, &suffixes[0], &ranks, &query, i, depth)
    return result


def lcp_intervals(const int32_t[::1] lcp, Py_ssize_t min_length):
    """Returns rows of length, first rank and end rank, with children before their parents."""
    cdef Vector rows = Vector(), firsts = Vector(), lengths = Vector()
    cdef Py_ssize_t rank, first, length, n = lcp.shape[0]
    with nogil:
        for rank in range(1, n + 1):
            poll_at(rank)
            first, length = rank - 1, lcp[rank] if rank < n else -1
            while lengths.size and lengths.items[lengths.size - 1] > length:
                first = firsts.pop()
                rows.push(lengths.pop())
                rows.push(first)
                rows.push(rank)
            if length >= min_length and (
                not lengths.size or lengths.items[lengths.size - 1] < length
            ):
                firsts.push(first)
                lengths.push(length)
    return rows.array().reshape(-1, 3)


cdef bint left_diverse(
    const Codes* text, const int32_t* suffixes, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    cdef int32_t letter = checked_code(text, suffixes[first] - 1)
    cdef Py_ssize_t rank
    for rank in range(first + 1, end):
        if checked_code(text, suffixes[rank] - 1) != letter:
            return True
    return letter == 0


def left_diverse_blocks(
    codes,
    const int32_t[::1] suffixes,
    const int32_t[::1] lcp,
    Py_ssize_t min_length,
    Py_ssize_t first,
    Py_ssize_t enough,
):
    """Finds the runs of suffixes that share `min_length` letters but not the letter before them.

    Returns rows of first and end rank that hold about `enough` ranks, and the rank to go on from.
    """
    cdef Codes text = codes_of(codes)
    cdef Vector rows = Vector()
    cdef Py_ssize_t end, n = lcp.shape[0]
    with nogil:
        while first < n and enough > 0:
            poll_at(first)
            end = first + 1
            while end < n and lcp[end] >= min_length:
                end += 1
            if end - first > 1 and left_diverse(&text, &suffixes[0], first, end):
                rows.push(first)
                rows.push(end)
                enough -= end - first
            first = end
    return rows.array().reshape(-1, 2), first


def unique_matches(
    codes,
    const int32_t[::1] suffixes,
    const int32_t[::1] lcp,
    const int64_t[::1] starts,
    Py_ssize_t min_length,
):
    """Finds MUMs, which are the left-diverse LCP intervals that hold each sequence once. A row is
    a position in each sequence and then the length."""
    cdef Codes text = codes_of(codes)
    cdef Vector rows = Vector()
    cdef Py_ssize_t k = starts.shape[0], n = lcp.shape[0], first, end, rank, sequence, work = 0
    cdef int64_t[::1] seen_in = np.full(k, -1, np.int64), positions = np.empty(k, np.int64)
    cdef int32_t length, floor
    with nogil:
        for first in range(n - k + 1):
            end = first + k
            floor = max(lcp[first], lcp[end] if end < n else 0, min_length - 1)
            length, rank = lcp[first + 1], first + 2
            while rank < end and length > floor:
                length = min(length, lcp[rank])
                rank += 1
            poll_after(&work, rank - first)
            if length <= floor or not left_diverse(&text, &suffixes[0], first, end):
                continue
            for rank in range(first, end):
                sequence = sequence_of(starts, suffixes[rank])
                if seen_in[sequence] == first:
                    break
                seen_in[sequence], positions[sequence] = first, suffixes[rank]
            else:
                for sequence in range(k):
                    rows.push(positions[sequence])
                rows.push(length)
    return rows.array().reshape(-1, k + 1)


def longest_common(
    const int32_t[::1] suffixes,
    const int32_t[::1] lcp,
    const int64_t[::1] starts,
    Py_ssize_t quorum,
):
    """The position and length of the first longest substring that `quorum` sequences share."""
    cdef int64_t[::1] counts = np.zeros(starts.shape[0], np.int64)
    # A monotonic queue, from `head` on, gives the least LCP value in a sliding window of ranks.
    cdef Vector queue = Vector()
    cdef Py_ssize_t rank, sequence, first = 0, head = 0, present = 0, position = 0, length = 0
    with nogil:
        for rank in range(suffixes.shape[0]):
            poll_at(rank)
            while queue.size > head and lcp[queue.items[queue.size - 1]] >= lcp[rank]:
                queue.pop()
            if queue.size == head:
                queue.size = head = 0
            queue.push(rank)
            sequence = sequence_of(starts, suffixes[rank])
            present += counts[sequence] == 0
            counts[sequence] += 1
            while present >= quorum:
                while queue.items[head] <= first:
                    head += 1
                if lcp[queue.items[head]] > length:
                    position, length = suffixes[rank], lcp[queue.items[head]]
                sequence = sequence_of(starts, suffixes[first])
                counts[sequence] -= 1
                present -= counts[sequence] == 0
                first += 1
    return position, length
