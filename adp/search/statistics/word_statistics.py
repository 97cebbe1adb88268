"""How likely exact matches are between random sequences of independent letters.

In each function, `p` is the chance that two letters agree: the sum of their squared frequencies.
"""

import math

import numpy as np

from adp.errors import InputError
from adp.text.corpus import whole_number


def qgram_probability(q: int, p: float = 0.25, mismatches: int = 0) -> float:
    """The chance that two q-grams differ in at most `mismatches` places. It is exact."""
    _check(p, q=q)
    most = min(q, whole_number("mismatches", mismatches, 0))
    logs = (
        math.log(math.comb(q, k)) + k * math.log1p(-p) + (q - k) * math.log(p)
        for k in range(most + 1)
    )
    return min(1.0, math.fsum(map(math.exp, logs)))


def expected_qgram_hits(m: int, n: int, q: int, p: float = 0.25, mismatches: int = 0) -> float:
    """The mean number of q-gram hits between sequences of lengths `m` and `n`. It is exact."""
    chance = qgram_probability(q, p, mismatches)
    rows, columns = _starts(m, n, q)
    return rows * columns * chance


def longest_match_pvalue(m: int, n: int, length: int, p: float = 0.25) -> float:
    """The chance of a common substring of `length` letters, and so of any hit at that q.

    Overlapping hits come in clumps, so this takes the first hit of each clump to be Poisson.
    """
    _check(p, length=length)
    rows, columns = _starts(m, n, length)
    if not rows * columns:
        return 0.0
    firsts = rows + columns - 1 + (rows - 1) * (columns - 1) * (1 - p)
    return -math.expm1(-firsts * p**length)


def fasta_score_pvalue(m: int, n: int, q: int, score: int, p: float = 0.25) -> float:
    """The chance that some diagonal has `score` or more q-gram hits, side by side or apart.

    It is exact for each diagonal, takes the diagonals to be independent, and needs
    O(min(m, n) * q * score) time.
    """
    _check(p, q=q)
    if not whole_number("score", score, 0):
        return 1.0
    if score > min(_starts(m, n, q)):
        return 0.0
    # By the hits so far, and by the matching letters at the end, of which q - 1 are enough.
    states = np.zeros((score, q))
    states[0, 0] = 1
    reached = log_none = 0.0
    for length in range(1, min(m, n) + 1):
        matched, broken = p * states, (1 - p) * states.sum(axis=1)
        reached += float(matched[-1, -1])
        states[:, 1:], states[:, 0] = matched[:, :-1], broken
        states[1:, -1] += matched[:-1, -1]
        if reached >= 1:
            return 1.0
        diagonals = 2 if length < min(m, n) else abs(m - n) + 1
        log_none += diagonals * math.log1p(-reached)
    return -math.expm1(log_none)


def _starts(m: int, n: int, q: int) -> tuple[int, int]:
    return max(0, whole_number("m", m, 0) - q + 1), max(0, whole_number("n", n, 0) - q + 1)


def _check(p: float, **lengths: int) -> None:
    if not 0 < p < 1:
        raise InputError(f"p is the chance that two letters agree, between 0 and 1, not {p!r}")
    for name, length in lengths.items():
        whole_number(name, length, 1)
