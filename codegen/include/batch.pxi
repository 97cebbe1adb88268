# The loops around `step` for a batch. Each lane has a job of its own, and all are in one column.
include "profiles.pxi"

cdef enum:
    AHEAD = 32              # The columns whose profiles are looked up together.
    BREADTH = 8             # The columns that go down tall tables together, a block of rows at a time.
    BLOCK_BYTES = 24 << 10  # What a block touches should stay in the first-level cache.

cdef struct Column:
    vec vertical[VERTICAL + 1]
    vec alive
    bint on_boundary

cdef struct Member:
    Job job
    Slot slots[SLOTS]
    Slot collected[COLLECTORS + 1]


cdef inline void assign_lane(Job *job, BatchInput *given, Member *member, int64_t number) noexcept nogil:
    cdef int track
    member.job = job[0]
    member.job.slots, member.job.collected = member.slots, member.collected
    memcpy(member.slots, job.slots, SLOTS * sizeof(Slot))
    for track in range(2):
        if given.offsets[track] != NULL:
            member.slots[2 * track].data = <void *>(
                given.letters[track] + given.offsets[track][number] * given.symbol_sizes[track]
            )
            member.slots[2 * track + 1].as_int = given.offsets[track][number + 1] - given.offsets[track][number]


cdef inline void share_rows(Job *job, Strip *strip, Profiles *profiles) noexcept nogil:
    cdef int64_t r
    classify_rows(job, profiles, 0, strip.height)
    for r in range(strip.height):
        row_leaves(job, r, strip.rows + r * ROW_LEAVES * LANES, LANES, True)
        strip.classes[r] = profiles.kinds[r] * LANES
    spread(strip.rows, strip.height * ROW_LEAVES)
    strip.pair_stride = (profiles.count + BLOCK) * LANES
    memset(last_line(profiles), 0, PAIR_LEAVES * profiles.stride * sizeof(lane))


cdef inline void separate_rows(Member *members, Strip *strip, Profiles *profiles) noexcept nogil:
    cdef int64_t r, k
    profiles.count = strip.height
    for r in range(strip.height):
        profiles.rows[r] = r
        for k in range(LANES):
            row_leaves(&members[k].job, r, strip.rows + r * ROW_LEAVES * LANES + k, LANES, True)


cdef inline bint look_ahead(Member *members, Profiles *profiles, int64_t first, lane **lines) noexcept nogil:
    """One member at a time, since its letters lie together. Tells whether all lines were known."""
    cdef Job job
    cdef Slot slots[SLOTS]
    cdef lane *line
    cdef int64_t k, time, end
    cdef bint known = True
    for k in range(LANES):
        # No store can reach these copies, so they stay in registers.
        memcpy(slots, members[k].slots, sizeof(slots))
        job = members[k].job
        job.slots = slots
        end = int_max(0, int_min(AHEAD, slots[3 - 2 * ROW_TRACK].as_int + 1 - first))
        for time in range(AHEAD, 2 * AHEAD, 16):
            prefetch(<int32_t *>slots[2 - 2 * ROW_TRACK].data + first + time)
        for time in range(end):
            line = lines[time * LANES + k] = known_profile(&job, profiles, first + time)
            if line == NULL:
                known = False
        # Nothing counts past the end, so any scores will do there.
        for time in range(end, AHEAD):
            lines[time * LANES + k] = last_line(profiles)
        members[k].job.fault = job.fault
    return known


cdef inline void find_lines(Member *members, Profiles *profiles, int64_t time, lane **lines, bint shared) noexcept nogil:
    """Those that `look_ahead` has not found."""
    cdef int64_t k
    for k in range(LANES):
        if not shared:
            lines[k] = profiles.room + k * PAIR_LEAVES * profiles.stride
            pair_leaves(&members[k].job, time, profiles.rows, profiles.count, profiles.gathered, lines[k], profiles.stride)
        elif lines[k] == NULL:
            lines[k] = profile(&members[k].job, profiles, time, k)


cdef inline int64_t find_next_margin(Member *members, vec *going_on, int64_t time) noexcept nogil:
    """Notes which lanes go on after this column, and gives the first of their right margins."""
    cdef lane alive[LANES]
    cdef int64_t k, length, soonest = 1LL << 62
    for k in range(LANES):
        length = members[k].slots[3 - 2 * ROW_TRACK].as_int
        alive[k] = flag(length > time)
        soonest = int_min(soonest, length - RIGHT_COLUMNS + 1) if length > time else soonest
    going_on[0] = load(alive)
    return soonest


cdef inline int64_t begin_group(
    Job *job, Member *members, Strip *strip, Profiles *profiles, bint shared
) noexcept nogil:
    """Gives the last column."""
    cdef int64_t k, shortest = 1LL << 62, longest = 0, last = 0
    for k in range(LANES):
        shortest = int_min(shortest, members[k].slots[1 + 2 * ROW_TRACK].as_int)
        longest = int_max(longest, members[k].slots[1 + 2 * ROW_TRACK].as_int)
        last = int_max(last, members[k].slots[3 - 2 * ROW_TRACK].as_int)
    strip.height = strip.end_margin = longest + 1
    strip.end_interior = shortest - BOTTOM_ROWS + 1
    if not shared:
        separate_rows(members, strip, profiles)
    for k in range(LANES):
        fixed_leaves(&members[k].job, 0, strip.fixed + k, LANES, True)
    strip.first_interior = TOP_ROWS if TOP_ROWS < strip.end_interior and in_order(job, strip.fixed) else strip.height
    clear_line(strip.horizontal, strip.height * HORIZONTAL * LANES)
    for k in range(COLLECTORS):
        strip.collected[k] = splat(NONE)
    strip.low, strip.high, strip.column_stride = splat(TOP), splat(NONE), LANES
    begin_sums()
    return last


cdef inline void choose_column(Strip *strip, lane *columns, lane *pairs, int64_t number) noexcept nogil:
    strip.columns = columns + number * COLUMN_LEAVES * LANES
    strip.pairs = pairs + number * PAIR_LEAVES * strip.pair_stride


cdef inline void run_group(
    Job *job, Member *members, Strip *strip, Profiles *profiles, bint shared
) noexcept nogil:
    cdef lane *ahead[AHEAD][LANES]
    cdef Column block[BREADTH]
    cdef lane *columns = strip.columns
    cdef lane *pairs = strip.pairs
    cdef vec alive = splat(0)
    cdef int64_t last = begin_group(job, members, strip, profiles, shared)
    cdef int64_t blocks = strip.height * (HORIZONTAL + 1) * sizeof(vec) // BLOCK_BYTES + 1
    cdef int64_t rows = strip.height // blocks + 1, breadth = BREADTH if blocks > 1 else 1
    cdef int64_t k, c, r, time, first = 0, next_margin = 0, last_on_boundary = 0
    cdef bint known = False
    while first <= last and not spent(job, breadth * strip.height):
        breadth = int_min(breadth, last + 1 - first)
        for c in range(breadth):
            time = first + c
            choose_column(strip, columns, pairs, c)
            block[c].on_boundary, block[c].alive = not LEFT_COLUMNS <= time < next_margin, alive
            if block[c].on_boundary:
                next_margin, last_on_boundary = find_next_margin(members, &alive, time), time
            # The top and bottom rows read the margins' flags, which change only next to a margin.
            if time <= last_on_boundary + (BREADTH if blocks > 1 else 1):
                for k in range(LANES):
                    column_leaves(&members[k].job, time, strip.columns + k, LANES, True)
            else:
                for k in range(LANES):
                    column_leaves(&members[k].job, time, strip.columns + k, LANES, False)
            if PAIR_LEAVES and shared and time % AHEAD == 0:
                known = look_ahead(members, profiles, time, ahead[0])
            if PAIR_LEAVES and not known:
                find_lines(members, profiles, time, ahead[time % AHEAD], shared)
            transpose_profiles(strip, profiles, ahead[time % AHEAD], 0, profiles.count)
            for k in range(VERTICAL):
                block[c].vertical[k] = splat(NONE)
        r = 0
        while r < strip.height:
            for c in range(breadth):
                choose_column(strip, columns, pairs, c)
                strip.alive[0] = block[c].alive
                for k in range(VERTICAL):
                    strip.vertical[k] = block[c].vertical[k]
                step(job, strip, first + c, block[c].on_boundary, r, int_min(r + rows, strip.height))
                for k in range(VERTICAL):
                    block[c].vertical[k] = strip.vertical[k]
            r += rows
        first += breadth
    choose_column(strip, columns, pairs, 0)
    for k in range(COLLECTORS):
        strip.high = watch_high(strip.high, strip.collected[k])


cdef inline bint conclude(Member *member, Strip *strip, int k, Slot *value) noexcept nogil:
    cdef Job *job = &member.job
    cdef int64_t root[5]
    cdef int collector
    for collector in range(COLLECTORS):
        exact(lane_of(strip.collected[collector], k), SIGN, job.collected + collector)
    if not (held(job, 0, lane_of(strip.low, k), lane_of(strip.high, k)) and collected_is_certain(job)):
        return False
    finish(job)
    root[0], root[1], root[2], root[3], root[4] = 0, 0, job.slots[1].as_int, 0, job.slots[3].as_int
    return read(job, root, value) and not job.fault


cdef void batch(Job *job, BatchInput *given) noexcept nogil:
    """Solves what it can. The caller has the rest, and those without an answer, done another way."""
    cdef Member members[LANES]
    cdef Strip strip
    cdef Profiles profiles
    cdef const int64_t *offsets = given.offsets[ROW_TRACK]
    cdef int64_t k, first, height = job.slots[1 + 2 * ROW_TRACK].as_int + 1
    for k in range(given.count if offsets != NULL else 0):
        height = int_max(height, offsets[given.order[k] + 1] - offsets[given.order[k]] + 1)
    cdef void *memory = open_strip(job, &strip, &profiles, height, height, BREADTH)
    cdef bint shared = offsets == NULL and ROWS_STAND_ALONE
    if memory != NULL and shared:
        share_rows(job, &strip, &profiles)
    first = 0
    while first < given.count and not job.fault:
        for k in range(LANES):
            assign_lane(job, given, members + k, given.order[int_min(first + k, given.count - 1)])
        run_group(job, members, &strip, &profiles, shared)
        # The lanes share their profiles, and so what went into them.
        for k in range(LANES):
            job.largest = float_max(job.largest, members[k].job.largest)
            if members[k].job.fault:
                fail(job, TOO_NARROW, 0)
        for k in range(0 if job.fault else int_min(LANES, given.count - first)):
            members[k].job.largest = job.largest
            given.solved[given.order[first + k]] = conclude(members + k, &strip, k, given.values + given.order[first + k])
        first += LANES
    free(memory)
