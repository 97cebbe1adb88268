# Kernels that have one member of a batch in each lane.

cdef enum:
    LARGEST_GROUP = 32

# What the kernel says of a member, where that is no fault. Zero is for one that it has not run.
cpdef enum:
    VALUED = -1
    UNDERIVED = -2


cdef int poll_for_member(Job *member) noexcept nogil:
    cdef Job *job = <Job *>member.owner
    if job.poll(job):
        fail(member, job.fault, 0)
        job.fuel = -1
    member.fuel = -1 if member.fault else FUEL
    return member.fault


@cython.final
cdef class InterSequence(Work):
    cdef LaneGroup group
    cdef Job members[LARGEST_GROUP]
    cdef int64_t longest[LONGEST_STEP]
    cdef int64_t capacities[LONGEST_STEP]
    cdef const char *starts[LONGEST_STEP]
    cdef const int64_t *places
    cdef int tracks
    cdef Memory member_slots
    cdef object held

    def __init__(self, Bound bound, letters, places, int64_t budget):
        """`places[member, track]` holds the first byte in the track's `letters`, and the length."""
        self.group.members, self.group.capacities, self.job.group = self.members, self.capacities, &self.group
        self.open(bound, [b""] * len(letters), budget)
        self.tracks, self.places, self.held = len(letters), <int64_t *>address_of(places), (letters, places)
        for track, each in enumerate(letters):
            self.starts[track] = <char *>address_of(each)
        self.member_slots = allocate(self.kernel.lanes * bound.slot_count * sizeof(Slot))

    def run(self, order, groups, values, outcomes):
        """Each row of `groups` is a start in `order` and a count. The lanes may take it in turns."""
        cdef const int64_t *members = <int64_t *>address_of(order)
        cdef const int64_t *bounds = <int64_t *>address_of(groups)
        cdef Slot *found = <Slot *>address_of(values)
        cdef signed char *told = <signed char *>address_of(outcomes)
        cdef int64_t k, count = len(groups)
        self.make_room(members, bounds, count)
        with nogil:
            for k in range(count):
                self.run_group(members + bounds[2 * k], bounds[2 * k + 1], found, told)
                if self.job.fault == STOPPED:
                    break
        if self.job.fault == STOPPED:
            self.check()

    cdef int make_room(self, const int64_t *members, const int64_t *bounds, int64_t count) except -1:
        """Places tables that hold any of the groups, and any of their members as it finishes."""
        cdef int64_t k, m, s, size = 2 * self.kernel.table_count
        cdef Memory scratch = allocate(size * sizeof(double))
        cdef double *most = <double *>scratch.start
        cdef const int64_t *group
        with nogil:
            for k in range(count):
                group = members + bounds[2 * k]
                self.find_capacities(group, bounds[2 * k + 1])
                for m in range(-1, bounds[2 * k + 1]):
                    self.measure(group[m] if m >= 0 else -1)
                    for s in range(size):
                        most[s] = float_max(most[s], self.shapes[s])
        memcpy(self.shapes, most, size * sizeof(double))
        self.storage = self.place_tables(self.job.tables, self.job.masks, 1)
        return 0

    cdef inline int64_t length(self, int64_t member, int track) noexcept nogil:
        return self.places[2 * (member * self.tracks + track) + 1]

    cdef void find_capacities(self, const int64_t *group, int64_t count) noexcept nogil:
        cdef int64_t m
        cdef int track
        for track in range(self.tracks):
            self.longest[track] = 0
            for m in range(count):
                self.longest[track] = int_max(self.longest[track], self.length(group[m], track))
            # Then no stride is a large power of two, which would use only a few sets of the cache.
            self.capacities[track] = (self.longest[track] + 2) // 4 * 4 + 1

    cdef void measure(self, int64_t member) noexcept nogil:
        """Gives the job the lengths of a member, or the longest for -1."""
        cdef int track
        for track in range(self.tracks):
            self.root[2 + 2 * track] = self.length(member, track) if member >= 0 else self.longest[track]
            self.job.slots[2 * track + 1].as_int = self.root[2 + 2 * track]
        self.kernel.measure(&self.job, self.shapes)

    cdef bint as_long(self, int64_t one, int64_t other) noexcept nogil:
        cdef int track
        for track in range(self.tracks):
            if self.length(one, track) != self.length(other, track):
                return False
        return True

    cdef void run_group(self, const int64_t *group, int64_t count, Slot *values, signed char *outcomes) noexcept nogil:
        """A member's outcome depends on its group alone, and not on how many lanes there are."""
        cdef int64_t stops[LARGEST_GROUP]
        cdef int64_t ends[LARGEST_GROUP]
        cdef int64_t m, k, first = 0, distinct = 0
        self.job.fault = NO_FAULT
        self.find_capacities(group, count)
        # One member for each set of lengths, in the order in which their rows end.
        for m in range(count):
            for k in range(distinct):
                if self.as_long(group[m], stops[k]):
                    break
            else:
                self.measure(group[m])
                k, distinct = distinct, distinct + 1
                while k and ends[k - 1] > self.job.last_row + 1:
                    stops[k], ends[k] = stops[k - 1], ends[k - 1]
                    k -= 1
                stops[k], ends[k] = group[m], self.job.last_row + 1
        while first < count and not self.job.fault:
            self.run_lanes(group + first, int_min(count - first, self.kernel.lanes), stops, ends, distinct, values, outcomes)
            first += self.kernel.lanes
        for m in range(count if self.job.fault else 0):
            outcomes[group[m]] = self.job.fault

    cdef void assign_lane(self, int lane, int64_t member) noexcept nogil:
        cdef Job *job = self.members + lane
        cdef const int64_t *place = self.places + 2 * member * self.tracks
        cdef int track
        job[0] = self.job
        job.owner, job.poll, job.fuel = &self.job, poll_for_member, FUEL
        job.slots = <Slot *>self.member_slots.start + lane * self.bound.slot_count
        memcpy(job.slots, self.job.slots, self.bound.slot_count * sizeof(Slot))
        for track in range(self.tracks):
            job.slots[2 * track].data = <void *>(self.starts[track] + place[2 * track]) if place[2 * track + 1] else NOTHING
            job.slots[2 * track + 1].as_int = place[2 * track + 1]

    cdef void run_lanes(
        self, const int64_t *group, int64_t count, const int64_t *stops, const int64_t *ends,
        int64_t distinct, Slot *values, signed char *outcomes
    ) noexcept nogil:
        cdef Job *job = &self.job
        cdef int64_t stop, row, end
        cdef int lane
        job.largest = 0
        self.measure(-1)
        for lane in range(self.kernel.lanes):
            self.assign_lane(lane, group[int_min(lane, count - 1)])
        row = job.first_row
        if not (spent(job, 1024) or job.fault):
            self.kernel.begin(job)
        for stop in range(distinct):
            self.measure(-1)
            end = int_min(ends[stop], job.last_row + 1)
            if row < end and not job.fault:
                self.kernel.advance(job, row, end)
                row = end
            self.measure(stops[stop])
            self.group.finishing = 0
            for lane in range(self.kernel.lanes):
                self.group.finishing |= <uint64_t>self.as_long(group[int_min(lane, count - 1)], stops[stop]) << lane
            if not job.fault:
                self.kernel.finish(job)
            for lane in range(0 if job.fault else count):
                if self.group.finishing >> lane & 1:
                    self.group.reading = lane
                    outcomes[group[lane]] = VALUED if self.kernel.read(job, self.root, values + group[lane]) else UNDERIVED
                    if self.members[lane].fault:
                        outcomes[group[lane]] = self.members[lane].fault
