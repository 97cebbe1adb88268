cdef enum:
    ENDS_IN_GAP = 1  # The best alignment of these prefixes ends in a gap.
    FROM_ABOVE = 2  # The best earlier pair lies in the rectangle above, not the one to the left.
    AT_CORNER = 4  # This cell's own pair is the best of its rectangle.


def running_maxima(
    const uint32_t[::1] x,
    const uint32_t[::1] y,
    scheme,
    int64_t gap_open,
    int64_t gap_extend,
    uint8_t[::1] trace,
):
    """The best global score. `trace` has a row for each prefix of x, or one that is reused."""
    cdef Py_ssize_t m = x.shape[0], n = y.shape[0], i, j
    cdef Pairs pairs = pairs_of(scheme)
    # Scores are held less gap_extend * (i + j). That makes a gap's score the same for any length,
    # so the best pair before a gap is just the maximum of a rectangle.
    cdef int64_t[::1] best = memoryview(bytearray(8 * (n + 1))).cast("q")
    cdef int64_t[::1] rectangle = memoryview(bytearray(8 * (n + 1))).cast("q")
    cdef int64_t opening = gap_open - gap_extend, diagonal, left, paired, earlier, work = 0
    cdef Py_ssize_t stride = n + 1 if trace.shape[0] > n + 1 else 0
    cdef uint8_t* moves = &trace[0]
    cdef uint32_t letter
    with nogil:
        for j in range(1, n + 1):
            best[j], moves[j] = opening, ENDS_IN_GAP
        for i in range(1, m + 1):
            moves += stride
            diagonal, left, letter = best[0], 0, x[i - 1]
            best[0], moves[0] = opening, ENDS_IN_GAP | FROM_ABOVE
            for j in range(1, n + 1):
                paired = diagonal + pair_value(pairs, letter, y[j - 1]) - 2 * gap_extend
                earlier = max(left, rectangle[j])
                if stride:
                    moves[j] = (
                        (earlier + opening > paired) * ENDS_IN_GAP
                        | (rectangle[j] > left) * FROM_ABOVE
                        | (paired >= earlier) * AT_CORNER
                    )
                diagonal = best[j]
                best[j] = max(paired, earlier + opening)
                rectangle[j] = left = max(earlier, paired)
            pace(&work, n)
    return best[n] + gap_extend * (m + n)


def running_maxima_path(const uint8_t[::1] trace, Py_ssize_t m, Py_ssize_t n):
    """One of M, D and I for each column of the alignment that `trace` records."""
    cdef Py_ssize_t i = m, j = n
    cdef bint in_gap = False
    cdef uint8_t move
    path = bytearray()
    while i or j:
        move = trace[i * (n + 1) + j]
        in_gap = not move & AT_CORNER if in_gap else move & ENDS_IN_GAP != 0
        path += b"M" if not in_gap else b"D" if move & FROM_ABOVE else b"I"
        i -= not in_gap or move & FROM_ABOVE != 0
        j -= not in_gap or move & FROM_ABOVE == 0
    return path[::-1].decode()


cdef enum:
    PAIRED, DELETED, INSERTED, BEGIN

cdef struct Node:
    # A letter has one predecessor, and `other` is -1. A join has two, and no letter.
    int32_t previous
    int32_t other
    uint32_t letter
    int32_t slot  # Which of the stored rows is this node's.

cdef struct Steps:
    Pairs pairs
    int64_t opened
    int64_t extended
    int64_t floor  # An alignment begins afresh rather than go on from this score or less.

cdef struct Cell:
    int64_t paired
    int64_t deleted
    int64_t inserted


cdef inline uint8_t best_state(int64_t paired, int64_t deleted, int64_t inserted) noexcept nogil:
    cdef uint8_t by_insertion = inserted > max(paired, deleted)
    return by_insertion * INSERTED + ((deleted > paired) > by_insertion) * DELETED


cdef inline uint8_t join(Cell* cell, Cell a, Cell b) noexcept nogil:
    """Each state takes the better predecessor; its two bits of the trace say which."""
    cell[0] = Cell(max(a.paired, b.paired), max(a.deleted, b.deleted), max(a.inserted, b.inserted))
    return (b.paired > a.paired) | (b.deleted > a.deleted) << 2 | (b.inserted > a.inserted) << 4


cdef inline uint8_t delete(Cell* cell, Cell up, int64_t opened, int64_t extended) noexcept nogil:
    cell.deleted = max(max(up.paired, up.inserted) + opened, up.deleted + extended)
    return best_state(up.paired + opened, up.deleted + extended, up.inserted + opened) << 2


cdef inline uint8_t insert(Cell* cell, Cell left, int64_t opened, int64_t extended) noexcept nogil:
    cell.inserted = max(max(left.paired, left.deleted) + opened, left.inserted + extended)
    return best_state(left.paired + opened, left.deleted + opened, left.inserted + extended) << 4


cdef inline uint8_t pair(
    Cell* cell, Cell corner, uint32_t a, uint32_t b, Steps steps
) noexcept nogil:
    cdef int64_t before = max(corner.paired, corner.deleted, corner.inserted)
    cell.paired = max(before, steps.floor) + pair_value(steps.pairs, a, b)
    cdef uint8_t state = best_state(corner.paired, corner.deleted, corner.inserted)
    return state | (before <= steps.floor) * BEGIN


cdef inline int64_t letter_row(
    Cell* row,
    const Cell* above,
    uint32_t letter,
    const Node* y,
    Py_ssize_t n,
    Steps steps,
    uint8_t* moves,
    bint traced,
) noexcept nogil:
    """Fill the row of a letter of x, and return its best score that ends in a pair."""
    cdef Cell cell = Cell(-UNREACHED, -UNREACHED, -UNREACHED), left
    cdef int64_t most = -UNREACHED
    cdef Py_ssize_t v
    cdef Node node
    cdef uint8_t move
    moves[0] = delete(&cell, above[0], steps.opened, steps.extended)
    row[0] = cell
    for v in range(1, n):
        node = y[v]
        left = cell
        if node.previous != v - 1:
            left = row[node.previous]
        if node.other >= 0:
            move = join(&cell, left, row[node.other])
        else:
            move = (
                pair(&cell, above[node.previous], letter, node.letter, steps)
                | delete(&cell, above[v], steps.opened, steps.extended)
                | insert(&cell, left, steps.opened, steps.extended)
            )
        row[v] = cell
        most = max(most, cell.paired)
        if traced:
            moves[v] = move
    return most


def dag_fill(
    const int32_t[:, ::1] x_nodes,
    const int32_t[:, ::1] y_nodes,
    scheme,
    int64_t gap_open,
    int64_t gap_extend,
    str mode,
    int64_t[:, ::1] rows,
    uint8_t[:, ::1] trace,
):
    """The best score, and the two nodes and the state that end it. Node 0 is a graph's source."""
    cdef const Node* x = <const Node*>&x_nodes[0, 0]
    cdef const Node* y = <const Node*>&y_nodes[0, 0]
    cdef Py_ssize_t m = x_nodes.shape[0], n = y_nodes.shape[0], u, v, end_u = 0, end_v = 0
    cdef bint local = mode == "local", free_in_y = mode != "global"
    cdef int64_t best = 0, most, work = 0
    cdef Steps steps = Steps(pairs_of(scheme), gap_open, gap_extend, 0 if local else -UNREACHED)
    cdef Cell nothing = Cell(-UNREACHED, -UNREACHED, -UNREACHED)
    cdef Cell *row = <Cell*>&rows[x[0].slot, 0]
    cdef Cell *above
    cdef uint8_t* moves = &trace[0, 0]
    cdef uint8_t state = PAIRED
    with nogil:
        for v in range(n):
            row[v] = nothing
            if v == 0 or free_in_y:
                row[v].paired = 0
            elif y[v].other >= 0:
                moves[v] = join(row + v, row[y[v].previous], row[y[v].other])
            else:
                moves[v] = insert(row + v, row[y[v].previous], gap_open, gap_extend)
        for u in range(1, m):
            row, above = <Cell*>&rows[x[u].slot, 0], <Cell*>&rows[x[x[u].previous].slot, 0]
            moves = &trace[u % trace.shape[0], 0]
            pace(&work, 4 * n)
            if x[u].other >= 0:
                for v in range(n):
                    moves[v] = join(row + v, above[v], (<Cell*>&rows[x[x[u].other].slot, 0])[v])
                continue
            # Two calls, so that the C compiler drops the trace from the loop of a score.
            if trace.shape[0] > 1:
                most = letter_row(row, above, x[u].letter, y, n, steps, moves, True)
            else:
                most = letter_row(row, above, x[u].letter, y, n, steps, moves, False)
            if local and most > best:
                best, end_u, end_v = most, u, 0
                while row[end_v].paired != most:
                    end_v += 1
        if not local:
            best, end_u = -UNREACHED, m - 1
            for v in range(0 if free_in_y else n - 1, n):
                if max(row[v].paired, row[v].deleted, row[v].inserted) > best:
                    best, end_v = max(row[v].paired, row[v].deleted, row[v].inserted), v
                    state = best_state(row[v].paired, row[v].deleted, row[v].inserted)
    return best, (end_u, end_v, state)


def dag_path(
    const int32_t[:, ::1] x_nodes,
    const int32_t[:, ::1] y_nodes,
    const uint8_t[:, ::1] trace,
    str mode,
    tuple end,
):
    """One of M, D and I for each column, and the nodes that the alignment visits in each graph."""
    cdef const Node* x = <const Node*>&x_nodes[0, 0]
    cdef const Node* y = <const Node*>&y_nodes[0, 0]
    cdef Py_ssize_t u, v
    cdef int state, choice
    u, v, state = end
    path, x_visits, y_visits = [], [], []
    while state != BEGIN and (u or (v and mode == "global")):
        choice = trace[u, v] >> 2 * state & 3
        if x[u].other >= 0:
            x_visits.append(u)
            u = x[u].other if choice else x[u].previous
        elif y[v].other >= 0:
            y_visits.append(v)
            v = y[v].other if choice else y[v].previous
        else:
            path.append("MDI"[state])
            if state != INSERTED:
                x_visits.append(u)
                u = x[u].previous
            if state != DELETED:
                y_visits.append(v)
                v = y[v].previous
            state = choice
    return "".join(path[::-1]), x_visits[::-1], y_visits[::-1]
