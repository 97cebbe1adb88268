# Deals the rows of one pair of inputs out to the lanes, a run to each.
include "profiles.pxi"


cdef inline void find_interior(Job *job, Tile *tile, Strip *strip) noexcept nogil:
    cdef int64_t height = tile.rows
    cdef int64_t end = job.slots[1 + 2 * ROW_TRACK].as_int - BOTTOM_ROWS + 1 - tile.first_row
    cdef int64_t first = int_max(0, TOP_ROWS - tile.first_row), last_lane = int_min(end // height, LANES)
    strip.end_interior = strip.end_margin = height
    if end < 0 or tile.cells != NULL or not in_order(job, strip.fixed):
        first = height
    elif last_lane < LANES:
        strip.end_interior = end % height
        strip.end_margin = int_min(height, end % height + BOTTOM_ROWS)
        # The bottom margin may run on into the next lane.
        first = int_max(first, end % height + BOTTOM_ROWS - height)
        first = int_max(first, strip.end_margin if first >= strip.end_interior else 0)
    strip.first_interior = int_min(height, first)
    strip.alive[0], strip.alive[1] = first_lanes(last_lane + 1), first_lanes(last_lane)


cdef inline void prepare(Job *job, Tile *tile, Strip *strip, Profiles *profiles) noexcept nogil:
    cdef int64_t k, r, height = tile.rows, first = tile.first_row
    fixed_leaves(job, 0, strip.fixed, LANES, True)
    spread(strip.fixed, FIXED_LEAVES)
    find_interior(job, tile, strip)
    for k in range(LANES):
        for r in range(height):
            row_leaves(job, first + k * height + r, strip.rows + r * ROW_LEAVES * LANES + k, LANES, True)
    if PAIR_LEAVES:
        classify_rows(job, profiles, first, height * LANES)
        profiles.expanded = height * LANES if profiles.count < height * LANES else 0
