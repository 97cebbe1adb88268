# The declarations of lanes.h. Cython only passes `lane` and `vec` along, so `int` can stand in.
from kernel cimport Job, Slot
from libc.stdint cimport int64_t

cdef extern from "lanes.h" nogil:
    ctypedef int lane
    ctypedef int vec
    enum:
        LANES, BLOCK, TILE_WIDTH
    ctypedef union Split:
        int64_t count
    const bint SATURATES, HAS_BASE, HAS_POWERS
    const double ADP_LN2
    const lane NONE, UNIT, TOP
    void set_modulus(double)

    vec load(const lane *)
    void store(lane *, vec)
    vec splat(lane)
    lane lane_of(vec, int)
    lane flag(bint)
    vec first_lanes(int64_t)
    bint any_lane(vec)
    vec shift_in(vec, lane)
    void look_up(void *, const void *, const void *, int64_t)
    void transpose(lane *, lane **, int64_t, int64_t)

    vec vector_if(vec, vec, vec)
    vec vector_if_eq(vec, vec, vec, vec)
    vec vector_and(vec, vec)
    vec vector_or(vec, vec)
    vec vector_xor(vec, vec)
    vec vector_not(vec)
    vec vector_eq(vec, vec)
    vec vector_ne(vec, vec)
    vec vector_lt(vec, vec)
    vec vector_le(vec, vec)
    vec vector_gt(vec, vec)
    vec vector_ge(vec, vec)
    vec vector_max(vec, vec)
    vec vector_min(vec, vec)
    vec vector_abs(vec)
    vec vector_root(vec)
    lane fold_max(vec)
    lane fold_min(vec)

    vec vector_plus(vec, vec)
    vec vector_times(vec, vec)
    vec vector_weigh(vec, vec)
    lane plus(lane, lane)
    lane times(lane, lane)
    lane fold_lanes(vec)
    vec keep(vec, vec)
    vec at_most(vec, vec)
    vec at_least(vec, vec)
    vec take(const lane *, int64_t)
    vec within(vec, int64_t)
    void accumulate(lane *, vec, int64_t)
    void clear_line(lane *, int64_t)
    void lift_line(lane *, int64_t)
    lane lift(lane)
    int64_t list_improved(int64_t *, int64_t, const lane *, vec, int64_t)
    void append_split(Split *, const lane *, lane)
    void apply_splits(const Split *, lane *, int64_t, int64_t)
    void apply_factors(Split *, lane *, int64_t)

    lane as_lane "(lane)"(double)
    lane operand(Job *, ...)
    lane amount(Job *, ...)
    lane weight(Job *, ...)
    void weigh_run(Job *, ...)
    lane loss(Job *, ...)
    lane divisor(Job *, double)
    lane power(Job *, int64_t)
    int64_t power_shift(double)
    int64_t whole_vectors(int64_t)
    lane settle(Job *, lane, int)
    void settle_line(Job *, lane *, int64_t, int)
    void begin_sums()
    void check_sums(Job *, double, int)
    bint chains_held(double, double, double, double)
    bint is_certain(Slot, int, double)
    bint exact(lane, int, Slot *)
    double probability(lane)
    void store_probabilities(double *, vec)
    lane reciprocal(lane)
    vec watch_low(vec, vec)
    vec watch_high(vec, vec)
    vec range_checked(vec, vec *, vec *)

    ctypedef int edge
    bint has_edge(edge)
    edge to_edge(lane, int64_t)
    lane from_edge(edge, int64_t)
    bint fits(int64_t)
    lane rise(lane, lane)
    vec lowered(vec, lane)
    vec watch_start(vec, vec, vec)
    bint exact_from(lane, int64_t, int, Slot *)
