"""Substitution scores learnt from trusted alignments.

A pair scores the logarithm of how much more often it shares a column than chance would have it
(Dayhoff 1978; Altschul 1991).
"""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp import blas
from adp.errors import InputError
from adp.io import Matrix
from adp.io.matrices import load_scores
from adp.pairwise.families import aligned_rows
from adp.pairwise.symbols import encode_text
from adp.sequences.alignment import Alignment
from adp.sequences.scoring import Number, number

Frequencies = Mapping[str, float]


def log_odds_matrix(
    alignments: Iterable[object],
    *,
    alphabet: str | None = None,
    units_per_bit: Number = 2,
    rounded: bool = True,
    pseudocount: Number = 1,
    background: Frequencies | None = None,
    query_background: Frequencies | None = None,
) -> Matrix:
    """Scores from every pair of rows, counted in both directions and whatever their case.

    Each alignment is a file, a list of rows, an `Alignment` or a Biopython alignment. Gaps and
    letters outside `alphabet` are passed over. `pseudocount` is added to the count of each pair.
    The background is that of the pairs unless given. A `query_background` holds for the first
    sequence alone, and makes the matrix non-symmetric.
    """
    if number("units_per_bit", units_per_bit) <= 0 or number("pseudocount", pseudocount) < 0:
        raise InputError("units_per_bit must be more than 0, and pseudocount 0 or more")
    if isinstance(alignments, str | os.PathLike | Alignment):
        alignments = [alignments]
    blocks = [aligned_rows(alignment) for alignment in alignments]
    seen = {letter for rows in blocks for row in rows for letter in set(row)} - set("-.~")
    letters = "".join(sorted(seen)) if alphabet is None else alphabet.upper()
    counts = sum((_pair_counts(rows, letters) for rows in blocks), np.zeros((len(letters),) * 2))
    if not counts.any():
        raise InputError("the alignments hold no pair of letters to learn from")
    for a, b in np.argwhere(counts + pseudocount == 0)[:1]:
        raise InputError(f"{letters[a]!r} never pairs with {letters[b]!r}; give a pseudocount")
    joint = (counts + pseudocount) / (counts + pseudocount).sum()
    columns = joint.sum(axis=0) if background is None else _frequencies(background, letters)
    rows = columns if query_background is None else _frequencies(query_background, letters)
    scores = units_per_bit * np.log2(joint / np.outer(rows, columns))
    return Matrix("log-odds", letters, np.rint(scores) if rounded else scores)


def expected_score(matrix: object, background: Frequencies) -> float:
    """The mean score of a random pair. Local alignment has a meaning only if it is negative."""
    scores = load_scores(matrix)
    shares = dict(zip(background, _frequencies(background, "".join(background)), strict=True))
    return float(sum(shares[a] * shares[b] * scores[a, b] for a in shares for b in shares))


@blas.one_thread()
def _pair_counts(rows: list[str], letters: str) -> NDArray[Any]:
    """Ordered pairs of different rows, from how often each column holds each letter."""
    if not rows or not letters:
        return np.zeros((len(letters),) * 2)
    codes = np.asarray(encode_text("".join(rows))).reshape(len(rows), len(rows[0]))
    profile = np.array([(codes == ord(letter)).sum(axis=0) for letter in letters], np.float64)
    counts: NDArray[Any] = profile @ profile.T - np.diag(profile.sum(axis=1))
    return counts


def _frequencies(given: Frequencies, letters: str) -> NDArray[Any]:
    shares = [number(f"the frequency of {letter!r}", given.get(letter)) for letter in letters]
    if not shares or min(shares) <= 0:
        raise InputError("every background frequency must be more than 0")
    return np.array([share / sum(shares) for share in shares])
