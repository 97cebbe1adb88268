# Solves inputs so short that the Python around a call would take a good part of the time.

cdef enum:
    CLASS_BITS = 10


cdef inline int dropped_bits(int64_t length) noexcept:
    cdef int dropped = 0
    while length >> dropped >= 16:
        dropped += 1
    return dropped


cpdef inline int64_t size_class(int64_t length) noexcept:
    """The length with only its four leading bits. The selector treats lengths of one class alike."""
    return length >> dropped_bits(length) << dropped_bits(length)


@cython.final
cdef class Shortcut:
    """`attempt(lengths, k, traces)` says what to try k-th: a driver, a bound kernel, a plan and a `Tracing`; or None.

    Its answers are kept for each class of sizes. `present` turns a value into a score, unless it is
    None. The plan that answers is noted as `runner.last`.
    """

    cdef object attempt, present, budget
    cdef dict known, notes

    def __init__(self, attempt, present, budget, runner):
        self.attempt, self.present, self.budget, self.notes, self.known = attempt, present, budget, vars(runner), {}

    def __call__(self, encoded):
        """The score; or None if there is none, or if anything stands in the way."""
        return self.solve(encoded, False)

    def best(self, encoded):
        """The score and the first optimal derivation; or None in the same cases."""
        return self.solve(encoded, True)

    cdef inline object solve(self, encoded, bint traces):
        cdef list inputs = [(<tuple>each)[1] for each in encoded]
        cdef int64_t length, key = traces
        cdef tuple found
        if len(inputs) > 5:
            return None
        for codes in inputs:
            length = len(codes)
            key = key << CLASS_BITS | dropped_bits(length) << 4 | length >> dropped_bits(length)
        key <<= 4
        while True:
            found = self.known.get(key)
            if found is None:
                found = self.known[key] = self.attempt([len(codes) for codes in inputs], key & 15, traces) or ()
            if not found:
                return None
            try:
                filled = found[0](found[1], inputs, self.budget, "any" if traces else "score")
                break
            except Fault:
                key += 1
        self.notes["last"] = found[2]
        score = filled.score
        if score is None or filled.out_of_range:
            return None
        score = score if self.present is None else self.present(score)
        try:
            return (score, (<Tracing>found[3]).best(inputs, filled)) if traces else score
        except Fault:
            return None
