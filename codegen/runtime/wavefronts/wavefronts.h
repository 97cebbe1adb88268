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

enum { DIAGONALS = 8 };
typedef int32_t Columns __attribute__((vector_size(4 * DIAGONALS), aligned(1), may_alias));

#define AT(wavefront, k) (*(Columns *)((wavefront) + (k)))
/* A loop over the lanes, which compilers turn into one instruction. */
#define LANEWISE(a, comparison, b) \
    ({ Columns c_ = (a), d_ = (b); for (int q = 0; q < DIAGONALS; q++) c_[q] = c_[q] comparison d_[q] ? c_[q] : d_[q]; c_; })
#define FURTHER(a, b) LANEWISE(a, >, b)

/* It takes whole vectors of diagonals, and leaves those past `high` as they were. */
SPECIALISED void take_edits(const Step *given, int pieces, int low, int high, int rows, int columns) {
    const Step s = *given;
    const Columns lanes = {0, 1, 2, 3, 4, 5, 6, 7};
#define TAKE_VECTOR(STORE)                                                                       \
    {                                                                                            \
        Columns most = FURTHER(AT(s.earlier, k), AT(s.before_mismatch, k) + 1);                  \
        for (int gap = 0; gap < 2 * pieces; gap++) {                                             \
            const int64_t from = gap % 2 ? k - 1 : k + 1;                                        \
            Columns reached = FURTHER(AT(s.before_opening[gap], from), AT(s.before_extending[gap], from)) + gap % 2; \
            STORE(s.gaps[gap], reached);                                                         \
            most = FURTHER(most, reached);                                                       \
        }                                                                                        \
        STORE(s.best, LANEWISE(most, <, LANEWISE(lanes + (int)(rows + k), <, lanes * 0 + columns))); \
    }
#define STORE_ALL(wavefront, value) AT(wavefront, k) = value
#define STORE_SOME(wavefront, value) AT(wavefront, k) = ((value) & wanted) | (AT(wavefront, k) & ~wanted)
    int64_t k = low;
    for (; k + DIAGONALS <= high + 1; k += DIAGONALS) TAKE_VECTOR(STORE_ALL)
    const Columns wanted = lanes <= (int)(high - k);
    if (k <= high) TAKE_VECTOR(STORE_SOME)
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
    pieces > 1 ? take_edits(s, 2, low, high, rows, columns) : take_edits(s, 1, low, high, rows, columns);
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
