# Kernels that run in strips. A tile is one period of a strip's steps.

cdef enum:
    LONGEST_PERIOD = 256
    STRIP_BYTES = 16 << 10   # What a step touches should stay in the first-level cache.
    CHUNK = 16384            # The steps that a thread runs before it lets the next strip follow.
    TILE_CACHE_BYTES = 48 << 20
    SMALL_GRID_BYTES = 384 << 10   # Up to this size, storing all cells is quicker than running tiles again.


cdef bint show_tile(Job *job, int64_t strip, int64_t time) noexcept with gil:
    try:
        (<Grid>job.owner).show(strip, time)
        return True
    except BaseException as error:
        (<Grid>job.owner).stop(job, error)
        return False


cdef void *locate_cell(Job *job, int64_t row, int64_t column) noexcept nogil:
    cdef TileView *view = &(<Grid>job.owner).view
    cdef int64_t first, end, strip = view.strip
    if <uint64_t>(row - strip * view.strip_rows) >= <uint64_t>view.strip_rows:
        strip = row // view.strip_rows
    row -= strip * view.strip_rows
    cdef int64_t lane = row * view.reciprocal_height >> 32, time = column + lane
    if not (strip == view.strip and view.first_step <= time < view.end_step):
        first, end = (<Grid>job.owner).steps_of(strip)
        if not (first <= time < end and show_tile(job, strip, time)):
            return NULL
    job.base = view.base
    return view.cells + ((time - view.first_step - lane) * view.height + row) * view.row_bytes + lane * view.lane_size


cdef struct TileView:
    int64_t strip, first_step, end_step, period, strip_rows, height, reciprocal_height, row_bytes, lane_size, base
    char *cells


@cython.final
cdef class Grid(Filled):
    cdef TileView view
    cdef int64_t last_row, last_column, strips, periods, collectors, state_size, border_size
    cdef int64_t most_steps, all_steps, edge_size, threads
    cdef Memory columns, collected, gathered
    cdef object kept
    cdef dict tiles
    cdef int64_t most_tiles
    # Threads need all borders at once, and so share whole ones. One thread makes short ones as it goes.
    cdef bint stores_cells, has_short_borders
    cdef List steps

    def __init__(self, Bound bound, inputs, int64_t budget, str kept="score", int64_t threads=1, tuple region=None):
        """A `region` has a number of rows, and the first and the last column to fill in each block of so many."""
        cdef bint keep = kept != "score"
        self.open(bound, inputs, budget)
        self.is_pruned = region is not None
        self.lay_out(keep, threads, region)
        self.has_short_borders = self.is_pruned and self.threads == 1
        self.storage = self.place_tables(self.job.tables, self.job.masks, -1)
        self.kernel.begin(&self.job)
        self.kernel.columns(&self.job, self.columns.start)
        self.check()
        self.periods = (self.most_steps - 1) // self.view.period + 1 if keep else 1
        self.collected = allocate(self.strips * self.periods * self.collectors * sizeof(Slot))
        self.clear_collected(self.collected)
        cdef int64_t marked = 0
        if keep:
            self.tiles, self.piece_rows, self.job.locate = {}, self.view.strip_rows, locate_cell
        if keep and not self.stores_cells:
            tile = self.view.period * self.view.height * self.view.row_bytes
            self.most_tiles = max(2, min(TILE_CACHE_BYTES, budget // 4) // tile)
            held = self.most_tiles * tile + self.collected.size + self.columns.size + self.border_size
            steps = self.all_steps / <double>self.strips + 3 * self.kernel.lanes
            border = (steps + self.view.strip_rows) * self.edge_size if self.has_short_borders else self.border_size
            marked = checkpoints.room(self.strips, border + (steps / self.view.period + 1) * self.state_size, held, budget)
            found = self.run_strips(None, 0, self.strips - 1, checkpoints.marks(0, self.strips - 1, marked))
            self.kept = checkpoints.Checkpoints(marked, found)
        else:
            self.run_strips(None, 0, self.strips - 1, ())
        self.job.collecting = False
        self.conclude()

    cdef int lay_out(self, bint keep, int64_t threads, tuple region) except -1:
        details = self.kernel.details
        cdef int64_t track = details["row_track"], lanes = self.kernel.lanes, size = self.kernel.lane_size
        cdef int64_t vertical = details["vertical"], horizontal = details["horizontal"]
        cdef int64_t touched = max(1, horizontal + details["pair_leaves"] + details["busy_row_leaves"])
        cdef int64_t height = max(8, min(128, STRIP_BYTES // (touched * lanes * size)))
        self.last_row, self.last_column = self.root[2 + 2 * track], self.root[4 - 2 * track]
        self.view.period, self.view.lane_size, self.view.row_bytes = LONGEST_PERIOD, size, details["grid_tables"] * lanes * size
        self.stores_cells = keep and region is None and (self.last_row // lanes + 1.0) * (self.last_column + 2 * lanes) * self.view.row_bytes <= min(SMALL_GRID_BYTES, self.budget // 8)
        if self.stores_cells:
            threads, self.view.period = 1, 32 if details["collectors"] else min(LONGEST_PERIOD, self.last_column + lanes)
        elif keep:
            # A traceback runs the tiles along its path again, so they should be a small part of all.
            height = min(height, max(8, self.last_row // (12 * lanes)))
            self.view.period = min(LONGEST_PERIOD, max(32, self.last_column // 12))
        cdef int64_t lowest = -self.last_row, highest = self.last_column
        if self.bound.band is not None and details["banded"]:
            lowest, highest = band.diagonals(self.last_row, self.last_column, self.bound.band)
            height = min(height, max(4, (highest - lowest) // (2 * lanes)))
            lowest -= details["reach"]
        if region is not None:
            width = (region[2] - region[1]).mean()
            height = min(height, max(6, int(width) // (4 * lanes)))
            threads = threads if width > 8 * LONGEST_PERIOD * threads else 1
            self.view.period = LONGEST_PERIOD
        self.strips = self.last_row // (height * lanes) + 1
        # Strips of equal height leave the least padding below the last row.
        height = self.last_row // (self.strips * lanes) + 1
        self.strips = self.last_row // (height * lanes) + 1
        self.threads = max(1, min(threads, self.strips)) if self.last_column >= 2 * LONGEST_PERIOD * threads else 1
        self.collectors = details["collectors"]
        self.view.strip, self.view.height, self.view.strip_rows = -1, height, height * lanes
        self.view.reciprocal_height = (<int64_t>1 << 32) // height + 1
        self.state_size = (vertical + height * horizontal + 1) * lanes * size
        self.edge_size = vertical * max(4, size)
        self.border_size = (self.last_column + 3 * lanes) * self.edge_size
        self.find_steps(lowest, highest, region)
        cdef int64_t columns = (self.last_column + 2 * lanes) * details["column_leaves"] * size
        if columns + self.border_size > self.budget:
            raise past_budget(columns + self.border_size, self.budget)
        self.columns = reserve(columns)
        return 0

    cdef void clear_collected(self, Memory collected) noexcept:
        cdef int64_t k
        cdef Slot none
        if self.bound.is_float:
            none.as_float = NO_FLOAT
        else:
            none.as_int = NO_INT
        for k in range(collected.size // <int64_t>sizeof(Slot)):
            (<Slot *>collected.start)[k] = none

    cdef void gather(self, Slot *best, const Slot *collected, int64_t count) noexcept:
        """Folds `count` rows of collectors' results into one."""
        cdef int64_t k
        cdef Slot *into
        cdef bint adds = self.bound.choice == "sum", rises = self.bound.choice == "max"
        for k in range(count * self.collectors):
            into = best + k % self.collectors
            if not self.bound.is_float:
                if has_int(collected[k].as_int):
                    into.as_int = (int_choose_max if rises else int_choose_min)(into.as_int, collected[k].as_int)
            elif has_float(collected[k].as_float) and adds:
                into.as_float = float_choose_sum(&self.job, 0, into.as_float, collected[k].as_float)
            elif has_float(collected[k].as_float):
                into.as_float = (float_choose_max if rises else float_choose_min)(into.as_float, collected[k].as_float)

    cdef int conclude(self) except -1:
        self.gathered = allocate(self.collectors * sizeof(Slot))
        self.clear_collected(self.gathered)
        self.job.collected = <Slot *>self.gathered.start
        self.gather(self.job.collected, <Slot *>self.collected.start, self.strips * self.periods)
        self.kernel.conclude(&self.job)
        self.check()
        self.kernel.finish(&self.job)
        self.score = self.root_value()
        return 0

    cdef Memory cleared(self, int64_t size):
        cdef Memory memory = reserve(size)
        self.kernel.clear(&self.job, memory.start, size)
        return memory

    cdef int find_steps(self, int64_t lowest, int64_t highest, tuple region) except -1:
        """Confines each strip to the diagonals from `lowest` to `highest`, and to the region."""
        cdef int64_t strip, row, first, last, block = region[0] if region else 1
        cdef int64_t reach = self.kernel.details["reach"]
        cdef const int64_t[:] firsts, lasts
        if region:
            firsts, lasts = region[1], region[2]
        self.steps = new_list(2, FAR)
        for strip in range(self.strips):
            row = strip * self.view.strip_rows
            first, last = int_max(0, row + lowest), int_min(self.last_column, row + self.view.strip_rows + highest)
            if region:
                first = int_max(first, firsts[row // block] - reach)
                last = int_min(last, lasts[int_min(self.last_row, row + self.view.strip_rows - 1) // block])
            self.steps.append()[0] = first
            self.steps.last()[1] = last + self.kernel.lanes
            self.all_steps += last + self.kernel.lanes - first
            self.most_steps = int_max(self.most_steps, last + self.kernel.lanes - first)
        return 0

    cdef inline (int64_t, int64_t) steps_of(self, int64_t strip) noexcept nogil:
        """The first step that a strip takes, and one past the last."""
        return self.steps.data[2 * strip], self.steps.data[2 * strip + 1]

    cdef inline int64_t first_edge(self, int64_t strip) noexcept:
        """The step at which the border above a strip begins."""
        return self.steps_of(int_max(0, strip - 1))[0] if self.has_short_borders else 0

    cdef Memory border_above(self, int64_t strip):
        cdef int64_t steps = self.steps_of(strip)[1] - self.first_edge(strip) + 2 * self.kernel.lanes
        return self.cleared(steps * self.edge_size if self.has_short_borders else self.border_size)

    def run_strips(self, entry, int64_t first, int64_t last, marks):
        """An entry holds the border above a strip, and the strip's state at the start of each tile."""
        cdef int64_t strip
        found, plan = {}, []
        above = self.border_above(0) if entry is None else entry[0]
        for strip in range(first, last + 1):
            below = above
            if strip in marks:
                periods = (self.steps_of(strip)[1] - self.steps_of(strip)[0]) // self.view.period + 1
                found[strip] = (above, reserve(periods * self.state_size))
            if strip == self.strips - 1:
                below = None
            elif self.has_short_borders or strip in marks or (strip == first and entry is not None):
                below = self.border_above(strip + 1)
            plan.append((strip, above, below, found[strip][1] if strip in marks else None))
            above = below
            if self.threads == 1:
                self.run_strip(plan.pop(), None, None)
        if plan:
            threads.pipeline(self.run_strip, plan, self.threads)
        return found

    def run_strip(self, task, wait, announce):
        """`wait(step)` returns when the strip above has got that far. `announce` tells the one below."""
        cdef Memory above, below, saved, cells, state = self.cleared(self.state_size)
        cdef int64_t strip, start, end, done = 0
        cdef Job job = self.job
        cdef Tile tile
        strip, above, below, saved = task
        start, end = self.steps_of(strip)
        cdef Memory collected = allocate(((end - start) // self.view.period + 1) * self.collectors * sizeof(Slot))
        cdef int64_t chunk = end if wait is None else min(CHUNK, (self.last_column // (4 * self.threads * self.view.period) + 1) * self.view.period)
        chunk = self.view.period if self.stores_cells else chunk
        self.describe(&tile, strip, state, above)
        tile.below = below.start - self.first_edge(strip + 1) * self.edge_size if below is not None else NULL
        while start < end and not job.fault:
            tile.first_step, tile.end_step = start, int_min(end, start + chunk)
            tile.collected = <Slot *>collected.start + done * self.collectors
            tile.saved = saved.start + done * self.state_size if saved is not None else NULL
            if wait is not None:
                wait(tile.end_step + self.kernel.lanes)
            if self.stores_cells:
                cells = reserve(self.view.period * self.view.height * self.view.row_bytes)
                tile.cells = cells.start
            with nogil:
                self.kernel.tile(&job, &tile)
            if self.stores_cells:
                self.tiles[strip, done] = cells, tile.base
            done += (tile.end_step - start - 1) // self.view.period + 1
            start = tile.end_step
            if announce is not None and not job.fault:
                announce(start)
        self.merge(&job)
        cdef Slot *of_strip = <Slot *>self.collected.start + strip * self.periods * self.collectors
        if self.job.collecting and self.periods == 1:
            self.gather(of_strip, <Slot *>collected.start, done)
        elif self.job.collecting:
            memcpy(of_strip, collected.start, done * self.collectors * sizeof(Slot))

    cdef void describe(self, Tile *tile, int64_t strip, Memory state, Memory above) noexcept:
        memset(tile, 0, sizeof(Tile))
        tile.first_row, tile.rows, tile.period = strip * self.view.strip_rows, self.view.height, self.view.period
        tile.state, tile.columns = state.start, self.columns.start
        tile.above = above.start - self.first_edge(strip) * self.edge_size

    cdef int merge(self, Job *job) except -1:
        self.job.largest = float_max(self.job.largest, job.largest)
        self.job.fuel, self.job.polled = job.fuel, job.polled
        if job.fault:
            fail(&self.job, job.fault, job.site)
            self.check()
        return 0

    cdef int show(self, int64_t strip, int64_t time) except -1:
        """Puts the tile with this step in view, from the cache or by running it again."""
        cdef Memory above, saved, cells, state, collected
        cdef Tile tile
        cdef int64_t start, end
        start, end = self.steps_of(strip)
        cdef int64_t period = (time - start) // self.view.period
        self.view.strip = -1
        cells, tile.base = self.tiles.pop((strip, period), (None, 0))
        if cells is None:
            above, saved = self.kept.entry(strip, self.run_strips)
            if len(self.tiles) >= self.most_tiles or (self.tiles and next(iter(self.tiles))[0] > strip + 1):
                cells = self.tiles.pop(next(iter(self.tiles)))[0]
            else:
                cells = reserve(self.view.period * self.view.height * self.view.row_bytes)
            state, collected = allocate(self.state_size), allocate(self.collectors * sizeof(Slot))
            memcpy(state.start, saved.start + period * self.state_size, self.state_size)
            self.describe(&tile, strip, state, above)
            tile.first_step = start + period * self.view.period
            tile.end_step = int_min(end, tile.first_step + self.view.period)
            tile.cells, tile.collected = cells.start, <Slot *>collected.start
            self.kernel.tile(&self.job, &tile)
            self.check()
        self.tiles[strip, period] = cells, tile.base
        self.view.base = tile.base
        self.view.strip, self.view.first_step, self.view.cells = strip, start + period * self.view.period, cells.start
        self.view.end_step = int_min(end, self.view.first_step + self.view.period)
        return 0

    cdef bint collects(self, int64_t nonterminal) noexcept:
        return nonterminal < len(self.kernel.collecting) and (<char *>self.kernel.collecting)[nonterminal]

    cdef list tiles_by_value(self, int64_t nonterminal):
        collectors = [k for k, target in enumerate(self.kernel.details["targets"]) if target == nonterminal]
        cdef int64_t strip, period, start, k, rows = self.view.strip_rows
        cdef Slot best
        found = []
        for strip in range(self.strips):
            for period in range(self.periods):
                start = self.steps_of(strip)[0] + period * self.view.period
                for k in collectors:
                    best = (<Slot *>self.collected.start)[(strip * self.periods + period) * self.collectors + k]
                    if has_float(best.as_float) if self.bound.is_float else has_int(best.as_int):
                        sides = (strip * rows, (strip + 1) * rows - 1), (start - self.kernel.lanes, start + self.view.period - 1)
                        found.append((self.as_python(best), sides[1] + sides[0] if self.kernel.details["row_track"] else sides[0] + sides[1]))
        found.sort(reverse=self.bound.choice == "max")
        return found


def run_batch(Bound bound, inputs, order, values, solved, int64_t budget):
    """`inputs` holds a track's codes if it is fixed, else its (codes of all, offsets)."""
    cdef Work work = Work.__new__(Work)
    cdef BatchInput given
    cdef int track
    work.open(bound, [b"" if type(each) is tuple else each for each in inputs], budget)
    work.storage = work.place_tables(work.job.tables, work.job.masks, -1)
    for track, each in enumerate(inputs):
        given.offsets[track] = NULL
        if type(each) is tuple:
            given.letters[track], given.symbol_sizes[track] = <char *>address_of(each[0]), each[0].itemsize
            given.offsets[track] = <int64_t *>address_of(each[1])
    given.count, given.order = len(order), <int64_t *>address_of(order)
    given.values, given.solved = <Slot *>address_of(values), <char *>address_of(solved)
    with nogil:
        work.kernel.batch(&work.job, &given)
    if work.job.fault == STOPPED:
        work.check()
