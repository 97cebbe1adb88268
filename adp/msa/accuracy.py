"""How much of a reference alignment another alignment reproduces."""

from dataclasses import dataclass

import numpy as np

from adp.errors import InputError
from adp.msa.alignment import MultipleAlignment
from adp.msa.family import Array, numbered
from adp.sequences.alphabets import fold


@dataclass(frozen=True)
class Accuracy:
    """`sp` is the share of the reference's `pairs` found, and `tc` of its `columns` found whole."""

    sp: float
    tc: float
    pairs: int
    columns: int


def compare(alignment: object, reference: object) -> Accuracy:
    """SP and TC over the reference's core: its capitals, or all its letters if it has none.

    Rows are matched by name. The alignment may hold more sequences than the reference.
    """
    alignment, reference = map(MultipleAlignment.from_rows, (alignment, reference))
    placed = _columns_in(alignment, reference)
    core = np.array([list(map(str.isupper, row)) for row in reference.rows], dtype=bool)
    if not core.any():
        core = reference.layout
    sizes = core.sum(axis=0)
    pairs, columns = int((sizes * (sizes - 1)).sum()) // 2, int((sizes > 1).sum())
    if not pairs:
        raise InputError("the reference aligns no pair of letters, so there is nothing to compare")
    # A group is the letters that share a column in both alignments.
    keys = core.nonzero()[1] * alignment.width + placed[core]
    groups, together = np.unique(keys, return_counts=True)
    found = int((together * (together - 1)).sum()) // 2
    whole = int(((together > 1) & (together == sizes[groups // alignment.width])).sum())
    return Accuracy(found / pairs, whole / columns, pairs, columns)


def _columns_in(alignment: MultipleAlignment, reference: MultipleAlignment) -> Array:
    """The alignment's column for each letter of the reference."""
    numbers = {key: number for number, key in enumerate(numbered(alignment.names))}
    ours, theirs = alignment.sequences, reference.sequences
    placed = np.zeros(reference.layout.shape, np.int64)
    for row, key in enumerate(numbered(reference.names)):
        if key not in numbers:
            raise InputError(f"the reference's sequence {key[0]!r} is not in the alignment")
        a, b = ours[numbers[key]], theirs[row]
        if fold(a, "DNA") != fold(b, "DNA"):
            raise InputError(f"{key[0]!r} has other letters in the reference than in the alignment")
        placed[row, reference.layout[row]] = np.flatnonzero(alignment.layout[numbers[key]])
    return placed
