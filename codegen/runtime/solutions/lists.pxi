# Cells that hold lists of answers: the best of each class, or a Pareto front, perhaps with counts.
# adp/solutions/products/compiled.py says which products these are, and what each word means.

cpdef enum:
    # The kinds of factor. A sum of floats takes two words, which sort as the whole does.
    INTERNED, INT_SUM, FLOAT_SUM
    # Where a factor's weights come from, if not from the memo.
    GIVEN = -1
    FIXED_POINT_BITS = 80

cpdef enum:
    NO_TALLY, COUNTS, PROBABILITIES

cdef enum:
    # The columns of a factor. It has an expression in the memo for each rule, from `EXPRESSION` on.
    KIND, WORD, EXPRESSION, NEGATED
    MOST_WORDS = 32

# The entries follow it in memory. Each has the words of the factors, and then `limbs` of its tally.
cdef struct Block:
    Block *previous
    Block *following
    int64_t count, limbs
    double best


cdef inline int64_t *entries_of(Block *block) noexcept:
    return <int64_t *>(block + 1)


cdef inline wide read_wide(const int64_t *words) noexcept:
    return (<wide>words[0] << 64) + <uint64_t>(words[1] ^ INT64_MIN)


cdef inline void write_wide(int64_t *words, wide number) noexcept:
    words[0], words[1] = <int64_t>(number >> 64), <int64_t>number ^ INT64_MIN


@cython.final
cdef class Lists:
    """The first `classes` factors tell the classes apart, and the others rank the entries: the least is the best.

    `evaluate(expression, step, children)` gives what the memo does not know: the number of an
    interned value, a weight, or None for a step that is impossible.
    """

    cdef Shape shape
    cdef Memo memo
    cdef Inputs inputs
    cdef object evaluate
    cdef List factors, wide_weights, current, run, merged, scratch
    cdef Index index
    cdef Block blocks
    cdef int tally
    cdef int64_t words, class_words, terms, bounded, tally_expression, room
    cdef bint is_pareto, has_interned, is_plain, counts_optima
    cdef readonly bint has_pruned
    cdef double limit, best

    def __init__(self, Shape shape, factors, int64_t classes, bint is_pareto, int tally, int64_t tally_expression,
                 int64_t terms, Memo memo, Inputs inputs, evaluate, int64_t budget):
        self.shape, self.memo, self.inputs, self.evaluate, self.room = shape, memo, inputs, evaluate, budget // 2
        self.is_pareto, self.tally, self.tally_expression, self.terms = is_pareto, tally, tally_expression, terms
        self.factors, self.bounded, self.limit = new_list(4, FAR), -1, INFINITY
        for k, (kind, expression, negated) in enumerate(factors):
            self.factors.append()[KIND] = kind
            self.factors.last()[WORD], self.factors.last()[EXPRESSION], self.factors.last()[NEGATED] = self.words, expression, negated
            self.words += 1 + (kind == FLOAT_SUM)
            self.class_words = self.words if k < classes else self.class_words
            self.has_interned |= kind == INTERNED
        if self.words > MOST_WORDS:
            raise NotApplicable("the product has too many factors")
        self.is_plain = self.words == self.factors.count and not self.has_interned
        self.counts_optima = self.words == 1 and not classes and tally == COUNTS and factors[0][1] == GIVEN
        self.index = Index(self.class_words, self.words + (tally != NO_TALLY), budget // 4)
        self.current = self.index.rows if self.class_words else new_list(self.index.rows.width, budget // 4)
        self.run, self.merged = new_list(self.current.width, budget // 4), new_list(self.current.width, budget // 4)
        self.wide_weights, self.scratch = new_list(2, budget // 4), new_list(1, budget // 4)
        self.blocks.previous = self.blocks.following = &self.blocks

    def __dealloc__(self):
        while self.blocks.following not in (NULL, &self.blocks):
            self.release(self.blocks.following)

    cdef inline void release(self, Block *block) noexcept:
        block.previous.following, block.following.previous = block.following, block.previous
        self.room += sizeof(Block) + 8 * block.count * (self.words + block.limbs)
        free(block)

    cdef Block *close(self) except? NULL:
        """Ends the current cell, and gives its list, or NULL if that is empty."""
        cdef int64_t k, count = self.current.count, limbs = self.current.width - self.words
        if not count:
            return NULL
        while self.tally == COUNTS and limbs > 1:
            for k in range(count):
                if self.current.row(k)[self.words + limbs - 1]:
                    break
            else:
                limbs -= 1
                continue
            break
        cdef int64_t width = self.words + limbs, size = sizeof(Block) + 8 * count * width
        cdef Block *block = <Block *>malloc(size) if size <= self.room else NULL
        if block == NULL:
            raise past_budget(None, 4 * self.current.limit)
        self.room -= size
        block[0] = Block(&self.blocks, self.blocks.following, count, limbs, self.best)
        block.previous.following = block.following.previous = block
        if width == self.current.width:
            memcpy(entries_of(block), self.current.data, 8 * width * count)
        for k in range(count if width < self.current.width else 0):
            memcpy(entries_of(block) + k * width, self.current.row(k), 8 * width)
        self.current.count = 0
        if self.class_words:
            self.index.clear()
        self.set_limbs(self.tally != NO_TALLY)
        return block

    cdef inline int set_limbs(self, int64_t limbs) except -1:
        """Makes room for this many in each entry of the current list."""
        cdef int64_t k, old = self.current.width, count = self.current.count
        if self.words + limbs == old:
            return 0
        reshape(self.current, self.words + limbs)
        self.current.reserve(count)
        for k in range(count - 1, -1, -1):
            memmove(self.current.row(k), self.current.data + k * old, 8 * old)
            memset(self.current.row(k) + old, 0, 8 * (self.current.width - old))
        return 0

    cdef inline int64_t recalled(self, int64_t expression, const int64_t *step, const int64_t *children, int64_t count, int kind) except? -1:
        """For a float sum, the number of its row in `wide_weights`. `NO_INT` marks an impossible step."""
        cdef int64_t key[LONGEST_STEP]
        copy_words(key + self.memo.key_for(expression, step, self.inputs, key), children, count)
        cdef int64_t *known = self.memo.find(key)
        return known[0] if known != NULL else self.memo.keep(key, self.computed(expression, step, children, count, kind))[0]

    cdef int64_t computed(self, int64_t expression, const int64_t *step, const int64_t *children, int64_t count, int kind) except? -1:
        value = self.evaluate(expression, self.shape.as_step(step), [children[k] for k in range(count)])
        if value is None or kind < 0:
            return NO_INT if value is None else float_bits(value)
        if kind != INTERNED and abs(value) >> (124 if kind == FLOAT_SUM else 61):
            raise TooWide
        if kind != FLOAT_SUM:
            return value
        write_wide(self.wide_weights.append(), (<wide><int64_t>(value >> 64) << 64) + <uint64_t>(value & (2**64 - 1)))
        return self.wide_weights.count - 1

    cdef inline bint weigh(self, const int64_t *step, const int64_t *given, int64_t *words) except -1:
        """Writes the step's own weights. Fails if the step is impossible."""
        cdef int64_t k, q, weight
        cdef const int64_t *factor
        cdef Sum sum
        for k in range(self.factors.count):
            factor = self.factors.row(k)
            if factor[KIND] == INTERNED:
                words[factor[WORD]] = 0
            elif factor[EXPRESSION] != GIVEN:
                weight = self.recalled(factor[EXPRESSION] + step[0], step, NULL, 0, factor[KIND])
                if weight == NO_INT:
                    return False
                copy_words(words + factor[WORD], &weight if factor[KIND] == INT_SUM else self.wide_weights.row(weight), factor[KIND])
            elif factor[KIND] == INT_SUM:
                if int_abs(given[0]) >> 61:
                    raise TooWide
                words[factor[WORD]] = -given[0] if factor[NEGATED] else given[0]
            else:
                for q in range(self.terms):
                    if as_double(given[q]) == (-INFINITY if factor[NEGATED] else INFINITY):
                        return False
                sum = Sum(0, 0)
                add_terms(&sum, given, self.terms, FIXED_POINT_BITS, factor[NEGATED])
                write_wide(words + factor[WORD], sum.total)
        return True

    cdef inline int add_words(self, int64_t *to, const int64_t *a, const int64_t *b) except -1:
        """The words of interned factors are left without meaning."""
        cdef int64_t k, word
        for k in range(self.factors.count):
            word = self.factors.row(k)[WORD]
            if self.factors.row(k)[KIND] == FLOAT_SUM:
                write_wide(to + word, read_wide(a + word) + read_wide(b + word))
            else:
                to[word] = a[word] + b[word]
            if int_abs(to[word]) >> 61:
                raise TooWide
        return 0

    cdef inline double bounded_value(self, const int64_t *words) noexcept:
        cdef const int64_t *factor = self.factors.row(self.bounded)
        return words[factor[WORD]] if factor[KIND] == INT_SUM else ldexp(<double>read_wide(words + factor[WORD]), -FIXED_POINT_BITS)

    cdef int add_candidates(self, const int64_t *step, const int64_t *given, Block **children, int64_t count) except -1:
        """One for each combination of the children's entries. Without a step, the only child's list joins as it is."""
        cdef int64_t weights[MOST_WORDS]
        cdef const int64_t *chosen[LONGEST_STEP]
        cdef int64_t k, limbs = 1
        cdef double share = 1, value
        if self.counts_optima and count == 1 and self.bounded < 0:
            return self.add_counted(0 if step == NULL else given[0], children[0])
        if step == NULL:
            for k in range(self.factors.count):
                weights[self.factors.row(k)[WORD]] = 0
                if self.factors.row(k)[KIND] == FLOAT_SUM:
                    write_wide(weights + self.factors.row(k)[WORD], 0)
        elif not self.weigh(step, given, weights):
            return 0
        if self.tally == PROBABILITIES and step != NULL:
            share = as_double(given[0] if self.tally_expression == GIVEN else self.recalled(self.tally_expression + step[0], step, NULL, 0, -1))
        if self.bounded >= 0:
            value = self.bounded_value(weights)
            for k in range(count):
                value += children[k].best
            self.best = float_min(self.best, value)
        for k in range(count if self.tally == COUNTS else 0):
            limbs += children[k].limbs
        if self.tally == COUNTS and self.words + limbs > self.current.width:
            self.set_limbs(limbs)
        return self.combine(step, children, count, 0, weights, share, chosen)

    cdef inline int add_counted(self, int64_t weight, Block *child) except -1:
        """The same for one child, where each list has a single entry: an integer optimum and its count."""
        cdef const int64_t *below = entries_of(child)
        cdef int64_t value = below[0] + (-weight if self.factors.data[NEGATED] else weight)
        if (int_abs(weight) | int_abs(value)) >> 61:
            raise TooWide
        if self.current.count and value > self.current.data[0]:
            return 0
        if self.current.count and value == self.current.data[0]:
            self.set_limbs(max(child.limbs + 1, self.current.width - 1))
            add_limbs(self.current.data + 1, below + 1, child.limbs, 1)
            return 0
        self.current.count = 0
        reshape(self.current, child.limbs + 2)
        memcpy(self.current.append(), below, 8 * child.limbs + 8)
        self.current.data[0], self.current.data[child.limbs + 1] = value, 0
        return 0

    cdef int combine(self, const int64_t *step, Block **children, int64_t count, int64_t depth, const int64_t *words,
                     double share, const int64_t **chosen) except -1:
        """`words` and `share` already take in the entries `chosen` from the first `depth` children."""
        cdef int64_t total[MOST_WORDS]
        cdef int64_t k, width
        cdef double part = share
        if depth == count:
            return self.insert(step, children, 0, words, share, chosen) if not self.is_pareto else self.merge_single(words)
        if self.is_pareto and depth == count - 1:
            return self.merge_run(children, count, words, chosen)
        width = self.words + children[depth].limbs
        for k in range(children[depth].count):
            chosen[depth] = entries_of(children[depth]) + k * width
            if self.tally == PROBABILITIES:
                part = share * as_double(chosen[depth][self.words])
                if self.bounded < 0 and part < self.limit < INFINITY:
                    continue
            self.add_words(total, words, chosen[depth])
            if depth + 1 < count:
                self.combine(step, children, count, depth + 1, total, part, chosen)
            elif not self.is_beyond(total):
                self.insert(step, children, count, total, part, chosen)
        return tick()

    cdef inline bint is_beyond(self, const int64_t *words) noexcept:
        cdef bint beyond = self.bounded >= 0 and self.bounded_value(words) - self.best > self.limit + 1e-9 * fabs(self.best)
        self.has_pruned |= beyond
        return beyond

    cdef inline int insert(self, const int64_t *step, Block **children, int64_t count, const int64_t *given,
                           double share, const int64_t **chosen) except -1:
        cdef int64_t words[MOST_WORDS]
        cdef int64_t below[LONGEST_STEP]
        cdef int64_t k, q, before = self.current.count, order = -1
        cdef const int64_t *factor
        cdef int64_t *entry
        copy_words(words, given, self.words)
        for k in range(self.factors.count if self.has_interned and step != NULL else 0):
            factor = self.factors.row(k)
            if factor[KIND] == INTERNED:
                for q in range(count):
                    below[q] = chosen[q][factor[WORD]]
                words[factor[WORD]] = self.recalled(factor[EXPRESSION] + step[0], step, below, count, INTERNED)
        entry = self.index.row_for(words) if self.class_words else self.current.data if before else self.current.append()
        if self.current.count == before:
            order = compare_words(words + self.class_words, entry + self.class_words, self.words - self.class_words)
        if order < 0:
            copy_words(entry, words, self.words)
            memset(entry + self.words, 0, 8 * (self.current.width - self.words))
        if order <= 0 and self.tally == COUNTS:
            self.add_ways(entry + self.words, children, count, chosen)
        elif order <= 0 and self.tally == PROBABILITIES:
            entry[self.words] = float_bits(as_double(entry[self.words]) + share)
        return 0

    cdef inline int add_ways(self, int64_t *to, Block **children, int64_t count, const int64_t **chosen) except -1:
        cdef int64_t k, one = 1, limbs = children[0].limbs if count else 1, room = self.current.width
        cdef const int64_t *ways = chosen[0] + self.words if count else &one
        cdef int64_t *product
        if count < 2:
            add_limbs(to, ways, limbs, 1)
        for k in range(1, count - 1):
            self.scratch.reserve(2 * room)
            product = self.scratch.data + k % 2 * room
            memset(product, 0, 8 * room)
            add_product(product, ways, limbs, chosen[k] + self.words, children[k].limbs)
            ways, limbs = product, limbs + children[k].limbs
        if count >= 2:
            add_product(to, ways, limbs, chosen[count - 1] + self.words, children[count - 1].limbs)
        return 0

    cdef int merge_single(self, const int64_t *words) except -1:
        self.run.count = 0
        reshape(self.run, self.current.width)
        memset(self.run.append(), 0, 8 * self.run.width)
        copy_words(self.run.data, words, self.words)
        if self.tally == COUNTS:
            self.run.data[self.words] = 1
        return merge_fronts(self)

    cdef int merge_run(self, Block **children, int64_t count, const int64_t *words, const int64_t **chosen) except -1:
        """The last child's front, shifted by `words`, is still a front."""
        cdef Block *last = children[count - 1]
        cdef int64_t k
        if self.is_plain and self.current.width == 2 and self.bounded < 0:
            return merge_pairs(self, entries_of(last), last.count, words[0], words[1])
        self.run.count = 0
        reshape(self.run, self.current.width)
        for k in range(last.count):
            chosen[count - 1] = entries_of(last) + k * (self.words + last.limbs)
            self.add_words(self.run.append(), words, chosen[count - 1])
            if self.is_beyond(self.run.last()):
                self.run.count -= 1
            elif self.tally == COUNTS:
                memset(self.run.last() + self.words, 0, 8 * (self.run.width - self.words))
                self.add_ways(self.run.last() + self.words, children, count, chosen)
        return merge_fronts(self)

    cdef object answers(self, Block *block):
        """An array with the words of each entry, and a list of their tallies."""
        cdef int64_t k, count = block.count if block != NULL else 0
        words, tallies = np.empty((count, self.words), np.int64), []
        cdef int64_t *out = <int64_t *>address_of(words)
        cdef const int64_t *entry
        for k in range(count):
            entry = entries_of(block) + k * (self.words + block.limbs)
            copy_words(out + k * self.words, entry, self.words)
            if self.tally != NO_TALLY:
                tallies.append(as_natural(entry + self.words, block.limbs) if self.tally == COUNTS else as_double(entry[self.words]))
        return words, tallies

    def of_forest(self, Forest forest, int64_t root, Explorer explorer=None, int64_t bounded=-1):
        """The answers over the edges of a forest. Its explorer's extras are the weights that are `GIVEN`.

        The spare word of each node then bounds what the factor `bounded` may lose, or else a probability.
        """
        cdef List order = forest.in_order(root)
        cdef Memory memory = allocate(16 * forest.nodes.count)
        cdef Block **lists = <Block **>memory.start
        cdef int64_t *uses = <int64_t *>memory.start + forest.nodes.count
        cdef Block *children[LONGEST_STEP]
        cdef int64_t k, q, node, edge, child, count, arity = forest.children.width
        self.bounded = bounded
        for node in order.data[: order.count]:
            for k in range(forest.nodes.row(node)[FIRST_EDGE] * arity, forest.nodes.row(node)[END_EDGE] * arity):
                if forest.children.data[k] >= 0:
                    uses[forest.children.data[k]] += 1
        for node in order.data[: order.count]:
            self.limit, self.best = INFINITY if explorer is None else explorer.spare(node).as_float, INFINITY
            for edge in range(forest.nodes.row(node)[FIRST_EDGE], forest.nodes.row(node)[END_EDGE]):
                count = self.shape.child_count(forest.steps.row(edge)[0])
                for q in range(count):
                    children[q] = lists[forest.children.row(edge)[q]]
                    if children[q] == NULL:
                        break
                else:
                    self.add_candidates(forest.steps.row(edge), NULL if explorer is None else explorer.extras.row(edge), children, count)
            lists[node] = self.close()
            for k in range(forest.nodes.row(node)[FIRST_EDGE] * arity, forest.nodes.row(node)[END_EDGE] * arity):
                child = forest.children.data[k]
                if child >= 0:
                    uses[child] -= 1
                    if not uses[child] and lists[child] != NULL:
                        self.release(lists[child])
        return self.answers(lists[root])

    def of_kernel(self, Bound bound, inputs, int64_t budget):
        """The answers over all candidates, which a kernel for lists passes to this object."""
        cdef Work work = Work.__new__(Work)
        cdef Slot root
        work.open(bound, inputs, budget)
        work.storage = work.place_tables(work.job.tables, work.job.masks, 1)
        memset(work.storage.start, 0, work.storage.size)
        work.job.counter, work.job.emit_lists, work.job.close_list = <void *>self, <EmitLists>add_to_list, <CloseList>close_list
        work.kernel.begin(&work.job)
        if not work.job.fault:
            work.kernel.advance(&work.job, work.job.first_row, work.job.last_row + 1)
        if not work.job.fault:
            work.kernel.finish(&work.job)
        work.check()
        return self.answers(<Block *>root.data if work.kernel.read(&work.job, work.root, &root) else NULL)


cdef inline void reshape(List rows, int64_t width) noexcept:
    if width != rows.width:
        rows.room, rows.width = rows.room * rows.width // width, width


ctypedef void (*EmitLists)(Job *, const int64_t *, const int64_t *) noexcept nogil
ctypedef int64_t (*CloseList)(Job *, int64_t, int) noexcept nogil


cdef void add_to_list(Job *job, const int64_t *step, const int64_t *children) noexcept:
    """The step is followed by its weight, or by its terms."""
    cdef Lists lists = <Lists>job.counter
    try:
        if not job.fault:
            lists.add_candidates(step, step + lists.shape.step_width, <Block **>children, lists.shape.child_count(step[0]))
    except BaseException as error:
        (<Work>job.owner).stop(job, error)


cdef int64_t close_list(Job *job, int64_t held, int keeps) noexcept:
    """Gives what a cell holds next. What it has held is given up, unless it `keeps` that as a part."""
    cdef Lists lists = <Lists>job.counter
    cdef Block *old = <Block *>held
    try:
        if job.fault or (keeps and not lists.current.count):
            return held
        if keeps and held:
            lists.add_candidates(NULL, NULL, &old, 1)
        if held:
            lists.release(old)
        return <int64_t>lists.close()
    except BaseException as error:
        (<Work>job.owner).stop(job, error)
        return 0
