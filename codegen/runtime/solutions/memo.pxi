# Remembers the values of expressions by the little that they read of a step.
# adp/solutions/dependence.py finds what that is. Python evaluates each distinct case once.

cdef enum:
    # A key is `first * step[FIRST_ENTRY] + second * step[SECOND_ENTRY] + CONSTANT`, or else the
    # symbol of the input KEY_SOURCE at that position.
    KEY_SOURCE, FIRST_ENTRY, FIRST_TIMES, SECOND_ENTRY, SECOND_TIMES, KEY_CONSTANT

cpdef enum:
    MOST_INPUTS = 32


@cython.final
@cython.freelist(4)
cdef class Inputs:
    """Sequences of any width of symbol. Each is a `str`, `bytes`, a contiguous array or None."""

    cdef object held
    cdef const char *starts[MOST_INPUTS]
    cdef int64_t sizes[MOST_INPUTS]
    cdef int64_t lengths[MOST_INPUTS]
    cdef int64_t serial

    def __init__(self, sequences):
        global ticks
        cdef int k = 0
        ticks += 1
        self.held, self.serial = sequences, ticks
        if len(sequences) > MOST_INPUTS:
            raise NotApplicable("the grammar has too many tracks")
        for each in sequences:
            if type(each) is str:
                self.starts[k], self.sizes[k] = <char *>PyUnicode_DATA(each), PyUnicode_KIND(each)
            elif isinstance(each, list):
                each = None
            elif each is not None:
                self.starts[k], self.sizes[k] = <char *>address_of(each), 1 if type(each) is bytes else each.itemsize
            self.lengths[k] = 0 if each is None else len(each)
            k += 1

    cdef inline int64_t symbol(self, int64_t source, int64_t position) noexcept:
        cdef const char *start = self.starts[source]
        if <uint64_t>position >= <uint64_t>self.lengths[source]:
            return NO_INT
        if self.sizes[source] == 1:
            return (<uint8_t *>start)[position]
        if self.sizes[source] == 2:
            return (<uint16_t *>start)[position]
        return (<int32_t *>start)[position] if self.sizes[source] == 4 else (<int64_t *>start)[position]


cdef inline int64_t position_of(const int64_t *key, const int64_t *step) noexcept:
    return key[FIRST_TIMES] * step[key[FIRST_ENTRY]] + key[SECOND_TIMES] * step[key[SECOND_ENTRY]] + key[KEY_CONSTANT]


@cython.final
cdef class Memo:
    """Takes a `Dependence` for each expression. A lookup may add `extra` words to the key."""

    cdef List expressions, keys
    cdef Index known

    def __init__(self, dependences, int64_t extra, int64_t limit):
        rows, keys = [], []
        for each in dependences:
            rows.append([len(keys), len(keys) + len(each.keys), each.reads_whole_input])
            keys += each.keys
        self.expressions, self.keys = list_of(np.reshape(rows, (-1, 3))), list_of(np.reshape(keys, (-1, KEY_CONSTANT + 1)))
        cdef int64_t width = 1 + extra + max([len(each.keys) + each.reads_whole_input for each in dependences], default=0)
        if width > LONGEST_STEP:
            raise NotApplicable("an expression reads too much of its step")
        self.known = Index(width, width + 1, limit)

    cdef inline int64_t key_for(self, int64_t expression, const int64_t *step, Inputs inputs, int64_t *key) noexcept:
        """Gives the number of words that it has written. Any others are zero, and free for extras."""
        cdef const int64_t *bounds = self.expressions.row(expression)
        cdef const int64_t *part
        cdef int64_t k, used = 1
        key[0] = expression
        for k in range(bounds[0], bounds[1]):
            part = self.keys.row(k)
            key[used] = position_of(part, step) if part[KEY_SOURCE] < 0 else inputs.symbol(part[KEY_SOURCE], position_of(part, step))
            used += 1
        if bounds[2]:
            key[used] = inputs.serial
            used += 1
        for k in range(used, self.known.key_width):
            key[k] = 0
        return used

    cdef inline int64_t *find(self, const int64_t *key) noexcept:
        cdef int64_t number = self.known.find(key)
        return self.known.rows.row(number) + self.known.key_width if number >= 0 else NULL

    cdef int64_t *keep(self, const int64_t *key, int64_t value) except NULL:
        cdef int64_t *place = self.known.row_for(key) + self.known.key_width
        place[0] = value
        return place
