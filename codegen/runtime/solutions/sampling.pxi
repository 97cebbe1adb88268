# Walks down an ensemble by probability: to draw derivations, or to keep all the likely steps.

cdef double NEGLIGIBLE_LOG = -42  # A step with a smaller share is lost in the rounding of their sum.


cdef inline uint64_t mixed(uint64_t key, uint64_t salt) noexcept:
    """SplitMix64. Each step of a draw has a key of its own, so no draw depends on any other."""
    key += (salt + 1) * 0x9E3779B97F4A7C15ULL
    key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9ULL
    key = (key ^ key >> 27) * 0x94D049BB133111EBULL
    return key ^ key >> 31


@cython.final
cdef class Shares:
    """`source` is a Walker with a beta, or a function from an item to pairs of a log weight and a step."""

    cdef Shape shape
    cdef object source
    cdef List rows
    cdef int64_t root[LONGEST_STEP]
    cdef int64_t budget

    def __init__(self, source, Shape shape, root, int64_t budget):
        self.source, self.shape, self.rows, self.budget = source, shape, new_list(shape.step_width + 1, budget), budget
        for k, entry in enumerate(root):
            self.root[k] = entry

    cdef inline double *share(self, int64_t k) noexcept:
        return <double *>self.rows.row(k) + self.shape.step_width

    cdef int list_steps(self, const int64_t *item, int64_t length) except -1:
        """Fills `rows` with the item's steps in order, each followed by its share of the item's weight."""
        cdef int64_t k, width = self.shape.step_width
        cdef double top = -INFINITY, total = 0
        cdef Walker walker
        self.rows.count = 0
        if type(self.source) is Walker:
            walker = self.source
            walker.unconditional = True
            walker.gather(item, WANT_ALL, FAR, -NEGLIGIBLE_LOG)
            for k in range(walker.found.count):
                copy_words(self.rows.append(), walker.found.row(k) + 1, width)
                self.share(k)[0] = walker.value_of(walker.found.row(k)[0]).as_float
        else:
            for log, step in self.source(tuple([item[k] for k in range(length)])):
                self.rows.append()
                for k in range(width):
                    self.rows.last()[k] = step[k] if k < len(step) else 0
                self.share(self.rows.count - 1)[0] = log
        self.rows.sort(FAR)
        for k in range(self.rows.count):
            top = float_max(top, self.share(k)[0])
        for k in range(self.rows.count):
            self.share(k)[0] = exp(self.share(k)[0] - top)
            total += self.share(k)[0]
        for k in range(self.rows.count):
            self.share(k)[0] /= total
        return tick()


cdef enum:
    # The columns of a step of a draw. Its children are consecutive.
    DRAW_KEY, DRAW_ROW, DRAW_LINK


def draw(Shares shares, uint64_t seed, int64_t first, int64_t count):
    """The derivations with the numbers from `first` on.

    They descend together, widest spans first, so that those which meet at an item share the work of
    listing its steps. While a step waits, its link is the next one that waits for the same item.
    """
    cdef Shape shape = shares.shape
    cdef List draws = new_list(3, shares.budget), steps = new_list(shape.step_width, shares.budget), chosen = new_list(1 + shape.arity, FAR)
    cdef Index items = Index(shape.item_width, shape.item_width + 1, shares.budget)
    cdef Heap heap = Heap(shares.budget)
    cdef int64_t item[LONGEST_STEP]
    cdef int64_t k, number, node, following, low, high, child
    cdef double point
    items.row_for(shares.root)[shape.item_width] = count
    for k in range(count):
        draws.append()[DRAW_KEY] = mixed(seed, first + k)
        draws.last()[DRAW_LINK] = k
    heap.push(0, 0)
    while heap.rows.count:
        number = heap.pop()
        node, items.rows.row(number)[shape.item_width] = items.rows.row(number)[shape.item_width] - 1, 0
        shares.list_steps(items.rows.row(number), shape.nonterminals.row(items.rows.row(number)[0])[2])
        chosen.count = 0
        for k in range(shares.rows.count):
            shares.share(k)[0] += shares.share(k - 1)[0] if k else 0
            chosen.push(-1)
        while node >= 0:
            point = (<uint64_t>draws.row(node)[DRAW_KEY] >> 11) * 2.0**-53 * shares.share(shares.rows.count - 1)[0]
            low, high = 0, shares.rows.count - 1
            while low < high:
                k = (low + high) // 2
                low, high = (low, k) if point < shares.share(k)[0] else (k + 1, high)
            if chosen.row(low)[0] < 0:
                chosen.row(low)[0] = steps.count
                copy_words(steps.append(), shares.rows.row(low), steps.width)
                for k in range(shape.child_count(steps.last()[0])):
                    shape.child_item(steps.last(), k, item)
                    chosen.row(low)[1 + k] = items.number(item)
            following = draws.row(node)[DRAW_LINK] - 1
            draws.row(node)[DRAW_ROW], draws.row(node)[DRAW_LINK] = chosen.row(low)[0], draws.count
            for k in range(shape.child_count(shares.rows.row(low)[0])):
                child = chosen.row(low)[1 + k]
                draws.append()
                draws.last()[DRAW_KEY] = mixed(draws.row(node)[DRAW_KEY], k)
                draws.last()[DRAW_LINK] = items.rows.row(child)[shape.item_width]
                if not draws.last()[DRAW_LINK]:
                    heap.push(shape.turn(items.rows.row(child)), child)
                items.rows.row(child)[shape.item_width] = draws.count
            node = following
    return [in_preorder(shape, draws, steps, k) for k in range(count)]


cdef Derivation in_preorder(Shape shape, List draws, List steps, int64_t root):
    cdef List order = new_list(1, FAR), pending = new_list(1, FAR)
    cdef const int64_t *node
    cdef int64_t k
    order.reserve(128)
    pending.push(root)
    while pending.count:
        node = draws.row(pending.pop()[0])
        order.push(node[DRAW_ROW])
        for k in range(shape.child_count(steps.row(node[DRAW_ROW])[0]) - 1, -1, -1):
            pending.push(node[DRAW_LINK] + k)
    tick()
    return shared_derivation(steps, order)


@cython.final
cdef class LikelyForest(Explorer):
    """The steps whose probability is at least `least`.

    An edge's extra is its share of its node's weight. A node's spare word is the least share that a
    part of its weight must have to be worth keeping.
    """

    def __init__(self, Shares shares, double least):
        cdef Heap heap = Heap(shares.budget // 4)
        cdef int64_t node, k, first, known, child
        cdef double flow
        self.begin(shares.shape, shares.root, 1, shares.budget // 4)
        self.spare(0).as_float = 1
        heap.push(0, 0)
        while heap.rows.count:
            node, first, known = heap.pop(), self.forest.steps.count, self.forest.nodes.count
            shares.list_steps(self.items.rows.row(node), self.shape.nonterminals.row(self.items.rows.row(node)[0])[2])
            for k in range(shares.rows.count):
                # Where indexes recurse at one span, more may flow into a node after its turn.
                flow = (self.spare(node).as_float if self.shape.is_ordered else 1) * shares.share(k)[0]
                if flow >= least:
                    self.add_edge(shares.rows.row(k), <int64_t *>shares.share(k))
                    for child in self.forest.children.last()[: self.shape.child_count(shares.rows.row(k)[0])]:
                        self.spare(child).as_float += flow
            self.forest.end_node(node, first)
            for child in range(known, self.forest.nodes.count):
                heap.push(self.shape.turn(self.items.rows.row(child)), child)
        for node in range(self.forest.nodes.count):
            self.spare(node).as_float = least / (self.spare(node).as_float if self.shape.is_ordered else 1)
