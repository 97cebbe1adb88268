# Kernels that fill their tables row by row: the scalar schedule and the sweeps.

cdef extern from "<fenv.h>" nogil:
    enum: FE_OVERFLOW, FE_UNDERFLOW
    int feclearexcept(int)
    int fetestexcept(int)

cdef enum:
    # Below this many letters a run is over before it would pay to release the GIL.
    FEW_LETTERS = 32


cdef void *locate_row(Job *job, int64_t row, int64_t unused) noexcept nogil:
    with gil:
        try:
            (<Rows>job.owner).recompute(row)
            return job
        except BaseException as error:
            (<Rows>job.owner).stop(job, error)
            return NULL


@cython.final
cdef class Rows(Filled):
    cdef int64_t first_row, end_row, depth
    cdef object kept
    cdef Memory outside

    def __init__(self, Bound bound, inputs, int64_t budget, str keep="score", int64_t threads=1, also=()):
        """`keep` is `score`, `all`, `needed` by the outside pass, or `any`: all that fits, else checkpoints.

        The tables named in `also` count as needed, and so do their copies, such as `S.weighed`.
        """
        if keep == "needed":
            self.needed = [each.needed or each.name.partition(".")[0] in also for each in bound.kernel.layout.tables]
        self.open(bound, inputs, budget)
        self.first_row, self.end_row = self.job.first_row, self.job.last_row + 1
        if keep == "any" and self.size(1) < budget < self.size(-1):
            self.fill_in_pieces()
        else:
            self.fill(1 if keep == "score" else NEEDED_ROWS if keep == "needed" else -1)

    cdef int fill(self, int64_t ring) except -1:
        self.storage = self.place_tables(self.job.tables, self.job.masks, ring)
        if self.letters < FEW_LETTERS and self.storage.size < 1 << 16:
            self.run()
        else:
            with nogil:
                self.run()
        self.check()
        self.score = self.root_value()
        return 0

    cdef void run(self) noexcept nogil:
        if self.bound.watches_range:
            feclearexcept(FE_OVERFLOW | FE_UNDERFLOW)
        self.kernel.begin(&self.job)
        if not self.job.fault:
            self.kernel.advance(&self.job, self.first_row, self.end_row)
        if not self.job.fault:
            self.kernel.finish(&self.job)
        self.out_of_range = self.bound.watches_range and fetestexcept(FE_OVERFLOW | FE_UNDERFLOW)

    cdef int fill_in_pieces(self) except -1:
        """Keeps a block of rows, and enough copies of the rings to recompute any other."""
        cdef double spare = self.budget - self.size(1), row = 0
        cdef int k
        self.depth = max(self.kernel.depths)
        for k in range(self.kernel.table_count):
            row += self.shapes[2 * k + 1] if self.kernel.depths[k] >= 0 else 0
        self.piece_rows = 1
        while self.size(2 * self.piece_rows + self.depth) - self.size(1) < float_min(spare / 2, 1 << 28):
            self.piece_rows *= 2
        self.storage = self.place_tables(self.job.tables, self.job.masks, self.piece_rows + self.depth)
        pieces = (self.end_row - 1) // self.piece_rows + 1
        room = checkpoints.room(pieces, row * self.depth, self.storage.size, self.budget)
        self.kernel.begin(&self.job)
        self.check()
        self.kept = checkpoints.Checkpoints(room, self.run_pieces(None, 0, pieces - 1, checkpoints.marks(0, pieces - 1, room)))
        self.job.collecting, self.job.locate = False, locate_row
        self.kernel.finish(&self.job)
        self.check()
        self.score = self.root_value()
        return 0

    def run_pieces(self, Memory saved, int64_t first, int64_t last, marks):
        cdef int64_t piece, start, end
        found = {}
        self.job.first_row, self.job.last_row = 0, -1
        if saved is not None:
            self.copy_rings(saved, first * self.piece_rows, False)
        for piece in range(first, last + 1):
            start = piece * self.piece_rows
            end = int_min(start + self.piece_rows, self.end_row)
            if piece in marks:
                found[piece] = self.copy_rings(None, start, True)
            with nogil:
                self.kernel.advance(&self.job, int_max(start, self.first_row), end)
            self.check()
        self.job.first_row, self.job.last_row = start - self.depth, end - 1
        return found

    cdef Memory copy_rings(self, Memory saved, int64_t end, bint saving):
        """Saves or restores the rows just before `end`."""
        cdef int64_t row, size, total = 0
        cdef char *place
        rings = [k for k, depth in enumerate(self.kernel.depths) if depth >= 0]
        if saving:
            saved = allocate(self.depth * sum([<int64_t>self.shapes[2 * k + 1] for k in rings]))
        for k in rings:
            size = <int64_t>self.shapes[2 * k + 1]
            for row in range(int_max(0, end - self.depth), int_min(end, <int64_t>self.shapes[2 * k])):
                place = <char *>self.job.tables[k] + (row & self.job.masks[k]) * size
                memcpy(saved.start + total if saving else place, place if saving else saved.start + total, size)
                total += size
        return saved

    cdef int recompute(self, int64_t row) except -1:
        piece = row // self.piece_rows
        saved = self.kept.entry(piece, self.run_pieces)
        if not self.job.first_row <= row <= self.job.last_row:
            self.run_pieces(saved, piece, piece, ())
        return 0

    def backward(self, bint keep):
        """Runs the outside pass, which adds up the tallies. Its tables are rings unless kept."""
        cdef int64_t ring = -1 if keep else 1
        if self.storage.size + self.size(ring) > self.budget:
            raise past_budget(self.storage.size + self.size(ring), self.budget)
        cdef Memory none_counted = allocate(0 if self.job.counted else self.kernel.details["rules"])
        self.job.counted = self.job.counted or none_counted.start
        self.outside = None
        self.outside = self.place_tables(self.job.outside, self.job.outside_masks, ring)
        with nogil:
            self.kernel.clear(&self.job, self.outside.start, self.outside.size)
            self.kernel.backward(&self.job, self.root)
        self.job.counted = NULL
        self.check()
