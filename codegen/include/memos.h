/* Blocks of memory that a kernel works out at their first use, and finds again by a key.
 * They hold pages of weights, lists of the loop values that pass a guard, and prefix sums. */
#pragma once
#include <stdlib.h>

#include "kernel.h"

/* Pages stop being kept past this many bytes, where they would no longer stay in a cache. */
#define ADP_PAGE_BYTES ((int64_t)16 << 20)

ADP_INLINE MemoEntry *memo_place(Job *job, int64_t owner, int64_t first, int64_t second) {
    uint64_t k = (first + (second * 0x2545F491LL + owner) * 0x9E3779B1LL) * 0x9E3779B97F4A7C15ULL >> 32;
    for (;; k++) {
        MemoEntry *memo = job->memos + (k & job->memo_mask);
        if (!memo->block || (memo->first == first && memo->second == second && memo->owner == owner))
            return memo;
    }
}

/* The block with this key, or NULL. */
ADP_INLINE void *recall(Job *job, int64_t owner, int64_t first, int64_t second) {
    return job->memos ? memo_place(job, owner, first, second)->block : NULL;
}

/* The job takes over a block from `malloc`. Without room for it, the block is freed. */
static __attribute__((unused, noinline)) void *remember(Job *job, int64_t owner, int64_t first,
                                                        int64_t second, void *block, int64_t size) {
    int64_t old_count = job->memos ? job->memo_mask + 1 : 0, count = int_max(64, 2 * old_count);
    size += 4 * sizeof(MemoEntry);
    if (!block || job->memo_bytes + size > job->memo_limit) return free(block), NULL;
    if (2 * job->memo_count >= old_count) {
        MemoEntry *old = job->memos, *grown = calloc(count, sizeof(MemoEntry));
        if (!grown) return free(block), NULL;
        job->memos = grown, job->memo_mask = count - 1;
        for (MemoEntry *each = old; each < old + old_count; each++)
            if (each->block) *memo_place(job, each->owner, each->first, each->second) = *each;
        free(old);
    }
    job->memo_count++, job->memo_bytes += size;
    *memo_place(job, owner, first, second) = (MemoEntry){owner, first, second, block};
    return block;
}

ADP_INLINE void forget_memos(Job *job) {
    for (int64_t k = 0; job->memos && k <= job->memo_mask; k++) free(job->memos[k].block);
    free(job->memos);
}

/* A page begins at the first multiple of 64 in its block, and a vector may be read past its end. */
ADP_INLINE void *page_of(void *block) { return (void *)(((size_t)block + 63) & ~(size_t)63); }
ADP_INLINE void *new_page(Job *job, int64_t owner, int64_t first, int64_t second, int64_t size) {
    if (job->memo_bytes + size > ADP_PAGE_BYTES) return NULL;
    return page_of(remember(job, owner, first, second, calloc(size + 128, 1), size + 128));
}

/* The pages of the first letters are also found through a directory. */
enum { DIRECT_PAGES = 128 };
ADP_INLINE void forget_pages(size_t *directory) { memset(directory, 0, DIRECT_PAGES * sizeof(size_t)); }

/* A list of words. The first is the number of words in use, itself included. */
ADP_INLINE Slot *new_words(Job *job) {
    Slot *list = malloc(16 * sizeof(Slot));
    if (list) list->as_int = 1;
    return list;
}
/* Makes room for `more` words, at most 16, or frees the list. Its room is a power of two. */
ADP_INLINE Slot *grown_words(Job *job, Slot *list, int64_t more) {
    int64_t room = list ? (int64_t)1 << (64 - __builtin_clzll((list->as_int - 1) | 15)) : 0;
    if (!list || list->as_int + more <= room) return list;
    int64_t size = 2 * room * sizeof(Slot);
    Slot *grown = job->memo_bytes + size < job->memo_limit ? realloc(list, size) : NULL;
    if (!grown) free(list);
    return grown;
}

ADP_INLINE Slot *keep_words(Job *job, int64_t owner, int64_t first, int64_t second, Slot *list) {
    list = remember(job, owner, first, second, list, list ? 2 * sizeof(Slot) * list->as_int : 0);
    if (!list) fail(job, TOO_NARROW, 0);
    return job->fault ? NULL : list;
}

/* Sorts entries of `width` words into a list for each value of their first word, which they lose.
 * The result has its size, the least key, the number of keys, and then where each list begins. */
static __attribute__((unused)) Slot *in_groups(Job *job, Slot *entries, int64_t width) {
    int64_t end = entries ? entries->as_int : 0, low = ADP_FAR, high = -ADP_FAR;
    for (int64_t k = 1; k < end; k += width) {
        int64_t key = entries[k].as_int = int_max(-ADP_FAR, int_min(entries[k].as_int, ADP_FAR));
        low = int_min(low, key), high = int_max(high, key);
    }
    int64_t keys = int_max(0, high - low + 1), size = 3 + 2 * keys + end, next = 3 + keys;
    int has_room = entries && size < (job->memo_limit - job->memo_bytes) / 16;
    Slot *groups = has_room ? calloc(size, sizeof(Slot)) : NULL;
    if (groups) {
        Slot *starts = groups + 3;
        groups[0].as_int = size, groups[1].as_int = low, groups[2].as_int = keys;
        for (int64_t k = 1; k < end; k += width) starts[entries[k].as_int - low].as_int += width - 1;
        for (int64_t k = 0; k < keys; k++) {
            int64_t words = 1 + starts[k].as_int;
            starts[k].as_int = next, groups[next].as_int = 1, next += words;
        }
        for (int64_t k = 1; k < end; k += width) {
            Slot *list = groups + starts[entries[k].as_int - low].as_int;
            memcpy(list + list->as_int, entries + k + 1, (width - 1) * sizeof(Slot));
            list->as_int += width - 1;
        }
    }
    free(entries);
    return groups;
}
ADP_INLINE Slot *group_of(Slot *groups, int64_t key) {
    static Slot empty = {1};
    if (!groups) return NULL;
    key -= groups[1].as_int;
    return (uint64_t)key < (uint64_t)groups[2].as_int ? groups + groups[3 + key].as_int : &empty;
}

/* Prefix sums. The first two words are the first and the last position that they cover, and each
 * position then has two. A float is the sum of both, so that a difference keeps all its digits. */
typedef struct { double high, low, error, smallest; } Running;

ADP_INLINE int has_prefix(const Slot *sums, int64_t end) {
    return sums && sums[0].as_int <= end && end <= sums[1].as_int;
}
ADP_INLINE Slot *prefix_of(Slot *sums, int64_t end) { return sums + 2 * (end - sums->as_int + 1); }
ADP_INLINE Slot *prefix_at(Job *job, Slot *sums, int64_t end) {
    static Slot zeros[2];
    return has_prefix(sums, end) ? prefix_of(sums, end) : (fail(job, TOO_NARROW, 0), zeros);
}
ADP_INLINE int64_t int_between(Slot *sums, int64_t start, int64_t end) {
    return prefix_of(sums, end)->as_int - prefix_of(sums, start)->as_int;
}
ADP_INLINE double float_between(Slot *sums, int64_t start, int64_t end) {
    const Slot *a = prefix_of(sums, start), *b = prefix_of(sums, end);
    return (b[0].as_float - a[0].as_float) + (b[1].as_float - a[1].as_float);
}

ADP_INLINE Slot *new_prefixes(Job *job, int64_t owner, int64_t first_key, int64_t second_key,
                              int64_t first, int64_t end) {
    int64_t size = 2 * sizeof(Slot) * (int_max(0, end - first) + 2);
    if (job->memo_bytes + size > job->memo_limit) return NULL;
    Slot *sums = remember(job, owner, first_key, second_key, calloc(size, 1), size);
    if (sums) sums[0].as_int = first, sums[1].as_int = int_max(first, end);
    return sums;
}
ADP_INLINE void add_int_prefix(Slot *sums, int64_t place, Running *total, int64_t term) {
    Slot *before = prefix_of(sums, place);
    before[2].as_int = before->as_int + term;
    total->high += fabs((double)term);
    if (total->high > 0x1p62) total->error = INFINITY, total->smallest = 0;
}
ADP_INLINE double rounding_of_sum(double a, double b, double sum) {
    double part = sum - a;
    return (a - (sum - part)) + (b - part);
}
ADP_INLINE void add_float_prefix(Slot *sums, int64_t place, Running *total, double term) {
    double high = total->high + term, rest = rounding_of_sum(total->high, term, high);
    double low = total->low + rest;
    total->error += fabs(rounding_of_sum(total->low, rest, low));
    total->high = high + low, total->low = rounding_of_sum(high, low, total->high);
    if (term != 0) total->smallest = float_min(total->smallest, fabs(term));
    prefix_of(sums, place + 1)[0].as_float = total->high;
    prefix_of(sums, place + 1)[1].as_float = total->low;
}
/* They cover nothing unless all addends are numbers, and what was lost is negligible beside each. */
ADP_INLINE Slot *checked_prefixes(Job *job, Slot *sums, const Running *total) {
    int is_precise = fabs(total->high) < 0x1p1000 && total->error <= 0x1p-44 * total->smallest;
    if (sums && (job->fault || !is_precise)) sums[1].as_int = sums[0].as_int - 1;
    if (job->fault != STOPPED) job->fault = NO_FAULT;
    return sums;
}
