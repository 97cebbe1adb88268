# One derivation, as its steps in preorder.

cdef enum:
    # The columns of a rule's row in a `Shape`. For each child follow its nonterminal, the length of
    # its item, and the entries of the step that make up the rest of that item.
    STEP_LENGTH, CHILD_COUNT, FIRST_CHILD


@cython.final
cdef class Shape:
    """What the runtime knows of a grammar: how steps hold their children, and the order of items."""

    cdef List rules, nonterminals
    cdef int64_t step_width, item_width, arity
    cdef bint is_ordered

    def __init__(self, recurrence):
        self.step_width, self.item_width, self.arity = recurrence.step_width, recurrence.item_width, recurrence.arity
        if max(self.step_width, self.item_width) > LONGEST_STEP:
            raise NotApplicable("a rule has too many arguments")
        rows = np.zeros((len(recurrence.rules), FIRST_CHILD + self.arity * (self.item_width + 1)), np.int64)
        for row, rule in zip(rows, recurrence.rules):
            row[STEP_LENGTH], row[CHILD_COUNT] = 1 + len(rule.variables), len(rule.children)
            for k, child in enumerate(rule.children):
                start, slots = FIRST_CHILD + k * (self.item_width + 1), rule.slots(child)
                row[start : start + 2 + len(slots)] = [child.nonterminal, 1 + len(slots), *slots]
        groups = [group for stage in recurrence.stages for group in stage]
        turns = {member: k for k, member in enumerate([member for group in groups for member in group.members])}
        self.rules, self.is_ordered = list_of(rows), not any([group.descending for group in groups])
        self.nonterminals = list_of([[len(each.spans), turns[k], 1 + 2 * len(each.spans) + len(each.indexes)] for k, each in enumerate(recurrence.nonterminals)])

    cdef inline int64_t child_count(self, int64_t rule) noexcept:
        return self.rules.row(rule)[CHILD_COUNT]

    cdef inline void child_item(self, const int64_t *step, int64_t child, int64_t *item) noexcept:
        cdef const int64_t *layout = self.rules.row(step[0]) + FIRST_CHILD + child * (self.item_width + 1)
        cdef int64_t k
        item[0] = layout[0]
        for k in range(1, self.item_width):
            item[k] = step[layout[k + 1]] if k < layout[1] else 0

    cdef inline int64_t turn(self, const int64_t *item) noexcept:
        """If the shape `is_ordered`, this is greater for an item than for any of its parents."""
        cdef int64_t k, covered = 0
        for k in range(self.nonterminals.row(item[0])[0]):
            covered += item[2 + 2 * k] - item[1 + 2 * k]
        return -covered * self.nonterminals.count - self.nonterminals.row(item[0])[1]

    cdef tuple as_step(self, const int64_t *step):
        return tuple([step[k] for k in range(self.rules.row(step[0])[STEP_LENGTH])])


@cython.final
@cython.freelist(16)
cdef class Derivation:
    """The steps lie in `rows`, which other derivations may share. `order` then has their numbers.

    Rows that are `narrow` have entries of 32 bits, and lie end to end.
    """

    cdef List rows
    cdef uint32_t *order
    cdef int64_t count, width
    cdef bint narrow

    def __init__(self, steps):
        self.rows = list_of(steps)
        self.count, self.width = self.rows.count, self.rows.width

    def __dealloc__(self):
        free(self.order)

    def __reduce__(self):
        return Derivation, (self.array(),)

    def __len__(self):
        return self.count

    @property
    def nbytes(self):
        """The memory that it does not share."""
        return 4 * self.count if self.order != NULL else 8 * self.rows.count * self.rows.width

    cdef inline int64_t start(self, int64_t position) noexcept:
        return (self.order[position] if self.order != NULL else position) * self.width

    cdef inline int64_t entry(self, int64_t place) noexcept:
        return (<int32_t *>self.rows.data)[place] if self.narrow else self.rows.data[place]

    cdef inline const int64_t *step(self, int64_t position, int64_t *spare) noexcept:
        cdef int64_t k, start = self.start(position)
        if not self.narrow:
            return self.rows.data + start
        for k in range(self.width):
            spare[k] = self.entry(start + k)
        return spare

    cdef inline int append(self, const int64_t *step) except -1:
        """Raises `OverflowError` if the rows are narrow and the step does not fit."""
        cdef int64_t k, lost = 0, start = self.count * self.width
        self.rows.count = (start + self.width + 1) // 2 if self.narrow else start + self.width
        if self.rows.count > self.rows.room:
            self.rows.reserve(self.rows.count)
        if not self.narrow:
            copy_words(self.rows.data + start, step, self.width)
        for k in range(self.width if self.narrow else 0):
            (<int32_t *>self.rows.data)[start + k] = <int32_t>step[k]
            lost |= step[k] - <int32_t>step[k]
        if lost:
            raise OverflowError
        self.count += 1
        return 0

    def array(self):
        """A row for each step, padded with zeros."""
        found = np.empty((self.count, self.width), np.int64)
        cdef int64_t *out = <int64_t *>address_of(found)
        cdef int64_t position, k
        for position in range(self.count):
            for k in range(self.width):
                out[position * self.width + k] = self.entry(self.start(position) + k)
        return found

    def columns(self, const int64_t[:, ::1] entries, int64_t keys):
        """Some entries of the steps of some rules, sorted by their first `keys`, and without those.

        A rule's row in `entries` begins with whether it is wanted. Of equal keys, the later step is first.
        """
        cdef int64_t position, k, start, rule, count = 0, width = entries.shape[1] - 1 - keys
        cdef int64_t key[LONGEST_STEP]
        cdef int64_t previous[LONGEST_STEP]
        cdef bint rises = True, falls = True
        cdef List found = new_list(keys + 1, FAR)
        for position in range(self.count - 1, -1, -1):
            start = self.start(position)
            rule = self.entry(start)
            if entries[rule, 0]:
                for k in range(keys):
                    key[k] = self.entry(start + entries[rule, 1 + k])
                if count:
                    k = compare_words(previous, key, keys)
                    rises, falls = rises and k <= 0, falls and k > 0
                copy_words(previous, key, keys)
                count += 1
        array = np.empty((count, width), np.int64)
        cdef int64_t *out = <int64_t *>address_of(array)
        cdef int64_t done = 0
        for position in range(self.count - 1, -1, -1):
            start = self.start(position)
            rule = self.entry(start)
            if not entries[rule, 0]:
                continue
            for k in range(width):
                out[(count - 1 - done if falls else done) * width + k] = self.entry(start + entries[rule, 1 + keys + k])
            if not (rises or falls):
                found.append()[keys] = done
                for k in range(keys):
                    found.last()[k] = self.entry(start + entries[rule, 1 + k])
            done += 1
        if rises or falls:
            return array
        found.sort(FAR)
        return array[found.array()[:, keys]]


cdef Derivation empty_derivation(int64_t width, bint narrow, int64_t limit):
    cdef Derivation made = Derivation.__new__(Derivation)
    made.rows, made.width, made.narrow = new_list(1, limit), width, narrow
    return made


cdef Derivation shared_derivation(List rows, List order):
    """`order` holds the number of each step's row."""
    cdef Derivation made = Derivation.__new__(Derivation)
    cdef int64_t k
    made.rows, made.width, made.count = rows, rows.width, order.count
    made.order = <uint32_t *>malloc(4 * order.count + 4)
    if made.order == NULL or rows.count >> 32:
        raise past_budget(4 * order.count, None)
    cdef uint32_t *to = made.order
    cdef const int64_t *numbers = order.data
    for k in range(order.count):
        to[k] = numbers[k]
    return made
