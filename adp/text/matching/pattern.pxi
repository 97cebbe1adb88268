# A pattern with its costs, and the banded tables that give a match's start and its alignment.

ctypedef struct Letters:
    const void* data
    int width
    Py_ssize_t size


cdef Letters letters_of(text) except *:
    """The letters where Python keeps them: a copy would take as long as the fastest search."""
    if isinstance(text, bytes):
        return Letters(<const char*>text, 1, len(text))
    return Letters(PyUnicode_DATA(<str?>text), PyUnicode_KIND(text), len(text))


@cython.final
@cython.auto_pickle(False)
cdef class Pattern:
    """Letters that compare equal share a class, and those that nothing names have class 0."""

    cdef const int32_t[::1] letters, classes
    cdef const double[::1] insertion, deletion
    cdef const double[:, ::1] substitution
    cdef double mismatch, least_insertion, least_deletion
    cdef bint tabulated
    cdef Py_ssize_t size, class_count

    def __init__(self, letters, classes, substitution, insertion, deletion):
        """`classes` is by code point, `insertion` by class and `deletion` by position.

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

    cdef inline double replacing(self, Py_ssize_t i, int32_t letter) noexcept nogil:
        if self.tabulated:
            return self.substitution[letter, self.letters[i]]
        return choose(self.letters[i] != letter, self.mismatch)

    cdef inline Py_ssize_t most_insertions(self, double cost, Py_ssize_t n) noexcept nogil:
        return affordable(cost, self.least_insertion, n)

    cdef inline Py_ssize_t most_deletions(self, double cost) noexcept nogil:
        return affordable(cost, self.least_deletion, self.size)

    def starts(self, text, const int64_t[::1] ends, const double[::1] costs):
        """The leftmost start of a cheapest match for each of the rising `ends`.

        A match keeps near the diagonal of its end, and ends whose bands touch share one pass.
        """
        cdef Letters view = letters_of(text)
        result = np.empty(ends.shape[0], np.int64)
        cdef int64_t[::1] found = result, origins = np.zeros(self.size + 1, np.int64)
        cdef double[::1] column = np.empty(self.size + 1)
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
                column[:] = INFINITY
                for j in range(max(low, 0), ends[last - 1] + 1):
                    spend(&work, min(self.size, high - low) + 1)
                    self.advance_band(&view, j, j - high, j - low, &column[0], &origins[0])
                    while first < last and j == ends[first]:
                        found[first] = origins[self.size]
                        first += 1
        return result

    cdef void advance_band(
        self,
        const Letters* text,
        Py_ssize_t j,
        Py_ssize_t top,
        Py_ssize_t bottom,
        double* column,
        int64_t* origins,
    ) noexcept nogil:
        cdef int32_t letter = self.class_at(text, j - 1) if j else 0
        cdef Py_ssize_t i, first = max(top, 1)
        cdef double diagonal = column[first - 1], cost, other
        cdef int64_t diagonal_origin = origins[first - 1], origin
        column[first - 1], origins[first - 1] = 0 if top <= 0 else INFINITY, j
        for i in range(first, min(bottom, self.size) + 1):
            cost, origin = diagonal + self.replacing(i - 1, letter), diagonal_origin
            diagonal, diagonal_origin = column[i], origins[i]
            other = diagonal + self.insertion[letter]
            if other < cost or (other == cost and diagonal_origin < origin):
                cost, origin = other, diagonal_origin
            other = column[i - 1] + self.deletion[i - 1]
            if other < cost or (other == cost and origins[i - 1] < origin):
                cost, origin = other, origins[i - 1]
            column[i], origins[i] = cost, origin

    def band_cells(self, Py_ssize_t n, double limit):
        cdef object width = self.most_deletions(limit) + self.most_insertions(limit, n) + 1
        return (self.size + 1) * width

    def align(self, text, double limit):
        """The cost and `=XID` operations from the pattern to all of `text`, if within `limit`."""
        cdef Letters view = letters_of(text)
        cdef Py_ssize_t i, j, d, n = view.size, work = 0
        cdef Py_ssize_t left = self.most_deletions(limit), right = self.most_insertions(limit, n)
        if not -left <= n - self.size <= right:
            return None
        cdef uint8_t[:, ::1] moves = np.empty((self.size + 1, left + right + 1), np.uint8)
        # Entry d is the cell on diagonal d - left, so a row overwrites the one before it.
        cdef double[::1] band = np.full(left + right + 2, INFINITY)
        with nogil:
            for i in range(self.size + 1):
                spend(&work, left + right + 1)
                for j in range(max(i - left, 0), min(i + right, n) + 1):
                    d = j - i + left
                    moves[i, d] = self.fill(&view, i, j, &band[d], d > 0)
        cost = band[n - self.size + left]
        if cost > limit:
            return None
        operations, i, j = bytearray(), self.size, n
        while i or j:
            move = moves[i, j - i + left]
            operations.append(move)
            i, j = i - (move != c"I"), j - (move != c"D")
        operations.reverse()
        return cost, operations.decode()

    cdef inline char fill(
        self, const Letters* text, Py_ssize_t i, Py_ssize_t j, double* cell, bint has_left
    ) noexcept nogil:
        cdef int32_t letter = self.class_at(text, j - 1) if j else 0
        cdef double cost = INFINITY if i or j else 0
        cdef char move = c"D" if i else c"I"
        if i and j:
            cost = cell[0] + self.replacing(i - 1, letter)
            move = c"=" if self.letters[i - 1] == letter else c"X"
        if i and cell[1] + self.deletion[i - 1] < cost:
            cost, move = cell[1] + self.deletion[i - 1], c"D"
        if j and has_left and (cell - 1)[0] + self.insertion[letter] < cost:
            cost, move = (cell - 1)[0] + self.insertion[letter], c"I"
        cell[0] = cost
        return move


cdef inline double choose(bint wanted, double value) noexcept nogil:
    # A look-up, since letters match at random and an infinite cost cannot be multiplied by 0.
    cdef double[2] values = [0, value]
    return values[wanted]


cdef inline Py_ssize_t affordable(double budget, double price, Py_ssize_t most) noexcept nogil:
    if price == INFINITY:
        return 0
    return most if budget >= price * most else <Py_ssize_t>(budget / price * (1 + 1e-9))
