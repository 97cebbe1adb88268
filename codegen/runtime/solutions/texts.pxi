# Writes the value of a derivation under an algebra that concatenates, into one buffer.

cpdef enum:
    # The kinds of piece, with the columns that follow each.
    END_OF_TEXT
    CHILD_TEXT     # The child, and the member of its value.
    FIXED_TEXT     # The expression.
    COMPUTED_TEXT  # The expression.
    INPUT_TEXT     # The input. The step's entry for the start, and a shift. The same for the end.

cdef enum:
    LARGEST_MEMO = 1 << 16
    # In the rows of an alignment, this marks a letter of the input.
    FROM_INPUT = 1 << 30


@cython.final
cdef class TextWriter:
    """`starts` has, for each rule and each member of the value, the first of its `pieces`."""

    cdef Shape shape
    cdef List starts, pieces
    cdef Memo memo
    cdef list texts
    cdef int64_t tracks

    def __init__(self, Shape shape, int64_t tracks, starts, pieces, dependences, list fixed):
        """`fixed` has the text of each expression that is a literal."""
        self.shape, self.starts, self.pieces, self.tracks = shape, list_of(starts), list_of(pieces), tracks
        self.memo, self.texts = Memo(dependences, 0, FAR), fixed

    cdef List subtree_ends(self, Derivation steps):
        cdef List ends = new_list(1, FAR)
        cdef int64_t position, end, k
        ends.reserve(steps.count)
        for position in range(steps.count - 1, -1, -1):
            end = position + 1
            for k in range(self.shape.child_count(steps.entry(steps.start(position)))):
                end = ends.data[end]
            ends.data[position] = end
        return ends

    cdef str computed(self, int64_t expression, Derivation steps, int64_t position, Inputs inputs, evaluate):
        cdef int64_t spare[LONGEST_STEP]
        cdef int64_t key[LONGEST_STEP]
        cdef const int64_t *step = steps.step(position, spare)
        self.memo.key_for(expression, step, inputs, key)
        cdef int64_t *known = self.memo.find(key)
        if known != NULL:
            return <str>self.texts[known[0]]
        text = evaluate(expression, self.shape.as_step(step))
        if self.memo.known.rows.count == LARGEST_MEMO:
            self.memo.known.clear()
            del self.texts[self.memo.expressions.count :]
        if len(text) < 4096:
            self.memo.keep(key, len(self.texts))
            self.texts.append(text)
        return text

    cdef int64_t write(self, Derivation steps, int64_t member, Inputs inputs, evaluate, List out, bint marks) except -1:
        """Gives the number of letters, which have 32 bits each. With `marks`, it writes codes `FROM_INPUT`."""
        cdef List pending = new_list(2, FAR), ends = self.subtree_ends(steps) if self.shape.arity > 1 else None
        cdef int64_t k, start, first, count, source, position = 0, size = 0
        cdef const int64_t *piece = self.pieces.row(self.starts.row(steps.entry(steps.start(0)))[member])
        cdef int64_t *frame
        cdef str text
        pending.reserve(steps.count if ends is None else 32)
        while True:
            if piece[0] == CHILD_TEXT:
                if piece[self.pieces.width] != END_OF_TEXT:
                    frame = pending.append()
                    frame[0], frame[1] = position, <int64_t>(piece + self.pieces.width)
                position += 1
                for k in range(piece[1]):
                    position = ends.data[position]
                piece = self.pieces.row(self.starts.row(steps.entry(steps.start(position)))[piece[2]])
                continue
            if piece[0] == END_OF_TEXT:
                if not pending.count:
                    return size
                frame = pending.pop()
                position, piece = frame[0], <int64_t *>frame[1]
                continue
            if piece[0] == INPUT_TEXT:
                start, source = steps.start(position), piece[1] - self.tracks * marks
                first = steps.entry(start + piece[2]) + piece[3]
                count = steps.entry(start + piece[4]) + piece[5] - first
            else:
                text = <str>self.texts[piece[1]] if piece[0] == FIXED_TEXT else self.computed(piece[1], steps, position, inputs, evaluate)
                count = len(text)
            if size + count > 2 * out.room:
                out.reserve((size + count) // 2 + 1)
                PyErr_CheckSignals()
            if piece[0] == INPUT_TEXT:
                for k in range(count):
                    (<uint32_t *>out.data)[size + k] = inputs.symbol(source, first + k) | FROM_INPUT * marks
            else:
                for k in range(count):
                    (<uint32_t *>out.data)[size + k] = PyUnicode_READ(PyUnicode_KIND(text), PyUnicode_DATA(text), k)
            size += count
            piece += self.pieces.width

    def text(self, Derivation steps, int64_t member, Inputs inputs, evaluate, int64_t limit):
        """`evaluate(expression, step)` gives the text of a computed piece."""
        cdef List out = new_list(1, limit)
        out.reserve(min(steps.count, limit // 8))
        cdef int64_t size = self.write(steps, member, inputs, evaluate, out, False)
        return PyUnicode_FromKindAndData(4, out.data, size)

    def operations(self, Derivation steps, Inputs inputs, evaluate, int64_t limit):
        """One of `=XID` for each column of two rows; or None unless they hold only letters and gaps."""
        cdef List top = new_list(1, limit), bottom = new_list(1, limit)
        cdef int64_t k, size = self.write(steps, 0, inputs, evaluate, top, True), kept = 0
        cdef uint32_t a, b
        if self.write(steps, 1, inputs, evaluate, bottom, True) != size:
            return None
        for k in range(size):
            a, b = (<uint32_t *>top.data)[k], (<uint32_t *>bottom.data)[k]
            if not ((a & FROM_INPUT or a == c"-") and (b & FROM_INPUT or b == c"-")):
                return None
            if (a | b) & FROM_INPUT:
                (<char *>top.data)[kept] = c"I" if a == c"-" else c"D" if b == c"-" else c"=" if a == b else c"X"
                kept += 1
        return PyUnicode_FromKindAndData(1, top.data, kept) if kept else ""


def run_lengths(str operations):
    """The CIGAR string of these operations, or None if one is not among `=XID`."""
    cdef int64_t k, run = 0, size = 0, length = len(operations)
    cdef const char *letters = <char *>PyUnicode_DATA(operations)
    cdef Memory memory = reserve(2 * length + 24)
    if PyUnicode_KIND(operations) != 1:
        return None
    for k in range(length):
        run += 1
        if k + 1 == length or letters[k + 1] != letters[k]:
            if letters[k] not in b"=XID":
                return None
            size += write_run(memory.start + size, run, letters[k])
            run = 0
    return PyUnicode_FromKindAndData(1, memory.start, size)


cdef inline int64_t write_run(char *out, int64_t run, char operation) noexcept:
    cdef int64_t k, digits = 1, rest = run
    while rest >= 10:
        rest, digits = rest // 10, digits + 1
    for k in range(digits - 1, -1, -1):
        out[k], run = c"0" + run % 10, run // 10
    out[digits] = operation
    return digits + 1
