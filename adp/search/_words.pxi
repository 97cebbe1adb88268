# The table from a word to the query positions that it seeds. A word is its codes, `bits` each.

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) nogil

cdef enum:
    AHEAD = 64


cdef struct Slot:
    uint64_t word
    uint32_t first
    uint32_t count


cdef struct WordReader:
    # The last `length` codes of a sequence. `known` counts the standard letters that end there.
    uint64_t word
    uint64_t mask
    int bits
    int letters
    Py_ssize_t length
    Py_ssize_t known


cdef WordReader word_reader(int length, int letters) noexcept:
    cdef int bits = 2 if letters == 4 else 5
    return WordReader(0, ((<uint64_t>1) << (bits * length)) - 1, bits, letters, length, 0)


cdef inline bint ends_word(WordReader* reader, uint8_t code) noexcept nogil:
    reader.word = (reader.word << reader.bits | code) & reader.mask
    reader.known = reader.known + 1 if code < reader.letters else 0
    return reader.known >= reader.length


def words(const uint8_t[::1] codes, int length, int letters):
    """The word that starts at each position, or -1 where it has a letter that is not standard."""
    result = np.full(len(codes), -1, np.int64)
    cdef int64_t[::1] found = result
    cdef WordReader reader = word_reader(length, letters)
    cdef Py_ssize_t end
    with nogil:
        for end in range(len(codes)):
            if ends_word(&reader, codes[end]):
                found[end + 1 - length] = reader.word
    return result


cdef class Neighbours:
    """Lists the words that score at least a threshold against a word, best letters first."""

    cdef const int32_t[:, ::1] table
    cdef const int64_t[:, ::1] ranked
    cdef GrowingTable found
    cdef WordReader shape
    cdef const uint8_t* query
    cdef Py_ssize_t position
    cdef uint64_t own

    cdef int branch(self, Py_ssize_t depth, uint64_t word, int64_t slack) except -1 nogil:
        # `slack` is how far the letters yet to choose may fall short of the best ones.
        cdef uint8_t code = self.query[self.position + depth]
        cdef int64_t best = self.table[code, self.ranked[code, 0]], letter, rest
        cdef uint64_t longer
        cdef int k
        for k in range(self.shape.letters):
            letter = self.ranked[code, k]
            rest = slack - best + self.table[code, letter]
            if rest < 0:
                break
            longer = word << self.shape.bits | letter
            if depth + 1 < self.shape.length:
                self.branch(depth + 1, longer, rest)
            elif longer != self.own:
                self.keep(longer)
        return 0

    cdef int keep(self, uint64_t word) except -1 nogil:
        cdef int64_t* row = self.found.add()
        row[0], row[1] = word, self.position
        return 0


def neighbourhood(
    const uint8_t[::1] query, table, int length, int letters, int64_t threshold, Py_ssize_t most
):
    """Rows of a word and a position: each word of the query, and those that score enough with it.

    None if there are over `most`. The word must be so short that its neighbours can be listed.
    """
    cdef Neighbours search = Neighbours()
    search.table, search.query, search.found = table, &query[0], GrowingTable(2)
    search.ranked = np.argsort(-table[:, :letters], axis=1, kind="stable")
    cdef WordReader reader = word_reader(length, letters)
    search.shape = reader
    cdef Py_ssize_t end, k, before
    cdef int64_t slack, work = 0
    with nogil:
        for end in range(len(query)):
            if not ends_word(&reader, query[end]):
                continue
            search.position, search.own, slack = end + 1 - length, reader.word, -threshold
            for k in range(search.position, end + 1):
                slack += search.table[query[k], search.ranked[query[k], 0]]
            before = search.found.count
            search.keep(reader.word)
            search.branch(0, 0, slack)
            if search.found.count > most:
                break
            check_signals(&work, search.found.count - before)
    return None if search.found.count > most else search.found.array()


@cython.final
cdef class WordTable:
    """Open addressing over the distinct words, whose positions lie side by side."""

    cdef Slot[::1] slots
    cdef int32_t[::1] positions
    cdef WordReader shape
    cdef int shift
    cdef uint64_t last_slot
    cdef Py_ssize_t most_positions

    def __init__(self, const int64_t[:, ::1] entries, int length, int letters):
        distinct = min(len(entries), int(letters) ** int(length))
        # A small table is kept sparse, so that a word that is absent seldom needs a second look.
        bits = max(2 * distinct + 1, min(32 * distinct, 16383)).bit_length()
        self.slots = np.zeros(1 << bits, [("word", "u8"), ("first", "u4"), ("count", "u4")])
        self.positions = np.empty(len(entries) + 1, np.int32)
        self.shape = word_reader(length, letters)
        self.shift, self.last_slot = 64 - bits, (1 << bits) - 1
        cdef Py_ssize_t k
        cdef uint32_t filled = 0
        cdef Slot* slot
        with nogil:
            for k in range(len(entries)):
                slot = self.find(entries[k, 0])
                slot.word = entries[k, 0]
                slot.count += 1
            for k in range(len(self.slots)):
                filled += self.slots[k].count
                self.slots[k].first = filled
                self.most_positions = max(self.most_positions, self.slots[k].count)
            for k in range(len(entries) - 1, -1, -1):
                slot = self.find(entries[k, 0])
                slot.first -= 1
                self.positions[slot.first] = entries[k, 1]

    cdef inline Slot* find(self, uint64_t word) noexcept nogil:
        cdef uint64_t place = (word * 0x9E3779B97F4A7C15ULL) >> self.shift
        while self.slots[place].count and self.slots[place].word != word:
            place = (place + 1) & self.last_slot
        return &self.slots[place]

    cdef void read_ahead(
        self, WordReader* reader, const uint8_t* codes, Py_ssize_t count, Slot* found
    ) noexcept nogil:
        """The slot of the word that each code ends. Done together, the cache misses overlap."""
        cdef Py_ssize_t k
        for k in range(count):
            found[k] = self.find(reader.word)[0] if ends_word(reader, codes[k]) else Slot(0, 0, 0)
            prefetch(&self.positions[found[k].first])
            prefetch(&self.positions[found[k].first + found[k].count])
