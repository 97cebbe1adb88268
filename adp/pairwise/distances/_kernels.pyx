# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The inner loops of the weighted band, the sparse LCS and the Damerau distance."""

include "../scores.pxi"

ctypedef fused lane:
    int16_t
    int32_t


cdef uint32_t bits_used(const uint32_t[::1] codes) noexcept nogil:
    cdef uint32_t bits = 0
    cdef Py_ssize_t i
    for i in range(codes.shape[0]):
        bits |= codes[i]
    return bits


def weighted_band(
    const uint32_t[::1] x,
    const uint32_t[::1] y,
    scheme,
    int64_t insertion,
    int64_t deletion,
    Py_ssize_t margin,
    int64_t most,
):
    """The least cost within `margin` diagonals of both corners, or -1 once it passes `most`."""
    cdef Py_ssize_t m = x.shape[0], n = y.shape[0], i, j, first, last
    cdef Py_ssize_t low = min(0, n - m) - margin, high = max(0, n - m) + margin
    cdef Pairs pairs = pairs_of(scheme)
    # A cell holds its cost minus that of i deletions and j insertions, so a gap adds nothing.
    cdef int64_t[::1] row = memoryview(bytearray(8 * (n + 1))).cast("q")
    cdef int64_t both = insertion + deletion, diagonal, left, least, work = 0
    cdef uint32_t letter
    with nogil:
        for i in range(1, m + 1):
            first, last = max(1, i + low), min(n, i + high)
            diagonal = left = row[first - 1]
            letter = x[i - 1]
            for j in range(first, last + 1):
                left = min(left, min(row[j], diagonal + pair_value(pairs, letter, y[j - 1]) - both))
                diagonal = row[j]
                row[j] = left
            if last < n:
                row[last + 1] = left
            if i % 32 == 0:
                least = UNREACHED
                for j in range(first - 1, last + 1):
                    least = min(least, row[j] + j * insertion)
                if least + i * deletion > most:
                    with gil:
                        return -1
            check_signals(&work, 8 + last - first)
    least = row[n] + m * deletion + n * insertion
    return least if least <= most else -1


def lcs_thresholds(
    const int64_t[::1] starts,
    const int64_t[::1] stops,
    const int64_t[::1] positions,
    int64_t[::1] thresholds,
):
    """The length of an LCS. `thresholds[k]` becomes the first position of y to end one of k + 1.

    `positions[starts[i]:stops[i]]` are the places of x[i] in y, ascending.
    """
    cdef Py_ssize_t length = 0, i, p, low, high, half, reach
    cdef int64_t j, work = 0
    with nogil:
        for i in range(starts.shape[0]):
            high = length
            for p in range(stops[i] - 1, starts[i] - 1, -1):
                j = positions[p]
                # Matches come in falling order, so gallop down from where the last one landed.
                low, reach = high, 1
                while low > 0 and thresholds[low - 1] >= j:
                    high = low - 1
                    low = max(0, low - reach)
                    reach *= 2
                while low < high:
                    half = (low + high) >> 1
                    if thresholds[half] >= j:
                        high = half
                    else:
                        low = half + 1
                thresholds[high] = j
                length = max(length, high + 1)
            check_signals(&work, 8 + 4 * (stops[i] - starts[i]))
    return length


cdef inline void damerau_step(
    Py_ssize_t count,
    lane cap,
    const lane* a,
    const lane* b,
    const lane* one,
    const lane* two,
    const lane* three,
    lane* new,
    lane* down,
    lane* across,
) noexcept nogil:
    """Computes an anti-diagonal from the three before it, in loops that the C compiler vectorises.

    A transposition can only be optimal if its two letters are adjacent in x or in y. `down` and
    `across` carry the cost of an unfinished transposition along each column and row.
    """
    cdef Py_ssize_t i
    cdef lane best, swap_down, swap_across, open_down, open_across, same
    for i in range(count):
        same = a[i] == b[i]
        best = min(<lane>(min(one[i - 1], one[i]) + 1), <lane>(two[i - 1] + 1 - same), cap)
        swap_down, swap_across = down[i], across[i]
        best = min(best, swap_down if a[i] == b[i + 1] else cap)
        new[i] = min(best, swap_across if a[i - 1] == b[i] else cap)
    for i in range(count):
        swap_down, open_down = down[i], three[i - 1]
        down[i] = (open_down if a[i] == b[i] else swap_down) + 1
    for i in range(count):
        swap_across, open_across = across[i], three[i - 2]
        across[i] = (open_across if a[i] == b[i] else swap_across) + 1


cdef Py_ssize_t damerau_sweep(
    const uint32_t[::1] x, const uint32_t[::1] y, Py_ssize_t most, lane* store
) except -2 nogil:
    cdef Py_ssize_t m = x.shape[0], n = y.shape[0], size = max(m, n) + 6, i, s, first, last
    cdef Py_ssize_t margin = (most - max(m - n, n - m)) // 2 + 1
    cdef Py_ssize_t low = min(0, n - m) - margin, high = max(0, n - m) + margin
    cdef lane cap = most + 1, least = 0
    cdef int64_t work = 0
    # Anti-diagonal s holds cell (i, s - i) at index i. What belongs to y is stored backwards.
    cdef lane* a = store + 2
    cdef lane* b = a + size
    cdef lane* down = b + size
    cdef lane* across = down + size
    cdef lane* new = across + size
    cdef lane* one = new + size
    cdef lane* two = one + size
    cdef lane* three = two + size
    for i in range(8 * size):
        store[i] = cap
    for i in range(m):
        a[i + 1] = x[i]
    for i in range(n):
        b[n - 1 - i] = y[i]
    one[0] = 0
    for s in range(1, m + n + 1):
        first = max(1, s - n, (s - high + 1) >> 1)
        last = min(m, s - 1, (s - low) >> 1)
        i = n - s + first
        damerau_step(
            last - first + 1, cap, a + first, b + i, one + first, two + first, three + first,
            new + first, down + i, across + first,
        )
        new[first - 1] = min(s, cap) if first == 1 else cap
        new[last + 1] = min(s, cap) if last == s - 1 else cap
        # No path costs less than the least cell of two anti-diagonals in a row.
        if s & 63 == 0:
            least = cap
        if s & 63 < 2:
            for i in range(first - 1, last + 2):
                least = min(least, new[i])
        elif least == cap:
            return -1
        new, one, two, three = three, new, one, two
        check_signals(&work, 8 + ((last - first) >> 2))
    return one[m] if one[m] < cap else -1


def damerau_band(const uint32_t[::1] x, const uint32_t[::1] y, Py_ssize_t most):
    """The unrestricted Damerau distance of two sequences that are not empty, or -1 past `most`."""
    cdef Py_ssize_t distance
    # An open swap grows by one a cell across the band, to about twice `most`.
    cdef bint narrow = bits_used(x) | bits_used(y) < 1 << 16 and most < 16000
    store = bytearray((16 if narrow else 32) * (max(x.shape[0], y.shape[0]) + 6))
    cdef char* start = store
    with nogil:
        if narrow:
            distance = damerau_sweep(x, y, most, <int16_t*>start)
        else:
            distance = damerau_sweep(x, y, most, <int32_t*>start)
    return distance
