# The declarations of kernel.h.
from libc.stdint cimport int32_t, int64_t, uint64_t

cdef extern from "kernel.h" nogil:
    const int64_t NO_WHOLE
    const double NO_REAL, INFINITY
    enum:
        NO_FAULT, INTEGER_OVERFLOW, BAD_INDEX, ZERO_DIVISOR, BAD_DOMAIN, BAD_RANGE, NEGATIVE_POWER
        EMPTY_RANGE, NOT_A_NUMBER, OUT_OF_ORDER, TOO_NARROW, STOPPED
        WANT_ALL, WANT_TIES

    ctypedef union Slot:
        int64_t whole
        double real
        void *data

    ctypedef struct Job

    ctypedef struct Crew:
        Job *members
        const int64_t *rooms
        uint64_t finishing
        int reading

    ctypedef struct Job:
        Slot *slots
        void **tables
        void **outside
        int64_t *masks
        int64_t *outside_masks
        Slot *peaks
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
        int64_t window[4]
        Crew *crew

    ctypedef struct Tile:
        int64_t first_row, rows, first_step, end_step, period, base
        void *state
        void *above
        void *below
        void *cells
        void *columns
        void *saved
        Slot *peaks

    ctypedef struct Many:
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
    bint has_whole(int64_t)
    bint has_real(double)
    int64_t floored(int64_t, int64_t)
    int64_t triangle(int64_t)
    int64_t clamped(int64_t)
    int64_t limited(Job *, int, int64_t)

    int64_t whole_min(int64_t, int64_t)
    int64_t whole_max(int64_t, int64_t)
    int64_t whole_abs(int64_t)
    int64_t whole_add(Job *, int, int64_t, int64_t)
    int64_t whole_sub(Job *, int, int64_t, int64_t)
    int64_t whole_mul(Job *, int, int64_t, int64_t)
    int64_t whole_floordiv(Job *, int, int64_t, int64_t)
    int64_t whole_mod(Job *, int, int64_t, int64_t)
    int64_t whole_pow(Job *, int, int64_t, int64_t)
    int64_t whole_checked(Job *, int, int64_t, int64_t)
    int64_t whole_int(Job *, int, double)
    int64_t whole_round(Job *, int, double)
    int64_t whole_choose_max(int64_t, int64_t)
    int64_t whole_choose_min(int64_t, int64_t)
    int64_t whole_choose_sum(Job *, int, int64_t, int64_t)

    double real_min(double, double)
    double real_max(double, double)
    double real_counted(double, double)
    double real_truediv(Job *, int, double, double)
    double real_floordiv(Job *, int, double, double)
    double real_mod(Job *, int, double, double)
    double real_pow(Job *, int, double, double)
    double remembered(double *, double)
    double real_log(Job *, int, double)
    double real_sqrt(Job *, int, double)
    double real_exp(Job *, int, double)
    double real_value(Job *, int, double)
    double real_choose_max(double, double)
    double real_choose_min(double, double)
    double real_choose_sum(Job *, int, double, double)

    bint wants_whole(Job *, int64_t)
    bint wants_real(Job *, double)
    int64_t real_bits(double)
    void emit_whole(Job *, const int64_t *, int64_t, bint)
    void emit_real(Job *, const int64_t *, double, bint)
