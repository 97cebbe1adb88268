# The loops around `step` for one pair of inputs. At time t, lane k is in column t - k.
include "one_pair.pxi"


cdef void clear(Job *job, void *memory, int64_t size) noexcept nogil:
    clear_line(<lane *>memory, size // sizeof(lane))


cdef void columns(Job *job, void *memory) noexcept nogil:
    """The leaves of all columns, backwards, so that one load gives each lane its own."""
    cdef int64_t k, last = job.slots[3 - 2 * ROW_TRACK].as_int + LANES, stride = last + LANES
    for k in range(stride):
        column_leaves(job, last - 1 - k, <lane *>memory + k, stride, True)


cdef inline void check_ranges(lane *vectors, int64_t count, Strip *strip) noexcept nogil:
    cdef vec low = strip.low, high = strip.high
    cdef int64_t k
    for k in range(count):
        store(vectors + k * LANES, range_checked(load(vectors + k * LANES), &low, &high))
    strip.low, strip.high = low, high


cdef inline lane **note_column(Job *job, Tile *tile, Profiles *profiles, lane **recent, int64_t column) noexcept nogil:
    """Gives the lines of this column and of those before it, which the lanes read.

    Each is set back by its column times the height, so that one offset serves all lanes. They lie
    twice in a ring. A column beyond the edges is masked, so any scores will do for it.
    """
    cdef int64_t turn = -column & (LANES - 1)
    cdef lane *line = recent[turn + 1] - tile.rows
    if 0 <= column <= job.slots[3 - 2 * ROW_TRACK].as_int:
        line = profile(job, profiles, column, turn) - (column - tile.first_step) * tile.rows
    recent[turn] = recent[turn + LANES] = line
    return recent + turn


cdef inline int64_t take_base(Strip *strip, edge *base, const edge *above, int64_t count) noexcept nogil:
    """A new strip has none yet, and takes the first of the values that come from above."""
    cdef int64_t k = 0
    if not has_edge(base[0]):
        while k < count and not has_edge(above[k]):
            k += 1
        base[0] = above[k] if k < count else 0
    strip.origin = splat(-base[0] if fits(-base[0]) else UNIT)
    strip.alarm = splat(UNIT if fits(-base[0]) else TOP)
    return base[0]


cdef inline void move_base(Strip *strip, edge *base, lane *state, int64_t count) noexcept nogil:
    cdef int64_t k
    cdef lane by = rise(fold_min(strip.low), fold_max(strip.high))
    if by:
        check_ranges(state, count, strip)
        by = rise(fold_min(strip.low), fold_max(strip.high))
        base[0] += by
        for k in range(count):
            store(state + k * LANES, lowered(load(state + k * LANES), by))


cdef void tile(Job *job, Tile *tile) noexcept nogil:
    """The state holds the vertical values, each row's horizontal ones, and a vector that starts with the base."""
    cdef Strip strip
    cdef Profiles profiles
    cdef lane *recent[2 * LANES]
    cdef lane **lines
    cdef lane *state = <lane *>tile.state
    cdef edge *above = <edge *>tile.above + LANES * VERTICAL
    cdef edge *below = <edge *>tile.below + VERTICAL
    cdef int64_t k, time, start, end, base = 0, period = 0, height = tile.rows
    cdef int64_t last = job.slots[3 - 2 * ROW_TRACK].as_int, size = (VERTICAL + height * HORIZONTAL + 1) * LANES
    cdef edge *kept_base = <edge *>(state + size - LANES)
    cdef void *memory = open_strip(job, &strip, &profiles, height, height * LANES, 1)
    if memory == NULL:
        return
    prepare(job, tile, &strip, &profiles)
    begin_sums()
    strip.horizontal, strip.column_stride = state + VERTICAL * LANES, last + 2 * LANES
    if PAIR_LEAVES:
        k = -tile.first_step & (LANES - 1)
        recent[k] = recent[k + LANES] = profile(job, &profiles, -1, k) + LANES * height
        for time in range(tile.first_step - LANES + 1, tile.first_step):
            note_column(job, tile, &profiles, recent, time)
    start = tile.first_step
    while start < tile.end_step and not job.fault:
        end = int_min(start + tile.period, tile.end_step)
        if HAS_BASE and RELATIVE:
            base = tile.base = take_base(&strip, kept_base, above + start * VERTICAL, (end - start) * VERTICAL)
        strip.low = strip.high = splat(UNIT)
        if tile.saved != NULL:
            memcpy(<lane *>tile.saved + period * size, state, size * sizeof(lane))
        for k in range(VERTICAL):
            strip.vertical[k] = load(state + k * LANES)
        for k in range(COLLECTORS):
            strip.collected[k] = splat(NONE)
        for time in range(start, end):
            if PAIR_LEAVES:
                lines = note_column(job, tile, &profiles, recent, time)
                transpose_profiles(&strip, &profiles, lines, (time - tile.first_step) * height, height)
            for k in range(VERTICAL):
                strip.vertical[k] = shift_in(strip.vertical[k], from_edge(above[time * VERTICAL + k], base))
                strip.vertical[k] = range_checked(strip.vertical[k], &strip.low, &strip.high)
            if HAS_BASE and time % CHECK_STEPS == 0:
                check_ranges(strip.horizontal, height * HORIZONTAL, &strip)
            strip.columns = <lane *>tile.columns + last + LANES - 1 - time
            if tile.cells != NULL:
                strip.cells = <lane *>tile.cells + (time - tile.first_step) * height * GRID_TABLES * LANES
            step(job, &strip, time, not LEFT_COLUMNS + LANES - 1 <= time <= last - RIGHT_COLUMNS, 0, height)
            if tile.below != NULL:
                for k in range(VERTICAL):
                    below[time * VERTICAL + k] = to_edge(lane_of(strip.vertical[k], LANES - 1), base)
        for k in range(VERTICAL):
            store(state + k * LANES, strip.vertical[k])
        for k in range(COLLECTORS):
            exact_from(fold_lanes(strip.collected[k]), base, SIGN, tile.collected + period * COLLECTORS + k)
        if HAS_BASE and RELATIVE:
            move_base(&strip, kept_base, state, VERTICAL + height * HORIZONTAL)
        if not held(job, height, fold_min(strip.low), fold_max(strip.high)):
            fail(job, TOO_NARROW, 0)
        spent(job, tile.period * height)
        start += tile.period
        period += 1
    free(memory)


cdef void conclude(Job *job) noexcept nogil:
    """Checks what all the tiles together have seen."""
    if not (held(job, 0, 0, 0) and collected_is_certain(job)):
        fail(job, TOO_NARROW, 0)
