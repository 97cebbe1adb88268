# The state of one strip. See codegen/schedules/strips.
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

# The rows of a step run in up to four parts: boundary until `first_interior`, interior until
# `end_interior`, boundary until `end_margin`, and interior again. In the interior parts, only the
# lanes that have not passed the last row count, and `alive` has their masks.
cdef struct Strip:
    vec vertical[VERTICAL + 1]
    vec collected[COLLECTORS + 1]
    vec low, high, origin, alarm
    vec alive[2]
    int64_t height, first_interior, end_interior, end_margin, pair_stride, column_stride
    lane *horizontal
    lane *rows
    lane *pairs
    lane *cells
    lane *columns
    lane *fixed
    int32_t *classes

cdef enum:
    PROFILE_SLOTS = 256
    MOST_PROFILES = 128
    CHECK_STEPS = 32   # How often relative lanes have their range checked.

# Query profiles: a line of pair leaves for each kind of column met so far.
# `rows` holds one row of each kind, and
# `kinds` the kind of each row. A line has an entry for each kind, or for `expanded` rows.
# `byte_kinds`, if set, stands in for `kinds`, of which there are then at most 32.
# `gathered` has a line for each entry of the rows' vectors: see grids/vector_sums.py.
cdef struct Profiles:
    int64_t keys[PROFILE_SLOTS]
    lane *lines[PROFILE_SLOTS]
    int64_t *rows
    int32_t *kinds
    char *byte_kinds
    int64_t count, expanded, stride, used
    lane *room
    lane *gathered
