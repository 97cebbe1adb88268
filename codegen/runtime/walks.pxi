# Walks back through filled tables, with the scalar kernel's list of candidates.

cdef enum:
    UNSEEN, OPEN, ALIVE, DEAD
    # What follows an item in a node.
    FIRST_EDGE = 0
    END_EDGE = 1
    STATUS = 2
    CURSOR = 3

cdef int64_t FAR = 1LL << 60


cdef int read_child(Job *job, const int64_t *item, Slot *value) noexcept nogil:
    cdef Job *tables = (<Walker>job.owner).source
    if (<Walker>job.owner).read(tables, item, value):
        return True
    if tables.fault:
        job.fault, job.fuel = STOPPED, -1
    return False


cdef void note_step(Job *job, const int64_t *step, Slot value, int meets) noexcept nogil:
    with gil:
        try:
            (<Walker>job.owner).note(step, value, meets)
        except BaseException as error:
            (<Walker>job.owner).stop(job, error)


cdef inline int64_t ordered(int64_t pattern) noexcept:
    """Maps the bits of a double to an integer that sorts as it does, and back."""
    return pattern ^ 0x7FFFFFFFFFFFFFFFLL if pattern < 0 else pattern


@cython.final
cdef class Walker(Work):
    """`layouts[rule]` holds a step's length; then for each child its nonterminal, its item's
    length, and the entries of the step that make up the rest of the item.

    The steps that it gives are followed by the bits of their `terms`, if they are sums of floats.
    """

    cdef Filled tables
    cdef Job *source
    cdef Read read
    cdef const int64_t[:, :, ::1] layouts
    cdef int64_t item_width, step_width, terms, arity, most, flip
    cdef bint unconditional
    cdef List found, nodes, edges
    cdef Index index
    cdef dict known_tiles

    def __init__(self, Bound bound, inputs, int64_t budget, Filled tables, layouts, int64_t step_width, int64_t terms):
        self.terms, step_width = terms, step_width + terms
        self.open(bound, inputs, budget)
        self.tables, self.source, self.read = tables, &tables.job, tables.kernel.read
        self.layouts, self.step_width, self.known_tiles = layouts, step_width, {}
        self.arity, self.item_width = layouts.shape[1] - 1, layouts.shape[2] - 1
        self.flip = -1 if bound.choice == "max" else 0
        self.job.read, self.job.emit = read_child, note_step
        self.found = List(1 + step_width, budget // 2)
        self.read(self.source, self.root, &self.job.final)

    cdef int note(self, const int64_t *step, Slot value, bint meets) except -1:
        """A row of `found` is a key that sorts the best first, and then the step."""
        if not (meets or self.unconditional) or self.job.fault:
            return 0
        cdef int64_t *row = self.found.append()
        memset(row, 0, 8 * self.found.width)
        memcpy(row + 1, step, 8 * self.layouts[step[0], 0, 0])
        memcpy(row + 1 + self.step_width - self.terms, step + self.step_width - self.terms, 8 * self.terms)
        if self.job.wanted == WANT_ALL:
            if self.bound.is_float:
                value.as_float += 0.0
            row[0] = (ordered(value.as_int) if self.bound.is_float else value.as_int) ^ self.flip
        if self.found.count // 2 > self.most + 256:
            self.found.sort(self.most)
        return 0

    cdef object value_of(self, int64_t key):
        cdef Slot value
        value.as_int = ordered(key ^ self.flip) if self.bound.is_float else key ^ self.flip
        return self.as_python(value)

    cdef int search(self, const int64_t *item, box) except -1:
        cdef int k
        for k in range(4):
            self.job.box[k] = (FAR if k % 2 else -FAR) if box is None else <int64_t>box[k]
        self.kernel.candidates(&self.job, <void *>item)
        if self.job.fault and self.source.fault:
            self.job.fault, self.job.fuel = NO_FAULT, FUEL
            self.tables.check()
        return self.check()

    cdef int list_steps(self, const int64_t *item, int wanted, int64_t most) except -1:
        """Fills `found`. Of a grid, only the tiles are searched that can hold what is wanted."""
        self.found.count, self.most, self.job.wanted = 0, most, wanted
        if not self.read(self.source, item, &self.job.goal):
            return self.tables.check()
        if item[0] not in self.known_tiles:
            self.known_tiles[item[0]] = self.tables.tiles_by_value(item[0])
        tiles = self.known_tiles[item[0]]
        self.search(item, None if tiles is None else (0, -1, 0, -1))
        for best, box in tiles or ():
            if wanted == WANT_TIES:
                worst = self.as_python(self.job.goal)
            else:
                self.found.sort(most)
                worst = self.value_of(self.found.row(most - 1)[0]) if self.found.count == most else best
            slack = (1e-6 + 2 * self.job.relative) * (1 + abs(best)) + self.job.absolute if self.bound.is_float else 0
            if (worst - best if self.flip else best - worst) > slack:
                break
            self.search(item, box)
        self.found.sort(most)
        return 0

    def candidates(self, item, limit):
        cdef int64_t place[LONGEST_ITEM]
        cdef int64_t k, q
        cdef int64_t *row
        if limit is not None and limit < 1:
            return []
        for k, entry in enumerate(item):
            place[k] = entry
        self.list_steps(place, WANT_ALL, FAR if limit is None else min(limit, FAR))
        found = []
        for k in range(self.found.count):
            row = self.found.row(k)
            found.append((self.value_of(row[0]), tuple([row[1 + q] for q in range(self.layouts[row[1], 0, 0])])))
        return found

    cdef int start(self, tolerance, bint unconditional) except -1:
        self.job.relative, self.job.absolute = tolerance
        self.unconditional = unconditional
        self.index = Index(self.item_width, self.item_width + 4, self.budget // 4)
        self.nodes = self.index.rows
        self.edges = List(self.step_width + self.arity, self.budget // 4)
        self.index.number(self.root)
        return 0

    cdef inline int64_t *about(self, int64_t node) noexcept:
        return self.nodes.row(node) + self.item_width

    cdef int expand(self, int64_t node, int64_t most) except -1:
        """Gives a node its optimal edges: each a step, and then the node of each child or -1."""
        cdef int64_t item[LONGEST_ITEM]
        cdef int64_t k, child, q, below
        cdef int64_t *step
        self.list_steps(self.nodes.row(node), WANT_TIES, most)
        if self.unconditional and not self.found.count:
            # A vector kernel may have rounded the cell in another order than the candidates are.
            self.list_steps(self.nodes.row(node), WANT_ALL, 1)
        self.about(node)[FIRST_EDGE] = self.about(node)[CURSOR] = self.edges.count
        for k in range(self.found.count):
            step = self.found.row(k) + 1
            memcpy(self.edges.append(), step, 8 * self.step_width)
            for child in range(1, self.arity + 1):
                below = -1
                if self.layouts[step[0], child, 1]:
                    memset(item, 0, 8 * self.item_width)
                    item[0] = self.layouts[step[0], child, 0]
                    for q in range(1, self.layouts[step[0], child, 1]):
                        item[q] = step[self.layouts[step[0], child, q + 1]]
                    below = self.index.number(item)
                self.edges.row(self.edges.count - 1)[self.step_width + child - 1] = below
        self.about(node)[END_EDGE], self.about(node)[STATUS] = self.edges.count, OPEN
        if spent(&self.job, 256):
            self.check()
        return 0

    cdef inline int64_t *children(self, int64_t edge) noexcept:
        return self.edges.row(edge) + self.step_width

    def first(self, tolerance, bint unconditional):
        """The first optimal derivation, or None if each one fails a `where` clause."""
        cdef List pending = List(1, self.budget), steps = List(self.step_width, self.budget)
        cdef int64_t node, k, child, status
        self.start(tolerance, unconditional)
        pending.append()[0] = 0
        while pending.count:
            node = pending.row(pending.count - 1)[0]
            if self.about(node)[STATUS] == UNSEEN:
                self.expand(node, 1 if unconditional else FAR)
            status = DEAD if self.about(node)[CURSOR] == self.about(node)[END_EDGE] else ALIVE
            for k in range(self.arity if status == ALIVE else 0):
                child = self.children(self.about(node)[CURSOR])[k]
                if child >= 0 and self.about(child)[STATUS] != ALIVE:
                    status = OPEN
                    if self.about(child)[STATUS] == DEAD:
                        self.about(node)[CURSOR] += 1
                    else:
                        pending.append()[0] = child
                    break
            self.about(node)[STATUS] = status
            pending.count -= status != OPEN
        if self.about(0)[STATUS] == DEAD:
            return None
        pending.append()[0] = 0
        while pending.count:
            pending.count -= 1
            node = self.about(pending.row(pending.count)[0])[CURSOR]
            memcpy(steps.append(), self.edges.row(node), 8 * self.step_width)
            for k in range(self.arity - 1, -1, -1):
                if self.children(node)[k] >= 0:
                    pending.append()[0] = self.children(node)[k]
        self.nodes = self.edges = self.index = None
        return steps.array()

    cdef bint explore(self, int64_t most_edges) except -1:
        """Expands every node, unless that takes more edges than this.

        It goes piece by piece from the last, so that each is recomputed once.
        """
        cdef List pending = List(1, self.budget)
        cdef int64_t node, piece, current = FAR, known = 0
        waiting = {}
        while self.edges.count <= most_edges:
            for node in range(known, self.nodes.count):
                piece = self.tables.piece_of(self.nodes.row(node))
                if piece < 0 or piece >= current:
                    pending.append()[0] = node
                else:
                    waiting.setdefault(piece, []).append(node)
            known = self.nodes.count
            if not pending.count:
                if not waiting:
                    return True
                current = max(waiting)
                for node in waiting.pop(current):
                    pending.append()[0] = node
            pending.count -= 1
            self.expand(pending.row(pending.count)[0], FAR)
        self.nodes = self.edges = self.index = None
        return False

    def graph(self, tolerance, bint unconditional, most_edges):
        """The offsets, steps and children of a `Graph`, whose nodes are numbered children first."""
        self.start(tolerance, unconditional)
        if not self.explore(FAR if most_edges is None else most_edges):
            return None
        cdef List pending = List(1, self.budget)
        cdef int64_t[::1] numbers = np.full(self.nodes.count, -1), offsets = np.zeros(self.nodes.count + 1, np.int64)
        steps, below = np.empty((self.edges.count, self.step_width), np.int64), np.empty((self.edges.count, self.arity), np.int64)
        cdef int64_t *step = <int64_t *>address_of(steps)
        cdef int64_t *children = <int64_t *>address_of(below)
        cdef int64_t node, edge, k, child, count = 0
        cdef int64_t *about
        pending.append()[0] = 0
        while pending.count:
            node = pending.row(pending.count - 1)[0]
            about = self.about(node)
            if about[STATUS] == OPEN:
                about[STATUS] = ALIVE
                for edge in range(about[FIRST_EDGE], about[END_EDGE]):
                    for k in range(self.arity):
                        child = self.children(edge)[k]
                        if child >= 0 and numbers[child] < 0:
                            pending.append()[0] = child
                continue
            pending.count -= 1
            if numbers[node] >= 0:
                continue
            for edge in range(about[FIRST_EDGE], about[END_EDGE]):
                memcpy(step, self.edges.row(edge), 8 * self.step_width)
                for k in range(self.arity):
                    child = self.children(edge)[k]
                    children[k] = numbers[child] if child >= 0 else -1
                step, children = step + self.step_width, children + self.arity
            offsets[count + 1] = offsets[count] + about[END_EDGE] - about[FIRST_EDGE]
            numbers[node] = count
            count += 1
        self.nodes = self.edges = self.index = None
        return np.asarray(offsets), steps, below
