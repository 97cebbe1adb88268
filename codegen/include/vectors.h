/* Vectors of `lane`, on the compiler's vector extensions, for SSE2, AVX2, AVX-512 and NEON alike.
 *
 * The includer defines `lane`, and ADP_BITS as its width if it is an integer or 0 for a double.
 * A mask is a vector whose lanes have all bits set or none.
 */
#ifndef ADP_VECTOR_BYTES
#if defined(__AVX512BW__) && defined(__AVX512DQ__)
#define ADP_VECTOR_BYTES 64
#define ADP_X86(name) _mm512_##name
#define ADP_REGISTER __m512i
#elif defined(__AVX2__)
#define ADP_VECTOR_BYTES 32
#define ADP_X86(name) _mm256_##name
#define ADP_REGISTER __m256i
#elif defined(__SSE2__)
#define ADP_VECTOR_BYTES 16
#define ADP_X86(name) _mm_##name
#define ADP_REGISTER __m128i
#else
#define ADP_VECTOR_BYTES 16
#ifdef __aarch64__
#define ADP_NEON
#include <arm_neon.h>
#endif
#endif
#endif

#if defined(ADP_X86) && ADP_VECTOR_BYTES == 16
#include <emmintrin.h>
#elif defined(ADP_X86)
#include <immintrin.h>
#endif

#if ADP_BITS
typedef lane lane_bits;
#else
typedef int64_t lane_bits;
#endif

enum { LANES = ADP_VECTOR_BYTES / sizeof(lane), BLOCK = 16 / sizeof(lane) };

typedef lane vec __attribute__((vector_size(ADP_VECTOR_BYTES)));
typedef lane_bits bits __attribute__((vector_size(ADP_VECTOR_BYTES)));
typedef lane loose_vec __attribute__((vector_size(ADP_VECTOR_BYTES), aligned(1), may_alias));

#define ADP_PASTE_(a, b) a##b
#define ADP_PASTE(a, b) ADP_PASTE_(a, b)
#define ADP_CALL_(name) ADP_X86(name)
#define ADP_CALL(stem, a, b) \
    ((vec)ADP_CALL_(ADP_PASTE(stem, ADP_BITS))((ADP_REGISTER)(a), (ADP_REGISTER)(b)))

ADP_INLINE vec load(const lane *from) { return *(const loose_vec *)from; }
ADP_INLINE void store(lane *to, vec v) { *(loose_vec *)to = v; }
ADP_INLINE vec splat(lane a) { return a - (vec){0}; }
ADP_INLINE lane lane_of(vec v, int k) { return v[k]; }

ADP_INLINE bits lane_numbers(void) {
    static const lane_bits numbers[64] __attribute__((aligned(64))) = {
#define ADP_EIGHT(k) k, k + 1, k + 2, k + 3, k + 4, k + 5, k + 6, k + 7
        ADP_EIGHT(0),  ADP_EIGHT(8),  ADP_EIGHT(16), ADP_EIGHT(24),
        ADP_EIGHT(32), ADP_EIGHT(40), ADP_EIGHT(48), ADP_EIGHT(56)};
    return *(const bits *)numbers;
}

ADP_INLINE lane flag(int holds) {
    union { lane_bits pattern; lane value; } both = {holds ? -1 : 0};
    return both.value;
}
ADP_INLINE vec first_lanes(int64_t count) { return (vec)(lane_numbers() < (lane_bits)count); }

ADP_INLINE vec vector_if(vec mask, vec a, vec b) {
#if defined(ADP_X86) && ADP_VECTOR_BYTES == 32
    return (vec)_mm256_blendv_epi8((__m256i)b, (__m256i)a, (__m256i)mask);
#else
    return (vec)(((bits)mask & (bits)a) | (~(bits)mask & (bits)b));
#endif
}
ADP_INLINE vec vector_and(vec a, vec b) { return (vec)((bits)a & (bits)b); }
ADP_INLINE vec vector_or(vec a, vec b) { return (vec)((bits)a | (bits)b); }
ADP_INLINE vec vector_xor(vec a, vec b) { return (vec)((bits)a ^ (bits)b); }
ADP_INLINE vec vector_not(vec a) { return (vec)~(bits)a; }
ADP_INLINE vec vector_eq(vec a, vec b) { return (vec)(a == b); }
ADP_INLINE vec vector_ne(vec a, vec b) { return (vec)(a != b); }
ADP_INLINE vec vector_lt(vec a, vec b) { return (vec)(a < b); }
ADP_INLINE vec vector_le(vec a, vec b) { return (vec)(a <= b); }
ADP_INLINE vec vector_gt(vec a, vec b) { return (vec)(a > b); }
ADP_INLINE vec vector_ge(vec a, vec b) { return (vec)(a >= b); }
/* The commonest choice of all, which AVX-512 makes without turning its mask into a vector. */
ADP_INLINE vec vector_if_eq(vec a, vec b, vec then, vec otherwise) {
#if ADP_VECTOR_BYTES == 64 && defined(ADP_X86) && ADP_BITS
    return (vec)ADP_CALL_(ADP_PASTE(mask_blend_epi, ADP_BITS))(
        ADP_CALL_(ADP_PASTE(ADP_PASTE(cmpeq_epi, ADP_BITS), _mask))((__m512i)a, (__m512i)b),
        (__m512i)otherwise, (__m512i)then);
#else
    return vector_if(vector_eq(a, b), then, otherwise);
#endif
}

#if defined(ADP_X86) && ADP_BITS == 0
#define ADP_EXTREME(name, comparison) (vec)ADP_X86(name##_pd)(a, b)
#elif defined(ADP_X86) && (ADP_BITS == 16 || ADP_VECTOR_BYTES == 64 || \
                           (ADP_VECTOR_BYTES == 32 && ADP_BITS < 64))
#define ADP_EXTREME(name, comparison) ADP_CALL(name##_epi, a, b)
#elif defined(ADP_NEON) && ADP_BITS && ADP_BITS < 64
#define ADP_EXTREME(name, comparison) ADP_PASTE(v##name##q_s, ADP_BITS)(a, b)
#else
#define ADP_EXTREME(name, comparison) vector_if((vec)(a comparison b), a, b)
#endif
ADP_INLINE vec vector_max(vec a, vec b) { return ADP_EXTREME(max, >); }
ADP_INLINE vec vector_min(vec a, vec b) { return ADP_EXTREME(min, <); }
ADP_INLINE vec vector_abs(vec a) { return vector_max(a, -a); }
ADP_INLINE lane fold_max(vec v) {
    lane most = v[0];
    for (int k = 1; k < LANES; k++) most = v[k] > most ? v[k] : most;
    return most;
}
ADP_INLINE lane fold_min(vec v) {
    lane least = v[0];
    for (int k = 1; k < LANES; k++) least = v[k] < least ? v[k] : least;
    return least;
}

#if ADP_BITS == 8 || ADP_BITS == 16
ADP_INLINE vec saturating_add(vec a, vec b) {
#if defined(ADP_X86)
    return ADP_CALL(adds_epi, a, b);
#elif defined(ADP_NEON)
    return ADP_PASTE(vqaddq_s, ADP_BITS)(a, b);
#else
    vec sum = a + b, limit = (a >> (ADP_BITS - 1)) ^ (lane)((1 << (ADP_BITS - 1)) - 1);
    return vector_if((vec)(((a ^ sum) & (b ^ sum)) < 0), limit, sum);
#endif
}
#endif

/* For each lane of a mask that is set, the bit with the number of its first byte. */
ADP_INLINE uint64_t first_bytes(vec mask) {
    uint64_t found = 0, firsts = UINT64_MAX / ((1 << sizeof(lane)) - 1);
#if defined(ADP_X86) && ADP_VECTOR_BYTES == 64
    found = _mm512_movepi8_mask((__m512i)mask);
#elif defined(ADP_X86)
    found = (uint32_t)ADP_X86(movemask_epi8)((ADP_REGISTER)mask);
#else
    for (int k = 0; k < LANES; k++) found |= (uint64_t)(((bits)mask)[k] & 1) << k * sizeof(lane);
#endif
    return found & firsts;
}

ADP_INLINE int any_lane(vec mask) {
#if defined(ADP_NEON)
    return vmaxvq_u32((uint32x4_t)mask) != 0;
#else
    return first_bytes(mask) != 0;
#endif
}

/* Moves every lane up by one, and puts `first` in the lowest. */
ADP_INLINE vec shift_in(vec v, lane first) {
#ifdef __clang__
    vec moved = splat(first);
#pragma unroll
    for (int k = 1; k < LANES; k++) moved[k] = v[k - 1];
    return moved;
#else
    return __builtin_shuffle(splat(first), v, lane_numbers() + (lane_bits)(LANES - 1));
#endif
}

/* Writes table[indexes[k]] to out[k], for `count` bytes in whole blocks. The table has 32 bytes. */
ADP_INLINE void look_up(void *out, const void *table, const void *indexes, int64_t count) {
#ifdef __clang__
    for (int64_t k = 0; k < count; k++)
        ((char *)out)[k] = ((const char *)table)[((const uint8_t *)indexes)[k]];
#else
    typedef uint8_t block __attribute__((vector_size(16), aligned(1), may_alias));
    block low = ((const block *)table)[0], high = ((const block *)table)[1];
    for (int64_t k = 0; k < count / 16; k++)
        ((block *)out)[k] = __builtin_shuffle(low, high, ((const block *)indexes)[k]);
#endif
}

/* Writes lines[k][r] to out[r * LANES + k], for `count` values of r rounded up to whole blocks. */
ADP_INLINE void transpose(lane *out, lane *const *lines, int64_t offset, int64_t count) {
    for (int64_t r = 0; r < count; r += BLOCK) {
#if defined(ADP_X86) && ADP_BITS
        vec rows[BLOCK], zipped[BLOCK];
#define ADP_PIECE(k) _mm_loadu_si128((const __m128i *)(lines[k] + offset + r))
#define ADP_PAIR(k) \
    _mm256_inserti128_si256(_mm256_castsi128_si256(ADP_PIECE(k)), ADP_PIECE(k + BLOCK), 1)
#pragma GCC unroll 16
        for (int k = 0; k < BLOCK; k++)
#if ADP_VECTOR_BYTES == 64
            rows[k] = (vec)_mm512_inserti64x4(_mm512_castsi256_si512(ADP_PAIR(k)),
                                              ADP_PAIR(k + 2 * BLOCK), 1);
#elif ADP_VECTOR_BYTES == 32
            rows[k] = (vec)ADP_PAIR(k);
#else
            rows[k] = (vec)ADP_PIECE(k);
#endif
        /* Each 128-bit part is a square, which log2(BLOCK) perfect shuffles turn over. */
#pragma GCC unroll 4
        for (int round = 0; round < __builtin_ctz(BLOCK); round++) {
#pragma GCC unroll 8
            for (int k = 0; k < BLOCK / 2; k++) {
                zipped[2 * k] = ADP_CALL(unpacklo_epi, rows[k], rows[k + BLOCK / 2]);
                zipped[2 * k + 1] = ADP_CALL(unpackhi_epi, rows[k], rows[k + BLOCK / 2]);
            }
#pragma GCC unroll 16
            for (int k = 0; k < BLOCK; k++) rows[k] = zipped[k];
        }
#pragma GCC unroll 16
        for (int k = 0; k < BLOCK; k++) store(out + (r + k) * LANES, rows[k]);
#else
        for (int k = 0; k < LANES; k++)
            for (int q = 0; q < BLOCK; q++) out[(r + q) * LANES + k] = lines[k][offset + r + q];
#endif
    }
}
