# The declarations of inter_sequence.h.
from kernel cimport Job
from lanes cimport lane, vec
from libc.stdint cimport int64_t

cdef extern from "inter_sequence.h" nogil:
    enum:
        PAGES
    vec settled(vec, vec *, vec *, int)
    void check_members(Job *, vec, vec, int)
    vec finishing_lanes(Job *)
    void set_lane(vec *, int, lane)
    void copy_to_lane(vec *, int, const lane *, int64_t)
