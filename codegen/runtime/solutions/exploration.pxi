# Builds forests from the root down: of the optimal steps, or of those near the optimum.

cdef class Explorer:
    """A node of the `forest` has the number that its item has in `items`, whose rows have one word to spare."""

    cdef Shape shape
    cdef readonly Forest forest
    cdef Index items
    cdef List extras

    cdef int begin(self, Shape shape, const int64_t *root, int64_t extras, int64_t limit) except -1:
        """Each edge gets a row of this many `extras`."""
        self.shape, self.forest = shape, Forest(shape.step_width, shape.arity, limit)
        self.items, self.extras = Index(shape.item_width, shape.item_width + 1, limit), new_list(extras, limit)
        self.node_for(root)
        return 0

    cdef inline int64_t node_for(self, const int64_t *item) except -1:
        cdef int64_t node = self.items.number(item)
        return self.forest.add_node() if node == self.forest.nodes.count else node

    cdef inline Slot *spare(self, int64_t node) noexcept:
        return <Slot *>self.items.rows.row(node) + self.shape.item_width

    cdef int add_edge(self, const int64_t *step, const int64_t *extras) except -1:
        cdef int64_t item[LONGEST_STEP]
        cdef int64_t below[LONGEST_STEP]
        cdef int64_t k
        for k in range(self.shape.arity):
            below[k] = -1
        for k in range(self.shape.child_count(step[0])):
            self.shape.child_item(step, k, item)
            below[k] = self.node_for(item)
        copy_words(self.extras.append(), extras, self.extras.width)
        return self.forest.add_edge(step, below)

    cdef int expand_optimal(self, Walker walker, int64_t node) except -1:
        """The extras of an edge are its terms."""
        cdef int64_t k, first = self.forest.steps.count
        walker.list_optimal(self.items.rows.row(node), FAR)
        for k in range(walker.found.count):
            self.add_edge(walker.found.row(k) + 1, walker.found.row(k) + 1 + self.shape.step_width)
        self.forest.end_node(node, first)
        return 0


def optimal_forest(Walker walker, tuple tolerance, bint unconditional, most_edges):
    """A forest with the root 0, and the terms of its edges; or None if it has more edges than this.

    It goes through the tables piece by piece from the last, so that each is recomputed once.
    """
    cdef Explorer explorer = Explorer()
    cdef List pending = new_list(1, walker.budget)
    cdef int64_t node, piece, current = FAR, known = 0, most = FAR if most_edges is None else min(FAR, most_edges)
    cdef dict waiting = {}
    walker.allow(tolerance, unconditional)
    explorer.begin(walker.shape, walker.root, walker.terms, walker.budget // 4)
    while explorer.forest.steps.count <= most:
        for node in range(known, explorer.forest.nodes.count):
            piece = walker.tables.piece_of(explorer.items.rows.row(node))
            if piece < 0 or piece >= current:
                pending.push(node)
            else:
                waiting.setdefault(piece, []).append(node)
        known = explorer.forest.nodes.count
        if not pending.count:
            if not waiting:
                return explorer.forest, explorer.extras.array().view(np.float64)
            current = max(waiting)
            for node in waiting.pop(current):
                pending.push(node)
        explorer.expand_optimal(walker, pending.pop()[0])
    return None


@cython.final
cdef class NearForest(Explorer):
    """The steps of all solutions that lose at most `delta`, found by Dijkstra's algorithm.

    An edge's extras are its terms, or for integers how far its value lies from its node's optimum. A node's
    spare word is how much its derivations may lose. `is_complete` tells whether no step was left out.
    """

    cdef readonly bint is_complete

    def __init__(self, Walker walker, tuple tolerance, double delta):
        cdef Heap heap = Heap(walker.budget // 4)
        cdef int64_t node, k, child, first, known
        cdef double left
        cdef Slot loss, value
        walker.allow(tolerance, True)
        self.begin(walker.shape, walker.root, max(1, walker.terms), walker.budget // 4)
        self.spare(0).as_float, self.is_complete = delta + 2 * walker.margin(walker.job.final), True
        heap.push(0, 0)
        while heap.rows.count:
            node, first = heap.pop(), self.forest.steps.count
            if self.forest.nodes.row(node)[FIRST_EDGE] >= 0:
                continue
            walker.list_steps(self.items.rows.row(node), WANT_ALL, FAR, INFINITY if self.is_complete else self.spare(node).as_float)
            for k in range(walker.found.count):
                value = walker.value_of(walker.found.row(k)[0])
                loss.as_float = walker.loss(value, walker.value_of(walker.found.data[0]))
                left, known = self.spare(node).as_float - loss.as_float, self.forest.nodes.count
                if not (left >= 0 and loss.as_float < INFINITY):
                    self.is_complete &= loss.as_float == INFINITY
                    break
                if not walker.is_float:
                    loss.as_int = value.as_int - walker.job.goal.as_int
                self.add_edge(walker.found.row(k) + 1, walker.found.row(k) + 1 + self.shape.step_width if walker.is_float else &loss.as_int)
                for child in self.forest.children.last()[: self.shape.arity]:
                    if child >= known or (child >= 0 and left > self.spare(child).as_float):
                        self.spare(child).as_float = left
                        heap.push(-float_bits(left), child)
            self.forest.end_node(node, first)
