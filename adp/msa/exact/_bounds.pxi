# Bounds on the rest of an alignment: the optima of pairs, less penalties for triples that conflict.
# A pair's state is 0 outside a gap, 1 if its first sequence had the last letter, and else 2.

cdef struct Pair:
    Py_ssize_t lengths[2]
    const int64_t* scores
    const int64_t* suffix_scores
    const int64_t* gaps[2]
    const int64_t* charged[2]
    int64_t opening

# The cells (i, j, k) that have penalties: k from `low` up to `high`, in the rows from `start` on.
cdef struct Run:
    int32_t start, low, high

cdef struct Triple:
    Py_ssize_t width, states
    const Run* runs
    const int32_t* penalties


cdef Pair pair_of(terms, suffix_scores) except *:
    cdef Pair pair
    pair.scores = <const int64_t*>address(terms.scores)
    pair.suffix_scores = <const int64_t*>address(suffix_scores)
    pair.opening = terms.opening
    for side in range(2):
        pair.lengths[side] = terms.scores.shape[side]
        pair.gaps[side] = <const int64_t*>address(terms.gaps[side])
        pair.charged[side] = <const int64_t*>address(terms.charged[side])
    return pair


cdef Triple triple_of(runs, penalties) except *:
    cdef const Run* first = <const Run*>address(runs)
    return Triple(runs.shape[1], penalties.shape[1], first, <const int32_t*>address(penalties))


cdef const void* address(array) except? NULL:
    assert array.flags.c_contiguous
    return <const void*><size_t>array.ctypes.data


cdef inline void score_changes(
    const Pair* pair, Py_ssize_t i, Py_ssize_t j, int state, bint natural, int64_t* change
) noexcept:
    """What a column changes in a pair's score plus bound, for each mask of its two sequences."""
    cdef Py_ssize_t n = pair.lengths[0], m = pair.lengths[1]
    cdef const int64_t* here = pair.suffix_scores + 3 * (i * (m + 1) + j)
    cdef const int64_t* below = here + 3 * (m + 1)
    cdef int64_t now = here[state], step
    change[0] = 0 if natural else here[0] - now
    change[1] = change[2] = change[3] = 0
    if i < n:
        step = pair.gaps[0][i] + (0 if state == 1 else pair.opening)
        change[1] = step * pair.charged[1][j] + below[1] - now
    if j < m:
        step = pair.gaps[1][j] + (0 if state == 2 else pair.opening)
        change[2] = step * pair.charged[0][i] + here[5] - now
    if i < n and j < m:
        change[3] = pair.scores[i * m + j] + below[3] - now


cdef inline const int32_t* penalties_at(
    const Triple* triple, Py_ssize_t i, Py_ssize_t j, Py_ssize_t k
) noexcept:
    """One for each state. Row 0 holds the zeros of all cells outside the runs."""
    cdef const Run* run = triple.runs + i * triple.width + j
    cdef Py_ssize_t row = run.start + k - run.low if run.low <= k < run.high else 0
    return triple.penalties + row * triple.states


cdef inline int64_t joint_change(
    const int64_t* ab, const int64_t* ac, const int64_t* bc, int mask
) noexcept:
    return ab[mask & 3] + ac[mask & 1 | mask >> 1 & 2] + bc[mask >> 1]


def runs_within(
    const int64_t[:, ::1] ab, const int64_t[:, ::1] ac, const int64_t[:, ::1] bc, int64_t limit
):
    """For each (i, j), the bounds of the k at which three additional costs sum to under `limit`."""
    cdef int32_t[:, :, ::1] runs = np.zeros((ab.shape[0], ab.shape[1], 3), np.int32)
    cdef Py_ssize_t i, j, low, high
    for i in range(ab.shape[0]):
        PyErr_CheckSignals()
        for j in range(ab.shape[1]):
            low, high = 0, ac.shape[1] if ab[i, j] < limit else 0
            while low < high and ab[i, j] + ac[i, low] + bc[j, low] >= limit:
                low += 1
            while low < high and ab[i, j] + ac[i, high - 1] + bc[j, high - 1] >= limit:
                high -= 1
            runs[i, j, 1], runs[i, j, 2] = low, high
    return np.asarray(runs)


def fill_penalties(
    bounds, runs, table, const int64_t[:, ::1] states, const int64_t[:, ::1] transitions,
    bint natural,
):
    """The least that a triple's three pairs must lose, from each cell to the edge of the runs."""
    cdef Pair pairs[3]
    cdef Triple triple = triple_of(runs, table)
    cdef const Run* run
    cdef Py_ssize_t i, j, k
    for own in range(3):
        pairs[own] = pair_of(bounds[own][0], bounds[own][1])
    for i in range(pairs[0].lengths[0], -1, -1):
        PyErr_CheckSignals()
        for j in range(pairs[0].lengths[1], -1, -1):
            run = triple.runs + i * triple.width + j
            for k in range(run.high - 1, run.low - 1, -1):
                fill_cell(&triple, pairs, i, j, k, &states[0, 0], &transitions[0, 0], natural)


cdef inline void fill_cell(
    const Triple* triple,
    const Pair* pairs,
    Py_ssize_t i,
    Py_ssize_t j,
    Py_ssize_t k,
    const int64_t* states,
    const int64_t* transitions,
    bint natural,
) noexcept:
    cdef int64_t ab[3][4]
    cdef int64_t ac[3][4]
    cdef int64_t bc[3][4]
    cdef int32_t* here = <int32_t*>penalties_at(triple, i, j, k)
    cdef const int32_t* after
    cdef const int64_t* own
    cdef int64_t loss
    cdef int state, mask, finished = (i == pairs[0].lengths[0]) + 2 * (j == pairs[0].lengths[1])
    finished += 4 * (k == pairs[1].lengths[1])
    for state in range(3):
        score_changes(&pairs[0], i, j, state, natural, ab[state])
        score_changes(&pairs[1], i, k, state, natural, ac[state])
        score_changes(&pairs[2], j, k, state, natural, bc[state])
    for state in range(triple.states):
        here[state] = 0 if finished == 7 else INT32_MAX
    for mask in range(1, 8):
        if not mask & finished:
            after = penalties_at(triple, i + (mask & 1), j + (mask >> 1 & 1), k + (mask >> 2))
            for state in range(triple.states):
                own = states + 3 * state
                loss = -joint_change(ab[own[0]], ac[own[1]], bc[own[2]], mask)
                here[state] = min(here[state], loss + after[transitions[8 * state + mask]])
