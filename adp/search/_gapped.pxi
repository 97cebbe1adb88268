# X-drop extension with affine gaps (Altschul and others, 1997). It finds where an alignment ends,
# and corners that it passes on the way; the generated kernels then align from corner to corner.

cdef enum:
    # An extension starts afresh from the first new best cell after this many rows. That keeps the
    # scores small, and the tracebacks linear in the length of the alignment.
    LEG = 1000
    DEAD = -(1 << 29)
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
    int64_t first_corner
    int64_t end_corner


cdef class Extender:
    cdef const uint8_t[::1] query, target
    cdef const int32_t[:, ::1] table
    cdef Sides sides
    cdef int32_t gap_open, gap_extend
    cdef Output cells, corners
    cdef int64_t work

    def __init__(self, query, target, table, gap_open, gap_extend):
        self.query, self.target, self.table = query, target, table
        self.sides = Sides(&self.query[0], &self.target[0], &self.table[0, 0])
        self.gap_open, self.gap_extend = gap_open, gap_extend
        self.cells, self.corners = Output(1), Output(2)

    def extend_from(self, int64_t i, int64_t j, int step, int32_t drop):
        """The best extension from (i, j), forwards or backwards: its score and ordered corners."""
        self.corners.count = 0
        score = self.extend(i, j, step, drop)
        return score, self.corners.array()[::step]

    def extend_segments(
        self, const int64_t[:, ::1] segments, const int64_t[::1] bounds, const int64_t[::1] cutoffs,
        int32_t first_drop, int64_t promising, int32_t drop, Py_ssize_t most,
    ):
        """Extend the segments of each pair of sequences, which `bounds` delimits, best first.

        A quick extension must score `promising` to earn a full one, and that the pair's cutoff.
        Returns rows in the layout of `Extent`, and the corners that they point to.
        """
        cdef Output found = Output(7)
        cdef Py_ssize_t pair, k, first, tried
        cdef Segment segment
        cdef Extent extent
        cdef int64_t i, j
        self.corners.count = 0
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
                        self.corners.count = extent.first_corner
                        if extent.score < min(promising, cutoffs[pair]):
                            continue
                    self.both_ways(i, j, drop, &extent)
                    if extent.score < cutoffs[pair]:
                        self.corners.count = extent.first_corner
                        continue
                    keep_distinct(found, first, extent)
                    tried += 1
                    if found.count - first == most or tried == 4 * most:
                        break
        return found.array(), self.corners.array()

    cdef Py_ssize_t centre(self, Segment segment) noexcept nogil:
        cdef Py_ssize_t width = min(WINDOW, segment.length), k, end = width
        cdef int64_t score = 0, best = DEAD
        for k in range(segment.length):
            score += score_at(self.sides, segment.query + k, segment.target + k)
            if k >= width:
                score -= score_at(self.sides, segment.query + k - width, segment.target + k - width)
            if k + 1 >= width and score > best:
                best, end = score, k + 1
        return end - (width + 1) // 2

    cdef int both_ways(self, int64_t i, int64_t j, int32_t drop, Extent* extent) except -1 nogil:
        cdef Py_ssize_t first = self.corners.count, k
        cdef int64_t score = self.extend(i, j, -1, drop)
        cdef int64_t* low
        cdef int64_t* high
        for k in range((self.corners.count - first) // 2):
            low, high = self.corners.row(first + k), self.corners.row(self.corners.count - 1 - k)
            low[0], low[1], high[0], high[1] = high[0], high[1], low[0], low[1]
        score += self.extend(i, j, 1, drop)
        low, high = self.corners.row(first), self.corners.row(self.corners.count - 1)
        extent[0] = Extent(score, low[0], low[1], high[0], high[1], first, self.corners.count)
        return 0

    cdef int64_t extend(self, int64_t i, int64_t j, int step, int32_t drop) except -1 nogil:
        """Add the corner at the end of each leg, and return the score."""
        cdef int64_t score = 0
        cdef int64_t* corner
        cdef Py_ssize_t rows = LEG, columns = 0, back = step < 0
        while rows >= LEG:
            score += self.leg(
                self.sides.query + i - back, self.sides.target + j - back,
                step, drop, &rows, &columns,
            )
            i, j = i + step * rows, j + step * columns
            corner = self.corners.add()
            corner[0], corner[1] = i, j
        return score

    cdef int32_t leg(
        self, const uint8_t* x, const uint8_t* y, Py_ssize_t step, int32_t drop,
        Py_ssize_t* rows, Py_ssize_t* columns,
    ) except -1 nogil:
        cdef int32_t gap_open = self.gap_open, gap_extend = self.gap_extend
        cdef int32_t best = 0, across = gap_open, diagonal, down, here, top
        cdef Py_ssize_t i = 0, j, low = 0, high = 1
        cdef const int32_t* scores
        cdef Cell* row = self.row_up_to(0)
        row[0] = Cell(0, DEAD)
        rows[0] = columns[0] = 0
        while True:
            # The live cells of this row, `low` to `high`, may reach farther by a gap.
            while across >= best - drop and y[(high - 1) * step] != STOP_CODE:
                row = self.row_up_to(high)
                row[high] = Cell(across, DEAD)
                across, high = across + gap_extend, high + 1
            while low < high and row[low].best < best - drop:
                low += 1
            if low == high or rows[0] >= LEG or x[i * step] == STOP_CODE:
                return best
            while row[high - 1].best < best - drop:
                high -= 1
            if y[(high - 1) * step] != STOP_CODE:
                row = self.row_up_to(high)
                row[high] = Cell(DEAD, DEAD)
                high += 1
            scores = self.sides.table + 32 * x[i * step]
            i += 1
            diagonal = across = top = DEAD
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
    Output found, Py_ssize_t first, int64_t i, int64_t j, int64_t score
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


cdef int keep_distinct(Output found, Py_ssize_t first, Extent extent) except -1 nogil:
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
