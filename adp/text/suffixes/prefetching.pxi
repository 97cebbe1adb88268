# Warms the cache for the constructions that follow suffix links.
#
# In a large tree, each step of theirs waits for the memory that the step before pointed to. Scouts
# take the same steps for the suffixes that come next, many in turn, so that their waits overlap.
# They change nothing, so a wrong turn costs only time.

cdef enum:
    SCOUTS = 16
    # Any further ahead, and the first pages have left the TLB before they are used.
    SCOUTED_EACH = 8
    SCOUTED = SCOUTS * SCOUTED_EACH
    # A smaller tree stays in the cache, and a longer match is read in order.
    SMALLEST_SCOUTED = 1 << 18
    DEEPEST_SCOUTED = 32

ctypedef struct Scout:
    size_t suffix
    size_t last
    int32_t node
    # The child to look at next, or 0 for the first, and the letter's bits left to fork on.
    Ref child
    int32_t bits


cdef inline void scout_ahead(Tree tree, size_t suffix, size_t depth, size_t end) noexcept nogil:
    """For each suffix in turn, with the depth of the last. Reads no letter from `end` on."""
    if suffix % SCOUTED == 0 and suffix >= SMALLEST_SCOUTED and depth <= DEEPEST_SCOUTED:
        if suffix + SCOUTED + DEEPEST_SCOUTED < end:
            send_scouts(tree, suffix)


cdef void send_scouts(Tree tree, size_t suffix) noexcept nogil:
    cdef Scout scouts[SCOUTS]
    cdef int i, left = SCOUTS
    for i in range(SCOUTS):
        scouts[i] = Scout(suffix + i * SCOUTED_EACH, suffix + (i + 1) * SCOUTED_EACH - 1, 0, 0, 0)
    while left:
        for i in range(left - 1, -1, -1):
            advance(tree, &scouts[i])
            if scouts[i].suffix > scouts[i].last:
                left -= 1
                scouts[i] = scouts[left]


cdef inline void advance(Tree tree, Scout* scout) noexcept nogil:
    """One step, which reads only what the step before has asked for."""
    cdef size_t depth = tree.nodes[scout.node].depth
    cdef Ref child = scout.child
    cdef int32_t first
    if child:
        first = code_at(&tree.text, (child >> 1) + depth)
        if first and first != code_at(&tree.text, scout.suffix + depth):
            child = tree.forks[child] if scout.bits & 1 else tree.sibling(child)[0]
            scout.bits >>= 1
        elif first and not child & 1 and tree.nodes[child >> 1].depth <= DEEPEST_SCOUTED:
            scout.node, scout.child = child >> 1, 0
            return
        else:
            child = 0
    else:
        child = tree.nodes[scout.node].child
        scout.bits = code_at(&tree.text, scout.suffix + depth) if tree.forks else 0
    scout.child = child
    if not child:
        scout.suffix += 1
        scout.node = tree.nodes[scout.node].link
        prefetch(&tree.nodes[scout.node])
        return
    prefetch(tree.sibling(child))
    if tree.forks:
        prefetch(&tree.forks[child])
    if tree.text.narrow:
        prefetch(&tree.text.narrow[(child >> 1) + depth])
    else:
        prefetch(&tree.text.wide[(child >> 1) + depth])
