/* One step of the wavefront algorithm (Marco-Sola and others, 2021).

   Diagonal k holds the cells whose column is k more than their row. A wavefront has, for each
   diagonal, the furthest column that some cost reaches. A deletion moves to the diagonal below, and
   an insertion to the one above. */

#include <stdint.h>
#include <string.h>

#define UNREACHED (-(1 << 30))
#define SPECIALISED static inline __attribute__((always_inline))

/* The wavefronts that one step writes and reads. A gap is a direction plus twice a piece. */
typedef struct {
    int32_t *best, *gaps[4];
    const int32_t *earlier, *before_mismatch, *before_opening[4], *before_extending[4];
} Step;

SPECIALISED int32_t further(int32_t a, int32_t b) { return a > b ? a : b; }

SPECIALISED void take_piece(int32_t *restrict deleted, int32_t *restrict inserted, int32_t *restrict best,
                            const int32_t *restrict rest, const int32_t *restrict mismatched,
                            const int32_t *const *opening, const int32_t *const *extending,
                            int low, int high, int rows, int columns, int is_first) {
    const int32_t *restrict open_above = opening[0] + 1, *restrict open_below = opening[1] - 1;
    const int32_t *restrict above = extending[0] + 1, *restrict below = extending[1] - 1;
    for (int k = low; k <= high; k++) {
        int32_t down = deleted[k] = further(open_above[k], above[k]);
        int32_t across = inserted[k] = further(open_below[k], below[k]) + 1;
        int32_t most = further(further(down, across), is_first ? further(rest[k], mismatched[k] + 1) : best[k]);
        int32_t end = rows + k < columns ? rows + k : columns;
        best[k] = most < end ? most : end;
    }
}

SPECIALISED void take_edits(const Step *s, int pieces, int low, int high, int rows, int columns) {
    take_piece(s->gaps[0], s->gaps[1], s->best, s->earlier, s->before_mismatch, s->before_opening,
               s->before_extending, low, high, rows, columns, 1);
    if (pieces > 1)
        take_piece(s->gaps[2], s->gaps[3], s->best, NULL, NULL, s->before_opening + 2,
                   s->before_extending + 2, low, high, rows, columns, 0);
}

SPECIALISED uint64_t difference(const uint8_t *a, const uint8_t *b) {
    uint64_t first, second;
    memcpy(&first, a, 8), memcpy(&second, b, 8);
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(first ^ second) : first ^ second;
}

/* Each sequence is followed by eight bytes that match nothing in the other. */
SPECIALISED void take_matches(int32_t *restrict best, int low, int high, const uint8_t *x, const uint8_t *y) {
    for (int64_t k = low; k <= high; k++) {
        int64_t column = best[k];
        uint64_t unequal;
        if (__builtin_expect(column < 0, 0)) continue;
        while (__builtin_expect(!(unequal = difference(x + column - k, y + column)), 0)) column += 8;
        best[k] = column + (__builtin_ctzll(unequal) >> 3);
    }
}

#if defined(__x86_64__)
#define WIDE __attribute__((target("avx2,bmi")))
#define IS_WIDE (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
#else
#define WIDE
#define IS_WIDE 0
#endif

WIDE static void edits_wide(const Step *s, int pieces, int low, int high, int rows, int columns) {
    take_edits(s, pieces, low, high, rows, columns);
}
WIDE static void matches_wide(int32_t *best, int low, int high, const uint8_t *x, const uint8_t *y) {
    take_matches(best, low, high, x, y);
}

static void follow_edits(const Step *s, int pieces, int low, int high, int rows, int columns) {
    IS_WIDE ? edits_wide(s, pieces, low, high, rows, columns) : take_edits(s, pieces, low, high, rows, columns);
}
static void follow_matches(int32_t *best, int low, int high, const uint8_t *x, const uint8_t *y) {
    IS_WIDE ? matches_wide(best, low, high, x, y) : take_matches(best, low, high, x, y);
}
