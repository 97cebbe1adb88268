"""Global alignment with affine gaps, by running maxima over rectangles of the table.

A gap here is any run of columns between two pairs, so it may mix insertions and deletions. Taking
the part of its score that depends on its length out of the maximum leaves one running maximum a
cell (Makinen, Belazzougui, Cunial and Tomescu 2015). Time is O(mn).

>>> running_maxima_score("ACTCGATC", "ACGATC", gap_open=-5, gap_extend=-2)
5
"""

import math

from adp.io import as_text
from adp.pairwise.alignments import _kernels
from adp.pairwise.scheme import check_memory, encode_and_scale, mark_matches
from adp.sequences.alignment import Alignment
from adp.sequences.scoring import Number


def running_maxima_score(
    x: object,
    y: object,
    *,
    match: Number | None = None,
    mismatch: Number | None = None,
    matrix: object = None,
    gap_open: Number = -5,
    gap_extend: Number = -2,
    ignore_case: bool = True,
) -> Number:
    """The best score, in O(m + n) memory. Pairs score by `matrix`, or else 2 and -3 by default."""
    x, y = as_text(x), as_text(y)
    pair = encode_and_scale(x, y, match, mismatch, matrix, (gap_open, gap_extend), ignore_case)
    scheme = pair.scheme
    total = _kernels.running_maxima(*pair.codes, scheme, *scheme.gaps, bytearray(len(y) + 1))
    return scheme.unscaled(total)


def running_maxima_alignment(
    x: object,
    y: object,
    *,
    match: Number | None = None,
    mismatch: Number | None = None,
    matrix: object = None,
    gap_open: Number = -5,
    gap_extend: Number = -2,
    ignore_case: bool = True,
) -> Alignment | None:
    """An alignment with that score, or None if it is `-inf`.

    It takes one byte for each pair of letters.
    """
    x, y = as_text(x), as_text(y)
    pair = encode_and_scale(x, y, match, mismatch, matrix, (gap_open, gap_extend), ignore_case)
    scheme = pair.scheme
    cells = (len(x) + 1) * (len(y) + 1)
    check_memory(cells, "this alignment", "ask for running_maxima_score alone")
    trace = bytearray(cells)
    total = _kernels.running_maxima(*pair.codes, scheme, *scheme.gaps, trace)
    if (score := scheme.unscaled(total)) == -math.inf:
        return None
    path = _kernels.running_maxima_path(trace, len(x), len(y))
    operations = mark_matches(path, *pair.folded)
    return Alignment.from_operations(score, x, y, operations)
