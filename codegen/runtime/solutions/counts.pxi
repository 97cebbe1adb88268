# Natural numbers of any size, as arrays of 64-bit limbs with the least significant first.

cdef extern from *:
    """
    typedef unsigned __int128 two_limbs;

    /* Adds `factor` times the limbs of `from`. There must be room for the carry. */
    static inline void add_limbs(void *sum, const void *addend, int64_t count, uint64_t factor) {
        uint64_t carry = 0, *to = sum;
        const uint64_t *from = addend;
        int64_t k = 0;
#ifdef __x86_64__
        unsigned char flag = 0;
        for (; factor == 1 && k + 4 <= count; k += 4)
            for (int q = 0; q < 4; q++)
                flag = __builtin_ia32_addcarryx_u64(flag, to[k + q], from[k + q], (unsigned long long *)to + k + q);
        carry = flag;
#endif
        for (; k < count; k++) {
            two_limbs both = (factor == 1 ? from[k] : (two_limbs)from[k] * factor) + (two_limbs)to[k] + carry;
            to[k] = (uint64_t)both, carry = (uint64_t)(both >> 64);
        }
        for (; carry; k++) carry = __builtin_add_overflow(to[k], carry, to + k);
    }
    """
    void add_limbs(void *to, const void *source, int64_t count, uint64_t factor) nogil


cdef inline void add_product(int64_t *to, const int64_t *a, int64_t a_limbs, const int64_t *b, int64_t b_limbs) noexcept:
    cdef int64_t k
    for k in range(b_limbs):
        if b[k]:
            add_limbs(to + k, a, a_limbs, b[k])


cdef object as_natural(const int64_t *limbs, int64_t count):
    return int.from_bytes((<const char *>limbs)[: 8 * count], sys.byteorder)
