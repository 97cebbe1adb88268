/* Integer lanes under max and +, or under max and min for truth values. See lanes.h. */
#define ADP_TOP ((int64_t)(((uint64_t)1 << (ADP_BITS - 1)) - 1))
#define UNIT ((lane)0)
/* Lanes that do not saturate leave room below NONE for one more NONE and a weight. */
#define NONE ((lane)(SATURATES || ADP_TRUTH ? -ADP_TOP - 1 : HAS_BASE ? ADP_SLACK - ADP_TOP : -(ADP_TOP / 4) - 1))
/* The most that a relative value may move between two range checks. */
#define ADP_SLACK 4096
#define TOP ((lane)ADP_TOP)

ADP_INLINE vec vector_plus(vec a, vec b) { return vector_max(a, b); }
ADP_INLINE lane plus(lane a, lane b) { return a > b ? a : b; }
ADP_INLINE lane times(lane a, lane b) {
    if (ADP_TRUTH) return a < b ? a : b;
    return (lane)int_max(NONE, int_min((int64_t)a + b, ADP_TOP));
}
ADP_INLINE vec vector_lift(vec amounts) { return amounts; }

/* `weigh` is `times` where the second operand is a weight, and so never NONE. */
#if ADP_TRUTH
ADP_INLINE vec vector_weigh(vec a, vec b) { return vector_min(a, b); }
ADP_INLINE vec vector_times(vec a, vec b) { return vector_min(a, b); }
#elif SATURATES
ADP_INLINE vec vector_weigh(vec a, vec b) { return saturating_add(a, b); }
ADP_INLINE vec vector_times(vec a, vec b) { return saturating_add(a, b); }
#else
ADP_INLINE vec vector_weigh(vec a, vec b) { return a + b; }
ADP_INLINE vec vector_times(vec a, vec b) { return vector_max(a + b, splat(NONE)); }
#endif

/* A number that is only compared. */
ADP_INLINE lane operand(Job *job, int64_t a) {
    return ADP_RARE(a != (lane)a) ? fail(job, TOO_NARROW, 0) : (lane)a;
}
/* A number that is computed with. Only a new record can be too large. */
ADP_INLINE lane amount(Job *job, int64_t a) {
    if (ADP_RARE(int_abs(a) > job->largest)) {
        if (int_abs(a) > ADP_TOP / 4) return fail(job, TOO_NARROW, 0);
        job->largest = int_abs(a);
    }
    return (lane)a;
}
#define weight amount

/* The weights of `count` evenly spaced numbers. After a fault, the ends may be anywhere. */
ADP_INLINE void weigh_run(Job *job, lane *out, const int64_t *first, const int64_t *last,
                          int64_t count, int64_t sign) {
    enum { MANY = ADP_VECTOR_BYTES / 8 };
    typedef int64_t wide __attribute__((vector_size(8 * MANY), aligned(1)));
    typedef lane narrow __attribute__((vector_size(sizeof(lane) * MANY), aligned(1)));
    int64_t k = 0, most = 0;
    int64_t step = last - first == count - 1 ? 1 : (last - first) / int_max(1, count - 1);
    wide sizes = {0};
    if (job->fault) return;
    for (; step == 1 && k + MANY <= count; k += MANY) {
        wide values = sign * *(const wide *)(first + k), negative = values < 0;
        *(narrow *)(out + k) = __builtin_convertvector(values, narrow);
        sizes |= (values ^ negative) - negative;
    }
    for (; k < count; k++)
        out[k] = (lane)(sign * first[k * step]), most |= int_abs(first[k * step]);
    /* All their bits together are less than twice the largest. */
    for (k = 0; k < MANY; k++) most |= sizes[k];
    amount(job, most);
}

/* With `parts` parts to a candidate, each within the zone, a sum with NONE in it stays below every
 * sum without. So a finished cell is either snapped to NONE or checked to be in the zone. */
ADP_INLINE lane zone(int parts) { return (lane)(-(int64_t)NONE / (ADP_TRUTH ? 3 : 2 * parts + 1)); }
ADP_INLINE lane settle(Job *job, lane a, int parts) {
    if (ADP_TRUTH) return a;
    if (a < -zone(parts) * parts) return NONE;
    return ADP_RARE(a < -zone(parts) || a > zone(parts)) ? fail(job, TOO_NARROW, 0) : a;
}
ADP_INLINE void settle_line(Job *job, lane *line, int64_t count, int parts) {
    vec widest = splat(0);
    if (ADP_TRUTH) return;
    for (int64_t k = 0; k < count; k += LANES) {
        vec values = load(line + k), here = first_lanes(int_min(count - k, LANES));
        vec none = vector_lt(values, splat((lane)(-zone(parts) * parts)));
        widest = vector_max(widest, vector_and(vector_abs(values), vector_and(here, ~none)));
        store(line + k, vector_if(vector_and(here, none), splat(NONE), values));
    }
    if (ADP_RARE(fold_max(widest) > zone(parts))) fail(job, TOO_NARROW, 0);
}
ADP_INLINE void begin_sums(void) {}
ADP_INLINE void check_sums(Job *job, double heaviest, int parts) {
    if (heaviest > zone(parts)) fail(job, TOO_NARROW, 0);
}

/* Whether chains of `steps` weights, none past `heaviest`, were told from NONE. Saturating lanes
 * were watched instead: `low` is the least value, less one, that a weight was added to. For
 * relative lanes a chain runs from one check to the next, and `low` and `high` are what was seen. */
ADP_INLINE int chains_held(double heaviest, double steps, double low, double high) {
    if (ADP_TRUTH) return heaviest <= zone(1);
    if (HAS_BASE)
        return heaviest * steps <= ADP_SLACK && low > NONE + 2 * ADP_SLACK && high <= TOP - ADP_SLACK;
    if (!SATURATES) return heaviest * steps < -(double)NONE / 2;
    return heaviest <= ADP_TOP / 4 && low >= NONE + 2 * heaviest && high < TOP;
}
/* Whether a chain's value can be told from NONE, which a saturated one cannot. */
ADP_INLINE int is_certain(Slot value, int sign, double heaviest) {
    return !SATURATES || (has_int(value.as_int) && sign * value.as_int > NONE + 3 * heaviest);
}

ADP_INLINE int exact(lane a, int sign, Slot *value) {
    int exists = SATURATES ? a != NONE : a > (HAS_BASE ? NONE + ADP_SLACK : NONE / 2);
    value->as_int = !exists ? NO_INT : ADP_TRUTH ? (a == UNIT) == (sign > 0) : sign * (int64_t)a;
    return exists;
}
