# Adds up how likely the uses of some rules are, place by place, as an outside pass reports them.

cdef enum:
    SKETCH_BITS = 21

cdef enum Pass:
    DENSE, SKETCH, EXACT


cdef void count_uses(Job *job, const int64_t *step, const int64_t *second, const double *chances, int64_t count) noexcept nogil:
    """`chances` are those of a run of steps, which goes on as from `step` to `second`."""
    (<Uses>job.counter).add_run(job, step, second, chances, count)


@cython.final
cdef class Uses:
    """A step's place is the first entry of its rule's row in `strides`, plus the others times its own.

    A sparse answer takes two passes. The first fills a count-min sketch, which bounds each sum from
    above. The second adds up only the places whose bound reaches the cutoff.
    """

    cdef const uint64_t[:, ::1] strides
    cdef bytes counted
    cdef Pass current
    cdef double cutoff
    cdef double *sums
    cdef Index places

    def __init__(self, strides, rules):
        self.strides = strides
        self.counted = bytes(rule in rules for rule in range(len(strides)))

    def dense(self, Rows rows, array):
        self.sums = <double *>address_of(array)
        self.run(rows, DENSE)

    def sparse(self, Rows rows, double cutoff):
        """Rows of a place and the bits of its sum. A few sums may lie below the cutoff."""
        cdef Memory sketch = allocate(sizeof(double) << (SKETCH_BITS + 1))
        self.sums, self.cutoff, self.places = <double *>sketch.start, cutoff, Index(1, 2, rows.budget // 4)
        self.run(rows, SKETCH)
        self.run(rows, EXACT)
        return self.places.rows.array()

    cdef int run(self, Rows rows, Pass current) except -1:
        self.current = current
        rows.job.counted, rows.job.counter, rows.job.count_uses = self.counted, <void *>self, count_uses
        rows.backward(False)
        return 0

    cdef inline uint64_t place_of(self, const int64_t *step) noexcept nogil:
        cdef uint64_t place = self.strides[step[0], 0]
        cdef int64_t k
        for k in range(1, self.strides.shape[1]):
            place += self.strides[step[0], k] * <uint64_t>step[k]
        return place

    cdef void add_run(self, Job *job, const int64_t *step, const int64_t *second, const double *chances, int64_t count) noexcept nogil:
        cdef uint64_t place = self.place_of(step), stride = self.place_of(second) - place if count > 1 else 0
        cdef double a = 0, b = 0, c = 0, d = 0
        cdef int64_t k
        if stride:
            for k in range(count):
                self.add(job, place + k * stride, chances[k])
            return
        for k in range(0, count - 3, 4):
            a, b, c, d = a + chances[k], b + chances[k + 1], c + chances[k + 2], d + chances[k + 3]
        for k in range(count & ~3, count):
            a += chances[k]
        self.add(job, place, (a + b) + (c + d))

    cdef inline void add(self, Job *job, uint64_t place, double chance) noexcept nogil:
        # Up to a million of the chances that are left out change no digit of a sum that is reported.
        if chance <= self.cutoff * 1e-22:
            return
        if self.current == DENSE:
            self.sums[place] += chance
            return
        cdef uint64_t mixed = (place ^ place >> 29) * 0x9E3779B97F4A7C15ULL
        cdef double *first = self.sums + (mixed >> (64 - SKETCH_BITS))
        cdef double *second = self.sums + (1 << SKETCH_BITS) + (mixed >> 22 & ((1 << SKETCH_BITS) - 1))
        if self.current == SKETCH:
            first[0] += chance
            second[0] += chance
        elif first[0] >= self.cutoff and second[0] >= self.cutoff and not job.fault:
            self.add_exactly(job, place, chance)

    cdef void add_exactly(self, Job *job, uint64_t place, double chance) noexcept with gil:
        try:
            (<double *>self.places.row_for(<int64_t *>&place))[1] += chance
        except BaseException as error:
            (<Work>job.owner).stop(job, error)
