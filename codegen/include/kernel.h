/* What a kernel and the runtime share: the job, and Python's arithmetic on machine numbers. */
#ifndef ADP_KERNEL_H
#define ADP_KERNEL_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define ADP_INLINE static inline __attribute__((always_inline, unused))
#define ADP_RARE(condition) __builtin_expect(!!(condition), 0)

/* "No candidate" in exact tables. For floats it is NaN. */
#define NO_INT INT64_MIN
#define NO_FLOAT ((double)NAN)
/* No position is this far out. */
#define ADP_FAR ((int64_t)1 << 56)

enum {
    NO_FAULT, INTEGER_OVERFLOW, BAD_INDEX, ZERO_DIVISOR, BAD_DOMAIN, BAD_RANGE, NEGATIVE_POWER,
    EMPTY_RANGE, NOT_A_NUMBER, OUT_OF_ORDER, TOO_NARROW, STOPPED, NEGATIVE_SHIFT, MISSING_KEY
};
enum { WANT_ALL, WANT_TIES };

typedef union { int64_t as_int; double as_float; void *data; } Slot;

typedef struct Job Job;

/* An entry of the hash table of memos.h. */
typedef struct { int64_t owner, first, second; void *block; } MemoEntry;

/* The members of a batch that share a vector. Each has a job with its own letters and faults. */
typedef struct {
    Job *members;
    const int64_t *capacities; /* for each track, the length that the tables are laid out for */
    uint64_t finishing;   /* a bit for each lane that has the lengths in the job's slots */
    int reading;          /* the lane that `read` gives */
} LaneGroup;

struct Job {
    Slot *slots;          /* each track's letters and length, then what else the kernel reads */
    void **tables;
    void **outside;       /* the same tables for the backward pass */
    int64_t *masks;       /* each table's outer coordinate is masked, which makes a ring of it */
    int64_t *outside_masks;
    Slot *collected;      /* the result of each collector of a grid */
    int64_t fuel;
    double polled;
    int fault, site;      /* the first thing that went wrong, and the expression that did it */
    int64_t details[2];
    double largest;       /* the largest magnitude that was put into a lane as an amount */
    int collecting;       /* off while rows are recomputed, so that nothing is counted twice */
    int64_t first_row, last_row;
    void *owner;
    int (*poll)(Job *);
    void *(*locate)(Job *, int64_t, int64_t);
    int64_t base;         /* of the cell last located: see bases.h */
    /* For walking back through the tables. */
    int (*read)(Job *, const int64_t *, Slot *);
    void (*emit)(Job *, const int64_t *, Slot, int);
    int wanted;
    Slot goal, final;
    double relative, absolute; /* see `Tolerance` in adp/solutions/rounding.py */
    int64_t box[4];       /* the rows and columns of a grid that a search is confined to */
    LaneGroup *group;
    /* For marginals: a flag for each rule, and what adds up the chances of a flagged rule's steps. */
    const char *counted;
    void *counter;
    void (*count_uses)(Job *, const int64_t *, const int64_t *, const double *, int64_t);
    /* For cells that are handles to lists, which the `counter` builds. */
    void (*emit_lists)(Job *, const int64_t *, const int64_t *);
    int64_t (*close_list)(Job *, int64_t, int);
    MemoEntry *memos;
    int64_t memo_mask, memo_count, memo_bytes, memo_limit;
    int64_t letters[6];   /* the letters whose page is being filled */
};

/* A run of steps of one strip of a two-track table. */
typedef struct {
    int64_t first_row, rows; /* each lane owns `rows` consecutive rows */
    int64_t first_step, end_step, period;
    void *state, *columns;
    void *above, *below;     /* the borders, which may be the same */
    void *cells, *saved;     /* where to put every cell, and the state once a period; or NULL */
    Slot *collected;         /* what each period gathered */
    int64_t base;            /* of the latest period's cells */
} Tile;

/* Many inputs for one kernel. Input k of track t starts at letters[t] + offsets[t][k] symbols. */
typedef struct {
    int64_t count;
    const int64_t *order;
    const char *letters[2];
    const int64_t *offsets[2]; /* NULL for a track that is held fixed */
    int64_t symbol_sizes[2];
    Slot *values;
    char *solved;
} BatchInput;

ADP_INLINE int64_t fail(Job *job, int fault, int site) {
    if (!job->fault) job->fault = fault, job->site = site;
    return 0;
}

/* In a function that takes `job` and `site`. */
#define FAIL(fault) fail(job, fault, site)

/* Whether to stop. It looks for Ctrl-C and for faults once in a while. */
ADP_INLINE int spent(Job *job, int64_t work) {
    return ADP_RARE((job->fuel -= work) < 0) && job->poll(job);
}

ADP_INLINE int64_t int_min(int64_t a, int64_t b) { return b < a ? b : a; }
ADP_INLINE int64_t int_max(int64_t a, int64_t b) { return b > a ? b : a; }
ADP_INLINE int64_t clamp_index(int64_t a, int64_t size) { return int_max(0, int_min(a, size - 1)); }
ADP_INLINE double float_min(double a, double b) { return b < a ? b : a; }
ADP_INLINE double float_max(double a, double b) { return b > a ? b : a; }
ADP_INLINE int has_int(int64_t a) { return a != NO_INT; }
ADP_INLINE int has_float(double a) { return a == a; }
ADP_INLINE int64_t floored(int64_t a, int64_t b) { return a / b - (a % b != 0 && (a < 0) != (b < 0)); }
ADP_INLINE int64_t triangle(int64_t a) { return (int64_t)((uint64_t)(a * (a + 1)) / 2); }

ADP_INLINE int64_t int_abs(int64_t a) { return a < 0 ? -a : a; }
ADP_INLINE void forget(double *places, int64_t count) { memset(places, -1, 8 * count); /* NaN */ }
ADP_INLINE double remembered(double *place, double a) { return *place = a; }
ADP_INLINE double float_value(Job *job, int site, double a) {
    return ADP_RARE(a != a) ? fail(job, NOT_A_NUMBER, site) : a;
}

/* The choices: each takes the value so far, which may be none, and a candidate. */
ADP_INLINE int64_t int_choose_max(int64_t best, int64_t a) { return int_max(best, a); }
ADP_INLINE int64_t int_choose_min(int64_t best, int64_t a) {
    return best == NO_INT || a < best ? a : best;
}
ADP_INLINE int64_t int_choose_sum(Job *job, int site, int64_t sum, int64_t a) {
    if (sum == NO_INT) return a;
    return ADP_RARE(__builtin_add_overflow(sum, a, &sum) || sum == NO_INT) ? FAIL(INTEGER_OVERFLOW) : sum;
}
ADP_INLINE double float_choose_max(double best, double a) { return best >= a ? best : a; }
ADP_INLINE double float_choose_min(double best, double a) { return best <= a ? best : a; }
ADP_INLINE double float_choose_sum(Job *job, int site, double sum, double a) {
    return sum != sum ? a : float_value(job, site, sum + a);
}

ADP_INLINE int wants_int(Job *job, int64_t value) {
    return job->wanted == WANT_ALL || value == job->goal.as_int;
}
ADP_INLINE int wants_float(Job *job, double value) {
    double goal = job->goal.as_float, size = float_max(fabs(value), fabs(goal));
    if (job->wanted == WANT_ALL || value == goal) return 1;
    return isfinite(size) && fabs(value - goal) <= job->absolute + job->relative * size;
}
/* Keeps the step that comes first in the order of solutions, and counts one more. */
ADP_INLINE int64_t keep_first(int64_t *chosen, const int64_t *step, int64_t length, int64_t found) {
    int64_t k = 0;
    while (found && k + 1 < length && chosen[k] == step[k]) k++;
    if (!found || step[k] < chosen[k]) memcpy(chosen, step, 8 * length);
    return found + 1;
}
ADP_INLINE int64_t float_bits(double a) { return (Slot){.as_float = a}.as_int; }
ADP_INLINE void emit_int(Job *job, const int64_t *step, int64_t value, int meets) {
    job->emit(job, step, (Slot){.as_int = value}, meets);
}
ADP_INLINE void emit_float(Job *job, const int64_t *step, double value, int meets) {
    job->emit(job, step, (Slot){.as_float = value}, meets);
}

#endif
