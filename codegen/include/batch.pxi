# The loops around `step` for a batch. Each lane has a job of its own, and all are in one column.
include "profiles.pxi"

cdef struct Member:
    Job job
    Slot slots[SLOTS]
    Slot peaks[COLLECTORS + 1]


cdef inline void enlist(Job *job, Many *many, Member *member, int64_t number) noexcept nogil:
    cdef int track
    member.job = job[0]
    member.job.slots, member.job.peaks = member.slots, member.peaks
    memcpy(member.slots, job.slots, SLOTS * sizeof(Slot))
    for track in range(2):
        if many.offsets[track] != NULL:
            member.slots[2 * track].data = <void *>(
                many.letters[track] + many.offsets[track][number] * many.symbol_sizes[track]
            )
            member.slots[2 * track + 1].whole = many.offsets[track][number + 1] - many.offsets[track][number]


cdef inline void share_rows(Job *job, Strip *strip, Profiles *profiles) noexcept nogil:
    cdef int64_t r
    classify_rows(job, profiles, 0, strip.height)
    for r in range(strip.height):
        row_leaves(job, r, strip.rows + r * ROW_LEAVES * LANES, LANES, True)
        strip.classes[r] = profiles.kinds[r] * LANES
    spread(strip.rows, strip.height * ROW_LEAVES)


cdef inline void own_rows(Member *members, Strip *strip, Profiles *profiles) noexcept nogil:
    cdef int64_t r, k
    profiles.count = strip.height
    for r in range(strip.height):
        profiles.rows[r] = r
        for k in range(LANES):
            row_leaves(&members[k].job, r, strip.rows + r * ROW_LEAVES * LANES + k, LANES, True)


cdef inline void look_ahead(Member *members, Profiles *profiles, int64_t first, lane **lines) noexcept nogil:
    """One member at a time, since its letters lie together."""
    cdef int64_t k, time
    for k in range(LANES):
        for time in range(AHEAD):
            lines[time * LANES + k] = known_profile(&members[k].job, profiles, first + time)


cdef inline int64_t find_next_margin(Member *members, Strip *strip, int64_t time) noexcept nogil:
    """Notes which lanes go on after this column, and gives the first of their right margins."""
    cdef lane alive[LANES]
    cdef int64_t k, length, soonest = 1LL << 62
    for k in range(LANES):
        length = members[k].slots[3 - 2 * ROW_TRACK].whole
        alive[k] = flag(length > time)
        soonest = whole_min(soonest, length - RIGHT_COLUMNS + 1) if length > time else soonest
    strip.alive[0] = load(alive)
    return soonest


cdef inline void run_group(
    Job *job, Member *members, Strip *strip, Profiles *profiles, bint shared
) noexcept nogil:
    cdef lane *ahead[AHEAD][LANES]
    cdef lane **lines
    cdef int64_t k, time
    cdef int64_t shortest[2]
    cdef int64_t longest[2]
    cdef int64_t next_margin = 0
    cdef bint over, was_careful, careful = True
    for time in range(2):
        shortest[time] = longest[time] = members[0].slots[2 * time + 1].whole
        for k in range(LANES):
            shortest[time] = whole_min(shortest[time], members[k].slots[2 * time + 1].whole)
            longest[time] = whole_max(longest[time], members[k].slots[2 * time + 1].whole)
    strip.height = longest[ROW_TRACK] + 1
    strip.end_interior, strip.end_margin = shortest[ROW_TRACK] - BOTTOM_ROWS + 1, strip.height
    if not shared:
        own_rows(members, strip, profiles)
    for k in range(LANES):
        fixed_leaves(&members[k].job, 0, strip.fixed + k, LANES, True)
    strip.first_interior = TOP_ROWS if TOP_ROWS < strip.end_interior and in_order(job, strip.fixed) else strip.height
    clear_line(strip.waiting, strip.height * DELAYS * LANES)
    for k in range(COLLECTORS):
        strip.peaks[k] = splat(NONE)
    strip.low, strip.high, strip.column_stride = splat(TOP), splat(NONE), LANES
    begin_sums()
    for time in range(longest[1 - ROW_TRACK] + 1):
        was_careful, careful = careful, not LEFT_COLUMNS <= time < next_margin
        for k in range(LANES):
            # The top and bottom rows read the margins' flags, which change only next to a margin.
            column_leaves(&members[k].job, time, strip.columns + k, LANES, careful or was_careful)
        if FEED_LEAVES and shared and time % AHEAD == 0:
            look_ahead(members, profiles, time, ahead[0])
        lines = ahead[time % AHEAD]
        for k in range(LANES if FEED_LEAVES else 0):
            if not shared:
                lines[k] = profiles.room + k * FEED_LEAVES * profiles.stride
                fill_feeds(&members[k].job, time, profiles.rows, profiles.count, lines[k], profiles.stride)
            elif lines[k] == NULL:
                # Nothing counts past the end, so one column's feeds will do for many there.
                over = time % AHEAD and time > members[k].slots[3 - 2 * ROW_TRACK].whole + 1
                lines[k] = ahead[time % AHEAD - 1][k] if over else profile(&members[k].job, profiles, time, k)
        feed(strip, profiles, lines, 0, profiles.count)
        for k in range(PIPES):
            strip.pipes[k] = splat(NONE)
        step(job, strip, time, careful)
        if careful:
            next_margin = find_next_margin(members, strip, time)
        if spent(job, strip.height):
            return
    for k in range(COLLECTORS):
        strip.high = watch_high(strip.high, strip.peaks[k])


cdef inline bint conclude(Member *member, Strip *strip, int k, Slot *value) noexcept nogil:
    cdef Job *job = &member.job
    cdef int64_t root[5]
    cdef int collector
    for collector in range(COLLECTORS):
        exact(lane_of(strip.peaks[collector], k), SIGN, job.peaks + collector)
    if not (held(job, 0, lane_of(strip.low, k), lane_of(strip.high, k)) and peaks_are_certain(job)):
        return False
    finish(job)
    root[0], root[1], root[2], root[3], root[4] = 0, 0, job.slots[1].whole, 0, job.slots[3].whole
    return read(job, root, value) and not job.fault


cdef void batch(Job *job, Many *many) noexcept nogil:
    """Solves what it can. The caller has the rest, and those without an answer, done another way."""
    cdef Member members[LANES]
    cdef Strip strip
    cdef Profiles profiles
    cdef const int64_t *offsets = many.offsets[ROW_TRACK]
    cdef int64_t k, first, height = job.slots[1 + 2 * ROW_TRACK].whole + 1
    for k in range(many.count if offsets != NULL else 0):
        height = whole_max(height, offsets[many.order[k] + 1] - offsets[many.order[k]] + 1)
    cdef void *memory = open_strip(job, &strip, &profiles, height, height)
    cdef bint shared = offsets == NULL and ROWS_STAND_ALONE
    if memory != NULL and shared:
        share_rows(job, &strip, &profiles)
    first = 0
    while first < many.count and not job.fault:
        for k in range(LANES):
            enlist(job, many, members + k, many.order[whole_min(first + k, many.count - 1)])
        run_group(job, members, &strip, &profiles, shared)
        # The lanes share their profiles, and so what went into them.
        for k in range(LANES):
            job.largest = real_max(job.largest, members[k].job.largest)
            if members[k].job.fault:
                fail(job, TOO_NARROW, 0)
        for k in range(0 if job.fault else whole_min(LANES, many.count - first)):
            members[k].job.largest = job.largest
            many.solved[many.order[first + k]] = conclude(members + k, &strip, k, many.values + many.order[first + k])
        first += LANES
    free(memory)
