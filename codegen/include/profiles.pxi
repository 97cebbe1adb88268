# What the loops for one pair and for a batch share.

cdef int64_t lanes(Job *job) noexcept nogil:
    return LANES


cdef inline void *open_strip(
    Job *job, Strip *strip, Profiles *profiles, int64_t height, int64_t profiled, int64_t breadth
) noexcept nogil:
    """Makes room for `breadth` columns, and for profiles of `profiled` rows. The caller frees it."""
    cdef int64_t k, vectors
    strip.height = height
    strip.pair_stride = (height + BLOCK) * LANES
    profiles.stride = (profiled + 2 * BLOCK) // BLOCK * BLOCK
    vectors = FIXED_LEAVES + height * (ROW_LEAVES + HORIZONTAL) + breadth * (COLUMN_LEAVES + PAIR_LEAVES * (height + BLOCK))
    cdef int64_t lines = ((MOST_PROFILES + LANES + 1) * PAIR_LEAVES + gathered_lines(job)) * profiles.stride
    cdef char *memory = <char *>malloc((vectors * LANES + lines) * sizeof(lane) + 16 * profiled + 128)
    if memory == NULL:
        fail(job, TOO_NARROW, 0)
        return NULL
    strip.fixed = <lane *>(memory + (-<size_t>memory & 63))
    strip.columns = strip.fixed + FIXED_LEAVES * LANES
    strip.horizontal = strip.columns + breadth * COLUMN_LEAVES * LANES
    strip.rows = strip.horizontal + height * HORIZONTAL * LANES
    strip.pairs = strip.rows + height * ROW_LEAVES * LANES
    profiles.gathered = strip.pairs + breadth * PAIR_LEAVES * strip.pair_stride
    profiles.room = profiles.gathered + gathered_lines(job) * profiles.stride
    profiles.rows = <int64_t *>(profiles.gathered + lines)
    strip.classes = <int32_t *>(profiles.rows + profiled)
    profiles.kinds = strip.classes + profiled
    strip.cells, profiles.byte_kinds, profiles.expanded = NULL, NULL, 0
    strip.origin = strip.alarm = splat(UNIT)
    for k in range(height):
        strip.classes[k] = k * LANES
    forget_profiles(profiles)
    return memory


cdef inline void forget_profiles(Profiles *profiles) noexcept nogil:
    cdef int k
    profiles.used = 0
    for k in range(PROFILE_SLOTS if PAIR_LEAVES else 0):
        profiles.keys[k], profiles.lines[k] = 0, NULL


cdef inline int64_t slot_of(int64_t key) noexcept nogil:
    return (key ^ key >> 18 ^ key >> 37) & (PROFILE_SLOTS - 1)


cdef inline void classify_rows(Job *job, Profiles *profiles, int64_t first, int64_t count) noexcept nogil:
    """Rows with the same letters share their profile entries, as long as their key keeps its slot."""
    cdef int64_t keys[PROFILE_SLOTS]
    cdef int32_t kinds[PROFILE_SLOTS]
    cdef int64_t r, key, slot
    for slot in range(PROFILE_SLOTS):
        keys[slot] = NO_INT
    profiles.count = 0
    for r in range(count):
        key = row_key(job, first + r)
        slot = slot_of(key)
        if key == NO_INT or keys[slot] != key:
            keys[slot], kinds[slot] = key, profiles.count
            profiles.rows[profiles.count] = first + r
            profiles.count += 1
        profiles.kinds[r] = kinds[slot]
    gather_rows(job, profiles.rows, profiles.count, profiles.gathered, profiles.stride)


cdef inline void expand(lane *line, lane *brief, Profiles *profiles) noexcept nogil:
    cdef int64_t r, count = profiles.expanded
    cdef int32_t *kinds = profiles.kinds
    if sizeof(lane) == 1 and profiles.byte_kinds != NULL:
        look_up(line, brief, profiles.byte_kinds, count)
        return
    for r in range(count):
        line[r] = brief[kinds[r]]


cdef inline lane *known_profile(Job *job, Profiles *profiles, int64_t column) noexcept nogil:
    """The profile of a column if it is at the first probe of the hash table, and else NULL."""
    cdef int64_t key = column_key(job, column), slot = key
    if <uint64_t>key >= PROFILE_SLOTS:
        slot = slot_of(key)
    return profiles.lines[slot] if profiles.keys[slot] == key else NULL


cdef inline lane *last_line(Profiles *profiles) noexcept nogil:
    """A spare line, which holds no column's profile."""
    return profiles.room + (MOST_PROFILES + LANES) * PAIR_LEAVES * profiles.stride


cdef lane *profile(Job *job, Profiles *profiles, int64_t column, int64_t spare) noexcept nogil:
    """The profile of a column. If it cannot be kept, it goes into the spare line of that number."""
    cdef int64_t key = column_key(job, column), slot = slot_of(key)
    cdef lane *brief = last_line(profiles)
    cdef lane *line
    cdef int k
    while profiles.lines[slot] != NULL:
        if profiles.keys[slot] == key:
            return profiles.lines[slot]
        slot = (slot + 1) & (PROFILE_SLOTS - 1)
    line = profiles.room + spare * PAIR_LEAVES * profiles.stride
    if key != NO_INT and profiles.used < MOST_PROFILES:
        line = profiles.room + (LANES + profiles.used) * PAIR_LEAVES * profiles.stride
        profiles.keys[slot], profiles.lines[slot] = key, line
        profiles.used += 1
    pair_leaves(job, column, profiles.rows, profiles.count, profiles.gathered, brief if profiles.expanded else line, profiles.stride)
    for k in range(PAIR_LEAVES):
        expand(line + k * profiles.stride, brief + k * profiles.stride, profiles)
    return line


cdef inline void transpose_profiles(Strip *strip, Profiles *profiles, lane **lines, int64_t offset, int64_t count) noexcept nogil:
    cdef int k
    for k in range(PAIR_LEAVES):
        transpose(strip.pairs + k * strip.pair_stride, lines, offset + k * profiles.stride, count)


cdef inline void spread(lane *vectors, int64_t count) noexcept nogil:
    """Copies the first lane of each vector to all the others."""
    cdef int64_t k
    for k in range(count):
        store(vectors + k * LANES, splat(vectors[k * LANES]))


cdef inline bint held(Job *job, int64_t height, double low, double high) noexcept nogil:
    cdef double steps = (job.slots[1].as_int + job.slots[3].as_int + 2.0 * LANES) * (GRID_TABLES + 1)
    if HAS_BASE:
        if heaviest(job) * steps >= 1 << 30:
            return False  # An edge might not hold it.
        # A path is checked when it leaves its lane, and within CHECK_STEPS columns. A collector may follow.
        steps = (height + CHECK_STEPS + 2) * WEIGHTS_A_CELL
    return chains_held(heaviest(job), steps, low, high)


cdef inline bint collected_is_certain(Job *job) noexcept nogil:
    cdef int k
    for k in range(COLLECTORS):
        if not is_certain(job.collected[k], SIGN, heaviest(job)):
            return False
    return True
