# Kernels that run a column at once, and give only the score.

cdef enum:
    LONGEST_REST = 64


@cython.final
cdef class Columns(Filled):
    """Most pairs fit its narrow lanes, or most do not. So each miss in a row earns a longer rest."""

    def __init__(self, Bound bound, inputs, int64_t budget):
        if not self.attempt(bound, inputs, budget):
            raise Fault(TOO_NARROW, 0, 0, 0)

    cdef bint attempt(self, Bound bound, inputs, int64_t budget) except -1:
        if bound.rest:
            bound.rest -= 1
            return False
        self.open(bound, inputs, budget)
        self.storage = self.place_tables(self.job.tables, self.job.masks, -1)
        cdef Memory peaks = allocate(self.kernel.facts["collectors"] * sizeof(Slot))
        self.job.peaks = <Slot *>peaks.start
        self.kernel.begin(&self.job)
        self.check()
        with nogil:
            self.kernel.conclude(&self.job)
        if self.job.fault == TOO_NARROW:
            bound.rest, bound.misses = bound.misses, min(2 * bound.misses + 1, LONGEST_REST)
            return False
        bound.misses = 0
        self.check()
        self.kernel.finish(&self.job)
        self.score = self.root_value()
        return True
