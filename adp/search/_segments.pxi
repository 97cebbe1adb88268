# From word hits to segments: rows of a query start, a target start, a length and a score.

cdef struct Segment:
    int64_t query
    int64_t target
    int64_t length
    int64_t score


cdef struct SequencePair:
    const uint8_t* query
    const uint8_t* target
    const int32_t* table


cdef inline int64_t score_at(SequencePair sequences, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return sequences.table[32 * sequences.query[i] + sequences.target[j]]


cdef inline Py_ssize_t extend_one_way(
    SequencePair sequences, Py_ssize_t i, Py_ssize_t j, int step, int64_t drop, int64_t* total
) noexcept nogil:
    """Extends from (i, j) without gaps. Adds the best score to `total`, and returns its length."""
    # The score of STOP is below any drop.
    cdef int64_t score = 0, best = 0
    cdef Py_ssize_t taken = 0, kept = 0
    while score >= best - drop:
        score += score_at(sequences, i + step * taken, j + step * taken)
        taken += 1
        kept = taken if score > best else kept
        best = max(best, score)
    total[0] += best
    return kept


cdef inline Segment extend_ungapped(
    SequencePair sequences, Py_ssize_t i, Py_ssize_t j, Py_ssize_t length, int64_t drop,
    Py_ssize_t gap,
) noexcept nogil:
    """Extends a word hit without gaps, until the score falls by more than `drop`.

    The hit is extended to the right only if the left extension crosses the `gap` to an earlier hit.
    """
    cdef int64_t score = 0
    cdef Py_ssize_t k
    for k in range(length):
        score += score_at(sequences, i + k, j + k)
    cdef Py_ssize_t left = extend_one_way(sequences, i - 1, j - 1, -1, drop, &score), right = 0
    if left >= gap:
        right = extend_one_way(sequences, i + length, j + length, 1, drop, &score)
    return Segment(i - left, j - left, left + length + right, score)


cdef inline int report(GrowingTable found, Segment segment, int64_t least) except -1 nogil:
    if segment.score >= least:
        (<Segment*>found.add())[0] = segment
    return 0


cdef Py_ssize_t diagonal_mask(Py_ssize_t query_length):
    # Diagonals that are this far apart are never in use together, and can share their state.
    return (1 << int(query_length + REACH).bit_length()) - 1


def extend_hits(
    const uint8_t[::1] query, const uint8_t[::1] target, const int32_t[:, ::1] table,
    const int64_t[:, ::1] hits, Py_ssize_t length, int64_t drop,
):
    """The segments around hits, which come a diagonal at a time and in order along it."""
    cdef SequencePair sequences = SequencePair(&query[0], &target[0], &table[0, 0])
    cdef GrowingTable found = GrowingTable(4)
    cdef Segment last = Segment(0, 0, 0, 0)
    cdef int64_t i, j, work = 0
    cdef Py_ssize_t k
    with nogil:
        for k in range(len(hits)):
            i, j = hits[k, 0], hits[k, 1]
            if j - i != last.target - last.query or i + length > last.query + last.length:
                last = extend_ungapped(sequences, i, j, length, drop, 0)
                (<Segment*>found.add())[0] = last
                check_signals(&work, last.length)
    return found.array()


def blast_segments(
    const uint8_t[::1] query, const uint8_t[::1] target, const int32_t[:, ::1] table,
    WordTable lookup, bint two_hit, int64_t drop, int64_t least,
):
    """Extend each hit, or each that has another shortly before it on its diagonal."""
    cdef SequencePair sequences = SequencePair(&query[0], &target[0], &table[0, 0])
    cdef Py_ssize_t mask = diagonal_mask(len(query)), end, k, waiting
    # For each diagonal, the target position of the last word that was hit or extended over.
    cdef int32_t[::1] last = np.full(mask + 1, -REACH, np.int32)
    cdef int32_t[::1] chosen = np.empty(lookup.most_positions + 1, np.int32)
    cdef int32_t[::1] gaps = np.empty(lookup.most_positions + 1, np.int32)
    cdef WordReader reader = lookup.shape
    cdef int32_t word = reader.length, i, j, distance
    cdef int32_t nearest = word if two_hit else 1
    cdef uint32_t spread = REACH - word if two_hit else 0x7FFFFFFF
    cdef const int32_t* positions
    cdef GrowingTable found = GrowingTable(4)
    cdef Segment segment
    cdef Slot slot
    cdef Slot slots[AHEAD]
    cdef int64_t work = 0
    with nogil:
        for end in range(len(target)):
            if end % AHEAD == 0:
                lookup.read_ahead(&reader, &target[end], min(AHEAD, len(target) - end), slots)
            j, slot, waiting = end + 1 - word, slots[end % AHEAD], 0
            positions = &lookup.positions[slot.first]
            # A branch here would be unpredictable, so the few hits to extend are collected first.
            for k in range(slot.count):
                i = positions[k]
                distance = j - last[(j - i) & mask] - nearest
                last[(j - i) & mask] += (distance + nearest) & ~(distance >> 31)
                chosen[waiting], gaps[waiting] = i, distance
                waiting += <uint32_t>distance <= spread
            for k in range(waiting):
                segment = extend_ungapped(sequences, chosen[k], j, word, drop, gaps[k] * two_hit)
                last[(j - chosen[k]) & mask] = segment.target + segment.length - word
                report(found, segment, least)
                work += segment.length
            check_signals(&work, slot.count + 1)
    return found.array()


cdef struct Run:
    int32_t query
    int32_t target
    int32_t end
    int32_t score


cdef int rescore(
    GrowingTable found, SequencePair sequences, Run run, int64_t least
) except -1 nogil:
    """Report the best part of a diagonal run under the substitution scores.

    No extension crosses a forbidden pair, so each side of one has its own best part.
    """
    cdef int64_t score = 0, best = 0, pair
    cdef Py_ssize_t k, start = 0, first = 0, end = 0
    for k in range(run.end - run.target):
        pair = score_at(sequences, run.query + k, run.target + k)
        if pair == FORBIDDEN_SCORE:
            report(found, Segment(run.query + first, run.target + first, end - first, best), least)
            best = 0
        start = k if score <= 0 else start
        score = max(score, 0) + pair
        first = start if score > best else first
        end = k + 1 if score > best else end
        best = max(best, score)
    return report(found, Segment(run.query + first, run.target + first, end - first, best), least)


def diagonal_runs(
    const uint8_t[::1] query, const uint8_t[::1] target, const int32_t[:, ::1] table,
    WordTable lookup, int32_t reward, int64_t least,
):
    """Joins the hot spots of each diagonal into runs, and rescores those that have two or more.

    A letter in a hot spot adds `reward`, and a letter between two subtracts 1. A run's score is
    capped at REACH, and the run ends when its score falls to zero.
    """
    cdef SequencePair sequences = SequencePair(&query[0], &target[0], &table[0, 0])
    cdef Py_ssize_t mask = diagonal_mask(len(query)), end, k
    cdef Run[::1] runs = np.zeros(mask + 1, "i4,i4,i4,i4")
    cdef WordReader reader = lookup.shape
    cdef int32_t word = reader.length, i, j, gap
    cdef GrowingTable found = GrowingTable(4)
    cdef Run* run
    cdef Slot slot
    cdef int64_t work = 0
    with nogil:
        for end in range(len(target)):
            if not ends_word(&reader, target[end]):
                continue
            j, slot = end + 1 - word, lookup.find(reader.word)[0]
            for k in range(slot.first, slot.first + slot.count):
                i = lookup.positions[k]
                run = &runs[(j - i) & mask]
                gap = j - run.end
                if gap < run.score:
                    run.score = min(REACH, run.score + reward * (word + min(gap, 0)) - max(gap, 0))
                    run.end = j + word
                    continue
                if run.end - run.target > word:
                    rescore(found, sequences, run[0], least)
                run[0] = Run(i, j, j + word, min(REACH, reward * word))
            check_signals(&work, slot.count + 1)
        for k in range(mask + 1):
            if runs[k].end - runs[k].target > word:
                rescore(found, sequences, runs[k], least)
    return found.array()
