# The loops around `step` and `lazy_f`. See codegen/schedules/striped.
include "one_pair.pxi"


cdef inline void interleave(Profiles *profiles, int64_t height, int64_t last_row) noexcept nogil:
    """Puts the rows of the profiles in striped order. Past the last row, any scores will do."""
    cdef int32_t *spare = <int32_t *>profiles.room
    cdef int32_t *kinds = profiles.kinds
    cdef int64_t k, r
    memcpy(spare, kinds, (last_row + 1) * sizeof(int32_t))
    memset(spare + last_row + 1, 0, (height * LANES - last_row - 1) * sizeof(int32_t))
    while profiles.rows[profiles.count - 1] > last_row:
        profiles.count -= 1
    for k in range(LANES):
        for r in range(height):
            kinds[r * LANES + k] = spare[k * height + r]
    profiles.expanded = height * LANES
    profiles.stride = int_max(32, height * LANES)
    if profiles.count <= 32:
        profiles.byte_kinds = <char *>kinds
        for k in range(height * LANES):
            profiles.byte_kinds[k] = kinds[k]


cdef inline int64_t run_column(Job *job, Strip *strip, int64_t time, bint on_boundary) noexcept nogil:
    """Gives the number of rows that were corrected."""
    cdef int64_t k, rows = strip.height, corrected = 0
    for k in range(VERTICAL):
        strip.vertical[k] = splat(NONE)
    step(job, strip, time, on_boundary, 0, strip.height)
    while rows == strip.height:
        for k in range(VERTICAL):
            strip.vertical[k] = shift_in(strip.vertical[k], NONE)
        rows = lazy_f(job, strip, time, corrected, 0, strip.height)
        corrected += rows
    return corrected


cdef inline void run_columns(Job *job, Strip *strip, Profiles *profiles) noexcept nogil:
    cdef int64_t k, time, corrected = 0, last = job.slots[3 - 2 * ROW_TRACK].as_int
    cdef lane leaves[COLUMN_LEAVES + 1]
    cdef lane *coming = profile(job, profiles, 0, 0) if PAIR_LEAVES else NULL
    cdef bint was_on_boundary, on_boundary = True
    for time in range(last + 1):
        was_on_boundary, on_boundary = on_boundary, not LEFT_COLUMNS <= time <= last - RIGHT_COLUMNS
        column_leaves(job, time, leaves, 1, on_boundary or was_on_boundary)
        for k in range(COLUMN_LEAVES):
            store(strip.columns + k * LANES, splat(leaves[k]))
        if PAIR_LEAVES:
            # One column ahead, so that the next step need not wait for it.
            strip.pairs, coming = coming, known_profile(job, profiles, time + 1)
            if coming == NULL and time < last:
                coming = profile(job, profiles, time + 1, 1 - time % 2)
        corrected += run_column(job, strip, time, on_boundary)
        for k in range(COLLECTORS):
            strip.high = watch_high(strip.high, strip.collected[k])
        # Strips are the faster way if gaps cost so little that most rows need the lazy-F correction.
        if any_lane(vector_eq(strip.high, splat(TOP))) or corrected > (time + 2 * LANES) * (strip.height + LANES):
            fail(job, TOO_NARROW, 0)
        if job.fault or spent(job, strip.height):
            return


cdef void conclude(Job *job) noexcept nogil:
    """Fills the whole grid, and leaves the collectors' results in the job."""
    cdef Strip strip
    cdef Profiles profiles
    cdef Tile tile
    cdef int64_t k, last_row = job.slots[1 + 2 * ROW_TRACK].as_int, height = last_row // LANES + 1
    cdef void *memory = open_strip(job, &strip, &profiles, height, height * LANES, 1)
    if memory == NULL:
        return
    tile.first_row, tile.rows, tile.cells = 0, height, NULL
    prepare(job, &tile, &strip, &profiles)
    if PAIR_LEAVES:
        interleave(&profiles, height, last_row)
    clear_line(strip.horizontal, height * HORIZONTAL * LANES)
    for k in range(COLLECTORS):
        strip.collected[k] = splat(NONE)
    strip.low, strip.high = splat(TOP), splat(NONE)
    strip.column_stride, strip.pair_stride = LANES, profiles.stride
    run_columns(job, &strip, &profiles)
    for k in range(COLLECTORS):
        exact(fold_lanes(strip.collected[k]), SIGN, job.collected + k)
    if not (held(job, 0, fold_min(strip.low), fold_max(strip.high)) and collected_is_certain(job)):
        fail(job, TOO_NARROW, 0)
    free(memory)
