# Lists the candidates for an item of filled tables, with the scalar kernel.

ctypedef void (*Emit)(Job *, const int64_t *, Slot, int) noexcept nogil


# The kernel calls these three on the thread that holds the GIL.
cdef int read_child(Job *job, const int64_t *item, Slot *value) noexcept:
    cdef Job *tables = (<Walker>job.owner).source
    if (<Walker>job.owner).read(tables, item, value):
        return True
    if tables.fault:
        job.fault, job.fuel = STOPPED, -1
    return False


cdef int read_as_zero(Job *job, const int64_t *item, Slot *value) noexcept:
    """Makes a candidate's value its own weight, and keeps the children's values aside."""
    cdef Walker walker = <Walker>job.owner
    cdef int exists = read_child(job, item, walker.recent + (walker.reads & (LONGEST_STEP - 1)))
    walker.reads += 1
    value.as_int = 0
    return exists


cdef void note_step(Job *job, const int64_t *step, Slot value, int meets) noexcept:
    if meets or (<Walker>job.owner).unconditional:
        try:
            (<Walker>job.owner).note(step, value)
        except BaseException as error:
            (<Walker>job.owner).stop(job, error)


@cython.final
cdef class Walker(Work):
    """A row of `found` is a key that sorts the best first, then a step, then the bits of its `terms`.

    Only a sum of floats has terms. With a `beta`, the tables hold the logs of Boltzmann weights, and
    so do the keys.
    """

    cdef Filled tables
    cdef Job *source
    cdef Read read
    cdef Shape shape
    cdef List found
    cdef int64_t terms, most, flip, worst_key, reads
    cdef double beta
    cdef Slot recent[LONGEST_STEP]
    cdef bint unconditional, is_float
    cdef dict known_tiles

    def __init__(self, Bound bound, inputs, int64_t budget, Filled tables, Shape shape, int64_t terms, double beta=0):
        self.open(bound, inputs, budget)
        self.tables, self.source, self.read, self.shape = tables, &tables.job, tables.kernel.read, shape
        self.terms, self.beta, self.is_float = terms, beta, bound.is_float or beta
        self.flip = -1 if bound.choice == "max" or beta else 0
        self.job.read, self.job.emit = <Read>(read_as_zero if beta else read_child), <Emit>note_step
        self.found = new_list(1 + shape.step_width + terms, budget // 2)
        self.read(self.source, self.root, &self.job.final)

    cdef inline int64_t key_of(self, Slot value) noexcept:
        if self.is_float:
            value.as_float += 0.0
        return (ordered(value.as_int) if self.is_float else value.as_int) ^ self.flip

    cdef inline Slot value_of(self, int64_t key) noexcept:
        cdef Slot value
        value.as_int = ordered(key ^ self.flip) if self.is_float else key ^ self.flip
        return value

    cdef inline double loss(self, Slot value, Slot best) noexcept:
        """How much worse a value is than the best."""
        cdef double gap = value.as_float - best.as_float if self.is_float else <double>(<wide>value.as_int - best.as_int)
        return -gap if self.flip else gap

    cdef inline double margin(self, Slot value) noexcept:
        """How far rounding may have moved a value."""
        return self.job.absolute + self.job.relative * fabs(value.as_float) if self.is_float else 0

    cdef inline int note(self, const int64_t *step, Slot value) except -1:
        cdef int64_t k, key = 0, width = self.shape.step_width
        cdef const int64_t *rule = self.shape.rules.row(step[0])
        if self.beta:
            value.as_float = self.beta * (value.as_float if self.bound.is_float else value.as_int)
            for k in range(rule[CHILD_COUNT]):
                value.as_float += self.recent[(self.reads - 1 - k) & (LONGEST_STEP - 1)].as_float
        if self.job.wanted == WANT_ALL:
            key = self.key_of(value)
        if key > self.worst_key or self.job.fault:
            return 0
        cdef int64_t *row = self.found.append()
        row[0] = key
        for k in range(width + self.terms):
            row[1 + k] = step[k] if k < rule[STEP_LENGTH] or k >= width else 0
        if self.found.count > 2 * self.most + 16:
            self.found.sort(self.most)
            self.worst_key = self.found.last()[0] if self.found.count == self.most else self.worst_key
        return 0

    cdef inline int search(self, const int64_t *item, int64_t top, int64_t bottom, int64_t left, int64_t right) except -1:
        self.job.box[0], self.job.box[1], self.job.box[2], self.job.box[3] = top, bottom, left, right
        self.kernel.candidates(&self.job, <void *>item)
        if not self.job.fault:
            return 0
        if self.source.fault:
            self.job.fault, self.job.fuel = NO_FAULT, FUEL
            self.tables.check()
        return self.check()

    cdef int gather(self, const int64_t *item, int wanted, int64_t most, double slack) except -1:
        """Puts at least the best `most` steps into `found`, of those that lose at most `slack`."""
        cdef Slot worst
        self.found.count, self.most, self.job.wanted, self.worst_key = 0, most, wanted, INT64_MAX
        if not self.read(self.source, item, &self.job.goal):
            return self.tables.check()
        if wanted == WANT_ALL and slack < FAR:
            worst = self.job.goal
            if self.is_float:
                worst.as_float += -slack if self.flip else slack
            else:
                worst.as_int = <int64_t>max(-INT64_MAX, min(INT64_MAX, <wide>worst.as_int + <int64_t>(-slack if self.flip else slack)))
            self.worst_key = self.key_of(worst)
        if self.tables.collects(item[0]):
            return self.search_tiles(item)
        return self.search(item, -FAR, FAR, -FAR, FAR)

    cdef int search_tiles(self, const int64_t *item) except -1:
        """Of a grid, only those parts are searched that can hold what is wanted."""
        cdef Slot best, worst
        if self.known_tiles is None:
            self.known_tiles = {}
        if item[0] not in self.known_tiles:
            self.known_tiles[item[0]] = self.tables.tiles_by_value(item[0])
        self.search(item, 0, -1, 0, -1)
        for value, box in self.known_tiles[item[0]]:
            if self.is_float:
                best.as_float = value
            else:
                best.as_int = value
            self.found.sort(self.most)
            if self.job.wanted == WANT_TIES:
                worst = self.job.goal
            elif self.found.count == self.most:
                worst = self.value_of(self.found.last()[0])
            else:
                worst = best if self.worst_key == INT64_MAX else self.value_of(self.worst_key)
            if self.loss(best, worst) > (2 * self.margin(best) + 1e-6 * (1 + fabs(best.as_float)) if self.is_float else 0):
                break
            self.search(item, box[0], box[1], box[2], box[3])
        return 0

    cdef inline int list_steps(self, const int64_t *item, int wanted, int64_t most, double slack=INFINITY) except -1:
        """The best come first, and equal ones in the order of their steps."""
        self.gather(item, wanted, most, slack)
        self.found.sort(most)
        return tick()

    cdef inline int list_optimal(self, const int64_t *item, int64_t most) except -1:
        self.list_steps(item, WANT_TIES, most)
        if self.unconditional and not self.found.count:
            # A vector kernel may have rounded the cell in another order than the candidates are.
            self.list_steps(item, WANT_ALL, 1)
        return 0

    cdef inline void allow(self, tuple tolerance, bint unconditional) except *:
        self.job.relative, self.job.absolute, self.unconditional = tolerance[0], tolerance[1], unconditional

    def candidates(self, item, limit):
        cdef int64_t place[LONGEST_STEP]
        cdef int64_t k
        cdef Slot value
        if limit is not None and limit < 1:
            return []
        for k, entry in enumerate(item):
            place[k] = entry
        self.list_steps(place, WANT_ALL, FAR if limit is None else min(limit, FAR))
        found = []
        for k in range(self.found.count):
            value = self.value_of(self.found.row(k)[0])
            found.append((value.as_float if self.is_float else <object>value.as_int, self.shape.as_step(self.found.row(k) + 1)))
        return found
