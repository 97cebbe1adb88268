# Huang and Chiang's lazy k-best search on distinct values, for an additive algebra.
# adp/solutions/k_best.py does the same in Python for any algebra.

cdef enum:
    FIRST_BATCH = 6
    UNKNOWN_LEVEL = -1
    NO_LEVEL = -2

# All the derivations of an item that have one value. Its number is that of its node in the forest.
cdef struct Level:
    Sum value
    int64_t cell, rank, following
    int64_t cursor     # The first edge whose successors are not yet in the heap.
    bint is_complete   # Whether it has its edges, and so has every level below it.

# An item. Its best steps are `listed` rows of the pool from `first`, and `taken` of them have been in the heap.
cdef struct Cell:
    Sum optimum
    int64_t top, heap, first, listed, taken, asked
    bint is_solved, is_exhausted

# A step with a level for each child, as a node of a skew heap. The levels follow it in memory.
cdef struct Entry:
    Sum value
    int64_t left, right, step


@cython.final
cdef class KBest:
    """Values are negated under `max`. A row of `pool` is a step's value and its weight, then the step."""

    cdef Walker walker
    cdef Shape shape
    cdef readonly Forest forest
    cdef readonly int bits
    cdef Index items
    cdef List cells, levels, entries, pool, edges, tops
    cdef double widest
    cdef tuple tolerance

    def __init__(self, Walker walker, tuple tolerance, double widest):
        """`widest` is the greatest loss that may count as a tie with an item's optimum."""
        cdef int64_t limit = walker.budget // 4
        self.walker, self.shape, self.forest = walker, walker.shape, Forest(walker.shape.step_width, walker.shape.arity, limit)
        self.items = Index(self.shape.item_width, self.shape.item_width, limit)
        self.cells, self.levels = new_list(sizeof(Cell) // 8, limit), new_list(sizeof(Level) // 8, limit)
        self.entries = new_list(sizeof(Entry) // 8 + self.shape.arity, limit)
        self.pool = new_list(2 * sizeof(Sum) // 8 + self.shape.step_width, limit)
        self.edges, self.tops = new_list(1, limit), new_list(1, limit)
        self.tolerance = tolerance
        walker.allow(tolerance, True)
        if walker.is_float:
            self.bits = fraction_bits(1 + walker.margin(walker.job.final) / walker.job.relative)
            self.widest = ldexp(widest, self.bits)
        self.tops.push(self.cell(self.cell_for(walker.root)).top)

    def level(self, Walker walker, int64_t rank):
        """The root's node with this rank, its exact total and the magnitude of that; or None past the last."""
        self.walker = walker
        walker.allow(self.tolerance, True)
        while self.tops.count <= rank and self.tops.last()[0] != NO_LEVEL:
            self.tops.push(self.following(self.tops.last()[0]))
        if rank >= self.tops.count or self.tops.data[rank] == NO_LEVEL:
            return None
        cdef int64_t node = self.tops.data[rank]
        self.complete(node)
        return node, as_python_int(self.at(node).value.total), self.at(node).value.magnitude

    cdef inline Cell *cell(self, int64_t number) noexcept:
        return <Cell *>self.cells.row(number)

    cdef inline Level *at(self, int64_t number) noexcept:
        return <Level *>self.levels.row(number)

    cdef inline Entry *entry(self, int64_t number) noexcept:
        return <Entry *>self.entries.row(number)

    cdef inline int64_t *step(self, int64_t number) noexcept:
        return self.pool.row(number) + 2 * sizeof(Sum) // 8

    cdef int64_t add_level(self, int64_t cell, int64_t rank, Sum value) except -1:
        (<Level *>self.levels.append())[0] = Level(value, cell, rank, UNKNOWN_LEVEL, -1, False)
        return self.forest.add_node()

    cdef int64_t cell_for(self, const int64_t *item) except -1:
        cdef int64_t number = self.items.number(item), top
        cdef Sum value = Sum(0, 0)
        cdef Slot held
        if number == self.cells.count:
            if not self.walker.is_float:
                self.walker.read(self.walker.source, item, &held)
                self.walker.tables.check()
                value.total = -<wide>held.as_int if self.walker.flip else held.as_int
            top = self.add_level(number, 0, value)
            (<Cell *>self.cells.append())[0] = Cell(value, top, -1, 0, 0, 0, 0, not self.walker.is_float, False)
        return number

    cdef int64_t child_cell(self, const int64_t *step, int64_t child) except -1:
        cdef int64_t item[LONGEST_STEP]
        self.shape.child_item(step, child, item)
        return self.cell_for(item)

    cdef bint add_up(self, const int64_t *row, Sum *weight, Sum *value, List unsolved) except -1:
        """The exact sums of a row of the walker. Fails if it adds children to the `unsolved`."""
        cdef int64_t k, child, before = unsolved.count
        weight[0] = Sum(0, 0)
        add_terms(weight, row + 1 + self.shape.step_width, self.walker.terms, self.bits, self.walker.flip)
        value[0] = weight[0]
        for k in range(self.shape.child_count(row[1])):
            child = self.child_cell(row + 1, k)
            add_sum(value, self.cell(child).optimum)
            if not self.cell(child).is_solved:
                unsolved.push(child)
        return unsolved.count == before

    cdef int solve(self, List unsolved) except -1:
        """Finds the exact optima of these cells of a sum of floats."""
        cdef int64_t k, number, before
        cdef Sum weight, value, best
        while unsolved.count:
            number, before = unsolved.last()[0], unsolved.count
            if not self.cell(number).is_solved:
                self.walker.list_optimal(self.items.rows.row(number), FAR)
                for k in range(self.walker.found.count):
                    self.add_up(self.walker.found.row(k), &weight, &value, unsolved)
                    best = value if not k or value.total < best.total else best
                if unsolved.count > before:
                    continue
                self.cell(number).optimum, self.cell(number).is_solved = best, True
                self.at(self.cell(number).top).value = best
            unsolved.count -= 1
        return 0

    cdef int list_more(self, int64_t number) except -1:
        """Lists a cell's steps anew, and more of them."""
        cdef Walker walker = self.walker
        cdef int64_t k, asked = max(FIRST_BATCH, 4 * self.cell(number).asked), first = self.pool.count
        cdef Sum *sums
        walker.list_steps(self.items.rows.row(number), WANT_ALL, asked)
        self.cell(number).asked, self.cell(number).is_exhausted = asked, walker.found.count < asked
        if walker.is_float:
            self.list_floats(number)
        for k in range(0 if walker.is_float else walker.found.count):
            sums = <Sum *>self.pool.append()
            sums[0] = Sum(<wide>walker.found.row(k)[0] + (1 if walker.flip else 0), 0)
            copy_words(self.step(self.pool.count - 1), walker.found.row(k) + 1, self.shape.step_width)
        self.cell(number).first, self.cell(number).listed = first, self.pool.count - first
        return 0

    cdef int list_floats(self, int64_t number) except -1:
        """Sorts the found steps by their exact values, and keeps those that no unlisted one can beat."""
        cdef Walker walker = self.walker
        cdef List rows = list_of_rows(walker.found), unsolved = new_list(1, walker.budget), order = new_list(3, walker.budget)
        cdef int64_t k
        cdef Slot last = walker.value_of(rows.last()[0]), held
        cdef Sum weight, value
        while not fabs(walker.value_of(rows.last()[0]).as_float) < INFINITY:
            rows.count, self.cell(number).is_exhausted = rows.count - 1, True
        unsolved.push(number)
        for k in range(rows.count):
            self.add_up(rows.row(k), &weight, &value, unsolved)
        self.solve(unsolved)
        cdef Sum best = self.cell(number).optimum
        cdef Memory memory = reserve(2 * sizeof(Sum) * rows.count)
        cdef Sum *sums = <Sum *>memory.start
        for k in range(rows.count):
            self.add_up(rows.row(k), sums + 2 * k + 1, sums + 2 * k, unsolved)
            if <double>(sums[2 * k].total - best.total) <= self.widest and within_error(sums[2 * k], best):
                sums[2 * k].total = best.total
            order.append()[2] = k
            order.last()[0], order.last()[1] = <int64_t>(sums[2 * k].total >> 64), <int64_t>sums[2 * k].total ^ INT64_MIN
        order.sort(FAR)
        for k in [order.row(k)[2] for k in range(order.count)]:
            held = walker.value_of(rows.row(k)[0])
            if not self.cell(number).is_exhausted and walker.loss(last, held) <= walker.margin(held) + walker.margin(last):
                break
            memcpy(self.pool.append(), sums + 2 * k, 2 * sizeof(Sum))
            copy_words(self.step(self.pool.count - 1), rows.row(k) + 1, self.shape.step_width)
        return 0

    cdef int64_t merged(self, int64_t a, int64_t b) noexcept:
        cdef int64_t root = -1
        cdef int64_t *place = &root
        while a >= 0 and b >= 0:
            if self.entry(b).value.total < self.entry(a).value.total:
                a, b = b, a
            place[0], place = a, &self.entry(a).left
            self.entry(a).right, a = self.entry(a).left, self.entry(a).right
        place[0] = max(a, b)
        return root

    cdef int push(self, int64_t number, Sum value, int64_t step, const int64_t *below) except -1:
        cdef Entry *entry = <Entry *>self.entries.append()
        entry[0] = Entry(value, -1, -1, step)
        copy_words(<int64_t *>(entry + 1), below, self.shape.arity)
        self.cell(number).heap = self.merged(self.cell(number).heap, self.entries.count - 1)
        return 0

    cdef int push_next_step(self, int64_t number) except -1:
        cdef int64_t below[LONGEST_STEP]
        cdef int64_t k, step, child
        while self.cell(number).taken >= self.cell(number).listed:
            if self.cell(number).is_exhausted:
                return 0
            self.list_more(number)
        step = self.cell(number).first + self.cell(number).taken
        self.cell(number).taken += 1
        cdef Sum value = (<Sum *>self.pool.row(step))[0], weight = value
        for k in range(self.shape.arity):
            below[k] = -1
        for k in range(self.shape.child_count(self.step(step)[0])):
            child = self.child_cell(self.step(step), k)
            below[k] = self.cell(child).top
            weight.total -= self.cell(child).optimum.total
        if not self.walker.is_float:
            (<Sum *>self.pool.row(step))[1] = weight
        return self.push(number, value, step, below)

    cdef int close(self, int64_t level) except -1:
        """Gives a level its edges. For each, `edges` has the number of its step in the pool."""
        cdef int64_t k, top, number = self.at(level).cell, first = self.forest.steps.count, width = self.shape.step_width
        cdef int64_t *below
        cdef bint is_best
        cdef Sum value
        cdef List taken = new_list(width + self.shape.arity + 1, self.walker.budget)
        if not self.at(level).rank:
            self.push_next_step(number)
        while self.cell(number).heap >= 0:
            top = self.cell(number).heap
            value = self.entry(top).value
            if taken.count and value.total != self.at(level).value.total and not (
                value.total - self.at(level).value.total <= (self.at(level).value.total - self.cell(number).optimum.total) >> 40
                and within_error(value, self.at(level).value)
            ):
                break
            self.cell(number).heap = self.merged(self.entry(top).left, self.entry(top).right)
            below, is_best = <int64_t *>(self.entry(top) + 1), True
            copy_words(taken.append(), self.step(self.entry(top).step), width)
            copy_words(taken.last() + width, below, self.shape.arity)
            taken.last()[taken.width - 1] = self.entry(top).step
            for k in range(self.shape.arity):
                is_best &= below[k] < 0 or not self.at(below[k]).rank
            if is_best:
                self.push_next_step(number)
        taken.sort(FAR)
        for k in range(taken.count):
            self.forest.add_edge(taken.row(k), taken.row(k) + width)
            self.edges.push(taken.row(k)[taken.width - 1])
        self.forest.end_node(level, first)
        self.at(level).cursor = first
        return 0

    cdef int64_t push_successors(self, int64_t level, int64_t edge) except -2:
        """Pushes an edge again with one child a level worse. Or gives the child whose next level is unknown."""
        cdef int64_t below[LONGEST_STEP]
        cdef int64_t k, q, child, step = self.edges.data[edge], count = self.shape.child_count(self.step(step)[0]), first = 0
        cdef Sum value
        copy_words(below, self.forest.children.row(edge), self.shape.arity)
        # Only the children from the last lowered one on, so that no edge comes twice.
        for k in range(count):
            first = k if self.at(below[k]).rank else first
        for k in range(first, count):
            if self.at(below[k]).following == UNKNOWN_LEVEL:
                return below[k]
        for k in range(first, count):
            child = below[k]
            if self.at(child).following != NO_LEVEL:
                below[k], value = self.at(child).following, (<Sum *>self.pool.row(step))[1]
                for q in range(count):
                    add_sum(&value, self.at(below[q]).value)
                self.push(self.at(level).cell, value, step, below)
                below[k] = child
        return -1

    cdef int64_t following(self, int64_t goal) except -3:
        cdef List pending = new_list(1, self.walker.budget)
        cdef int64_t level, needed, top
        pending.push(goal)
        while pending.count:
            tick()
            level, needed = pending.last()[0], -1
            if self.at(level).cursor < 0:
                self.close(level)
            while needed < 0 and self.at(level).cursor < self.forest.nodes.row(level)[END_EDGE]:
                needed = self.push_successors(level, self.at(level).cursor)
                self.at(level).cursor += needed < 0
            if needed >= 0:
                pending.push(needed)
                continue
            top = self.cell(self.at(level).cell).heap
            top = NO_LEVEL if top < 0 else self.add_level(self.at(level).cell, self.at(level).rank + 1, self.entry(top).value)
            self.at(level).following = top
            pending.count -= 1
        return self.at(goal).following

    cdef int complete(self, int64_t goal) except -1:
        cdef List pending = new_list(1, self.walker.budget)
        cdef int64_t level, k, arity = self.shape.arity
        pending.push(goal)
        while pending.count:
            level = pending.pop()[0]
            if self.at(level).is_complete:
                continue
            if self.at(level).cursor < 0:
                self.close(level)
            self.at(level).is_complete = True
            for k in range(self.forest.nodes.row(level)[FIRST_EDGE] * arity, self.forest.nodes.row(level)[END_EDGE] * arity):
                if self.forest.children.data[k] >= 0:
                    pending.push(self.forest.children.data[k])
        return 0


cdef List list_of_rows(List rows):
    cdef List made = new_list(rows.width, rows.limit)
    made.reserve(rows.count)
    made.count = rows.count
    memcpy(made.data, rows.data, 8 * rows.width * rows.count)
    return made
