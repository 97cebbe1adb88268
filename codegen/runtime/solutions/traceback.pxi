# Finds the first optimal derivation, without a forest.

class Ambiguous(Exception):
    """Only the exact sums of a whole forest can tell which of several steps is the first optimal one."""


@cython.final
cdef class Tracer:
    """A row of `pending` is an item, and then the position of its parent's step.

    Under `where` clauses an item may have no derivation. It then joins the `dead`, and its parent
    chooses again: `opened` has each step's row of `pending`, and how many rows lay below that.
    """

    cdef Walker walker
    cdef Shape shape
    cdef Derivation steps
    cdef List pending, opened
    cdef Index dead
    cdef Explorer segment

    cdef Derivation run(self, Walker walker, bint exact, bint narrow):
        """With `exact`, steps within the walker's tolerance are compared by their exact sums."""
        cdef int64_t row[LONGEST_STEP + 1]
        cdef int64_t width = walker.shape.item_width
        cdef const int64_t *step
        cdef bint is_direct = walker.unconditional and walker.tables.kernel.first_step != NULL and (not walker.tables.piece_rows or type(walker.tables) is Grid)
        self.walker, self.shape = walker, walker.shape
        self.steps = empty_derivation(self.shape.step_width, narrow, walker.budget)
        self.steps.rows.reserve(min(walker.letters + 16, 1 << 16, walker.budget // 1024) * self.shape.step_width // 2)
        self.pending, self.opened = new_list(width + 1, walker.budget), new_list(width + 2, walker.budget)
        copy_words(self.pending.append(), walker.root, width)
        self.pending.last()[width] = -1
        while self.pending.count:
            copy_words(row, self.pending.pop(), width + 1)
            if is_direct and self.follow_chain(row):
                continue
            walker.list_optimal(row, 1 + exact if walker.unconditional else FAR)
            if exact and walker.found.count > 1:
                self.resolve_segment(row)
                continue
            step = walker.found.data + 1 if walker.unconditional else self.first_alive()
            if step == NULL and row[width] < 0:
                return None
            if step == NULL:
                self.retreat(row)
                continue
            if not walker.unconditional:
                copy_words(self.opened.append(), row, width + 1)
                self.opened.last()[width + 1] = self.pending.count
            self.take(step)
        return self.steps

    cdef bint follow_chain(self, int64_t *item) except -1:
        """Takes the steps that the tables' own kernel is sure of. Gives whether they reach the end.

        If they do not, `item` becomes the one at which they stop.
        """
        cdef int64_t step[LONGEST_STEP]
        cdef Walker walker = self.walker
        cdef Job *tables = walker.source
        cdef FirstStep first_step = walker.tables.kernel.first_step
        cdef int64_t k, found
        # No cell of an optimal chain is further from zero than the root and all that cancels.
        cdef double slack = 4 * walker.margin(walker.job.final)
        tables.wanted = False
        while True:
            found = first_step(tables, item, step, slack)
            if tables.fault not in (NO_FAULT, STOPPED):
                tables.fault, found = NO_FAULT, 0
            if not found or (found > 1 and walker.is_float):
                return False
            for k in range(self.shape.rules.row(step[0])[STEP_LENGTH], self.shape.step_width):
                step[k] = 0
            self.steps.append(step)
            if not self.shape.child_count(step[0]):
                return True
            self.shape.child_item(step, 0, item)
            tick()

    cdef inline int take(self, const int64_t *step) except -1:
        cdef int64_t k
        for k in range(self.shape.child_count(step[0]) - 1, -1, -1):
            self.shape.child_item(step, k, self.pending.append())
            self.pending.last()[self.shape.item_width] = self.steps.count
        return self.steps.append(step)

    cdef const int64_t *first_alive(self) noexcept:
        cdef int64_t item[LONGEST_STEP]
        cdef int64_t k, child
        cdef const int64_t *step
        for k in range(self.walker.found.count):
            step = self.walker.found.row(k) + 1
            for child in range(0 if self.dead is None else self.shape.child_count(step[0])):
                self.shape.child_item(step, child, item)
                if self.dead.find(item) >= 0:
                    break
            else:
                return step
        return NULL

    cdef int retreat(self, const int64_t *row) except -1:
        cdef int64_t width = self.shape.item_width, parent = row[width]
        if self.dead is None:
            self.dead = Index(width, width, self.walker.budget)
        self.dead.number(row)
        self.steps.count = self.opened.count = parent
        self.pending.count = self.opened.row(parent)[width + 1]
        copy_words(self.pending.append(), self.opened.row(parent), width + 1)
        return 0

    cdef int resolve_segment(self, const int64_t *item) except -1:
        """Follows all the near-optimal paths of a chain until they meet again, and takes the best."""
        cdef Walker walker = self.walker
        cdef int64_t node, edge, known = 1, meeting = -1
        cdef bint has_ended = False
        if self.shape.arity > 1 or not self.shape.is_ordered:
            raise Ambiguous
        cdef Explorer segment = Explorer()
        cdef Heap frontier = Heap(walker.budget)
        cdef List order = new_list(1, walker.budget)
        cdef double doubt = 2 * WEIGHT_ERROR * walker.margin(walker.job.goal) / walker.job.relative
        segment.begin(self.shape, item, walker.terms, walker.budget // 4)
        frontier.push(0, 0)
        while frontier.rows.count:
            node, edge = frontier.pop(), segment.forest.steps.count
            if node and not (frontier.rows.count or has_ended):
                meeting = node
                break
            if edge > (1 << 18) + 32 * walker.letters:
                raise Ambiguous
            order.push(node)
            segment.expand_optimal(walker, node)
            for edge in range(edge, segment.forest.steps.count):
                has_ended |= not self.shape.child_count(segment.forest.steps.row(edge)[0])
            for known in range(known, segment.forest.nodes.count):
                frontier.push(self.shape.turn(segment.items.rows.row(known)), known)
            known = segment.forest.nodes.count
        choose_exactly(segment, order, walker.flip, doubt)
        node = 0
        while node not in (-1, meeting):
            edge, self.pending.count = segment.spare(node).as_int, 0
            self.take(segment.forest.steps.row(edge))
            node = segment.forest.children.row(edge)[0] if self.shape.arity else -1
        return 0


cdef int choose_exactly(Explorer segment, List order, bint negated, double doubt) except -1:
    """Gives each node of a segment its first optimal edge. A gap up to `doubt` may be a tie in the whole."""
    cdef Forest forest = segment.forest
    cdef double largest = 0
    cdef int64_t k, node, edge, child
    for k in range(segment.extras.count * segment.extras.width):
        largest += fabs(as_double(segment.extras.data[k]))
    cdef int bits = fraction_bits(largest)
    cdef Memory memory = allocate(sizeof(Sum) * (2 * forest.nodes.count + forest.steps.count))
    cdef Sum *best = <Sum *>memory.start
    cdef Sum *chosen = best + forest.nodes.count
    cdef Sum *sums = chosen + forest.nodes.count
    for k in range(order.count - 1, -1, -1):
        node = order.data[k]
        for edge in range(forest.nodes.row(node)[FIRST_EDGE], forest.nodes.row(node)[END_EDGE]):
            add_terms(sums + edge, segment.extras.row(edge), segment.extras.width, bits, negated)
            if forest.children.width and forest.children.row(edge)[0] >= 0:
                add_sum(sums + edge, best[forest.children.row(edge)[0]])
            if edge == forest.nodes.row(node)[FIRST_EDGE] or sums[edge].total < best[node].total:
                best[node] = sums[edge]
        for edge in range(forest.nodes.row(node)[END_EDGE] - 1, forest.nodes.row(node)[FIRST_EDGE] - 1, -1):
            if within_error(sums[edge], best[node]):
                segment.spare(node).as_int = edge
            elif <double>(sums[edge].total - best[node].total) <= ldexp(doubt, bits):
                raise Ambiguous
        edge = segment.spare(node).as_int
        add_terms(chosen + node, segment.extras.row(edge), segment.extras.width, bits, negated)
        if forest.children.width and forest.children.row(edge)[0] >= 0:
            add_sum(chosen + node, chosen[forest.children.row(edge)[0]])
    if not within_error(chosen[0], best[0]):
        raise Ambiguous
    return 0


cpdef Derivation first_derivation(Walker walker, tuple tolerance, bint conditional, bint exact):
    """It meets the `where` clauses if any optimal derivation does. None means that `exact` sums failed."""
    cdef Derivation found = None
    cdef bint narrow
    for narrow in (True, False):
        try:
            if conditional:
                walker.allow(tolerance, False)
                found = (<Tracer>Tracer.__new__(Tracer)).run(walker, False, narrow)
            if found is None:
                walker.allow(tolerance, True)
                found = (<Tracer>Tracer.__new__(Tracer)).run(walker, exact, narrow)
            break
        except OverflowError:
            continue
        except (Ambiguous, TooWide):
            break
    return found
