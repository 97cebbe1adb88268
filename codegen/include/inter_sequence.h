/* For kernels in which each lane has a member of a batch, and every cell is a whole vector. */

/* A profile has this many pages. A letter's is the one that its last bits name. */
enum { PAGES = 64 };

/* A finished cell, as `settle` gives it. `low` and `high` gather what `check_members` looks at. */
ADP_INLINE vec settled(vec v, vec *low, vec *high, int parts) {
#if ADP_BITS && !ADP_TRUTH
    vec some = vector_gt(v, splat((lane)(-zone(parts) * parts - 1)));
    *low = vector_min(*low, vector_and(some, v));
    *high = vector_max(*high, v);
    v = keep(some, v);
#endif
    return v;
}

/* Faults the members whose cells left the zone. The weights of all are bounded together. */
ADP_INLINE void check_members(Job *job, vec low, vec high, int parts) {
    for (int k = 0; k < LANES; k++) {
        Job *member = job->group->members + k;
        job->largest = float_max(job->largest, member->largest);
#if ADP_BITS
        if (low[k] < -zone(parts) || high[k] > zone(parts)) fail(member, TOO_NARROW, 0);
#endif
    }
}

ADP_INLINE vec finishing_lanes(Job *job) {
    lane flags[LANES];
    for (int k = 0; k < LANES; k++) flags[k] = flag(job->group->finishing >> k & 1);
    return load(flags);
}

ADP_INLINE void set_lane(vec *to, int k, lane a) { ((lane *)to)[k] = a; }

/* Copies a page to lane `k` of a table. */
ADP_INLINE void copy_to_lane(vec *table, int k, const lane *page, int64_t count) {
#pragma GCC unroll 4
    for (int64_t c = 0; c < count; c++) set_lane(table + c, k, page[c]);
}
