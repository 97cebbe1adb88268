# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False
"""A suffix tree in flat arrays, built in linear time or, top-down, in at most quadratic time.

Inserting suffix j makes leaf j and at most one branching node, whose path is a prefix of that
suffix. So j names both (Kurtz, 1999), no edge needs a label, and the tree takes 20 bytes a letter
whatever the text. A reference is 2j for the node and 2j + 1 for the leaf. Node 0 is the root, which
is no one's child, so reference 0 also means none.

A node's children form a linked list. Over a large alphabet they form a digital search tree, for 8
more bytes a letter: each bit of a letter chooses the sibling link or the right link. Leaves whose
edge holds only the end of a text always come last, so that a search never walks through them.
"""

include "../common.pxi"

ctypedef uint32_t Ref

ctypedef struct Node:
    Ref child
    Ref sibling
    int32_t depth
    # In a node that top-down construction has yet to evaluate, `child` and `-link` are the range
    # of its suffixes in `pending`.
    int32_t link


@cython.final
cdef class Tree:
    cdef object codes, arrays, scratch
    cdef Codes text
    cdef Node* nodes
    cdef Ref* leaf_siblings
    cdef Ref* right_links
    cdef readonly bint digital
    cdef readonly Py_ssize_t capacity

    # Ukkonen's state: letters read, the first suffix that has no leaf, and a node above its end.
    cdef readonly Py_ssize_t read, leaves
    cdef int32_t active
    # The state that `remove_sentinel` needs to restore the implicit tree.
    cdef int32_t[::1] sentinel_parents
    cdef Py_ssize_t implicit_leaves
    cdef int32_t implicit_active

    cdef int32_t* pending
    cdef int32_t* shuffled
    cdef int32_t* bounds
    cdef Py_ssize_t work

    def __init__(self, codes, bint digital):
        self.digital = digital
        self.use(codes)
        self.nodes[0] = Node(0, 0, 0, 0)

    def use(self, codes):
        """Reads from `codes` from now on, making room for as many suffixes as it has entries."""
        cdef Ref[::1] nodes, leaf_siblings, right_links
        if len(codes) > self.capacity:
            arrays = [np.empty(each * len(codes), np.uint32) for each in (4, 1, 2 * self.digital)]
            for new, old in zip(arrays, self.arrays or ()):
                new[: len(old)] = old
            nodes, leaf_siblings, right_links = self.arrays = arrays
            self.nodes, self.leaf_siblings = <Node*>&nodes[0], &leaf_siblings[0]
            self.right_links = &right_links[0] if self.digital else NULL
            self.capacity = len(codes)
        self.codes, self.text = codes, codes_of(codes)

    @property
    def nbytes(self):
        return sum(array.nbytes for array in [self.codes, *self.arrays, *(self.scratch or ())])

    cdef inline Ref* sibling(self, Ref ref) noexcept nogil:
        return &self.leaf_siblings[ref >> 1] if ref & 1 else &self.nodes[ref >> 1].sibling

    cdef inline Ref* slot_for(self, int32_t node, int32_t letter) noexcept nogil:
        """Finds the link to the child that starts with `letter`, or the link where it belongs."""
        cdef Ref* slot = &self.nodes[node].child
        cdef size_t depth = self.nodes[node].depth
        cdef int32_t first, bits = letter if self.right_links else 0
        while slot[0]:
            first = code_at(&self.text, (slot[0] >> 1) + depth)
            if first == letter or not first:
                break
            slot = &self.right_links[slot[0]] if bits & 1 else self.sibling(slot[0])
            bits >>= 1
        return slot

    cdef inline bint holds(self, const Ref* slot, int32_t node) noexcept nogil:
        """Whether `slot_for` found the child that it looked for."""
        return slot[0] and code_at(&self.text, (slot[0] >> 1) + self.nodes[node].depth)

    cdef inline void attach(self, Ref* slot, Ref ref) noexcept nogil:
        self.sibling(ref)[0] = slot[0]
        if self.right_links:
            self.right_links[ref] = 0
        slot[0] = ref

    cdef inline void replace(self, Ref* slot, Ref ref) noexcept nogil:
        self.sibling(ref)[0] = self.sibling(slot[0])[0]
        if self.right_links:
            self.right_links[ref] = self.right_links[slot[0]]
        slot[0] = ref

    cdef inline void split(self, Ref* slot, int32_t suffix, int32_t depth) noexcept nogil:
        """Makes the node and the leaf of `suffix` on the edge into `slot`."""
        cdef Ref below = slot[0]
        self.nodes[suffix] = Node(0, 0, depth, 0)
        self.replace(slot, 2 * <Ref>suffix)
        self.attach(&self.nodes[suffix].child, below)
        self.attach(self.slot_for(suffix, code_at(&self.text, suffix + depth)), 2 * <Ref>suffix + 1)

    cdef inline Ref* rescan(self, int32_t* node, size_t start, int32_t length) noexcept nogil:
        """Moves `node` down a path that is known to exist, reading one letter an edge.

        Returns the slot of the edge that the path ends inside, or NULL if it ends at the node or
        the node has yet to be evaluated.
        """
        cdef Ref* slot
        while self.nodes[node[0]].depth < length and self.nodes[node[0]].link >= 0:
            slot = self.slot_for(node[0], code_at(&self.text, start + self.nodes[node[0]].depth))
            if slot[0] & 1 or self.nodes[slot[0] >> 1].depth > length:
                return slot
            node[0] = slot[0] >> 1
        return NULL

    # Ukkonen (1995)

    cdef void read_letter(self, int32_t* parents) noexcept nogil:
        cdef Py_ssize_t i = self.read, j = self.leaves
        cdef int32_t letter = code_at(&self.text, i), node = self.active, unlinked = 0
        cdef Ref* slot
        while j <= i:
            slot = self.rescan(&node, j, i - j)
            prefetch(&self.nodes[self.nodes[node].link])
            if slot:
                if letter and code_at(&self.text, (slot[0] >> 1) + i - j) == letter:
                    break
                self.split(slot, j, i - j)
                if unlinked:
                    self.nodes[unlinked].link = j
                unlinked = j
            else:
                if unlinked:
                    self.nodes[unlinked].link = node
                unlinked = 0
                slot = self.slot_for(node, letter)
                if self.holds(slot, node):
                    break
                self.attach(slot, 2 * j + 1)
            if parents:
                parents[j - self.leaves] = node
            j += 1
            node = self.nodes[node].link
        self.read, self.leaves, self.active = i + 1, j, node

    def ukkonen(self, Py_ssize_t end):
        """Reads the letters up to `end`. After an interruption, a second call goes on."""
        with nogil:
            while self.read < end:
                prefetch_paths(self, self.read, self.read - self.leaves, end)
                self.read_letter(NULL)
                poll_at(self.read)

    def add_sentinel(self):
        """Reads the final sentinel, which gives every suffix its leaf."""
        self.implicit_leaves, self.implicit_active = self.leaves, self.active
        self.sentinel_parents = np.empty(self.read + 1 - self.leaves, np.int32)
        with nogil:
            self.read_letter(&self.sentinel_parents[0])

    def remove_sentinel(self):
        """Undoes `add_sentinel`."""
        cdef Py_ssize_t j, end = self.read - 1
        cdef int32_t node
        cdef Ref* slot
        for j in range(end, self.implicit_leaves - 1, -1):
            node = self.sentinel_parents[j - self.implicit_leaves]
            if self.nodes[node].depth == end - j:
                self.slot_for(node, 0)[0] = self.leaf_siblings[j]
            else:
                self.slot_for(j, 0)[0] = self.leaf_siblings[j]
                slot = self.slot_for(node, code_at(&self.text, j + self.nodes[node].depth))
                self.replace(slot, self.nodes[j].child)
        self.read, self.leaves, self.active = end, self.implicit_leaves, self.implicit_active

    # McCreight (1976)

    def mccreight(self):
        cdef Py_ssize_t j, n = self.text.size
        cdef int32_t head = 0, parent = 0, node, depth
        cdef Ref* slot
        with nogil:
            for j in range(n):
                poll_at(j)
                prefetch_paths(self, j, self.nodes[head].depth, n)
                node, slot = self.nodes[head].link, NULL
                if head and head == j - 1:
                    # The last head is new and has no link yet: follow its parent's link.
                    node, depth = self.nodes[parent].link, self.nodes[head].depth - 1
                    slot = self.rescan(&node, j, depth)
                    self.nodes[head].link = j if slot else node
                if not slot:
                    depth = self.nodes[node].depth
                    slot = self.scan(&node, &self.text, j, &depth)
                if depth == self.nodes[node].depth:
                    self.attach(slot, 2 * j + 1)
                    head = node
                else:
                    self.split(slot, j, depth)
                    head, parent = j, node
        self.read = self.leaves = n

    cdef inline Ref* scan(
        self, int32_t* node, const Codes* pattern, size_t start, int32_t* depth
    ) except NULL nogil:
        """Moves `node` and `depth` down as far as the pattern matches. Returns the next slot."""
        cdef Ref* slot
        cdef int32_t letter, limit
        while True:
            if self.nodes[node[0]].link < 0:
                self.evaluate(node[0])
            slot = self.slot_for(node[0], code_at(pattern, start + self.nodes[node[0]].depth))
            if not self.holds(slot, node[0]):
                return slot
            limit = INT32_MAX if slot[0] & 1 else self.nodes[slot[0] >> 1].depth
            while depth[0] < limit:
                letter = code_at(pattern, start + depth[0])
                if not letter or letter != code_at(&self.text, (slot[0] >> 1) + depth[0]):
                    return slot
                depth[0] += 1
            node[0] = slot[0] >> 1

    # Write-only top-down construction (Giegerich, Kurtz and Stoye, 2003)

    def top_down(self, bint lazy):
        cdef Py_ssize_t n = self.text.size
        cdef int32_t[::1] pending = np.arange(n, dtype=np.int32), shuffled = np.empty(n, np.int32)
        cdef int32_t[::1] bounds = np.zeros(int(self.codes.max()) + 1, np.int32)
        self.scratch = pending, shuffled, bounds
        self.pending, self.shuffled, self.bounds = &pending[0], &shuffled[0], &bounds[0]
        self.nodes[0].link = -n
        self.read = self.leaves = n
        if not lazy:
            self.sorted_suffixes(False)
            self.scratch = None

    cdef int evaluate(self, int32_t node) except -1 nogil:
        """Groups the node's suffixes by their next letter, and makes a child of each group."""
        cdef Py_ssize_t first = self.nodes[node].child, end = -self.nodes[node].link, i, stop
        cdef int32_t depth = self.nodes[node].depth, letter, total = first, size, child
        poll_after(&self.work, end - first)
        # A counting sort that touches only the letters present. A negative bound is a next place.
        for i in range(first, end):
            self.shuffled[i] = self.pending[i]
            self.bounds[code_at(&self.text, self.pending[i] + depth)] += 1
        for i in range(first, end):
            letter = code_at(&self.text, self.shuffled[i] + depth)
            if self.bounds[letter] > 0:
                size = self.bounds[letter]
                self.bounds[letter] = ~total
                total += size
            self.pending[~self.bounds[letter]] = self.shuffled[i]
            self.bounds[letter] -= 1
        self.nodes[node].child = self.nodes[node].link = 0
        while first < end:
            letter = code_at(&self.text, self.pending[first] + depth)
            stop, self.bounds[letter] = ~self.bounds[letter], 0
            if letter and stop - first > 1:
                child = self.defer(first, stop, depth + 1)
                self.attach(self.slot_for(node, letter), 2 * <Ref>child)
            else:
                for i in range(first, stop):
                    self.attach(self.slot_for(node, letter), 2 * <Ref>self.pending[i] + 1)
            first = stop
        return 0

    cdef int32_t defer(self, Py_ssize_t first, Py_ssize_t end, int32_t depth) noexcept nogil:
        """Makes a group's unevaluated node, numbered by the first suffix to leave the others."""
        cdef Py_ssize_t i
        cdef int32_t letter
        while True:
            self.work += end - first
            letter = code_at(&self.text, self.pending[first] + depth)
            for i in range(first + 1, end):
                if not letter or code_at(&self.text, self.pending[i] + depth) != letter:
                    self.nodes[self.pending[i]] = Node(first, 0, depth, -end)
                    return self.pending[i]
            depth += 1

    # Walks

    cdef int32_t link_of(self, int32_t node) except -1 nogil:
        cdef int32_t target = max(self.nodes[node].link, 0)
        if not target and self.nodes[node].depth > 1:
            # Top-down construction sets no links, so each is found when first wanted.
            while self.nodes[target].depth < self.nodes[node].depth - 1:
                if self.nodes[target].link < 0:
                    self.evaluate(target)
                self.rescan(&target, node + 1, self.nodes[node].depth - 1)
            if self.nodes[node].link == 0:
                self.nodes[node].link = target
        return target

    cdef int push_children(self, int32_t node, Vector refs) except -1 nogil:
        cdef Py_ssize_t i = refs.size
        cdef Ref ref
        if self.nodes[node].link < 0:
            self.evaluate(node)
        if self.nodes[node].child:
            refs.push(self.nodes[node].child)
        while i < refs.size:
            ref = refs.items[i]
            if self.sibling(ref)[0]:
                refs.push(self.sibling(ref)[0])
            if self.right_links and self.right_links[ref]:
                refs.push(self.right_links[ref])
            i += 1
        return 0

    cdef int push_sorted(self, int32_t node, Vector keys) except -1 nogil:
        """Pushes the children in falling order, each with its first letter in the upper half."""
        cdef Py_ssize_t i, first = keys.size
        self.push_children(node, keys)
        for i in range(first, keys.size):
            keys.items[i] |= (
                <int64_t>code_at(&self.text, (keys.items[i] >> 1) + self.nodes[node].depth) << 32
            )
        sort_falling(keys.items + first, keys.size - first)
        return 0

    def children(self, int32_t node):
        cdef Vector keys = Vector()
        self.push_sorted(node, keys)
        return [<Ref>keys.items[i] for i in range(keys.size - 1, -1, -1)]

    def depth(self, int32_t node):
        return self.nodes[node].depth

    def link(self, int32_t node):
        return self.link_of(node)

    def parent(self, Ref ref):
        cdef int32_t node = 0
        cdef Ref child
        while True:
            child = self.slot_for(node, code_at(&self.text, (ref >> 1) + self.nodes[node].depth))[0]
            if child == ref or child & 1:
                return node
            node = child >> 1

    def sorted_suffixes(self, bint collect):
        """Visits every node. If asked to, returns the leaves in order and their LCP array."""
        suffixes, lcp = np.empty((2, self.leaves * collect), np.int32)
        cdef int32_t[::1] positions = suffixes, lengths = lcp
        cdef Vector stack = Vector(), depths = Vector()
        cdef Py_ssize_t rank = 0, steps = 0
        cdef int64_t common = 0
        cdef Ref ref
        with nogil:
            stack.push(0)
            depths.push(0)
            while stack.size:
                poll_after(&steps, 16)
                ref, common = <Ref>stack.pop(), min(common, depths.pop())
                if not ref & 1:
                    self.push_sorted(ref >> 1, stack)
                    while depths.size < stack.size:
                        depths.push(self.nodes[ref >> 1].depth)
                elif collect:
                    positions[rank], lengths[rank] = ref >> 1, common
                    rank, common = rank + 1, INT32_MAX
        return suffixes, lcp

    def leaves_below(self, Ref ref):
        cdef Vector stack = Vector(), found = Vector()
        cdef Py_ssize_t i, steps = 0
        with nogil:
            stack.push(ref)
            while stack.size:
                poll_after(&steps, 16)
                ref = stack.pop()
                if ref & 1:
                    found.push(ref >> 1)
                elif self.nodes[ref >> 1].link >= 0:
                    self.push_children(ref >> 1, stack)
                else:
                    for i in range(self.nodes[ref >> 1].child, -self.nodes[ref >> 1].link):
                        found.push(self.pending[i])
        return found.array()

    def locate(self, pattern_codes):
        """The length of the longest prefix that occurs, and the node at or below its end."""
        cdef Codes pattern = codes_of(pattern_codes)
        cdef int32_t node = 0, depth = 0
        cdef Ref* slot = self.scan(&node, &pattern, 0, &depth)
        return depth, 2 * <Ref>node if depth == self.nodes[node].depth else slot[0]

    def earlier_copy(self):
        """Finds an earlier occurrence of the longest suffix that has no leaf."""
        cdef int32_t node = self.active
        cdef Ref* slot = self.rescan(&node, self.leaves, self.read - self.leaves)
        return slot[0] >> 1 if slot else node

    def matching_statistics(self, query_codes):
        cdef Codes query = codes_of(query_codes)
        result = np.empty(query.size - 1, np.int64)
        cdef int64_t[::1] lengths = result
        cdef int32_t node = 0, depth = 0
        cdef Py_ssize_t i
        with nogil:
            for i in range(lengths.shape[0]):
                poll_at(i)
                self.scan(&node, &query, i, &depth)
                lengths[i] = depth
                node, depth = self.link_of(node), max(depth - 1, 0)
        return result

    def partition_marks(self, query_codes):
        """The letters at which a greedy cover of the query by substrings of the text breaks."""
        cdef Codes query = codes_of(query_codes)
        cdef Vector marks = Vector()
        cdef int32_t node, depth
        cdef size_t start = 0
        with nogil:
            while start < query.size:
                poll_at(marks.size)
                node = depth = 0
                self.scan(&node, &query, start, &depth)
                marks.push(start + depth)
                start += depth + 1
        return marks.array()[: marks.size - 1]


include "prefetching.pxi"


cdef int compare_falling(const void* a, const void* b) noexcept nogil:
    return ((<int64_t*>a)[0] < (<int64_t*>b)[0]) - ((<int64_t*>a)[0] > (<int64_t*>b)[0])


cdef void sort_falling(int64_t* keys, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t i, j
    if size > 16:
        qsort(keys, size, sizeof(int64_t), compare_falling)
        return
    for i in range(1, size):
        j = i
        while j and keys[j - 1] < keys[j]:
            keys[j - 1], keys[j] = keys[j], keys[j - 1]
            j -= 1
