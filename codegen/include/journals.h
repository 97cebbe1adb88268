/* The splits of a row whose runs go on into later windows. See lowering/windows.py. */

/* The same on every processor, so that sums of floats are taken in the same order. */
enum { WINDOW = 512 / sizeof(lane), HELD = 8 };

/* The first entry of a journal holds only the count of the others. */
typedef union {
    struct { const lane *source; lane factor; };
    int64_t count;
} Entry;

ADP_INLINE void note(Entry *journal, const lane *source, lane factor) {
    Entry *entry = journal + ++journal->count;
    entry->source = source, entry->factor = factor;
}

ADP_INLINE void replay_vectors(const Entry *journal, lane *target, int64_t at, int64_t count,
                               int vectors) {
    vec held[HELD];
#pragma GCC unroll 8
    for (int v = 0; v < vectors; v++) held[v] = splat(NONE);
    for (const Entry *entry = journal + 1; entry <= journal + journal->count; entry++) {
        const lane *source = entry->source + at;
        vec factor = splat(entry->factor);
#pragma GCC unroll 8
        for (int v = 0; v < vectors; v++) {
            vec values = vectors == 1 ? take(source, count) : load(source + v * LANES);
            held[v] = vector_plus(held[v], vector_weigh(values, factor));
        }
    }
#pragma GCC unroll 8
    for (int v = 0; v < vectors; v++) offer(target + v * LANES, held[v], count - v * LANES);
}

/* Offers source[first + k] times its factor to target[k], for every entry. */
static __attribute__((noinline, unused)) void replay(const Entry *journal, lane *target,
                                                     int64_t first, int64_t count) {
    int64_t k = 0;
    for (; k + HELD * LANES <= count; k += HELD * LANES)
        replay_vectors(journal, target + k, first + k, HELD * LANES, HELD);
    for (; k < count; k += LANES) replay_vectors(journal, target + k, first + k, count - k, 1);
}

/* The same for entries without a source. They are folded into one on the way. */
ADP_INLINE void replay_factors(Entry *journal, lane *target, int64_t count) {
    for (; journal->count > 1; journal->count--)
        journal[1].factor = plus(journal[1].factor, journal[journal->count].factor);
    for (int64_t k = 0; k < count; k += LANES) offer(target + k, splat(journal[1].factor), count - k);
}

/* Lists the cells at `target` that a candidate would improve, counting from `first`. */
ADP_INLINE int64_t sift(int64_t *chosen, int64_t first, const lane *target, vec candidate,
                        int64_t count) {
    vec better = vector_gt(candidate, load(target));
    uint64_t left = first_bytes(vector_and(better, first_lanes(int_min(count, LANES))));
    int64_t found = 0;
    for (; left; left &= left - 1) chosen[found++] = first + __builtin_ctzll(left) / sizeof(lane);
    return found;
}
