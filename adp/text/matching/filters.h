/* Two lossless vector filters for matching with at most k unit-cost errors, in a text of bytes.

   Each sets a flag for every block of BLOCK end positions in which a match may end, and leaves the
   rest to an exact scan. The file includes itself once for each vector width. */

#ifndef BYTES

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { BLOCK = 32, PROBES = 8, MOST_PIECES = 32, SEGMENT = 33 * BLOCK, WARM_UP = 2 * BLOCK };

typedef struct {
    const uint8_t *text;
    ptrdiff_t n, m, k;
    uint8_t *flags;
} Filter;

static void flag_ends(const Filter *f, ptrdiff_t first, ptrdiff_t last) {
    first = first < 0 ? 0 : first;
    last = last > f->n ? f->n : last;
    if (first <= last) memset(f->flags + first / BLOCK, 1, last / BLOCK - first / BLOCK + 1);
}

#define BYTES 16
#define NAME(name) name##_portable
#define TARGET
#include "filters.h"

#if defined(__x86_64__)
#define BYTES 32
#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#include "filters.h"
#define DISPATCH(name, portable) \
    (!(portable) && __builtin_cpu_supports("avx2") ? name##_avx2 : name##_portable)
#else
#define DISPATCH(name, portable) name##_portable
#endif

static void pigeonhole_filter(const Filter *f, const uint8_t *pattern, uint8_t fold, int portable) {
    DISPATCH(pigeonhole, portable)(f, pattern, fold);
}

static void myers_filter(const Filter *f, const uint32_t *masks, int portable) {
    DISPATCH(myers, portable)(f, masks);
}

#else

typedef uint8_t NAME(Bytes) __attribute__((vector_size(BYTES)));
typedef uint32_t NAME(Words) __attribute__((vector_size(BYTES)));
typedef uint64_t NAME(Quads) __attribute__((vector_size(BYTES)));

TARGET static inline int NAME(any)(NAME(Bytes) vector) {
    uint64_t bits = 0;
    for (int i = 0; i < BYTES / 8; i++) bits |= ((NAME(Quads))vector)[i];
    return bits != 0;
}

TARGET static inline NAME(Bytes) NAME(all_equal)(const NAME(Bytes) *a, const NAME(Bytes) *b) {
    NAME(Bytes) differences = a[0] ^ b[0];
    for (int i = 1; i < PROBES; i++) differences |= a[i] ^ b[i];
    return (NAME(Bytes))(differences == 0);
}

/* Of k + 1 pieces of the pattern, one is free of errors (Wu and Manber, 1992). The first PROBES
   letters of each are looked for at BYTES positions at once. `fold` is a bit to ignore. */
TARGET static void NAME(pigeonhole)(const Filter *f, const uint8_t *pattern, uint8_t fold) {
    const ptrdiff_t pieces = f->k + 1, length = f->m / pieces;
    NAME(Bytes) wanted[MOST_PIECES][PROBES], seen[PROBES], zero = {0};
    ptrdiff_t offsets[PROBES], at;
    for (int i = 0; i < PROBES; i++) {
        offsets[i] = i < length ? i : length - 1;
        for (ptrdiff_t piece = 0; piece < pieces; piece++)
            wanted[piece][i] = zero + (uint8_t)(pattern[piece * length + offsets[i]] | fold);
    }
    for (at = 0; at + PROBES + BYTES <= f->n; at += BYTES) {
        NAME(Bytes) hits = zero;
        for (int i = 0; i < PROBES; i++) {
            NAME(Bytes) letters;
            memcpy(&letters, f->text + at + offsets[i], BYTES);
            seen[i] = letters | fold;
        }
        for (ptrdiff_t piece = 0; piece < pieces; piece++)
            hits |= NAME(all_equal)(seen, wanted[piece]);
        if (__builtin_expect(!NAME(any)(hits), 1)) continue;
        for (ptrdiff_t piece = 0; piece < pieces; piece++) {
            ptrdiff_t end = at - piece * length + f->m;
            if (NAME(any)(NAME(all_equal)(seen, wanted[piece])))
                flag_ends(f, end - f->k, end + BYTES - 1 + f->k);
        }
    }
    flag_ends(f, at, f->n);
}

/* Myers' bit vectors for the last m <= 32 letters of the pattern, each lane in its own segment of
   the text. The pattern fills the top bits of `masks`, and the rows under it match every letter. */
TARGET static void NAME(myers)(const Filter *f, const uint32_t *masks) {
    /* Two vectors hide each other's latency. */
    enum { VECTORS = 2, WIDTH = BYTES / 4, LANES = VECTORS * WIDTH };
    union {
        uint32_t lanes[BLOCK][LANES];
        NAME(Words) vectors[BLOCK][VECTORS];
    } equal;
    const NAME(Words) zero = {0};
    ptrdiff_t tile;
    /* Block b holds the ends after letters BLOCK * b - 1 to BLOCK * b + 30. */
    for (tile = WARM_UP + BLOCK; tile + LANES * SEGMENT <= f->n; tile += LANES * SEGMENT) {
        NAME(Words) plus[VECTORS], minus[VECTORS], excess[VECTORS];
        for (int v = 0; v < VECTORS; v++) {
            plus[v] = zero + (~(uint32_t)0 << (32 - f->m));
            minus[v] = zero;
            excess[v] = zero + (uint32_t)(f->m - f->k - 1);
        }
        for (ptrdiff_t at = tile - WARM_UP; at < tile + SEGMENT; at += BLOCK) {
            NAME(Words) signs[VECTORS] = {zero, zero};
            for (int lane = 0; lane < LANES; lane++) {
                const uint8_t *letters = f->text + at - 1 + lane * SEGMENT;
                /* The hardware cannot prefetch so many streams, so ask for the next tile. */
                __builtin_prefetch(letters + LANES * SEGMENT);
#pragma GCC unroll 32
                for (int i = 0; i < BLOCK; i++) equal.lanes[i][lane] = masks[letters[i]];
            }
            for (int i = 0; i < BLOCK; i++) {
                for (int v = 0; v < VECTORS; v++) {
                    NAME(Words) x = equal.vectors[i][v] | minus[v];
                    NAME(Words) same = (((x & plus[v]) + plus[v]) ^ plus[v]) | x;
                    NAME(Words) up = minus[v] | ~(same | plus[v]), down = plus[v] & same;
                    excess[v] += (up >> 31) - (down >> 31);
                    signs[v] |= excess[v];
                    up += up;
                    plus[v] = (down + down) | ~(same | up);
                    minus[v] = up & same;
                }
            }
            if (at < tile || !NAME(any)((NAME(Bytes))((signs[0] | signs[1]) >> 31))) continue;
            for (int lane = 0; lane < LANES; lane++)
                f->flags[(at + lane * SEGMENT) / BLOCK] = signs[lane / WIDTH][lane % WIDTH] >> 31;
        }
    }
    flag_ends(f, 0, WARM_UP + BLOCK - 1);
    flag_ends(f, tile, f->n);
}

#undef BYTES
#undef NAME
#undef TARGET
#endif
