# The declarations of memos.h.
from kernel cimport Job, Slot
from libc.stdint cimport int64_t

cdef extern from "memos.h" nogil:
    ctypedef struct Running:
        double high, low, error, smallest

    void *recall(Job *, int64_t, int64_t, int64_t)
    void forget_memos(Job *)
    void forget_pages(size_t *)
    void *page_of(void *)
    void *new_page(Job *, int64_t, int64_t, int64_t, int64_t)
    Slot *new_words(Job *)
    Slot *grown_words(Job *, Slot *, int64_t)
    Slot *keep_words(Job *, int64_t, int64_t, int64_t, Slot *)
    Slot *in_groups(Job *, Slot *, int64_t)
    Slot *group_of(Slot *, int64_t)
    bint has_prefix(const Slot *, int64_t)
    Slot *prefix_at(Job *, Slot *, int64_t)
    int64_t int_between(Slot *, int64_t, int64_t)
    double float_between(Slot *, int64_t, int64_t)
    Slot *new_prefixes(Job *, int64_t, int64_t, int64_t, int64_t, int64_t)
    void add_int_prefix(Slot *, int64_t, Running *, int64_t)
    void add_float_prefix(Slot *, int64_t, Running *, double)
    Slot *checked_prefixes(Job *, Slot *, const Running *)
