# What a step works on. See codegen/schedules/strips.py.
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

# The rows of a step run in up to four parts: careful until `first_interior`, plain until
# `end_interior`, careful until `end_margin`, and plain again. Only lanes that have not passed the
# last row count in the plain parts: `alive` has their masks.
cdef struct Strip:
    vec pipes[PIPES + 1]
    vec peaks[COLLECTORS + 1]
    vec low, high, origin, alarm
    vec alive[2]
    int64_t height, first_interior, end_interior, end_margin, feed_stride, column_stride
    lane *waiting
    lane *rows
    lane *feeds
    lane *cells
    lane *columns
    lane *fixed
    int32_t *classes

cdef enum:
    PROFILE_SLOTS = 256
    MOST_PROFILES = 128
    LOOK_STEPS = 32   # How often drifting lanes are looked at.

# For each kind of column that has been met, a line of feeds. `rows` holds one row of each kind, and
# `kinds` the kind of each row. A line has an entry for each kind, or for `expanded` rows.
# `byte_kinds`, if set, stands in for `kinds`, of which there are then at most 32.
cdef struct Profiles:
    int64_t keys[PROFILE_SLOTS]
    lane *lines[PROFILE_SLOTS]
    int64_t *rows
    int32_t *kinds
    char *byte_kinds
    int64_t count, expanded, stride, used
    lane *room
