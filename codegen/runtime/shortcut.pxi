# Scores inputs so short that the Python around a call would take a good part of the time.

cdef enum:
    LENGTH_BITS = 15


cpdef inline int64_t size_class(int64_t length) noexcept:
    """The length with only its four leading bits. The selector treats lengths of one class alike."""
    cdef int dropped = 0
    while length >> dropped >= 16:
        dropped += 1
    return length >> dropped << dropped


@cython.final
cdef class Shortcut:
    """`attempt(lengths, k)` gives the driver, the bound kernel and the plan to try k-th, or None.

    Its answers are kept for each class of sizes. `present` turns a value into a score, unless it is
    None. The plan that answers is noted as `runner.last`.
    """

    cdef object attempt, present, budget, runner
    cdef dict known

    def __init__(self, attempt, present, budget, runner):
        self.attempt, self.present, self.budget, self.runner, self.known = attempt, present, budget, runner, {}

    def __call__(self, encoded):
        """The score; or None if there is none, or if anything stands in the way."""
        cdef list inputs = [(<tuple>each)[1] for each in encoded]
        cdef int64_t key = 0
        cdef tuple found
        if len(inputs) > 3:
            return None
        for codes in inputs:
            if len(codes) >> LENGTH_BITS:
                return None
            key = key << LENGTH_BITS | size_class(len(codes))
        key <<= 4
        while True:
            found = self.known.get(key)
            if found is None:
                found = self.known[key] = self.attempt([len(codes) for codes in inputs], key & 15) or ()
            if not found:
                return None
            try:
                filled = found[0](found[1], inputs, self.budget)
                break
            except Fault:
                key += 1
        self.runner.last = found[2]
        if filled.out_of_range:
            return None
        return filled.score if self.present is None else self.present(filled.score)
