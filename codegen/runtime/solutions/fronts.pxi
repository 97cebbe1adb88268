# Merges Pareto fronts, whose entries are sorted by their words.

cdef int merge_pairs(Lists lists, const int64_t *run, int64_t count, int64_t first, int64_t second) except -1:
    """For two integers: merges the current front with a run that is shifted by `first` and `second`."""
    cdef List merged = lists.merged, current = lists.current
    cdef int64_t x, y, u, v, takes_run, least = INT64_MAX
    if (int_abs(run[0] + first) | int_abs(run[1] + second) | int_abs(run[2 * count - 2] + first) | int_abs(run[2 * count - 1] + second)) >> 61:
        raise TooWide
    merged.reserve(current.count + count)
    cdef int64_t *out = merged.data
    cdef const int64_t *old = current.data
    cdef const int64_t *old_end = old + 2 * current.count
    cdef const int64_t *run_end = run + 2 * count
    while old < old_end and run < run_end:
        x, y, u, v = old[0], old[1], run[0] + first, run[1] + second
        # No branch could be predicted here.
        takes_run = (u < x) | ((u == x) & (v < y))
        old, run = old + 2 * (1 - takes_run), run + 2 * takes_run
        out[0], y = int_min(x, u), y ^ ((y ^ v) & -takes_run)
        out[1], out, least = y, out + 2 * (y < least), int_min(y, least)
    while old < old_end:
        if old[1] < least:
            out[0], out[1], out = old[0], old[1], out + 2
        old += 2
    while run < run_end and run[1] + second >= least:
        run += 2
    for x in range(0, run_end - run, 2):
        out[x], out[x + 1] = run[x] + first, run[x + 1] + second
    merged.count = (out - merged.data + run_end - run) // 2
    lists.current, lists.merged = merged, current
    return tick()


cdef inline bint is_beaten(Lists lists, List front, const int64_t *entry) noexcept:
    """No entry of the front is worse in the first dimension. In two dimensions, its last one decides."""
    cdef int64_t k, q, word
    for k in range(front.count - 1, max(0, front.count - 1) - 1 if lists.factors.count == 2 else -1, -1):
        for q in range(1, lists.factors.count):
            word = lists.factors.row(q)[WORD]
            if compare_words(entry + word, front.row(k) + word, lists.factors.row(q)[KIND]) < 0:
                break
        else:
            return True
    return False


cdef int merge_fronts(Lists lists) except -1:
    """Merges the run into the current front. Equal entries add their counts."""
    cdef List merged = lists.merged, current = lists.current, run = lists.run
    cdef int64_t i = 0, j = 0, order
    cdef const int64_t *entry
    merged.count = 0
    reshape(merged, current.width)
    while i < current.count or j < run.count:
        order = 1 if i == current.count else -1 if j == run.count else compare_words(current.row(i), run.row(j), lists.words)
        if not order and lists.tally == COUNTS:
            add_limbs(current.row(i) + lists.words, run.row(j) + lists.words, run.width - lists.words, 1)
        entry = current.row(i) if order <= 0 else run.row(j)
        i, j = i + (order <= 0), j + (order >= 0)
        if not is_beaten(lists, merged, entry):
            copy_words(merged.append(), entry, merged.width)
        tick()
    lists.current, lists.merged = merged, current
    return 0
