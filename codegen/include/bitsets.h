/* Lines of truth values, as two bits a cell: whether it has a candidate, and whether that has the
 * better value. A single cell is 0, WORSE or BETTER, so that | chooses and & joins.
 *
 * A line has a spare word at each end, so that a shifted read stays inside it.
 */
#pragma once
#include "kernel.h"

enum { WORSE = 1, BETTER = 3, FIRST_BIT = 64 };

/* The first word says which of 64 cells exist, and the second which have the better value. */
typedef uint64_t Bits __attribute__((vector_size(16), aligned(8)));
typedef uint64_t TwoBits __attribute__((vector_size(32), aligned(8)));

ADP_INLINE int get_cell(const Bits *line, int64_t at) {
    const uint64_t *word = (const uint64_t *)(line + ((at + FIRST_BIT) >> 6));
    return (word[0] >> (at & 63) & 1) | (word[1] >> (at & 63) & 1) << 1;
}

ADP_INLINE void put_cell(Bits *line, int64_t at, int value) {
    uint64_t *word = (uint64_t *)(line + ((at + FIRST_BIT) >> 6)), bit = (uint64_t)1 << (at & 63);
    word[0] = value & 1 ? word[0] | bit : word[0] & ~bit;
    word[1] = value & 2 ? word[1] | bit : word[1] & ~bit;
}

ADP_INLINE void clear_cells(Bits *line, int64_t end) {
    __builtin_memset(line, 0, sizeof(Bits) * ((end + FIRST_BIT + 63) >> 6));
}

ADP_INLINE Bits shifted_word(const Bits *source, int shift) {
    return source[0] >> shift | source[1] << 1 << (63 - shift);
}

/* Gives each cell from `first` up to `end` a candidate: `steady` joined with a cell of the source.
 * The source's cell for `first` is at `from`. */
ADP_INLINE void or_shifted(Bits *restrict target, int64_t first, int64_t end,
                           const Bits *restrict source, int64_t from, int steady) {
    Bits keep = {-(uint64_t)(steady & 1), -(uint64_t)(steady >> 1)};
    int64_t start = from - (first & 63) + FIRST_BIT, last = ((end - 1) >> 6) - (first >> 6);
    uint64_t head = ~(uint64_t)0 << (first & 63), tail = ~(uint64_t)0 >> (63 - ((end - 1) & 63));
    int shift = start & 63;
    target += (first + FIRST_BIT) >> 6, source += start >> 6;
    target[0] |= shifted_word(source, shift) & keep & (last ? head : head & tail);
    TwoBits both = {keep[0], keep[1], keep[0], keep[1]};
    int64_t k = 1;
    for (; k + 1 < last; k += 2) {
        TwoBits low = *(const TwoBits *)(source + k), high = *(const TwoBits *)(source + k + 1);
        *(TwoBits *)(target + k) |= (low >> shift | high << 1 << (63 - shift)) & both;
    }
    if (k < last) target[k] |= shifted_word(source + k, shift) & keep;
    if (last) target[last] |= shifted_word(source + last, shift) & keep & tail;
}
