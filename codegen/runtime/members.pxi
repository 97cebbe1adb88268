# Runs the members of a batch one after another, with no Python between them.

cpdef enum:
    SCORE_OF, OUTSIDE_OF, BEST_OF, COUNT_OF


@cython.final
cdef class Member:
    """Stands for the inputs of the member with this `number`.

    For each track, `places` has a member's address and length. Then come its own `slots`.
    """

    cdef const int64_t[:, ::1] places
    cdef const int64_t[::1] slots
    cdef int64_t number
    cdef object held

    def __init__(self, places, slots, held):
        self.places, self.slots, self.held = places, slots, held

    cdef inline void fill(self, Slot *slots, int tracks) noexcept:
        cdef int64_t k
        for k in range(2 * tracks):
            slots[k].as_int = self.places[self.number, k]
        for k in range(self.slots.shape[0]):
            slots[2 * tracks + self.slots[k]].as_int = self.places[self.number, 2 * tracks + k]


@cython.final
cdef class Tracing:
    """What it takes to read solutions from tables. A `tolerance` is the margin of a sum of floats."""

    cdef Bound bound
    cdef Shape shape
    cdef int64_t terms
    cdef tuple tolerance
    cdef bint conditional

    def __init__(self, Bound bound, Shape shape, bint conditional, int64_t terms=0, tuple tolerance=(0, 0)):
        self.bound, self.shape, self.conditional, self.terms, self.tolerance = bound, shape, conditional, terms, tolerance

    cdef inline Walker walker(self, inputs, Filled filled):
        return Walker(self.bound, inputs, filled.budget, filled, self.shape, self.terms)

    cdef Derivation best(self, inputs, Filled filled):
        return first_derivation(self.walker(inputs, filled), self.tolerance, self.conditional, self.terms)

    cpdef answer(self, int question, inputs, Filled filled):
        """The first optimal derivation or the count. None leaves it to the way of a single call."""
        return self.best(inputs, filled) if question == BEST_OF else count_optimal(self.walker(inputs, filled))


def run_members(int question, driver, Bound bound, Member member, const int64_t[::1] numbers, int64_t budget,
                values, outcomes, list found=None, Tracing tracing=None, Member traced=None):
    """Writes each member's score and outcome, and into `found` its first optimal derivation or its count.

    `traced` is the member with the slots of the tracing kernel. A member that faults has no outcome.
    """
    cdef Slot *scores = <Slot *>address_of(values)
    cdef signed char *told = <signed char *>address_of(outcomes)
    cdef Filled filled
    cdef int64_t k
    keep = "score" if question == SCORE_OF else "needed" if question == OUTSIDE_OF else "any"
    for k in range(numbers.shape[0]):
        member.number = numbers[k]
        try:
            filled = driver(bound, member, budget, keep)
            if filled.out_of_range:
                continue
            if filled.score is None:
                told[member.number] = UNDERIVED
                continue
            if bound.is_float and not fabs(filled.score) < INFINITY:
                continue
            if question == OUTSIDE_OF:
                (<Rows>filled).backward(False)
            elif question != SCORE_OF:
                traced.number = member.number
                answer = tracing.answer(question, traced, filled)
                if answer is None:
                    continue
                found[member.number] = answer
        except Fault:
            continue
        finally:
            if not k & 63:
                PyErr_CheckSignals()
                threads.check_stop()
        if bound.is_float:
            scores[member.number].as_float = filled.score
        else:
            scores[member.number].as_int = filled.score
        told[member.number] = VALUED


cdef object count_optimal(Walker walker):
    """None if so many cells tie that a single call would count in another way."""
    found = optimal_forest(walker, (0, 0), False, 1 << 16)
    return found and (<Forest>found[0]).count(0)


def address(array):
    return <int64_t>address_of(array)
