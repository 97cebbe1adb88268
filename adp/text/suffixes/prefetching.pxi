# Software prefetching for the constructions that follow suffix links.
#
# In a large tree, each construction step is a cache miss that depends on the step before. So
# several cursors first walk the paths of the next suffixes in turn, and their misses overlap.
# A cursor never changes the tree, so one that takes a wrong path costs only time.

cdef enum:
    CURSORS = 16
    # With more, the first pages would leave the TLB before the construction used them.
    SUFFIXES_PER_CURSOR = 8
    LOOKAHEAD = CURSORS * SUFFIXES_PER_CURSOR
    # Prefetching helps neither a smaller tree, which fits the cache, nor a longer match.
    MIN_PREFETCH_SIZE = 1 << 18
    MAX_PREFETCH_DEPTH = 32

ctypedef struct Cursor:
    size_t suffix
    size_t last
    int32_t node
    # The child to look at next (0 for the first), and the letter's bits that are yet to be used.
    Ref child
    int32_t bits


cdef inline void prefetch_paths(Tree tree, size_t suffix, size_t depth, size_t end) noexcept nogil:
    """Runs before each suffix, with the last insertion's depth. Reads no letter from `end` on."""
    if suffix % LOOKAHEAD == 0 and suffix >= MIN_PREFETCH_SIZE and depth <= MAX_PREFETCH_DEPTH:
        if suffix + LOOKAHEAD + MAX_PREFETCH_DEPTH < end:
            run_cursors(tree, suffix)


cdef void run_cursors(Tree tree, size_t suffix) noexcept nogil:
    cdef Cursor cursors[CURSORS]
    cdef int i, left = CURSORS
    for i in range(CURSORS):
        cursors[i] = Cursor(suffix, suffix + SUFFIXES_PER_CURSOR - 1, 0, 0, 0)
        suffix += SUFFIXES_PER_CURSOR
    while left:
        for i in range(left - 1, -1, -1):
            advance(tree, &cursors[i])
            if cursors[i].suffix > cursors[i].last:
                left -= 1
                cursors[i] = cursors[left]


cdef inline void advance(Tree tree, Cursor* cursor) noexcept nogil:
    """Takes one step, reading only the memory that the previous step prefetched."""
    cdef size_t depth = tree.nodes[cursor.node].depth
    cdef Ref child = cursor.child
    cdef int32_t first
    if child:
        first = code_at(&tree.text, (child >> 1) + depth)
        if first and first != code_at(&tree.text, cursor.suffix + depth):
            child = tree.right_links[child] if cursor.bits & 1 else tree.sibling(child)[0]
            cursor.bits >>= 1
        elif first and not child & 1 and tree.nodes[child >> 1].depth <= MAX_PREFETCH_DEPTH:
            cursor.node, cursor.child = child >> 1, 0
            return
        else:
            child = 0
    else:
        child = tree.nodes[cursor.node].child
        cursor.bits = code_at(&tree.text, cursor.suffix + depth) if tree.right_links else 0
    cursor.child = child
    if not child:
        cursor.suffix += 1
        cursor.node = tree.nodes[cursor.node].link
        prefetch(&tree.nodes[cursor.node])
        return
    prefetch(tree.sibling(child))
    if tree.right_links:
        prefetch(&tree.right_links[child])
    if tree.text.narrow:
        prefetch(&tree.text.narrow[(child >> 1) + depth])
    else:
        prefetch(&tree.text.wide[(child >> 1) + depth])
