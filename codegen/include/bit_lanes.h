/* Unit and indel distances from one text to many short patterns, one pattern to a lane of a vector
   (Hyyrö, Fredriksson and Navarro 2005). A lane has 16, 32 or 64 bits, one for each letter.

   `masks` holds `vectors` vectors for each letter: the places of the patterns that have it. `used`
   holds as many, with the places that the patterns have at all. The recurrences are those of bits.h,
   with a whole column in one lane. Compilers split the vectors where registers are narrower. */

#include <stddef.h>
#include <stdint.h>

enum { VECTOR_BYTES = 32 };

typedef struct {
    char *masks, *used;
    ptrdiff_t vectors;
    int lane_bits, substitutions, may_use_avx2;
} Patterns;

/* Writes each pattern's distance from the text, less the length of the text. */
#define DEFINE_SCAN(name, Lane)                                                                    \
    static inline __attribute__((always_inline)) void name(                                        \
        Patterns p, const uint32_t *text, ptrdiff_t length, int8_t *gains, int substitutions) {    \
        enum { BITS = 8 * sizeof(Lane), COUNT = VECTOR_BYTES / sizeof(Lane) };                     \
        typedef Lane Vector __attribute__((vector_size(VECTOR_BYTES), aligned(1), may_alias));     \
        const Lane all = (Lane)-1, pairs = all / 3, nibbles = all / 5, bytes = all / 17;           \
        for (ptrdiff_t v = 0; v < p.vectors; v++) {                                                \
            const Vector *masks = (const Vector *)p.masks + v;                                     \
            const Vector used = ((const Vector *)p.used)[v];                                       \
            Vector falls = {0}, rises = ~falls;                                                    \
            for (ptrdiff_t j = 0; j < length; j++) {                                               \
                const Vector equal = masks[text[j] * p.vectors];                                   \
                if (substitutions) {                                                               \
                    const Vector same = (((equal & rises) + rises) ^ rises) | equal | falls;       \
                    const Vector more = falls | ~(same | rises), less = rises & same;              \
                    const Vector more_above = (more + more) | 1;                                   \
                    rises = (less + less) | ~(same | more_above);                                  \
                    falls = more_above & same;                                                     \
                } else {                                                                           \
                    rises = (rises + (rises & equal)) | (rises & ~equal);                          \
                    falls = ~rises;                                                                \
                }                                                                                  \
            }                                                                                      \
            /* The rises and the rows that do not fall, counted in ever wider fields. */           \
            Vector a = rises & used, b = ~(falls & used);                                          \
            a -= (a >> 1) & pairs, b -= (b >> 1) & pairs;                                          \
            a = (a & nibbles) + ((a >> 2) & nibbles) + (b & nibbles) + ((b >> 2) & nibbles);       \
            a = (a & bytes) + ((a >> 4) & bytes);                                                  \
            for (int shift = 8; shift < BITS; shift *= 2) a += a >> shift;                         \
            for (int k = 0; k < COUNT; k++) gains[v * COUNT + k] = (int8_t)((a[k] & 255) - BITS);  \
        }                                                                                          \
    }

DEFINE_SCAN(scan_16, uint16_t)
DEFINE_SCAN(scan_32, uint32_t)
DEFINE_SCAN(scan_64, uint64_t)

#define SCAN_KIND(scan) \
    (p.substitutions ? scan(p, text, length, gains, 1) : scan(p, text, length, gains, 0))
#define SCAN_ANY \
    (p.lane_bits == 16 ? SCAN_KIND(scan_16) : p.lane_bits == 32 ? SCAN_KIND(scan_32) : SCAN_KIND(scan_64))

#if defined(__x86_64__)
__attribute__((target("avx2"))) static void scan_with_avx2(Patterns p, const uint32_t *text,
                                                           ptrdiff_t length, int8_t *gains) {
    SCAN_ANY;
}
#endif

static void scan_patterns(Patterns p, const uint32_t *text, ptrdiff_t length, int8_t *gains) {
#if defined(__x86_64__)
    if (p.may_use_avx2 && __builtin_cpu_supports("avx2")) {
        scan_with_avx2(p, text, length, gains);
        return;
    }
#endif
    SCAN_ANY;
}

/* Flips one bit of one lane, among lanes that lie end to end. */
static inline void flip_bit(char *lanes, int lane_bits, ptrdiff_t lane, ptrdiff_t bit) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    lanes[(lane + 1) * (lane_bits >> 3) - 1 - (bit >> 3)] ^= 1 << (bit & 7);
#else
    lanes[lane * (lane_bits >> 3) + (bit >> 3)] ^= 1 << (bit & 7);
#endif
}
