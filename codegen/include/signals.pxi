from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t


cdef inline int check_signals(int64_t* work, int64_t done) except -1 nogil:
    """Counts the steps of a loop, and lets Ctrl-C through every few tens of milliseconds."""
    work[0] += done
    if work[0] > 1 << 24:
        work[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0
