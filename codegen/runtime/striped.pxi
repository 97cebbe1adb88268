# Kernels that run a column at once, and give only the score.

cdef enum:
    LONGEST_REST = 64


@cython.final
cdef class Striped(Filled):
    """Either most pairs fit its 8-bit lanes, or most do not.

    So after a miss it turns down the next calls at once, and twice as many after each further miss.
    """

    def __init__(self, Bound bound, inputs, int64_t budget, str keep="score", int64_t threads=1):
        if bound.rest:
            bound.rest -= 1
            raise Fault(TOO_NARROW, 0, 0, 0)
        self.open(bound, inputs, budget)
        self.storage = self.place_tables(self.job.tables, self.job.masks, -1)
        cdef Memory collected = allocate(self.kernel.details["collectors"] * sizeof(Slot))
        self.job.collected = <Slot *>collected.start
        self.kernel.begin(&self.job)
        self.check()
        with nogil:
            self.kernel.conclude(&self.job)
        if self.job.fault == TOO_NARROW:
            bound.rest, bound.misses = bound.misses, min(2 * bound.misses + 1, LONGEST_REST)
        else:
            bound.misses = 0
        self.check()
        self.kernel.finish(&self.job)
        self.score = self.root_value()
