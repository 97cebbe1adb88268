# Sets of derivations as a shared forest, which counts them and builds the one with any rank.

cdef enum:
    # The columns of a node.
    FIRST_EDGE, END_EDGE, SMALL_COUNT

cdef enum:
    # The columns of a node's row in `paths`: where its heavy path lies. The end is zero until it is known.
    PATH_START, PATH_END

cdef enum:
    # The columns of `path_ranks`: the derivations that leave the path before an edge and rank below
    # it; the same, with those that leave at the edge itself; and the derivations that take the edge.
    PASSED_BEFORE, PASSED, TAKING

cdef int64_t UNCOUNTED = -1, VISITED = -2


cdef inline int64_t saturated_product(int64_t a, int64_t b) noexcept:
    return <int64_t>min(<wide>a * b, <wide>FAR)


@cython.final
cdef class Forest:
    """An edge has a row in `steps`, and a row of nodes in `children`, which is padded with -1.

    A node's edges are consecutive, and in the order of solutions. Its small count stops at `FAR`,
    which is enough to find any derivation with a lower rank.

    A node's heavy edge is the one with the most derivations. Where such edges have one child, they
    form heavy paths, whose edges lie side by side in `path_edges`. A derivation copies its stretch of
    a path at once, and finds where it leaves the path by binary search in `path_ranks`.
    """

    cdef List nodes, steps, children
    cdef dict large_counts
    cdef List paths, path_edges, path_ranks
    cdef int64_t longest

    def __init__(self, int64_t step_width, int64_t arity, int64_t limit):
        self.nodes, self.steps, self.children = new_list(3, limit), new_list(step_width, limit), new_list(arity, limit)
        self.paths, self.path_edges, self.path_ranks = new_list(2, FAR), new_list(1, FAR), new_list(3, FAR)
        self.large_counts = {}

    @staticmethod
    def of(offsets, steps, children):
        """The edges of node `k` are `offsets[k]` up to `offsets[k + 1]`."""
        cdef Forest made = Forest(0, 0, FAR)
        made.nodes = list_of(np.column_stack([offsets[: len(offsets) - 1], offsets[1:], np.full(len(offsets) - 1, UNCOUNTED)]))
        made.steps, made.children = list_of(steps), list_of(children)
        return made

    cdef inline int64_t add_node(self) except -1:
        cdef int64_t *node = self.nodes.append()
        node[FIRST_EDGE], node[END_EDGE], node[SMALL_COUNT] = -1, -1, UNCOUNTED
        return self.nodes.count - 1

    cdef inline int add_edge(self, const int64_t *step, const int64_t *children) except -1:
        copy_words(self.steps.append(), step, self.steps.width)
        copy_words(self.children.append(), children, self.children.width)
        return 0

    cdef inline void end_node(self, int64_t node, int64_t first_edge) noexcept:
        self.nodes.row(node)[FIRST_EDGE], self.nodes.row(node)[END_EDGE] = first_edge, self.steps.count

    cdef List children_first(self, int64_t root, int64_t *marks, int64_t stride):
        """The nodes below the root whose mark is `UNCOUNTED`. Their marks become `VISITED`."""
        cdef List pending = new_list(1, FAR), found = new_list(1, FAR)
        cdef int64_t node, k
        pending.push(root)
        while pending.count:
            tick()
            node = pending.pop()[0]
            if node < 0:
                found.push(~node)
            elif marks[node * stride] == UNCOUNTED:
                marks[node * stride] = VISITED
                pending.push(~node)
                for k in range(self.nodes.row(node)[FIRST_EDGE] * self.children.width, self.nodes.row(node)[END_EDGE] * self.children.width):
                    if self.children.data[k] >= 0 and marks[self.children.data[k] * stride] == UNCOUNTED:
                        pending.push(self.children.data[k])
        return found

    cdef List in_order(self, int64_t root):
        """All the nodes below the root, children first."""
        cdef Memory marks = reserve(8 * self.nodes.count)
        memset(marks.start, 255, marks.size)
        return self.children_first(root, <int64_t *>marks.start, 1)

    cdef inline int64_t small_ways(self, int64_t edge) noexcept:
        cdef int64_t k, ways = 1
        cdef const int64_t *below = self.children.row(edge)
        for k in range(self.children.width):
            if below[k] >= 0:
                ways = saturated_product(ways, self.nodes.row(below[k])[SMALL_COUNT])
        return ways

    cdef int64_t small_count(self, int64_t root) except -1:
        cdef int64_t k, edge, total
        cdef int64_t *node
        cdef List order
        if self.nodes.row(root)[SMALL_COUNT] < 0:
            try:
                order = self.children_first(root, self.nodes.data + SMALL_COUNT, self.nodes.width)
            except BaseException:
                for k in range(self.nodes.count):
                    self.nodes.row(k)[SMALL_COUNT] = max(UNCOUNTED, self.nodes.row(k)[SMALL_COUNT])
                raise
            for k in range(order.count):
                node, total = self.nodes.row(order.data[k]), 0
                for edge in range(node[FIRST_EDGE], node[END_EDGE]):
                    total = min(FAR, total + self.small_ways(edge))
                node[SMALL_COUNT] = total
        return self.nodes.row(root)[SMALL_COUNT]

    cdef inline object known_count(self, int64_t node):
        cdef int64_t small = self.nodes.row(node)[SMALL_COUNT]
        return small if small < FAR else self.large_counts[node]

    cdef object ways(self, int64_t edge):
        cdef int64_t k, small = self.small_ways(edge)
        if small < FAR:
            return small
        ways = self.known_count(self.children.row(edge)[0])
        for k in range(1, self.children.width):
            if self.children.row(edge)[k] >= 0:
                ways = ways * self.known_count(self.children.row(edge)[k])
        return ways

    def has_derivation(self, int64_t root):
        return self.small_count(root) > 0

    def count(self, int64_t root):
        cdef int64_t k, node, edge
        cdef List order
        if self.small_count(root) == FAR and root not in self.large_counts:
            order = self.in_order(root)
            for k in range(order.count):
                tick()
                node = order.data[k]
                if self.nodes.row(node)[SMALL_COUNT] == FAR and node not in self.large_counts:
                    total = 0
                    for edge in range(self.nodes.row(node)[FIRST_EDGE], self.nodes.row(node)[END_EDGE]):
                        # A node with one way shares its child's integer, which may have thousands of digits.
                        total = total + self.ways(edge) if total else self.ways(edge)
                    self.large_counts[node] = total
        return self.known_count(root)

    def derivation(self, int64_t root, rank):
        """The first child is the most significant digit of the rank."""
        cdef List order = new_list(1, FAR), pending = new_list(2, FAR)
        cdef list large_ranks = []
        cdef int64_t node, small, edge, following
        if not 0 <= rank < (self.small_count(root) if rank < FAR else self.count(root)):
            raise IndexError("no derivation has this rank")
        order.reserve(self.longest + 16)
        if self.paths.count < self.nodes.count:
            self.paths.reserve(self.nodes.count)
            memset(self.paths.row(self.paths.count), 0, 16 * (self.nodes.count - self.paths.count))
            self.paths.count = self.nodes.count
        self.put_off(root, rank, pending, large_ranks)
        while pending.count:
            node, small = pending.last()[0], pending.last()[1]
            pending.count -= 1
            if small < 0:
                self.split_large(node, large_ranks.pop(), order, pending, large_ranks)
            while small >= 0 and node >= 0:
                if self.paths.row(node)[PATH_END] >= 0 and (following := self.follow_path(node, &small, order)) != node:
                    node = following
                    continue
                edge = self.split_small(node, &small, pending)
                order.push(edge)
                node = self.children.row(edge)[0] if self.children.width else -1
        self.longest = max(self.longest, order.count)
        return shared_derivation(self.steps, order)

    cdef inline int64_t follow_path(self, int64_t node, int64_t *rank, List order) except -2:
        """Appends the edges that a derivation shares with a node's heavy path, and gives the node after them."""
        if not self.paths.row(node)[PATH_END]:
            self.record_path(node)
        cdef int64_t start = self.paths.row(node)[PATH_START], low = start, high = self.paths.row(node)[PATH_END], middle
        if high < 0:
            return node
        cdef int64_t shifted = rank[0] + self.path_ranks.row(start)[PASSED_BEFORE]
        while low < high:
            middle = (low + high) // 2
            if 0 <= shifted - self.path_ranks.row(middle)[PASSED] < self.path_ranks.row(middle)[TAKING]:
                low = middle + 1
            else:
                high = middle
        if low == start:
            return node
        order.reserve(order.count + low - start)
        memcpy(order.data + order.count, self.path_edges.data + start, 8 * (low - start))
        order.count, rank[0] = order.count + low - start, shifted - self.path_ranks.row(low - 1)[PASSED]
        return self.children.row(order.last()[0])[0] if self.children.width else -1

    cdef int record_path(self, int64_t first) except -1:
        """A node whose heavy edge has several children gets the end -1."""
        cdef int64_t k, edge, heavy, ways, most, before, total, passed = 0, node = first, start = self.path_edges.count
        cdef int64_t *row
        while node >= 0 and not self.paths.row(node)[PATH_END]:
            heavy, most, before, total = -1, 0, 0, 0
            for edge in range(self.nodes.row(node)[FIRST_EDGE], self.nodes.row(node)[END_EDGE]):
                ways = self.small_ways(edge)
                if ways > most:
                    heavy, most, before = edge, ways, total
                total = min(FAR, total + ways)
            if passed + before >= FAR // 2 or (self.children.width > 1 and self.children.row(heavy)[1] >= 0):
                break
            self.path_edges.reserve(self.path_edges.count + 1)
            row = self.path_ranks.append()
            row[PASSED_BEFORE], row[PASSED], row[TAKING] = passed, passed + before, most
            self.path_edges.push(heavy)
            node, passed = self.children.row(heavy)[0] if self.children.width else -1, passed + before
        self.paths.row(first)[PATH_END] = -1
        for k in range(start, self.path_edges.count):
            row = self.paths.row(self.children.row(self.path_edges.data[k - 1])[0] if k > start else first)
            row[PATH_START], row[PATH_END] = k, self.path_edges.count
        return 0

    cdef int put_off(self, int64_t node, rank, List pending, list large_ranks) except -1:
        cdef int64_t *row = pending.append()
        row[0], row[1] = node, rank if rank < FAR else -1
        if row[1] < 0:
            large_ranks.append(rank)
        return 0

    cdef inline int64_t split_small(self, int64_t node, int64_t *rank, List pending) except -1:
        """Gives the edge. `rank` becomes that of its first child, and the others are put off."""
        cdef int64_t k, ways, edge = self.nodes.row(node)[FIRST_EDGE]
        cdef int64_t *row
        while edge < self.nodes.row(node)[END_EDGE] - 1:
            ways = self.small_ways(edge)
            if rank[0] < ways:
                break
            rank[0] -= ways
            edge += 1
        for k in range(self.children.width - 1, 0, -1):
            if self.children.row(edge)[k] >= 0:
                row = pending.append()
                row[0], row[1] = self.children.row(edge)[k], 0
                ways = self.nodes.row(row[0])[SMALL_COUNT]
                if rank[0] and ways > 1:
                    row[1], rank[0] = rank[0] % ways, rank[0] // ways
        return edge

    cdef int split_large(self, int64_t node, rank, List order, List pending, list large_ranks) except -1:
        cdef int64_t k, edge = self.nodes.row(node)[FIRST_EDGE]
        while edge < self.nodes.row(node)[END_EDGE] - 1:
            ways = self.ways(edge)
            if rank < ways:
                break
            rank -= ways
            edge += 1
        order.push(edge)
        for k in range(self.children.width - 1, 0, -1):
            if self.children.row(edge)[k] >= 0:
                rank, share = divmod(rank, self.known_count(self.children.row(edge)[k]))
                self.put_off(self.children.row(edge)[k], share, pending, large_ranks)
        return self.put_off(self.children.row(edge)[0], rank, pending, large_ranks)

    def arrays(self, int64_t root):
        """What `of` takes, for the part below the root, numbered children first; and each edge's old number."""
        cdef List order = self.in_order(root), edges = new_list(1, FAR)
        cdef int64_t k, edge
        numbers, offsets = np.full(self.nodes.count + 1, -1), np.zeros(order.count + 1, np.int64)
        cdef int64_t[::1] new = numbers, ends = offsets
        for k in range(order.count):
            new[order.data[k]] = k
            for edge in range(self.nodes.row(order.data[k])[FIRST_EDGE], self.nodes.row(order.data[k])[END_EDGE]):
                edges.push(edge)
            ends[k + 1] = edges.count
        return offsets, rows_at(self.steps, edges), numbers[rows_at(self.children, edges)], edges.array()[:, 0]


cdef object rows_at(List rows, List numbers):
    found = np.empty((numbers.count, rows.width), np.int64)
    cdef int64_t *out = <int64_t *>address_of(found)
    cdef int64_t k
    for k in range(numbers.count):
        copy_words(out + k * rows.width, rows.row(numbers.data[k]), rows.width)
    return found
