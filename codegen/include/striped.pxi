# The loops around `step` and `mend`. See codegen/schedules/columns.py.
include "one_pair.pxi"


cdef inline void interleave(Profiles *profiles, int64_t height, int64_t last_row) noexcept nogil:
    """Has the profiles made in the order in which the lanes read them. Any feeds do past the end."""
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


cdef inline int64_t run_column(Job *job, Strip *strip, int64_t time, bint careful) noexcept nogil:
    """Gives the number of rows that were mended."""
    cdef int64_t k, rows = strip.height, mended = 0
    for k in range(PIPES):
        strip.pipes[k] = splat(NONE)
    step(job, strip, time, careful, 0, strip.height)
    while rows == strip.height:
        for k in range(PIPES):
            strip.pipes[k] = shift_in(strip.pipes[k], NONE)
        rows = mend(job, strip, time, mended, 0, strip.height)
        mended += rows
    return mended


cdef inline void run_columns(Job *job, Strip *strip, Profiles *profiles) noexcept nogil:
    cdef int64_t k, time, mended = 0, last = job.slots[3 - 2 * ROW_TRACK].as_int
    cdef lane leaves[COLUMN_LEAVES + 1]
    cdef lane *coming = profile(job, profiles, 0, 0) if FEED_LEAVES else NULL
    cdef bint was_careful, careful = True
    for time in range(last + 1):
        was_careful, careful = careful, not LEFT_COLUMNS <= time <= last - RIGHT_COLUMNS
        column_leaves(job, time, leaves, 1, careful or was_careful)
        for k in range(COLUMN_LEAVES):
            store(strip.columns + k * LANES, splat(leaves[k]))
        if FEED_LEAVES:
            # One column ahead, so that the next step need not wait for it.
            strip.feeds, coming = coming, known_profile(job, profiles, time + 1)
            if coming == NULL and time < last:
                coming = profile(job, profiles, time + 1, 1 - time % 2)
        mended += run_column(job, strip, time, careful)
        for k in range(COLLECTORS):
            strip.high = watch_high(strip.high, strip.peaks[k])
        # Strips are the faster way if gaps cost so little that most rows need mending.
        if any_lane(vector_eq(strip.high, splat(TOP))) or mended > (time + 2 * LANES) * (strip.height + LANES):
            fail(job, TOO_NARROW, 0)
        if job.fault or spent(job, strip.height):
            return


cdef void conclude(Job *job) noexcept nogil:
    """Fills the whole grid, and leaves its peaks."""
    cdef Strip strip
    cdef Profiles profiles
    cdef Tile tile
    cdef int64_t k, last_row = job.slots[1 + 2 * ROW_TRACK].as_int, height = last_row // LANES + 1
    cdef void *memory = open_strip(job, &strip, &profiles, height, height * LANES, 1)
    if memory == NULL:
        return
    tile.first_row, tile.rows, tile.cells = 0, height, NULL
    prepare(job, &tile, &strip, &profiles)
    if FEED_LEAVES:
        interleave(&profiles, height, last_row)
    clear_line(strip.waiting, height * DELAYS * LANES)
    for k in range(COLLECTORS):
        strip.peaks[k] = splat(NONE)
    strip.low, strip.high = splat(TOP), splat(NONE)
    strip.column_stride, strip.feed_stride = LANES, profiles.stride
    run_columns(job, &strip, &profiles)
    for k in range(COLLECTORS):
        exact(fold_lanes(strip.peaks[k]), SIGN, job.peaks + k)
    if not (held(job, 0, fold_min(strip.low), fold_max(strip.high)) and peaks_are_certain(job)):
        fail(job, TOO_NARROW, 0)
    free(memory)
