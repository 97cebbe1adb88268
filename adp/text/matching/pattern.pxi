# A pattern with its costs. A band of the edit matrix gives a match's start and its alignment, in
# time proportional to the match's length times the number of gaps that its cost allows.

ctypedef struct Cell:
    # The cost of the cheapest path to a cell, and the leftmost start of a path with that cost.
    double cost
    double start

ctypedef struct Letters:
    const void* data
    int width
    Py_ssize_t size


cdef Letters letters_of(text) except *:
    """Points into Python's own string, since a copy would take as long as the fastest search."""
    if isinstance(text, bytes):
        return Letters(<const char*>text, 1, len(text))
    return Letters(PyUnicode_DATA(<str?>text), PyUnicode_KIND(text), len(text))


@cython.final
cdef class Pattern:
    """Letters that compare equal share a class. Class 0 is for all those that were not listed."""

    cdef const int32_t[::1] letters, classes
    cdef const double[::1] insertion, deletion
    cdef const double[:, ::1] substitution
    cdef double mismatch, least_insertion, least_deletion
    cdef bint tabulated
    cdef Py_ssize_t size, class_count

    def __init__(self, letters, classes, substitution, insertion, deletion):
        """`classes` is indexed by code point, `insertion` by class and `deletion` by position.

        `substitution` is one cost for all mismatches, or a table by text class and pattern class.
        """
        self.letters, self.classes, self.size = letters, classes, len(letters)
        self.insertion, self.deletion, self.class_count = insertion, deletion, len(insertion)
        self.least_insertion = insertion.min()
        self.least_deletion = deletion.min(initial=INFINITY)
        self.tabulated = isinstance(substitution, np.ndarray)
        if self.tabulated:
            self.substitution = substitution
        else:
            self.mismatch = substitution

    cdef inline int32_t class_at(self, const Letters* text, Py_ssize_t i) noexcept nogil:
        if text.width == 1:
            return self.classes[(<const uint8_t*>text.data)[i]]
        cdef Py_ssize_t point = (
            (<const uint16_t*>text.data)[i] if text.width == 2 else (<const uint32_t*>text.data)[i]
        )
        return self.classes[point] if point < self.classes.shape[0] else 0

    cdef inline double pair_cost(self, Py_ssize_t i, int32_t letter) noexcept nogil:
        if self.tabulated:
            return self.substitution[letter, self.letters[i]]
        return value_if(self.letters[i] != letter, self.mismatch)

    cdef inline Py_ssize_t most_insertions(self, double cost, Py_ssize_t n) noexcept nogil:
        return most_edits(cost, self.least_insertion, n)

    cdef inline Py_ssize_t most_deletions(self, double cost) noexcept nogil:
        return most_edits(cost, self.least_deletion, self.size)

    def starts(self, text, const int64_t[::1] ends, const double[::1] costs):
        """The leftmost start of a cheapest match for each of the ascending `ends`.

        A match lies in a band around its end's diagonal. Ends whose bands touch share one pass.
        """
        cdef Letters view = letters_of(text)
        result = np.empty(ends.shape[0], np.int64)
        cdef int64_t[::1] found = result
        cdef double[:, ::1] cells = np.empty((self.size + 1, 2))
        cdef Cell* column = <Cell*>&cells[0, 0]
        cdef Py_ssize_t first = 0, last, low, high, diagonal, lowest, j, work = 0
        with nogil:
            while first < ends.shape[0]:
                last, low, high = first, view.size, -self.size
                while last < ends.shape[0]:
                    diagonal = ends[last] - self.size
                    lowest = diagonal - self.most_insertions(costs[last], view.size)
                    if last > first and lowest > high + 1:
                        break
                    low = min(low, lowest)
                    high = max(high, diagonal + self.most_deletions(costs[last]))
                    last += 1
                cells[:, :] = INFINITY
                for j in range(max(low, 0), ends[last - 1] + 1):
                    poll_after(&work, min(self.size, high - low) + 1)
                    self.advance_band(&view, j, j - high, j - low, column, Cell(0, j), NULL)
                    while first < last and j == ends[first]:
                        found[first] = <int64_t>column[self.size].start
                        first += 1
        return result

    def band_cells(self, Py_ssize_t n, double limit):
        """The number of bytes that `align` needs for a text of `n` letters."""
        cdef object width = self.most_deletions(limit) + self.most_insertions(limit, n) + 1
        return (n + 1) * min(width, self.size)

    def align(self, text, double limit):
        """The cost and `=XID` operations from the pattern to all of `text`, if within `limit`."""
        cdef Letters view = letters_of(text)
        cdef Py_ssize_t i, j, n = view.size, work = 0
        cdef Py_ssize_t below = self.most_deletions(limit), above = self.most_insertions(limit, n)
        if not -below <= n - self.size <= above:
            return None
        cdef uint8_t[:, ::1] moves = np.empty((n + 1, min(below + above + 1, self.size)), np.uint8)
        cdef double[:, ::1] cells = np.full((self.size + 1, 2), INFINITY)
        cdef Cell* column = <Cell*>&cells[0, 0]
        cdef Cell first_row = Cell(0, 0)
        with nogil:
            for j in range(n + 1):
                poll_after(&work, moves.shape[1] + 1)
                if j:
                    first_row.cost += self.insertion[self.class_at(&view, j - 1)]
                self.advance_band(&view, j, j - above, j + below, column, first_row, &moves[j, 0])
        if column[self.size].cost > limit:
            return None
        operations, i, j = bytearray(), self.size, n
        while i or j:
            move = moves[j, i - max(j - above, 1)] if i else c"I"
            operations.append(move)
            i, j = i - (move != c"I"), j - (move != c"D")
        operations.reverse()
        return column[self.size].cost, operations.decode()

    cdef inline void advance_band(
        self, const Letters* text, Py_ssize_t j, Py_ssize_t top, Py_ssize_t bottom,
        Cell* column, Cell first_row, uint8_t* moves,
    ) noexcept nogil:
        """Overwrites column j - 1 with column j, in the rows from `top` to `bottom`.

        `first_row` is the cell in row 0. Unless `moves` is NULL, it gets each cell's operation.
        """
        cdef int32_t letter = self.class_at(text, j - 1) if j else 0
        cdef Py_ssize_t i, first = max(top, 1)
        cdef Cell best, other, diagonal = column[first - 1]
        cdef double insertion = self.insertion[letter]
        cdef uint8_t move
        column[first - 1] = best = first_row if top <= 0 else Cell(INFINITY, 0)
        for i in range(first, min(bottom, self.size) + 1):
            other = Cell(best.cost + self.deletion[i - 1], best.start)
            best = Cell(diagonal.cost + self.pair_cost(i - 1, letter), diagonal.start)
            move = c"=" if self.letters[i - 1] == letter else c"X"
            if other.cost < best.cost or (not moves and starts_earlier(other, best)):
                best, move = other, c"D"
            diagonal = column[i]
            other = Cell(diagonal.cost + insertion, diagonal.start)
            if other.cost < best.cost or (not moves and starts_earlier(other, best)):
                best, move = other, c"I"
            column[i] = best
            if moves:
                moves[i - first] = move


cdef inline bint starts_earlier(Cell a, Cell b) noexcept nogil:
    """Breaks a tie between two paths of equal cost."""
    return a.cost == b.cost and a.start < b.start


cdef inline double value_if(bint wanted, double value) noexcept nogil:
    # A branch would often be mispredicted, and an infinite cost cannot be multiplied by 0.
    cdef double[2] values = [0, value]
    return values[wanted]


cdef inline Py_ssize_t most_edits(double limit, double cost, Py_ssize_t most) noexcept nogil:
    if cost == INFINITY:
        return 0
    return most if limit >= cost * most else <Py_ssize_t>(limit / cost * (1 + 1e-9))
