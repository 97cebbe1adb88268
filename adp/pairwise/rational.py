"""Alignment under scores that are fractions, for the drivers that search over scores."""

import math
from dataclasses import replace
from fractions import Fraction
from numbers import Rational

from adp.errors import InputError, LimitError
from adp.io import Matrix, as_text, load_matrix
from adp.pairwise.alignment import Alignment
from adp.pairwise.everyday import aligner
from adp.pairwise.scheme import Number, exact, number

Exact = Number | Fraction

# Parameters up to this size run in exact integers.
_LARGEST_SCORE = 2**40 - 1


def fraction(name: str, value: Exact) -> Fraction:
    """A user's number exactly as it was typed."""
    return Fraction(value) if isinstance(value, Rational) else exact(number(name, value))


class RationalAligner:
    """Two sequences and the scores of their pairs. Each alignment is made in whole units."""

    def __init__(
        self,
        x: object,
        y: object,
        mode: str,
        pairs: tuple[Exact | None, Exact | None, object],
        ignore_case: bool,
    ) -> None:
        self._x, self._y, self._mode, self._ignore_case = as_text(x), as_text(y), mode, ignore_case
        match, mismatch, matrix = pairs
        self._matrix = None if matrix is None else load_matrix(matrix)
        if self._matrix is None:
            self._pairs = [
                fraction("match", 2 if match is None else match),
                fraction("mismatch", -3 if mismatch is None else mismatch),
            ]
        elif match is None and mismatch is None:
            self._pairs = [exact(value) for value in self._matrix.values.ravel().tolist()]
        else:
            raise InputError("give either a matrix, or match and mismatch, but not both")

    def best(
        self, gap_open: Fraction, gap_extend: Fraction, per_pair: Fraction = Fraction(0)
    ) -> tuple[Fraction, Alignment]:
        """The optimum, and an alignment that reaches it, with `per_pair` added to each pair."""
        values = [gap_open, gap_extend, *(each + per_pair for each in self._pairs)]
        scale = math.lcm(*(each.denominator for each in values))
        opening, extension, *pairs = whole = [int(each * scale) for each in values]
        if max(map(abs, whole)) > _LARGEST_SCORE:
            raise LimitError("these scores need more than 40 bits to be exact; round them")
        solver = aligner(
            self._mode,
            match=None if self._matrix else pairs[0],
            mismatch=None if self._matrix else pairs[1],
            matrix=self._matrix and _with_values(self._matrix, pairs),
            gap_open=opening,
            gap_extend=extension,
            ignore_case=self._ignore_case,
        )
        found = solver(self._x, self._y).best
        assert found is not None
        score = Fraction(found.score, scale)
        return score, scored(found.alignment, score)


def scored(alignment: Alignment, score: Fraction) -> Alignment:
    """An alignment with an exact score, as a plain number."""
    return replace(alignment, score=int(score) if score.denominator == 1 else float(score))


def _with_values(matrix: Matrix, values: list[int]) -> Matrix:
    import numpy as np

    return Matrix(matrix.name, matrix.alphabet, np.reshape(values, matrix.values.shape))
