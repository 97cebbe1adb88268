# Scores inputs so short that choosing a kernel would take a good part of the time.

cdef enum:
    # Up to here, strips take next to no memory and have no use for a second thread.
    LONGEST_IN_STRIPS = 2000


@cython.final
cdef class Shortcut:
    """Inputs of at most `longest` symbols each go to `scalar`, and somewhat longer ones to `strips`.

    Those of `in_columns` symbols or more try `columns` first.
    """

    cdef public Bound scalar, columns, strips
    cdef public int64_t in_columns
    cdef int64_t longest, budget

    def __init__(self, int64_t longest, int64_t budget):
        self.longest, self.budget, self.in_columns = longest, budget, LONGEST_IN_STRIPS + 1

    def __call__(self, encoded):
        """The root's value; or None if there is none, or if anything stands in the way."""
        cdef list inputs = [(<tuple>each)[1] for each in encoded]
        cdef int64_t length = 0, shortest = LONGEST_IN_STRIPS
        cdef Rows rows
        cdef Columns columns
        for codes in inputs:
            length, shortest = int_max(length, len(codes)), int_min(shortest, len(codes))
        try:
            if length <= self.longest and self.scalar is not None:
                rows = Rows.__new__(Rows)
                rows.open(self.scalar, inputs, self.budget)
                rows.first_row, rows.end_row = rows.job.first_row, rows.job.last_row + 1
                rows.fill(1)
                return None if rows.out_of_range else rows.score
            if not self.longest < length <= LONGEST_IN_STRIPS:
                return None
            if shortest >= self.in_columns:
                if self.columns is None:
                    return None
                columns = Columns.__new__(Columns)
                if columns.attempt(self.columns, inputs, self.budget):
                    return columns.score
            if self.strips is not None:
                return Grid(self.strips, inputs, self.budget, False, 1, None).score
        except Fault:
            pass
        return None
