# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False
"""The linear passes of suffix sorting, the LCP array and the inverse Burrows-Wheeler transform."""

include "../common.pxi"

ctypedef fused symbol:
    uint8_t
    int32_t

# The prefetch distance, in entries.
cdef enum:
    AHEAD = 32


# Induced sorting (Nong, Zhang and Chan, 2009). A suffix is of type S if it is smaller than the next
# one, else of type L, and is LMS if it is of type S after one of type L. No types are stored: the
# sign of an entry says whether the suffix before it is to be induced in the current pass.

cdef void count_letters(const symbol* text, Py_ssize_t n, int32_t[::1] counts) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        counts[text[i]] += 1


cdef void find_buckets(int32_t[::1] counts, int32_t* buckets, bint tails) noexcept nogil:
    cdef int32_t total = 0
    cdef Py_ssize_t letter
    for letter in range(counts.shape[0]):
        total += counts[letter]
        buckets[letter] = total if tails else total - counts[letter]


cdef Py_ssize_t list_lms(const symbol* text, Py_ssize_t n, int32_t* end) noexcept nogil:
    """Writes the LMS positions in order just before `end`, and overwrites one entry more."""
    cdef int32_t* slot = end - 1
    cdef int is_s = 0, was_s
    cdef Py_ssize_t i
    for i in range(n - 1, 0, -1):
        was_s = is_s
        is_s = text[i - 1] < text[i] + was_s
        slot[0] = i
        slot -= was_s & (is_s ^ 1)
    return end - 1 - slot


cdef inline int induce(
    const symbol* text, Py_ssize_t n, int32_t* order, int32_t[::1] counts, int32_t* ends, bint keep
) except -1 nogil:
    """Induces the order of the L suffixes from the LMS ones, and then that of the S suffixes.
    `ends` is scratch space. Without `keep`, only the LMS suffixes are left negative."""
    cdef Py_ssize_t i
    cdef int32_t j = n - 1, letter = text[n - 1]
    find_buckets(counts, ends, False)
    order[ends[letter]] = ~j if j > 0 and text[j - 1] < letter else j
    ends[letter] += 1
    for i in range(n):
        poll_at(i)
        prefetch(text + max(order[min(i + AHEAD, n - 1)], 2) - 2)
        j = order[i]
        order[i] = ~j if keep else max(~j, 0)
        if j > 0:
            j -= 1
            letter = text[j]
            order[ends[letter]] = j ^ -<int32_t>(text[j - (j > 0)] < letter)
            ends[letter] += 1
    find_buckets(counts, ends, True)
    for i in range(n - 1, -1, -1):
        poll_at(i)
        prefetch(text + max(order[max(i - AHEAD, 0)], 2) - 2)
        j = order[i]
        if j > 0:
            j -= 1
            letter = text[j]
            ends[letter] -= 1
            order[ends[letter]] = j ^ -<int32_t>((text[j - (j > 0)] > letter) | (keep & (j == 0)))
        elif keep:
            order[i] = ~j
    return 0


cdef Py_ssize_t name_substrings(
    const symbol* text, Py_ssize_t n, int32_t* order, const int32_t* lms, Py_ssize_t m
) except -1 nogil:
    """Replaces the sorted LMS substrings in `order[:m]` by their ranks, in `order[n - m:]`."""
    cdef int32_t* slots = order + m
    cdef Py_ssize_t i, d, p, length, previous = 0, previous_length = 0, names = 0
    for i in range(m - 1):
        slots[lms[i] >> 1] = lms[i + 1] - lms[i] + 1
    # The last substring runs into the end of the text, so it equals no other.
    slots[lms[m - 1] >> 1] = 0
    for i in range(m):
        poll_at(i)
        p = order[min(i + AHEAD, m - 1)]
        prefetch(slots + (p >> 1))
        prefetch(text + p)
        p = order[i]
        length = slots[p >> 1]
        d = 0
        if length == previous_length:
            while d < length and text[p + d] == text[previous + d]:
                d += 1
        names += d < length or length == 0
        slots[p >> 1] = names - 1
        previous, previous_length = p, length
    for i in range(m - 1, -1, -1):
        order[n - m + i] = slots[lms[i] >> 1]
    return names


def reduce_text(const symbol[::1] letters, int32_t[::1] suffixes, Py_ssize_t alphabet_size):
    """Writes the text of LMS names at the end of `suffixes`. Returns its length and alphabet."""
    cdef Py_ssize_t i, m, names = 0, found = 0, n = letters.shape[0]
    cdef const symbol* text = &letters[0]
    cdef int32_t* order = &suffixes[0]
    cdef int32_t[::1] counts = np.zeros(alphabet_size, np.int32)
    cdef int32_t[::1] buckets = np.empty(alphabet_size, np.int32)
    cdef int32_t[::1] scratch = np.empty(n // 2 + 2, np.int32)
    cdef int32_t* lms = &scratch[0] + scratch.shape[0]
    cdef int32_t j
    with nogil:
        m = list_lms(text, n, lms)
        lms -= m
        if m:
            count_letters(text, n, counts)
            memset(order, 0, n * sizeof(int32_t))
            find_buckets(counts, &buckets[0], True)
            for i in range(m):
                buckets[text[lms[i]]] -= 1
                order[buckets[text[lms[i]]]] = lms[i]
            induce(text, n, order, counts, &buckets[0], False)
            for i in range(n):
                j = order[i]
                order[found] = ~j
                found += j < 0
            names = name_substrings(text, n, order, lms, m)
    return m, names


def expand_order(
    const symbol[::1] letters, int32_t[::1] suffixes, Py_ssize_t alphabet_size, Py_ssize_t m
):
    """Induces the order of all suffixes from that of the reduced text, in `suffixes[:m]`."""
    cdef Py_ssize_t i, n = letters.shape[0]
    cdef const symbol* text = &letters[0]
    cdef int32_t* order = &suffixes[0]
    cdef int32_t[::1] counts = np.zeros(alphabet_size, np.int32)
    cdef int32_t[::1] buckets = np.empty(alphabet_size, np.int32)
    cdef int32_t j
    with nogil:
        count_letters(text, n, counts)
        list_lms(text, n, order + n)
        for i in range(m):
            order[i] = order[n - m + order[i]]
        memset(order + m, 0, (n - m) * sizeof(int32_t))
        find_buckets(counts, &buckets[0], True)
        for i in range(m - 1, -1, -1):
            poll_at(i)
            prefetch(text + order[max(i - AHEAD, 0)])
            j = order[i]
            order[i] = 0
            buckets[text[j]] -= 1
            order[buckets[text[j]]] = j
        induce(text, n, order, counts, &buckets[0], True)


def counting_sort(const int32_t[::1] items, const int32_t[::1] keys, Py_ssize_t key_count):
    """The items in stable order of `keys[item]`."""
    result = np.empty(items.shape[0], np.int32)
    cdef int32_t[::1] order = result
    cdef int32_t[::1] counts = np.zeros(key_count, np.int32)
    cdef int32_t[::1] heads = np.empty(key_count, np.int32)
    # The keys are gathered once, since reading them out of order is most of the work.
    cdef int32_t[::1] item_keys = np.empty_like(result)
    cdef Py_ssize_t i, last = items.shape[0] - 1
    with nogil:
        for i in range(items.shape[0]):
            poll_at(i)
            prefetch(&keys[items[min(i + AHEAD, last)]])
            item_keys[i] = keys[items[i]]
        for i in range(items.shape[0]):
            poll_at(i)
            prefetch(&counts[item_keys[min(i + AHEAD, last)]])
            counts[item_keys[i]] += 1
        find_buckets(counts, &heads[0], False)
        for i in range(items.shape[0]):
            poll_at(i)
            prefetch(&heads[item_keys[min(i + 2 * AHEAD, last)]])
            prefetch(&order[heads[item_keys[min(i + AHEAD, last)]]])
            order[heads[item_keys[i]]] = items[i]
            heads[item_keys[i]] += 1
    return result


def merge_skew(
    const int32_t[::1] text,
    const int32_t[::1] ranks,
    const int32_t[::1] sample,
    const int32_t[::1] rest,
):
    """Merges the sorted suffixes at multiples of 3 with the others, whose `ranks` are known."""
    result = np.empty(sample.shape[0] + rest.shape[0], np.int32)
    cdef int32_t[::1] order = result
    cdef Py_ssize_t a = 0, b = 0, i, j
    cdef bint sample_first
    with nogil:
        while a < sample.shape[0] and b < rest.shape[0]:
            poll_at(a + b)
            i = sample[min(a + AHEAD, sample.shape[0] - 1)]
            j = rest[min(b + AHEAD, rest.shape[0] - 1)]
            prefetch(&text[i])
            prefetch(&text[j])
            prefetch(&ranks[i + 1])
            prefetch(&ranks[j + 1])
            i, j = sample[a], rest[b]
            if text[i] != text[j]:
                sample_first = text[i] < text[j]
            elif i % 3 == 1:
                sample_first = ranks[i + 1] < ranks[j + 1]
            elif text[i + 1] != text[j + 1]:
                sample_first = text[i + 1] < text[j + 1]
            else:
                sample_first = ranks[i + 2] < ranks[j + 2]
            order[a + b] = i if sample_first else j
            a += sample_first
            b += not sample_first
    result[a + b :] = sample[a:] if a < sample.shape[0] else rest[b:]
    return result


def kasai(codes, const int32_t[::1] suffixes):
    """The LCP array, by Kasai's lemma in text order. A common prefix stops at code 0."""
    cdef Codes text = codes_of(codes)
    cdef Py_ssize_t i, j, length = 0, n = text.size, ranks = suffixes.shape[0]
    result = np.empty(ranks, np.int32)
    cdef int32_t[::1] lcp = result
    # Each position holds the suffix just before its item_keys, and then their common length.
    cdef int32_t[::1] table = np.full(n, n - 1, np.int32)
    cdef int32_t letter
    with nogil:
        for i in range(1, ranks):
            poll_at(i)
            prefetch(&table[suffixes[min(i + AHEAD, ranks - 1)]])
            table[suffixes[i]] = suffixes[i - 1]
        for i in range(n):
            poll_at(i)
            if text.narrow:
                prefetch(text.narrow + table[min(i + AHEAD, n - 1)] + length)
            j = table[i]
            while (letter := code_at(&text, i + length)) and letter == code_at(&text, j + length):
                length += 1
            table[i] = length
            length -= length > 0
        for i in range(ranks):
            poll_at(i)
            lcp[i] = table[suffixes[i]]
    return result


def follow_cycle(const int32_t[::1] successors):
    """The items that follow item 0 in a permutation, up to the return to it."""
    result = np.empty(successors.shape[0], np.int32)
    cdef int32_t[::1] visited = result
    cdef Py_ssize_t size = 0
    cdef int32_t item = successors[0]
    with nogil:
        while item:
            poll_at(size)
            visited[size] = item
            size += 1
            item = successors[item]
    return result[:size]
