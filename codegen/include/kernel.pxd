# The declarations of kernel.h.
from libc.stdint cimport int32_t, int64_t, uint64_t

cdef extern from "kernel.h" nogil:
    const int64_t NO_INT
    const double NO_FLOAT, INFINITY
    enum:
        NO_FAULT, INTEGER_OVERFLOW, BAD_INDEX, ZERO_DIVISOR, BAD_DOMAIN, BAD_RANGE, NEGATIVE_POWER
        EMPTY_RANGE, NOT_A_NUMBER, OUT_OF_ORDER, TOO_NARROW, STOPPED
        WANT_ALL, WANT_TIES

    ctypedef union Slot:
        int64_t as_int
        double as_float
        void *data

    ctypedef struct Job

    ctypedef struct LaneGroup:
        Job *members
        const int64_t *capacities
        uint64_t finishing
        int reading

    ctypedef struct Job:
        Slot *slots
        void **tables
        void **outside
        int64_t *masks
        int64_t *outside_masks
        Slot *collected
        int64_t fuel
        int fault, site
        int64_t details[2]
        double largest, polled
        bint collecting
        int64_t first_row, last_row, base
        void *owner
        int (*poll)(Job *) noexcept nogil
        void *(*locate)(Job *, int64_t, int64_t) noexcept nogil
        int (*read)(Job *, const int64_t *, Slot *) noexcept nogil
        void (*emit)(Job *, const int64_t *, Slot, int) noexcept nogil
        int wanted
        Slot goal, final
        double relative, absolute
        int64_t box[4]
        LaneGroup *group
        const char *counted
        void *counter
        void (*count_uses)(Job *, const int64_t *, const int64_t *, const double *, int64_t) noexcept nogil
        void (*emit_lists)(Job *, const int64_t *, const int64_t *) noexcept nogil
        int64_t (*close_list)(Job *, int64_t, int) noexcept nogil
        int64_t memo_limit
        int64_t letters[6]

    ctypedef struct Tile:
        int64_t first_row, rows, first_step, end_step, period, base
        void *state
        void *above
        void *below
        void *cells
        void *columns
        void *saved
        Slot *collected

    ctypedef struct BatchInput:
        int64_t count
        const int64_t *order
        const char *letters[2]
        const int64_t *offsets[2]
        int64_t symbol_sizes[2]
        Slot *values
        char *solved

    double fabs(double)
    void prefetch "__builtin_prefetch"(const void *)
    int64_t fail(Job *, int, int)
    bint spent(Job *, int64_t)
    bint has_int(int64_t)
    bint has_float(double)
    int64_t floored(int64_t, int64_t)
    int64_t triangle(int64_t)

    int64_t int_min(int64_t, int64_t)
    int64_t int_max(int64_t, int64_t)
    int64_t clamp_index(int64_t, int64_t)
    int64_t int_abs(int64_t)
    int64_t int_choose_max(int64_t, int64_t)
    int64_t int_choose_min(int64_t, int64_t)
    int64_t int_choose_sum(Job *, int, int64_t, int64_t)

    double float_min(double, double)
    double float_max(double, double)
    void forget(double *, int64_t)
    double remembered(double *, double)
    double float_value(Job *, int, double)
    double float_choose_max(double, double)
    double float_choose_min(double, double)
    double float_choose_sum(Job *, int, double, double)

    bint wants_int(Job *, int64_t)
    bint wants_float(Job *, double)
    int64_t keep_first(int64_t *, const int64_t *, int64_t, int64_t)
    int64_t float_bits(double)
    void emit_int(Job *, const int64_t *, int64_t, bint)
    void emit_float(Job *, const int64_t *, double, bint)
