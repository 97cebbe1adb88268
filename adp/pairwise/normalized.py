"""Length-normalised local alignment (Arslan, Egecioglu and Pevzner 2001), by Dinkelbach's method.

It maximises score / (letters aligned + offset), so a short, close match beats a long, mediocre one.
Charging the best ratio so far for each letter gives a plain local alignment that either has a
better ratio or proves that there is none. That takes a few passes of O(mn), in exact arithmetic.

>>> normalized_alignment("GAGTT", "AGT", 2, mismatch=0, gap_open=-1, gap_extend=-1).ratio
Fraction(3, 4)
"""

from fractions import Fraction
from typing import NamedTuple

from adp.errors import InputError
from adp.pairwise.rational import Exact, RationalAligner, exact_score, fraction, with_score
from adp.sequences.alignment import Alignment
from adp.sequences.scoring import check_gaps


class NormalizedAlignment(NamedTuple):
    """The best ratio, and an alignment that has it, with its plain score."""

    ratio: Fraction
    alignment: Alignment


def normalized_alignment(
    x: object,
    y: object,
    offset: Exact,
    *,
    match: Exact | None = None,
    mismatch: Exact | None = None,
    matrix: object = None,
    gap_open: Exact = -5,
    gap_extend: Exact = -2,
    ignore_case: bool = True,
) -> NormalizedAlignment:
    """The local alignment with the highest score / (letters of x + letters of y + `offset`).

    A small offset favours short alignments, and a very large one gives the plain optimum.
    """
    check_gaps(gap_open, gap_extend)
    opening, extension = exact_score("gap_open", gap_open), exact_score("gap_extend", gap_extend)
    padding = fraction("offset", offset)
    if padding <= 0:
        raise InputError(f"offset must be above zero, not {offset}")
    pair = RationalAligner(x, y, "local", (match, mismatch, matrix), ignore_case)
    best = None
    while True:
        ratio = best.ratio if best else Fraction(0)
        charged, alignment = pair.best(opening - ratio, extension - ratio, -2 * ratio)
        if best and charged <= ratio * padding:
            return best
        letters = sum(end - start for start, end in alignment.spans)
        score = charged + ratio * letters
        best = NormalizedAlignment(score / (letters + padding), with_score(alignment, score))
