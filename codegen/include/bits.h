/* Bit-parallel sweeps along a strip of the table of unit or of indel distances.

   A strip has up to STRIP_WORDS times 64 rows, one a bit. `masks` holds `words` words for each
   letter, the rows that have it, and STRIP_WORDS more as padding. A column is kept as its
   differences: the rows that are one more, and one less, than the row above. `steps[j]` is column
   j + 1 less column j: in the row above the strip before a sweep, and in its last row after.

   A strip is cut into lanes of two words. With AVX2 they advance together, each a few columns
   behind the one above it. Elsewhere they take turns. */

#include <stddef.h>
#include <stdint.h>

enum { LANES = 4, LANE_WORDS = 2, STRIP_WORDS = LANES * LANE_WORDS };

typedef struct {
    const uint64_t *masks;
    int words, vectors;
    uint64_t rises[STRIP_WORDS], falls[STRIP_WORDS];
} Strip;

/* A stretch of columns. `wide` letters have four bytes each, and the others one. */
typedef struct {
    const void *letters;
    int8_t *steps;
    ptrdiff_t count;
    int wide, substitutions;
} Columns;

#define SPECIALISED static inline __attribute__((always_inline))

/* Moves one lane, or a vector of them, a column on: takes the step above, returns the step below.
   With substitutions that is Myers (1999) in the form of Hyyrö (2003). Without, it is Crochemore
   and others (2001), where a carry out of a row means that its common subsequence has grown. */
#define DEFINE_ADVANCE(name, Word)                                                                 \
    SPECIALISED Word name(Word *rises, Word *falls, const Word *equal, Word step, int words,       \
                          int substitutions) {                                                     \
        Word grows = (step + 1) >> 1, shrinks = step >> 63;                                        \
        for (int w = 0; w < words && substitutions; w++) {                                         \
            const Word x = equal[w] | shrinks;                                                     \
            const Word same = (((x & rises[w]) + rises[w]) ^ rises[w]) | x | falls[w];             \
            const Word more = falls[w] | ~(same | rises[w]), less = rises[w] & same;               \
            const Word more_above = more + more + grows, less_above = less + less + shrinks;       \
            rises[w] = less_above | ~(same | more_above);                                          \
            falls[w] = more_above & same;                                                          \
            grows = more >> 63;                                                                    \
            shrinks = less >> 63;                                                                  \
        }                                                                                          \
        for (int w = 0; w < words && !substitutions; w++) {                                        \
            const Word matched = rises[w] & equal[w], rest = rises[w] ^ matched;                   \
            const Word sum = rises[w] + matched + shrinks;                                         \
            shrinks = (matched | (rest & ~sum)) >> 63;                                             \
            grows = shrinks ^ 1;                                                                   \
            rises[w] = sum | rest;                                                                 \
            falls[w] = ~rises[w];                                                                  \
        }                                                                                          \
        return grows - shrinks;                                                                    \
    }

DEFINE_ADVANCE(advance_lane, uint64_t)

SPECIALISED size_t letter_at(Columns c, ptrdiff_t j) {
    return c.wide ? ((const uint32_t *)c.letters)[j] : ((const uint8_t *)c.letters)[j];
}

SPECIALISED void sweep_lane(Strip *strip, int lane, int words, Columns c, ptrdiff_t from,
                            ptrdiff_t to) {
    const size_t first = lane * LANE_WORDS, stride = strip->words;
    const uint64_t *masks = strip->masks + first;
    uint64_t rises[LANE_WORDS], falls[LANE_WORDS];
    for (int w = 0; w < words; w++) {
        rises[w] = strip->rises[first + w];
        falls[w] = strip->falls[first + w];
    }
    for (ptrdiff_t j = from; j < to; j++) {
        const uint64_t *equal = masks + letter_at(c, j) * stride;
        c.steps[j] = (int8_t)advance_lane(rises, falls, equal, c.steps[j], words, c.substitutions);
    }
    for (int w = 0; w < words; w++) {
        strip->rises[first + w] = rises[w];
        strip->falls[first + w] = falls[w];
    }
}

/* Calls `function` with the kind of the columns as constants, for the compiler to specialise on. */
#define FOR_KIND(function, strip, c)                                                               \
    (c.wide ? c.substitutions ? function(strip, (Columns){c.letters, c.steps, c.count, 1, 1})      \
                              : function(strip, (Columns){c.letters, c.steps, c.count, 1, 0})      \
            : c.substitutions ? function(strip, (Columns){c.letters, c.steps, c.count, 0, 1})      \
                              : function(strip, (Columns){c.letters, c.steps, c.count, 0, 0}))

SPECIALISED void sweep_in_turn(Strip *strip, Columns c) {
    const int whole = strip->words / LANE_WORDS;
    for (int lane = 0; lane < whole; lane++) sweep_lane(strip, lane, LANE_WORDS, c, 0, c.count);
    if (strip->words % LANE_WORDS) sweep_lane(strip, whole, 1, c, 0, c.count);
}

#if defined(__x86_64__)
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2")))

/* A lag of two columns keeps a lane from waiting for the one above. */
enum { LAG = 2, SKEW = (LANES - 1) * LAG };

typedef uint64_t Lanes __attribute__((vector_size(8 * LANES)));

AVX2 DEFINE_ADVANCE(advance_lanes, Lanes)

AVX2 SPECIALISED void sweep_together(Strip *strip, Columns c) {
    const uint64_t *masks = strip->masks;
    const size_t stride = strip->words;
    Lanes rises[LANE_WORDS], falls[LANE_WORDS], waiting[LAG] = {{0}};
    for (int lane = 0; lane < LANES; lane++) {
        const ptrdiff_t start = SKEW - lane * LAG;
        sweep_lane(strip, lane, LANE_WORDS, c, 0, start);
        for (int k = 0; k < LAG && start; k++) waiting[k][lane] = c.steps[start - LAG + k];
        for (int w = 0; w < LANE_WORDS; w++) {
            rises[w][lane] = strip->rises[lane * LANE_WORDS + w];
            falls[w][lane] = strip->falls[lane * LANE_WORDS + w];
        }
    }
    for (ptrdiff_t j = SKEW; j < c.count; j++) {
#define PAIR(lane) \
    (const __m128i *)(masks + letter_at(c, j - lane * LAG) * stride + lane * LANE_WORDS)
        const __m256i even = _mm256_loadu2_m128i(PAIR(2), PAIR(0));
        const __m256i odd = _mm256_loadu2_m128i(PAIR(3), PAIR(1));
#undef PAIR
        const Lanes equal[] = {(Lanes)_mm256_unpacklo_epi64(even, odd),
                               (Lanes)_mm256_unpackhi_epi64(even, odd)};
        const __m256i passed_down = _mm256_permute4x64_epi64((__m256i)waiting[0], 0x90);
        const __m256i above = _mm256_blend_epi32(passed_down, _mm256_set1_epi64x(c.steps[j]), 3);
        waiting[0] = waiting[1];
        waiting[1] = advance_lanes(rises, falls, equal, (Lanes)above, LANE_WORDS, c.substitutions);
        c.steps[j - SKEW] = (int8_t)waiting[1][LANES - 1];
    }
    for (int lane = 0; lane < LANES; lane++) {
        const ptrdiff_t end = c.count - lane * LAG;
        for (int k = 0; k < LAG; k++) c.steps[end - LAG + k] = (int8_t)waiting[k][lane];
        for (int w = 0; w < LANE_WORDS; w++) {
            strip->rises[lane * LANE_WORDS + w] = rises[w][lane];
            strip->falls[lane * LANE_WORDS + w] = falls[w][lane];
        }
        sweep_lane(strip, lane, LANE_WORDS, c, end, c.count);
    }
}

AVX2 static void sweep_with_avx2(Strip *strip, Columns c) { FOR_KIND(sweep_together, strip, c); }
#endif

/* Moves the strip past the columns. Only a full strip leaves steps that mean anything. */
static void sweep(Strip *strip, Columns c) {
#if defined(__x86_64__)
    const int pays = strip->words > LANE_WORDS && c.count >= 4 * SKEW;
    if (pays && strip->vectors && __builtin_cpu_supports("avx2")) {
        sweep_with_avx2(strip, c);
        return;
    }
#endif
    FOR_KIND(sweep_in_turn, strip, c);
}

/* The first byte in memory at which two different words differ. */
static inline int first_difference(uint64_t a, uint64_t b) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    return __builtin_clzll(a ^ b) >> 3;
#else
    return __builtin_ctzll(a ^ b) >> 3;
#endif
}
