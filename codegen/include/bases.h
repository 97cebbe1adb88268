/* Relative lanes hold their values minus a base, which follows the scores across a strip.
 *
 * Neighbouring cells differ little, so 16 bits then serve inputs of any length. Between strips,
 * values pass as an `edge`, which has the base added. Other lanes keep a base of zero.
 */
#if HAS_BASE
typedef int32_t edge;
/* Memory that is filled with NONE reads as edges below this. */
#define ADP_LOWEST_EDGE (-(1 << 30))
/* The range that `range_checked` accepts. */
#define ADP_LOWEST (NONE + 2 * ADP_SLACK + 1)
#define ADP_HIGHEST (TOP - ADP_SLACK)

ADP_INLINE int has_edge(edge a) { return a > ADP_LOWEST_EDGE; }
ADP_INLINE edge to_edge(lane a, int64_t base) {
    return a > NONE + ADP_SLACK ? (edge)(a + base) : ADP_LOWEST_EDGE;
}
/* What does not fit comes out just past the range, for the next check to refuse. */
ADP_INLINE lane from_edge(edge a, int64_t base) {
    return has_edge(a) ? (lane)int_max(ADP_LOWEST - 1, int_min(a - base, TOP)) : NONE;
}
ADP_INLINE int fits(int64_t a) { return ADP_LOWEST <= a && a <= ADP_HIGHEST; }

/* How far to raise the base, so that values from `low` to `high` lie in the middle of the range. */
ADP_INLINE lane rise(lane low, lane high) {
    int64_t excess = (low + high - ADP_LOWEST - ADP_HIGHEST) / 2;
    return int_abs(excess) > ADP_SLACK ? (lane)excess : 0;
}
ADP_INLINE vec lowered(vec v, lane by) { return vector_if_eq(v, splat(NONE), v, v - by); }

/* Where a path starts afresh too far from the base, `alarm` is TOP, which no check accepts. */
ADP_INLINE vec watch_start(vec high, vec mask, vec alarm) {
    return vector_max(high, vector_and(mask, alarm));
}
#else
typedef lane edge;
ADP_INLINE int has_edge(edge a) { return 0; }
ADP_INLINE edge to_edge(lane a, int64_t base) { return a; }
ADP_INLINE lane from_edge(edge a, int64_t base) { return a; }
ADP_INLINE int fits(int64_t a) { return 1; }
ADP_INLINE lane rise(lane low, lane high) { return 0; }
ADP_INLINE vec lowered(vec v, lane by) { return v; }
ADP_INLINE vec watch_start(vec high, vec mask, vec alarm) { return high; }
#endif

ADP_INLINE int exact_from(lane a, int64_t base, int sign, Slot *value) {
    int exists = exact(a, sign, value);
    if (HAS_BASE && exists) value->as_int += sign * base;
    return exists;
}
