# A kernel, its parameters, and one job for it.

ctypedef void (*Action)(Job *) noexcept nogil
ctypedef void (*OnMemory)(Job *, void *) noexcept nogil
ctypedef void (*Clear)(Job *, void *, int64_t) noexcept nogil
ctypedef void (*Advance)(Job *, int64_t, int64_t) noexcept nogil
ctypedef int (*Read)(Job *, const int64_t *, Slot *) noexcept nogil
ctypedef int64_t (*RowOf)(Job *, const int64_t *) noexcept nogil
ctypedef int64_t (*FirstStep)(Job *, const int64_t *, int64_t *, double) noexcept nogil
ctypedef int64_t (*Count)(Job *) noexcept nogil

cdef enum:
    FUEL = 1 << 20
    # In place of a ring's size: every row, but only of the tables that an outside pass reads.
    NEEDED_ROWS = -2

cdef double POLL_SECONDS = 0.05


cdef inline int64_t rounded(int64_t size) noexcept:
    return (size + 63) // 64 * 64


@cython.final
cdef class Kernel:
    cdef readonly object layout
    cdef dict details
    cdef readonly int lanes
    cdef int lane_size, table_count
    cdef list depths
    cdef bytes collecting
    cdef Action begin, finish, conclude
    cdef OnMemory measure, backward, candidates, columns, tile, batch
    cdef Clear clear
    cdef Advance advance
    cdef Read read, read_through
    cdef RowOf row_of
    cdef FirstStep first_step

    def __init__(self, dict entries, layout, int lane_size):
        def address(name):
            return entries.get(name, 0)

        self.layout, self.details, self.lane_size = layout, dict(layout.details), lane_size
        self.depths = [table.depth for table in layout.tables]
        targets = self.details.get("targets", ())
        self.collecting = bytes([k in targets for k in range(max(targets, default=0) + 1)])
        self.table_count = len(self.depths)
        self.lanes = (<Count><size_t>address("lanes"))(NULL) if "lanes" in entries else 0
        self.begin = <Action><size_t>address("begin")
        self.finish = <Action><size_t>address("finish")
        self.measure = <OnMemory><size_t>address("measure")
        self.backward = <OnMemory><size_t>address("backward")
        self.candidates = <OnMemory><size_t>address("candidates")
        self.columns = <OnMemory><size_t>address("columns")
        self.tile = <OnMemory><size_t>address("tile")
        self.conclude = <Action><size_t>address("conclude")
        self.batch = <OnMemory><size_t>address("batch")
        self.clear = <Clear><size_t>address("clear")
        self.advance = <Advance><size_t>address("advance")
        self.read = <Read><size_t>address("read")
        self.read_through = <Read><size_t>address("read_through")
        self.row_of = <RowOf><size_t>address("row_of")
        self.first_step = <FirstStep><size_t>address("first_step")


cdef int64_t NOTHING[8]


cdef void *address_of(array) except NULL:
    """Where a contiguous array lies. An index that failed reads entry 0, so that must exist."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef void *address = view.buf if view.len else <void *>NOTHING
    PyBuffer_Release(&view)
    return address


@cython.final
cdef class Bound:
    """A kernel with the values of its parameters. `is_float` tells whether its values are floats.

    If it `watches_range`, a run for the score notes whether any float overflowed or underflowed.
    """

    cdef readonly Kernel kernel
    cdef int tracks, slot_count
    cdef int misses, rest  # See `Striped`.
    cdef bint is_float, watches_range
    cdef str choice
    cdef Memory slots
    cdef list arrays
    cdef list widths  # Pairs of a slot and the track of vectors whose width it takes.
    cdef object band

    def __init__(self, Kernel kernel, values, int tracks, bint is_float, str choice, bint watches_range):
        self.watches_range, self.band = watches_range, values.get(band.BAND)
        wanted = kernel.layout.slots
        self.kernel, self.tracks, self.is_float, self.choice = kernel, tracks, is_float, choice
        self.slot_count = 2 * tracks + len(wanted)
        self.slots, self.arrays = allocate(self.slot_count * sizeof(Slot)), []
        cdef Slot *slot = <Slot *>self.slots.start + 2 * tracks
        self.widths = []
        for what, name, detail in wanted:
            if what == "width":
                self.widths.append((slot - <Slot *>self.slots.start, detail))
            elif what == "extent":
                slot.as_int = values[name].shape[detail]
            elif what == "array":
                dtype = np.float64 if detail == "float" else np.int64
                self.arrays.append(np.ascontiguousarray(values[name], dtype))
                slot.data = address_of(self.arrays[len(self.arrays) - 1])
            elif detail == "float":
                slot.as_float = values[name]
            else:
                slot.as_int = values[name]
            slot += 1


cdef int poll(Job *job) noexcept nogil:
    cdef timespec now
    if job.fault:
        return True
    job.fuel = FUEL
    clock_gettime(CLOCK_MONOTONIC, &now)
    cdef double seconds = now.tv_sec + 1e-9 * now.tv_nsec
    if job.polled and seconds < job.polled + POLL_SECONDS:
        return False
    if not job.polled:
        job.polled = seconds
        return False
    job.polled = seconds
    with gil:
        try:
            PyErr_CheckSignals()
            threads.check_stop()
        except BaseException as error:
            (<Work>job.owner).stop(job, error)
    return job.fault


@cython.freelist(8)
cdef class Work:
    """One job. A fault in it becomes a `Fault`, which the engine explains or gets around."""

    cdef Job job
    cdef Bound bound
    cdef Kernel kernel
    cdef object inputs, error, needed
    cdef Memory header, storage
    cdef double *shapes
    cdef int64_t budget, letters
    cdef int64_t root[LONGEST_STEP]

    def __dealloc__(self):
        forget_memos(&self.job)

    cdef int open(self, Bound bound, inputs, int64_t budget) except -1:
        """`inputs` holds each track's codes: bytes, or an array of the track's own type. Or it is a `Member`."""
        cdef int64_t k, count, widened = 0, tables = bound.kernel.table_count
        cdef const unsigned char *narrow
        self.bound, self.kernel, self.inputs, self.budget = bound, bound.kernel, inputs, budget
        cdef bint is_member = type(inputs) is Member
        for codes in () if is_member else inputs:
            widened += PyBytes_GET_SIZE(codes) + 2 if type(codes) is bytes else 0
        self.header = allocate(8 * (bound.slot_count + 6 * tables) + 4 * widened)
        cdef Job *job = &self.job
        job.slots = <Slot *>self.header.start
        job.tables = <void **>(job.slots + bound.slot_count)
        job.outside = job.tables + tables
        job.masks = <int64_t *>(job.outside + tables)
        job.outside_masks = job.masks + tables
        self.shapes = <double *>(job.outside_masks + tables)
        cdef int32_t *wide = <int32_t *>(self.shapes + 2 * tables)
        cdef Slot *slot = job.slots
        memcpy(job.slots, bound.slots.start, bound.slot_count * sizeof(Slot))
        if is_member:
            (<Member>inputs).fill(job.slots, bound.tracks)
        for codes in () if is_member else inputs:
            count = slot[1].as_int = len(codes)
            if type(codes) is bytes:
                slot.data, narrow = wide, <const unsigned char *>PyBytes_AS_STRING(codes)
                for k in range(count):
                    wide[k] = narrow[k]
                wide += count + 2
            else:
                slot.data = address_of(codes)
            slot += 2
        if bound.widths and not is_member:
            for k, track in bound.widths:
                job.slots[k].as_int = inputs[track].shape[1]
        for k in range(bound.tracks):
            self.root[2 + 2 * k] = job.slots[2 * k + 1].as_int
            self.letters += self.root[2 + 2 * k]
        job.memo_limit = budget // 4
        job.fuel, job.collecting, job.owner, job.poll = FUEL, True, <void *>self, poll
        self.kernel.measure(job, self.shapes)
        return self.check()

    cdef void stop(self, Job *job, error) noexcept:
        self.error = self.error or error
        job.fault, job.fuel = STOPPED, -1

    cdef int check(self) except -1:
        if not self.job.fault:
            return 0
        if self.error is not None:
            # Ctrl-C must not spoil tables that are only being read.
            error, self.error, self.job.fault = self.error, None, NO_FAULT
            raise error
        raise Fault(self.job.fault, self.job.site, self.job.details[0], self.job.details[1])

    cdef double size(self, int64_t ring) noexcept:
        """The bytes of all tables, if rings keep `ring` rows beyond their depth; or all if -1."""
        cdef double total = 0
        cdef int k
        for k in range(self.kernel.table_count):
            total += self.rows_kept(k, ring) * self.shapes[2 * k + 1] + 64
        return total

    cdef double rows_kept(self, int table, int64_t ring) noexcept:
        cdef int64_t depth = self.kernel.depths[table], rows = 1
        if ring == NEEDED_ROWS and not self.needed[table]:
            ring = 1
        if ring < 0 or depth < 0:
            return self.shapes[2 * table]
        while rows < depth + ring:
            rows *= 2
        return float_min(rows, self.shapes[2 * table])

    cdef Memory place_tables(self, void **places, int64_t *masks, int64_t ring):
        cdef double total = self.size(ring), rows
        cdef int k
        if total > self.budget:
            raise past_budget(total, self.budget)
        cdef Memory memory = reserve(<int64_t>total)
        cdef char *start = memory.start
        for k in range(self.kernel.table_count):
            rows = self.rows_kept(k, ring)
            places[k] = start
            masks[k] = <int64_t>rows - 1 if rows < self.shapes[2 * k] else -1
            start += rounded(<int64_t>(rows * self.shapes[2 * k + 1]))
        return memory

    cdef object as_python(self, Slot value):
        return value.as_float if self.bound.is_float else <object>value.as_int

    cdef object root_value(self):
        cdef Slot value
        cdef bint exists = self.kernel.read(&self.job, self.root, &value)
        self.check()
        return self.as_python(value) if exists else None


cdef class Filled(Work):
    """Tables that can be read. `score` is the root's value, or None.

    If they are pruned, a cell that lies in no optimal solution may be missing, or worse than it is.
    """

    cdef readonly object score
    cdef readonly bint out_of_range, is_pruned
    cdef int64_t piece_rows

    cdef int64_t piece_of(self, const int64_t *item) noexcept:
        """Which part must be recomputed to read an item; -1 if none. Later parts should go first."""
        cdef int64_t row = self.kernel.row_of(&self.job, item) if self.piece_rows else -1
        return row // self.piece_rows if row >= 0 else -1

    cdef bint collects(self, int64_t nonterminal) noexcept:
        """Whether a nonterminal takes the best over the cells of a grid."""
        return False

    cdef list tiles_by_value(self, int64_t nonterminal):
        """The parts of a grid that a nonterminal gathers from, as (best value, box), best first."""
        return None

    def export(self, item, slots, starts, values, mask, bint through=False):
        """Reads a whole table into two arrays. Their axes run over these `slots` of an item."""
        cdef int64_t place[LONGEST_STEP]
        cdef int64_t[::1] moving = np.array([*slots, 0], np.int64), firsts = np.array([*starts, 0], np.int64)
        cdef int64_t[::1] ends = np.array([*values.shape, 0], np.int64) + firsts
        cdef int64_t k, axis, count = values.size
        cdef Slot *out = <Slot *>address_of(values)
        cdef char *missing = <char *>address_of(mask)
        cdef Read read = self.kernel.read_through if through else self.kernel.read
        for k, entry in enumerate(item):
            place[k] = entry
        for axis in range(moving.shape[0] - 1):
            place[moving[axis]] = firsts[axis]
        for k in range(count):
            missing[k] = not read(&self.job, place, out + k)
            if missing[k]:
                out[k].as_int = 0
            if spent(&self.job, 16) or self.job.fault:
                self.check()
            for axis in range(moving.shape[0] - 2, -1, -1):
                place[moving[axis]] += 1
                if place[moving[axis]] < ends[axis]:
                    break
                place[moving[axis]] = firsts[axis]
