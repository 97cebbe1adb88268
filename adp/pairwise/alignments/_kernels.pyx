# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The inner loops of running maxima, and of Gotoh's recurrence on graphs and on tiles."""

include "../scores.pxi"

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
    # Each cell holds its score minus gap_extend * (i + j). A gap then scores the same at any
    # length, so the best pair before a gap is the maximum of a rectangle.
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
            check_signals(&work, 8 + n)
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

cdef struct Columns:
    # The `count` nodes of y. A plain sequence has no `nodes`, and node v is `letters[v - 1]`.
    bint is_graph
    const Node* nodes
    const uint32_t* letters
    Py_ssize_t count

cdef struct Steps:
    Pairs pairs
    int64_t opened
    int64_t extended
    int64_t floor  # An alignment begins afresh rather than go on from this score or less.
    bint opens_on_tie  # Whether a deletion after an insertion wins a tie with an extended one.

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


cdef inline uint8_t delete(Cell* cell, Cell up, Steps steps) noexcept nogil:
    cdef int64_t after_pair = up.paired + steps.opened, extended = up.deleted + steps.extended
    cdef int64_t after_insertion = up.inserted + steps.opened
    cell.deleted = max(max(up.paired, up.inserted) + steps.opened, extended)
    if steps.opens_on_tie and extended == after_insertion:
        extended -= 1
    return best_state(after_pair, extended, after_insertion) << 2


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
    Columns y,
    Steps steps,
    const uint8_t* forbidden,
    uint8_t* moves,
) noexcept nogil:
    """Fills the row of one letter of x from `row[0]` on, and returns its best score of a pair.

    `forbidden` marks the nodes that the letter may not pair with, and `moves` receives the
    traceback. Either may be NULL, and the C compiler drops its test where the caller says so.
    """
    cdef Cell cell = row[0], left
    cdef int64_t most = -UNREACHED
    cdef Py_ssize_t v, previous
    cdef uint32_t code
    cdef uint8_t move
    for v in range(1, y.count):
        previous = y.nodes[v].previous if y.is_graph else v - 1
        code = y.nodes[v].letter if y.is_graph else y.letters[v - 1]
        left = cell
        if previous != v - 1:
            left = row[previous]
        if y.is_graph and y.nodes[v].other >= 0:
            move = join(&cell, left, row[y.nodes[v].other])
        else:
            move = (
                pair(&cell, above[previous], letter, code, steps)
                | delete(&cell, above[v], steps)
                | insert(&cell, left, steps.opened, steps.extended)
            )
        if forbidden and forbidden[v]:
            cell.paired = -UNREACHED
        row[v] = cell
        most = max(most, cell.paired)
        if moves:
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
    cdef int64_t floor = 0 if local else -UNREACHED
    cdef Steps steps = Steps(pairs_of(scheme), gap_open, gap_extend, floor, False)
    cdef Columns columns = Columns(True, y, NULL, n)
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
            check_signals(&work, 8 + 4 * n)
            if x[u].other >= 0:
                for v in range(n):
                    moves[v] = join(row + v, above[v], (<Cell*>&rows[x[x[u].other].slot, 0])[v])
                continue
            row[0] = nothing
            moves[0] = delete(row, above[0], steps)
            if trace.shape[0] > 1:
                most = letter_row(row, above, x[u].letter, columns, steps, NULL, moves)
            else:
                most = letter_row(row, above, x[u].letter, columns, steps, NULL, NULL)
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


def local_tile(
    const uint32_t[::1] x,
    const uint32_t[::1] y,
    scheme,
    int64_t[:, :, ::1] rows,
    int64_t[:, ::1] column,
    const uint8_t[:, ::1] taken,
    uint8_t[:, ::1] trace,
):
    """Fills one tile of a local table, and returns its best score of a pair, with its first place.

    `rows[0]` holds the cells above the tile and `column` those to its left. The tile's last row is
    left in `rows[len(x) % 2]`, and its last column in `column`. `taken` and `trace` may be None.
    """
    cdef Columns columns = Columns(False, NULL, &y[0], 1 + y.shape[0])
    cdef Steps steps = Steps(pairs_of(scheme), scheme.gaps[0], scheme.gaps[1], 0, True)
    cdef Py_ssize_t i, best_i = 0, best_v = 1
    cdef int64_t best = 0, most
    cdef const uint8_t* forbidden = NULL
    cdef Cell *row
    cdef Cell *above
    with nogil:
        for i in range(x.shape[0]):
            above, row = <Cell*>&rows[i & 1, 0, 0], <Cell*>&rows[~i & 1, 0, 0]
            row[0] = (<Cell*>&column[i, 0])[0]
            if taken is not None:
                forbidden = &taken[i, 0]
            if trace is None and taken is None:
                most = letter_row(row, above, x[i], columns, steps, NULL, NULL)
            elif trace is None:
                most = letter_row(row, above, x[i], columns, steps, forbidden, NULL)
            else:
                most = letter_row(row, above, x[i], columns, steps, forbidden, &trace[i, 0])
            (<Cell*>&column[i, 0])[0] = row[y.shape[0]]
            if most > best:
                best, best_i, best_v = most, i, 1
                while row[best_v].paired != most:
                    best_v += 1
    return best, best_i, best_v - 1
