/* The splits of a row whose runs continue into later tiles. See schedules/sweeps/tiles.py. */

/* The same on every processor, so that sums of floats are taken in the same order. */
enum { TILE_WIDTH = 512 / sizeof(lane), HELD = 8 };

/* The first entry of a split list holds only the count of the others. */
typedef union {
    struct { const lane *source; lane factor; };
    int64_t count;
} Split;

ADP_INLINE void append_split(Split *split_list, const lane *source, lane factor) {
    Split *entry = split_list + ++split_list->count;
    entry->source = source, entry->factor = factor;
}

ADP_INLINE void apply_to_vectors(const Split *split_list, lane *target, int64_t at, int64_t count,
                               int vectors) {
    vec held[HELD];
#pragma GCC unroll 8
    for (int v = 0; v < vectors; v++) held[v] = splat(NONE);
    for (const Split *entry = split_list + 1; entry <= split_list + split_list->count; entry++) {
        const lane *source = entry->source + at;
        vec factor = splat(entry->factor);
#pragma GCC unroll 8
        for (int v = 0; v < vectors; v++) {
            vec values = vectors == 1 ? take(source, count) : load(source + v * LANES);
            held[v] = vector_plus(held[v], vector_weigh(values, factor));
        }
    }
#pragma GCC unroll 8
    for (int v = 0; v < vectors; v++) accumulate(target + v * LANES, held[v], count - v * LANES);
}

/* Adds source[first + k] times its factor to target[k], for every entry. */
static __attribute__((noinline, unused)) void apply_splits(const Split *split_list, lane *target,
                                                     int64_t first, int64_t count) {
    int64_t k = 0;
    for (; k + HELD * LANES <= count; k += HELD * LANES)
        apply_to_vectors(split_list, target + k, first + k, HELD * LANES, HELD);
    for (; k < count; k += LANES) apply_to_vectors(split_list, target + k, first + k, count - k, 1);
}

/* The same for entries without a source. They are folded into one on the way. */
ADP_INLINE void apply_factors(Split *split_list, lane *target, int64_t count) {
    for (; split_list->count > 1; split_list->count--)
        split_list[1].factor = plus(split_list[1].factor, split_list[split_list->count].factor);
    for (int64_t k = 0; k < count; k += LANES) accumulate(target + k, splat(split_list[1].factor), count - k);
}

/* Lists the cells at `target` that a candidate would improve, counting from `first`. */
ADP_INLINE int64_t list_improved(int64_t *chosen, int64_t first, const lane *target, vec candidate,
                        int64_t count) {
    vec better = vector_gt(candidate, load(target));
    uint64_t left = first_bytes(vector_and(better, first_lanes(int_min(count, LANES))));
    int64_t found = 0;
    for (; left; left &= left - 1) chosen[found++] = first + __builtin_ctzll(left) / sizeof(lane);
    return found;
}
