# Chains of fragments, and the columns of a path. See chaining.py and paths.py.

cdef enum:
    MATCH, MISMATCH, INSERTION, DELETION


def chain_scores(
    const int64_t[::1] by_start, const int64_t[::1] by_end, const int64_t[::1] ready,
    const int64_t[::1] places, const int64_t[::1] limits, const int64_t[::1] weights,
    const int64_t[::1] entering, const int64_t[::1] leaving,
):
    """The score of the best chain that ends in each fragment, and the fragment before it, or -1.

    A sweep along x. Fragment k may follow the first `ready[k]` of `by_end`, and of those, the ones
    whose place in the order of their ends in y is below `limits[k]`. Joining j to k adds
    `leaving[j] - entering[k]`. A Fenwick tree gives the best j.
    """
    cdef Py_ssize_t count = len(weights), entered = 0, turn, k, j, node
    result = np.empty(count, np.int64), np.empty(count, np.int64)
    cdef int64_t[::1] scores = result[0], before = result[1]
    cdef int64_t[::1] values = np.full(count + 1, -(2**62), np.int64)
    cdef int64_t[::1] holders = np.empty(count + 1, np.int64)
    cdef int64_t best
    with nogil:
        for turn in range(count):
            k = by_start[turn]
            while entered < ready[k]:
                j = by_end[entered]
                entered, node, best = entered + 1, places[j] + 1, scores[j] + leaving[j]
                while node <= count:
                    if best > values[node]:
                        values[node], holders[node] = best, j
                    node += node & -node
            node, best, before[k] = limits[k], entering[k], -1
            while node:
                if values[node] > best:
                    best, before[k] = values[node], holders[node]
                node -= node & -node
            scores[k] = weights[k] + best - entering[k]
    return result


def chain_ends(const int64_t[::1] best_first, const int64_t[::1] before):
    """For each fragment, the last one of the best chain that passes through it."""
    result = np.full(len(before), -1, np.int64)
    cdef int64_t[::1] ends = result
    cdef Py_ssize_t turn, k
    for turn in range(len(before)):
        k = best_first[turn]
        while k >= 0 and ends[k] < 0:
            ends[k], k = best_first[turn], before[k]
    return result


def free_parts(const uint8_t[::1] x, const uint8_t[::1] y, const int64_t[:, ::1] anchors):
    """A chain's anchors, cut so that they neither overlap nor hold STOP.

    Rows of x, y, a length, and whether a STOP lies between this anchor and the one before.
    """
    cdef GrowingTable found = GrowingTable(4)
    cdef int64_t i, j, end, length, last_i = 0, last_j = 0, overlap
    cdef int64_t* row
    cdef Py_ssize_t k
    for k in range(len(anchors)):
        overlap = max(0, last_i - anchors[k, 0], last_j - anchors[k, 1])
        i, j, end = anchors[k, 0] + overlap, anchors[k, 1] + overlap, anchors[k, 0] + anchors[k, 2]
        while i < end:
            length = 0
            while i + length < end and x[i + length] != STOP_CODE and y[j + length] != STOP_CODE:
                length += 1
            if length:
                row = found.add()
                row[0], row[1], row[2] = i, j, length
                row[3] = found.count == 1 or has_stop(x, last_i, i) or has_stop(y, last_j, j)
                last_i, last_j = i + length, j + length
            i, j = i + length + 1, j + length + 1
    return found.array()


cdef bint has_stop(const uint8_t[::1] codes, int64_t start, int64_t end) noexcept:
    while start < end and codes[start] != STOP_CODE:
        start += 1
    return start < end


def diagonal_scores(
    const uint8_t[::1] x, const uint8_t[::1] y, const int32_t[:, ::1] table,
    const int64_t[:, ::1] pieces,
):
    """The score of each ungapped piece."""
    result = np.zeros(len(pieces), np.int64)
    cdef int64_t[::1] scores = result
    cdef Py_ssize_t k, offset
    for k in range(len(pieces)):
        for offset in range(pieces[k, 2]):
            scores[k] += table[x[pieces[k, 0] + offset], y[pieces[k, 1] + offset]]
    return result


cdef int add_columns(GrowingTable runs, int kind, int64_t length, int64_t score) except -1:
    cdef int64_t* run
    if runs.count and runs.row(runs.count - 1)[0] == kind:
        run = runs.row(runs.count - 1)
        run[1] += length
        run[2] += score
    elif length:
        run = runs.add()
        run[0], run[1], run[2] = kind, length, score
    return 0


def column_runs(
    const uint8_t[::1] x, const uint8_t[::1] y, const int32_t[:, ::1] table,
    int64_t gap_open, int64_t gap_extend, const int64_t[:, ::1] pieces,
):
    """Rows of a kind of column (=, X, I or D), a length and a score, for pieces joined by gaps."""
    cdef GrowingTable runs = GrowingTable(3)
    cdef int64_t i = pieces[0, 0], j = pieces[0, 1], gap
    cdef Py_ssize_t k
    for k in range(len(pieces)):
        gap = pieces[k, 0] - i
        add_columns(runs, DELETION, gap, gap_open + (gap - 1) * gap_extend)
        gap = pieces[k, 1] - j
        add_columns(runs, INSERTION, gap, gap_open + (gap - 1) * gap_extend)
        i, j = pieces[k, 0], pieces[k, 1]
        for _ in range(pieces[k, 2]):
            add_columns(runs, MATCH if x[i] == y[j] else MISMATCH, 1, table[x[i], y[j]])
            i, j = i + 1, j + 1
    return runs.array()


def high_scoring_stretches(const int64_t[::1] scores, int64_t drop, int64_t least):
    """The first and end index of the stretches that gain at both ends and never fall by `drop`."""
    cdef GrowingTable found = GrowingTable(2)
    cdef Py_ssize_t k = 0, start, end
    cdef int64_t score, best
    cdef int64_t* row
    while k < len(scores):
        start, end, score, best = k, k, 0, 0
        while k < len(scores) and (k == start or score > max(0, best - drop)):
            score, k = score + scores[k], k + 1
            if score > best:
                best, end = score, k
        if best >= least:
            row = found.add()
            row[0], row[1] = start, end
        k = max(end, start + 1)
    return found.array()
