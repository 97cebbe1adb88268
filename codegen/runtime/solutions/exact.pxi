# Exact sums of doubles in 128-bit fixed point. adp/solutions/exact_sums.py defines when they tie.

cdef double WEIGHT_ERROR = 2.0**-50


class TooWide(Exception):
    """The terms span more orders of magnitude than 128 bits hold."""


cdef struct Sum:
    wide total        # The less, the better.
    double magnitude  # Of the terms that are not whole numbers, in the same units.


cdef int fraction_bits(double largest) except? -1:
    """For sums whose magnitudes add up to about this, with room for far worse ones."""
    cdef int exponent
    if not largest < INFINITY:
        raise TooWide
    frexp(largest, &exponent)
    return 112 - exponent


cdef inline int add_terms(Sum *sum, const int64_t *terms, int64_t count, int bits, bint negated) except -1:
    cdef double term, scaled
    cdef int64_t k
    for k in range(count):
        term = as_double(terms[k])
        if term:
            scaled = ldexp(term, bits)
            if not 1 <= fabs(scaled) < 2.0**120 or scaled != floor(scaled):
                raise TooWide
            sum.total += <wide>(-scaled if negated else scaled)
            sum.magnitude += 0 if term == floor(term) and fabs(term) < 2.0**53 else fabs(scaled)
    return 0


cdef inline int add_sum(Sum *sum, Sum other) except -1:
    sum.total += other.total
    sum.magnitude += other.magnitude
    if <int64_t>(sum.total >> 124) not in (0, -1):
        raise TooWide
    return 0


cdef inline bint within_error(Sum a, Sum b) noexcept:
    return fabs(<double>(a.total - b.total)) <= WEIGHT_ERROR * (a.magnitude + b.magnitude)


cdef object as_python_int(wide number):
    return (<object><int64_t>(number >> 64) << 64) + <uint64_t>number
