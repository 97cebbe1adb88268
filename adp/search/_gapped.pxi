# X-drop extension with affine gaps (Altschul and others, 1997), in time linear in the cells that
# stay within the drop of the best score. It finds the ends of an alignment and waypoints between
# them. The generated kernels then align from each waypoint to the next.

cdef enum:
    # An extension starts afresh from the first new best cell after this many rows. That keeps the
    # scores small, and the tracebacks linear in the length of the alignment.
    STAGE_ROWS = 1000
    PRUNED = -(1 << 29)
    # A gapped extension starts in the middle of a segment's best window of this length.
    WINDOW = 11


cdef struct Cell:
    int32_t best
    int32_t gapped


cdef struct Extent:
    int64_t score
    int64_t query_start
    int64_t target_start
    int64_t query_end
    int64_t target_end
    int64_t first_waypoint
    int64_t end_waypoint


cdef class Extender:
    cdef const uint8_t[::1] query, target
    cdef const int32_t[:, ::1] table
    cdef SequencePair sequences
    cdef int32_t gap_open, gap_extend
    cdef GrowingTable cells, waypoints
    cdef int64_t work

    def __init__(self, query, target, table, gap_open, gap_extend):
        self.query, self.target, self.table = query, target, table
        self.sequences = SequencePair(&self.query[0], &self.target[0], &self.table[0, 0])
        self.gap_open, self.gap_extend = gap_open, gap_extend
        self.cells, self.waypoints = GrowingTable(1), GrowingTable(2)

    def extend_from(self, int64_t i, int64_t j, int step, int32_t drop):
        """The score and the waypoints of the best extension from (i, j) in direction `step`."""
        self.waypoints.count = 0
        score = self.extend(i, j, step, drop)
        return score, self.waypoints.array()[::step]

    def extend_segments(
        self, const int64_t[:, ::1] segments, const int64_t[::1] bounds, const int64_t[::1] cutoffs,
        int32_t first_drop, int64_t promising, int32_t drop, Py_ssize_t most,
    ):
        """Extends the segments of each pair of sequences, which `bounds` delimits, best first.

        A quick extension must score `promising` to be repeated in full, and the full one must reach
        the pair's cutoff. Returns rows in the layout of `Extent`, and the waypoints that they
        index.
        """
        cdef GrowingTable found = GrowingTable(7)
        cdef Py_ssize_t pair, k, first, tried
        cdef Segment segment
        cdef Extent extent
        cdef int64_t i, j
        self.waypoints.count = 0
        with nogil:
            for pair in range(len(cutoffs)):
                first, tried = found.count, 0
                for k in range(bounds[pair], bounds[pair + 1]):
                    segment = (<Segment*>&segments[k, 0])[0]
                    i = segment.query + self.centre(segment)
                    j = i + segment.target - segment.query
                    check_signals(&self.work, segment.length + found.count - first)
                    if is_covered(found, first, i, j, segment.score):
                        continue
                    if first_drop < drop and segment.score < promising:
                        self.both_ways(i, j, first_drop, &extent)
                        self.waypoints.count = extent.first_waypoint
                        if extent.score < min(promising, cutoffs[pair]):
                            continue
                    self.both_ways(i, j, drop, &extent)
                    if extent.score < cutoffs[pair]:
                        self.waypoints.count = extent.first_waypoint
                        continue
                    keep_distinct(found, first, extent)
                    tried += 1
                    if found.count - first == most or tried == 4 * most:
                        break
        return found.array(), self.waypoints.array()

    cdef Py_ssize_t centre(self, Segment segment) noexcept nogil:
        cdef Py_ssize_t width = min(WINDOW, segment.length), k, i, j, end = width
        cdef int64_t score = 0, best = PRUNED
        for k in range(segment.length):
            i, j = segment.query + k, segment.target + k
            score += score_at(self.sequences, i, j)
            if k >= width:
                score -= score_at(self.sequences, i - width, j - width)
            if k + 1 >= width and score > best:
                best, end = score, k + 1
        return end - (width + 1) // 2

    cdef int both_ways(self, int64_t i, int64_t j, int32_t drop, Extent* extent) except -1 nogil:
        cdef Py_ssize_t first = self.waypoints.count, k
        cdef int64_t score = self.extend(i, j, -1, drop)
        cdef int64_t* low
        cdef int64_t* high
        for k in range((self.waypoints.count - first) // 2):
            low = self.waypoints.row(first + k)
            high = self.waypoints.row(self.waypoints.count - 1 - k)
            low[0], low[1], high[0], high[1] = high[0], high[1], low[0], low[1]
        score += self.extend(i, j, 1, drop)
        low, high = self.waypoints.row(first), self.waypoints.row(self.waypoints.count - 1)
        extent[0] = Extent(score, low[0], low[1], high[0], high[1], first, self.waypoints.count)
        return 0

    cdef int64_t extend(self, int64_t i, int64_t j, int step, int32_t drop) except -1 nogil:
        """Appends a waypoint at the end of each stage, and returns the score."""
        cdef int64_t score = 0
        cdef int64_t* waypoint
        cdef Py_ssize_t rows = STAGE_ROWS, columns = 0, back = step < 0
        while rows >= STAGE_ROWS:
            score += self.extend_stage(
                self.sequences.query + i - back, self.sequences.target + j - back,
                step, drop, &rows, &columns,
            )
            i, j = i + step * rows, j + step * columns
            waypoint = self.waypoints.add()
            waypoint[0], waypoint[1] = i, j
        return score

    cdef int32_t extend_stage(
        self, const uint8_t* x, const uint8_t* y, Py_ssize_t step, int32_t drop,
        Py_ssize_t* rows, Py_ssize_t* columns,
    ) except -1 nogil:
        cdef int32_t gap_open = self.gap_open, gap_extend = self.gap_extend
        cdef int32_t best = 0, across = gap_open, diagonal, down, here, top
        cdef Py_ssize_t i = 0, j, low = 0, high = 1
        cdef const int32_t* scores
        cdef Cell* row = self.row_up_to(0)
        row[0] = Cell(0, PRUNED)
        rows[0] = columns[0] = 0
        while True:
            # The live cells of this row, `low` to `high`, may reach farther by a gap.
            while across >= best - drop and y[(high - 1) * step] != STOP_CODE:
                row = self.row_up_to(high)
                row[high] = Cell(across, PRUNED)
                across, high = across + gap_extend, high + 1
            while low < high and row[low].best < best - drop:
                low += 1
            if low == high or rows[0] >= STAGE_ROWS or x[i * step] == STOP_CODE:
                return best
            while row[high - 1].best < best - drop:
                high -= 1
            if y[(high - 1) * step] != STOP_CODE:
                row = self.row_up_to(high)
                row[high] = Cell(PRUNED, PRUNED)
                high += 1
            scores = self.sequences.table + 32 * x[i * step]
            i += 1
            diagonal = across = top = PRUNED
            for j in range(low, high):
                down = max(row[j].gapped + gap_extend, row[j].best + gap_open)
                here = max(diagonal + scores[y[(j - 1) * step]], down)
                diagonal = row[j].best
                row[j] = Cell(max(here, across), down)
                across = max(across + gap_extend, here + gap_open)
                top = max(top, here)
            if top > best:
                j = low
                while row[j].best != top:
                    j += 1
                best, rows[0], columns[0] = top, i, j
            check_signals(&self.work, high - low)

    cdef inline Cell* row_up_to(self, Py_ssize_t column) except NULL nogil:
        if column == self.cells.count:
            self.cells.add()
        return <Cell*>self.cells.cells


cdef bint is_covered(
    GrowingTable found, Py_ssize_t first, int64_t i, int64_t j, int64_t score
) noexcept nogil:
    cdef Extent* other
    cdef Py_ssize_t k
    for k in range(first, found.count):
        other = <Extent*>found.row(k)
        if other.score >= score and other.query_start <= i < other.query_end:
            if other.target_start <= j < other.target_end:
                return True
    return False


cdef inline bint is_variant(Extent a, Extent b) noexcept nogil:
    """Whether `a` lies within `b`, or shares an end with it."""
    return (
        (a.query_start == b.query_start and a.target_start == b.target_start)
        or (a.query_end == b.query_end and a.target_end == b.target_end)
        or (
            b.query_start <= a.query_start and a.query_end <= b.query_end
            and b.target_start <= a.target_start and a.target_end <= b.target_end
        )
    )


cdef int keep_distinct(GrowingTable found, Py_ssize_t first, Extent extent) except -1 nogil:
    """Add an extent unless it is a variant of a better one, and drop its own lesser variants."""
    cdef Extent* others = <Extent*>found.cells
    cdef Py_ssize_t k, kept = first
    for k in range(first, found.count):
        if others[k].score >= extent.score and is_variant(extent, others[k]):
            return 0
    for k in range(first, found.count):
        if others[k].score > extent.score or not is_variant(others[k], extent):
            others[kept] = others[k]
            kept += 1
    found.count = kept
    (<Extent*>found.add())[0] = extent
    return 0
