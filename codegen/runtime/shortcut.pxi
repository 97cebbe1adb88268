# Scores inputs so short that choosing a kernel would take a good part of the time.

cdef enum:
    # Up to here, strips take next to no memory and have no use for a second thread.
    LONGEST_IN_STRIPS = 2000


@cython.final
cdef class Shortcut:
    """Inputs of at most `longest` symbols each go to `scalar`, and somewhat longer ones to `strips`."""

    cdef public Bound scalar, strips
    cdef int64_t longest, budget

    def __init__(self, int64_t longest, int64_t budget):
        self.longest, self.budget = longest, budget

    def __call__(self, encoded):
        """The root's value; or None if there is none, or if anything stands in the way."""
        cdef list inputs = [(<tuple>each)[1] for each in encoded]
        cdef int64_t length = 0
        cdef Rows rows
        for codes in inputs:
            length = whole_max(length, len(codes))
        try:
            if length <= self.longest and self.scalar is not None:
                rows = Rows.__new__(Rows)
                rows.open(self.scalar, inputs, self.budget)
                rows.first_row, rows.end_row = rows.job.first_row, rows.job.last_row + 1
                rows.fill(1)
                return rows.score
            if self.longest < length <= LONGEST_IN_STRIPS and self.strips is not None:
                return Grid(self.strips, inputs, self.budget, False, 1, None).score
        except Fault:
            pass
        return None
