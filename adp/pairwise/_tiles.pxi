cdef enum:
    FROM_START = 1  # The pair in this cell begins the alignment.
    BEST_DELETES = 2  # The best alignment that ends here ends in a deletion,
    BEST_INSERTS = 4  # or in an insertion.
    DELETION_GOES_ON = 8  # A deletion below this cell extends one that ends here,
    DELETION_AFTER_INSERTION = 16  # or else opens after an insertion, or else after a pair.
    INSERTION_GOES_ON = 32  # The same for an insertion to the right of this cell.
    INSERTION_AFTER_DELETION = 64


def local_tile(
    const uint32_t[::1] x,
    const uint32_t[::1] y,
    scheme,
    int64_t corner,
    int64_t[:, ::1] across,
    int64_t[:, ::1] down,
    const uint8_t[:, ::1] taken,
    uint8_t[:, ::1] moves,
):
    """Fill one tile of the local affine table, where no score falls below zero.

    `across` and `down` hold the cells above and to the left, and get the last row and column. Each
    cell is its best score, and that of a gap that leaves it. The result is the best score of a
    pair, and its first place. `taken` and `moves` may be None.
    """
    cdef Pairs pairs = pairs_of(scheme)
    cdef int64_t opening = scheme.gaps[0], extension = scheme.gaps[1]
    cdef int64_t diagonal, paired, deleted, inserted, best = 0, top = 0
    cdef int64_t new_deletion, new_insertion
    cdef Py_ssize_t i, j, top_i = 0, top_j = 0
    cdef bint masked = taken is not None, tracing = moves is not None
    cdef uint32_t letter
    with nogil:
        for i in range(x.shape[0]):
            diagonal, corner, inserted, letter = corner, down[i, 0], down[i, 1], x[i]
            for j in range(y.shape[0]):
                paired = max(0, diagonal + pair_value(pairs, letter, y[j]))
                if masked and taken[i, j]:
                    paired = 0
                if paired > top:
                    top, top_i, top_j = paired, i, j
                deleted = across[j, 1]
                best = max(paired, deleted, inserted)
                new_deletion = max(paired, inserted) + opening
                new_insertion = max(paired, deleted) + opening
                if tracing:
                    moves[i, j] = (
                        (diagonal == 0) * FROM_START
                        | (best > paired) * (BEST_DELETES if best == deleted else BEST_INSERTS)
                        | (deleted + extension > new_deletion) * DELETION_GOES_ON
                        | (inserted > paired) * DELETION_AFTER_INSERTION
                        | (inserted + extension > new_insertion) * INSERTION_GOES_ON
                        | (deleted > paired) * INSERTION_AFTER_DELETION
                    )
                diagonal = across[j, 0]
                across[j, 0] = best
                across[j, 1] = max(0, new_deletion, deleted + extension)
                inserted = max(0, new_insertion, inserted + extension)
            down[i, 0], down[i, 1] = best, inserted
    return top, top_i, top_j


def local_column(uint8_t move, str following):
    """M, D or I for the column that ends in a cell, given the column that follows it."""
    if following == "D":
        return "D" if move & DELETION_GOES_ON else "I" if move & DELETION_AFTER_INSERTION else "M"
    if following == "I":
        return "I" if move & INSERTION_GOES_ON else "D" if move & INSERTION_AFTER_DELETION else "M"
    return "D" if move & BEST_DELETES else "I" if move & BEST_INSERTS else "M"


def local_starts(uint8_t move):
    """Whether the pair in a cell is the first column."""
    return move & FROM_START != 0
