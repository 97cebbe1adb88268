/* Lanes of doubles. See lanes.h. */
#define TOP ((double)INFINITY)
#define ADP_LN2 0.6931471805599453
/* Adding this leaves a whole number in the low bits, so adding and subtracting it rounds. */
#define ADP_ROUNDER 0x1.8p52

ADP_INLINE vec vector_round(vec a) { return (a + ADP_ROUNDER) - ADP_ROUNDER; }
ADP_INLINE vec vector_floor(vec a) {
#if defined(ADP_X86) && ADP_VECTOR_BYTES == 64
    return (vec)_mm512_roundscale_pd(a, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#elif defined(ADP_X86) && ADP_VECTOR_BYTES == 32
    return (vec)_mm256_floor_pd(a);
#else
    vec nearest = vector_round(a);
    return nearest - vector_and(vector_gt(nearest, a), splat(1));
#endif
}
ADP_INLINE vec vector_root(vec a) {
#if defined(ADP_X86)
    return ADP_X86(sqrt_pd)(a);
#else
    for (int k = 0; k < LANES; k++) a[k] = sqrt(a[k]);
    return a;
#endif
}
/* 2 to a whole power that a double can hold. */
ADP_INLINE vec power_of_two(vec exponent) {
    typedef uint64_t pattern __attribute__((vector_size(ADP_VECTOR_BYTES)));
    return (vec)((pattern)(exponent + (ADP_ROUNDER + 1023)) << 52);
}
/* 2 to a power from 0 to 1, by the Taylor series around a half. */
ADP_INLINE vec fractional_power(vec fraction) {
    vec x = (fraction - 0.5) * ADP_LN2, x2 = x * x, x4 = x2 * x2;
    vec low = (1 + x) + x2 * (1 / 2. + x * (1 / 6.));
    vec middle = (1 / 24. + x * (1 / 120.)) + x2 * (1 / 720. + x * (1 / 5040.));
    vec high = (1 / 40320. + x * (1 / 362880.)) + x2 * (1 / 3628800. + x * (1 / 39916800.));
    return 1.4142135623730951 * (low + x4 * (middle + x4 * (high + x4 * (1 / 479001600.))));
}

#if ADP_NUMBERS == ADP_FLOAT
/* A weight of minus infinity is still a candidate, so it stands in as ADP_SUNK. */
#define NONE (-(double)INFINITY)
#define UNIT 0.0
#define ADP_SUNK -1e280
ADP_INLINE vec vector_plus(vec a, vec b) { return vector_max(a, b); }
ADP_INLINE vec vector_times(vec a, vec b) { return a + b; }

#elif ADP_NUMBERS == ADP_LOG
/* The number m * 2^e, with m in [1, 2), is held as e + m - 1: a logarithm that is cheap to undo. */
#define NONE -0x1p50
#define UNIT 0.0
ADP_INLINE vec packed(vec exponent, vec m) { return exponent + vector_min(m - 1, m * 0.5); }
ADP_INLINE vec vector_plus(vec a, vec b) {
    vec high = vector_max(a, b), low = vector_min(a, b);
    vec e = vector_floor(high), f = vector_floor(low);
    return packed(e, (high - e + 1) + (low - f + 1) * power_of_two(vector_max(f - e, splat(-99))));
}
ADP_INLINE vec vector_times(vec a, vec b) {
    vec e = vector_floor(a), f = vector_floor(b);
    return vector_max(packed(e + f, (a - e + 1) * (b - f + 1)), splat(NONE));
}

#elif ADP_NUMBERS == ADP_MODULAR
/* Residues lie within half a modulus of zero, so that the products that occur are exact. */
#define NONE 0.0
#define UNIT 1.0
static _Thread_local double adp_modulus = 1, adp_inverse = 1;
ADP_INLINE void set_modulus(double modulus) { adp_modulus = modulus, adp_inverse = 1 / modulus; }
ADP_INLINE vec reduced(vec a) { return a - vector_round(a * adp_inverse) * adp_modulus; }
ADP_INLINE vec vector_plus(vec a, vec b) { return reduced(a + b); }
ADP_INLINE vec vector_times(vec a, vec b) { return reduced(a * b); }

#else
#define NONE 0.0
#define UNIT 1.0
ADP_INLINE vec vector_plus(vec a, vec b) { return ADP_NUMBERS == ADP_PRODUCT ? vector_max(a, b) : a + b; }
ADP_INLINE vec vector_times(vec a, vec b) { return a * b; }
#endif

/* A product of residues is reduced along with the sum that it goes into. */
#define vector_weigh(a, b) (ADP_NUMBERS == ADP_MODULAR ? (a) * (b) : vector_times(a, b))

#if ADP_NUMBERS == ADP_FLOAT || ADP_NUMBERS == ADP_PRODUCT
ADP_INLINE lane plus(lane a, lane b) { return a > b ? a : b; }
#else
ADP_INLINE lane plus(lane a, lane b) { return vector_plus(splat(a), splat(b))[0]; }
#endif
ADP_INLINE lane times(lane a, lane b) {
    return ADP_NUMBERS == ADP_FLOAT ? a + b : vector_times(splat(a), splat(b))[0];
}

ADP_INLINE vec vector_lift(vec amounts) {
#if ADP_NUMBERS == ADP_BOLTZMANN || ADP_NUMBERS == ADP_LOG
    vec never = vector_eq(amounts, splat(-INFINITY));
    vec power = vector_if(never, splat(0), amounts) * (1 / ADP_LN2), whole = vector_floor(power);
    vec m = fractional_power(power - whole);
    vec lifted = ADP_NUMBERS == ADP_LOG ? whole + (m - 1) : m * power_of_two(whole);
    return vector_if(never, splat(NONE), lifted);
#else
    return amounts;
#endif
}

ADP_INLINE lane operand(Job *job, double a) {
    return ADP_RARE(!(fabs(a) < 0x1p53)) ? fail(job, TOO_NARROW, 0) : a;
}
ADP_INLINE lane amount(Job *job, double a) {
    job->largest = float_max(job->largest, fabs(a));
    return operand(job, a);
}
ADP_INLINE lane weight(Job *job, double a) {
#if ADP_NUMBERS == ADP_FLOAT
    if (ADP_RARE(!(fabs(a) < 1e200))) return a == -INFINITY ? ADP_SUNK : fail(job, TOO_NARROW, 0);
#elif ADP_NUMBERS == ADP_BOLTZMANN
    if (ADP_RARE(!(fabs(a) < 700)) && a != -INFINITY) return fail(job, TOO_NARROW, 0);
#elif ADP_NUMBERS == ADP_LOG
    /* Large gains could cancel large losses, and leave no digits. Without them, a weight too
     * small to hold matters only if the whole sum is so small that the caller refuses it. */
    if (ADP_RARE(!(a <= 0x1p20))) return fail(job, TOO_NARROW, 0);
    if (ADP_RARE(a < -0x1p48)) return -INFINITY;
#else
    if (ADP_RARE(!(a < 1e200 && a >= (ADP_NUMBERS == ADP_PRODUCT ? 0 : -1e200))))
        return fail(job, TOO_NARROW, 0);
#endif
    return a;
}

/* The weights of `count` evenly spaced numbers, of either type. See int_lanes.h. */
#define weigh_run(job, out, first, last, count, scale)                                   \
    do {                                                                                 \
        __auto_type adp_at = (first);                                                    \
        int64_t adp_span = (last) - adp_at, adp_count = (count);                         \
        int64_t adp_step = job->fault || adp_count < 2 ? 0 : adp_span / (adp_count - 1); \
        double adp_scale = (scale), *adp_out = (out);                                    \
        for (; adp_count--; adp_at += adp_step) *adp_out++ = weight(job, adp_scale * *adp_at); \
    } while (0)

/* The scales of the rows of an ensemble, as powers of two. Only plain doubles need them. */
#define HAS_POWERS (ADP_NUMBERS == ADP_BOLTZMANN)
ADP_INLINE lane power(Job *job, int64_t exponent) {
    if (!HAS_POWERS || !ADP_RARE(exponent)) return UNIT;
    return int_abs(exponent) < 1000 ? power_of_two(splat(exponent))[0] : fail(job, TOO_NARROW, 0);
}
/* How far to move the scale after a row whose values add up to this. */
ADP_INLINE int64_t power_shift(double total) {
    return ADP_RARE(total > 0x1p100 || total < 0x1p-100) && total ? (float_bits(total) >> 52) - 1023 : 0;
}

/* Plain products watch the processor's own flags. */
#define ADP_LOST (FE_OVERFLOW | FE_UNDERFLOW)
ADP_INLINE void begin_sums(void) {
    if (ADP_PLAIN && fetestexcept(ADP_LOST)) feclearexcept(ADP_LOST);
}
ADP_INLINE int chains_held(double heaviest, double steps, double low, double high) {
    return heaviest < 0x1p53 && !(ADP_PLAIN && fetestexcept(ADP_LOST));
}
ADP_INLINE void check_sums(Job *job, double heaviest, int parts) {
    if (!chains_held(heaviest, 0, 0, 0)) fail(job, TOO_NARROW, 0), job->fuel = 0;
}
ADP_INLINE lane settle(Job *job, lane a, int parts) { return a; }
ADP_INLINE void settle_line(Job *job, lane *line, int64_t count, int parts) {}

/* A product of zero may be a value or no candidate at all. */
ADP_INLINE int is_certain(Slot value, int sign, double heaviest) {
    return !ADP_PLAIN || has_float(value.as_float);
}

/* The two exponential systems give the logarithm. */
ADP_INLINE int exact(lane a, int sign, Slot *value) {
    int exists = ADP_NUMBERS == ADP_LOG ? a > NONE / 2 : a != NONE;
#if ADP_NUMBERS == ADP_FLOAT
    a = sign * (a < ADP_SUNK / 2 ? -INFINITY : a) + 0.0;
#elif ADP_NUMBERS == ADP_BOLTZMANN
    a = exists ? log(a) : a;
#elif ADP_NUMBERS == ADP_LOG
    a = floor(a) * ADP_LN2 + log1p(a - floor(a));
#endif
    value->as_float = exists ? a : NO_FLOAT;
    return exists;
}

/* The number that a lane of an exponential system stands for, and the lane for 1 over it. */
ADP_INLINE double probability(lane a) {
    if (ADP_NUMBERS != ADP_LOG) return a;
    return a < -1000 ? 0 : (a - floor(a) + 1) * power_of_two(splat(floor(a)))[0];
}
ADP_INLINE lane reciprocal(lane a) {
    return ADP_NUMBERS == ADP_LOG ? 2 / (a - floor(a) + 1) - 2 - floor(a) : 1 / a;
}
ADP_INLINE void store_probabilities(double *to, vec a) {
    if (ADP_NUMBERS != ADP_LOG) return store(to, a);
    vec whole = vector_floor(vector_max(a, splat(-1000)));
    store(to, vector_and(vector_gt(a, splat(-1000)), (a - whole + 1) * power_of_two(whole)));
}
