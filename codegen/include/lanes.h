/* The number systems of the vector kernels. One source serves many, chosen by -DADP_NUMBERS=...
 *
 * Each is a semiring: `plus` chooses, `times` joins the parts of a candidate, NONE is "no candidate"
 * and UNIT an empty product. `weight` brings an amount into a lane, and `exact` takes a value out.
 * Whatever a system cannot hold ends in the fault TOO_NARROW, and the work is redone in a wider one.
 */
#pragma once
#include <fenv.h>

#include "kernel.h"

#define ADP_INT8 1      /* max and +, saturating */
#define ADP_INT16 2
#define ADP_INT32 3     /* max and + */
#define ADP_INT64 4
#define ADP_FLOAT 5
#define ADP_SUM 6       /* + and * */
#define ADP_PRODUCT 7   /* max and *, on numbers that are not negative */
#define ADP_BOLTZMANN 8 /* + and *, on the exponentials of the amounts */
#define ADP_LOG 9       /* the same, with an exponent of any size */
#define ADP_MODULAR 10  /* + and * on residues */
#define ADP_RELATIVE16 11    /* max and + in 16 bits that wrap, with range checks before they can */
#define ADP_TRUTH8 12   /* max and min: zero is the better truth value, and less is the worse */
#define ADP_TRUTH16 13
#define ADP_TRUTH32 14

#if ADP_NUMBERS == ADP_INT8 || ADP_NUMBERS == ADP_TRUTH8
#define ADP_BITS 8
typedef int8_t lane;
#elif ADP_NUMBERS == ADP_INT16 || ADP_NUMBERS == ADP_RELATIVE16 || ADP_NUMBERS == ADP_TRUTH16
#define ADP_BITS 16
typedef int16_t lane;
#elif ADP_NUMBERS == ADP_INT32 || ADP_NUMBERS == ADP_TRUTH32
#define ADP_BITS 32
typedef int32_t lane;
#elif ADP_NUMBERS == ADP_INT64
#define ADP_BITS 64
typedef int64_t lane;
#else
#define ADP_BITS 0
typedef double lane;
#endif

#include "vectors.h"

#define SATURATES (ADP_NUMBERS == ADP_INT8 || ADP_NUMBERS == ADP_INT16)
#define HAS_BASE (ADP_NUMBERS == ADP_RELATIVE16)
#define ADP_TRUTH (ADP_NUMBERS >= ADP_TRUTH8)
#define ADP_PLAIN (ADP_NUMBERS >= ADP_SUM && ADP_NUMBERS <= ADP_BOLTZMANN)

#if ADP_BITS
#include "int_lanes.h"
#else
#include "float_lanes.h"
#endif

ADP_INLINE vec keep(vec mask, vec value) { return vector_if(mask, value, splat(NONE)); }

/* Bounds on a candidate, which leave NONE as it is. Only lanes of 32 bits or more take them. */
ADP_INLINE vec at_most(vec v, vec bound) { return vector_min(v, bound); }
ADP_INLINE vec at_least(vec v, vec bound) {
    return vector_if(vector_gt(v, splat(NONE / 2)), vector_max(v, bound), v);
}

/* A weight that saturating lanes add unwatched, which they can only if it lifts nothing off NONE. */
#define loss(job, a) (SATURATES && (a) > 0 ? (lane)fail(job, TOO_NARROW, 0) : weight(job, a))

ADP_INLINE lane divisor(Job *job, double a) { return a ? operand(job, a) : fail(job, TOO_NARROW, 0); }

/* Sums are added in the order of the lanes. A maximum is found by halving. */
ADP_INLINE lane fold_lanes(vec v) {
#if (ADP_NUMBERS <= ADP_FLOAT || ADP_TRUTH) && !defined(__clang__)
    _Pragma("GCC unroll 6") for (int half = LANES / 2; half; half /= 2)
        v = vector_plus(v, __builtin_shuffle(v, lane_numbers() ^ (lane_bits)half));
    return v[0];
#else
    lane result = v[0];
    for (int k = 1; k < LANES; k++) result = plus(result, v[k]);
    return result;
#endif
}

ADP_INLINE int64_t whole_vectors(int64_t count) { return (count + LANES - 1) / LANES * LANES; }

/* Adds a candidate to the cells at `to`, of which `count` or LANES, whichever is less, exist. */
ADP_INLINE void accumulate(lane *to, vec candidate, int64_t count) {
    vec old = load(to), best = vector_plus(old, candidate);
    store(to, ADP_RARE(count < LANES) ? vector_if(first_lanes(count), best, old) : best);
}

ADP_INLINE vec within(vec candidate, int64_t count) {
    return ADP_RARE(count < LANES) ? keep(first_lanes(count), candidate) : candidate;
}

/* What lies past the end of a run is never used, but it must not overflow where that is watched. */
ADP_INLINE vec take(const lane *from, int64_t count) {
    return ADP_PLAIN ? within(load(from), count) : load(from);
}

ADP_INLINE void clear_line(lane *line, int64_t count) {
    int64_t k = 0;
    for (; k + LANES <= count; k += LANES) store(line + k, splat(NONE));
    if (k < count) store(line + k, vector_if(first_lanes(count - k), splat(NONE), load(line + k)));
}

/* Turns a buffer of amounts into weights. It may touch the rest of the last vector. */
ADP_INLINE void lift_line(lane *line, int64_t count) {
    if (ADP_NUMBERS == ADP_BOLTZMANN || ADP_NUMBERS == ADP_LOG)
        for (int64_t k = 0; k < count; k += LANES) {
            vec amounts = load(line + k), weights = vector_lift(take(line + k, count - k));
            store(line + k,
                  count - k < LANES ? vector_if(first_lanes(count - k), weights, amounts) : weights);
        }
}

ADP_INLINE lane lift(lane amount) { return vector_lift(splat(amount))[0]; }

/* Saturating lanes are watched: see `chains_held`. Taking one away sends NONE itself to the top. */
ADP_INLINE vec watch_low(vec low, vec v) { return SATURATES ? vector_min(low, v - 1) : low; }
ADP_INLINE vec watch_high(vec high, vec v) { return SATURATES ? vector_max(high, v) : high; }

/* Notes the range of relative lanes. A value that has come from NONE is set back to NONE. */
ADP_INLINE vec range_checked(vec v, vec *low, vec *high) {
#if HAS_BASE
    vec none = vector_le(v, splat(NONE + ADP_SLACK));
    *low = vector_min(*low, vector_and(vector_not(none), v));
    *high = vector_max(*high, v);
    v = vector_if(none, splat(NONE), v);
#endif
    return v;
}

#include "bases.h"
#include "split_lists.h"
