"""Aligns under scores that are fractions, for the algorithms that search over scores."""

import math
from dataclasses import replace
from fractions import Fraction
from numbers import Rational
from typing import Any

from adp.errors import LimitError
from adp.io import Matrix, as_text
from adp.io.matrices import load_scoring
from adp.pairwise.everyday import aligner
from adp.sequences.alignment import Alignment
from adp.sequences.scaling import common_denominator, exact, plain_number
from adp.sequences.scoring import Number, checked_score, forbidding_weight, identity_scores, number

Exact = Number | Fraction
# The only float is `-inf`, which forbids a step.
Score = Fraction | float

# Parameters up to this size run in exact integers.
_LARGEST_SCORE = 2**40 - 1


def fraction(name: str, value: Exact) -> Fraction:
    """A user's number exactly as it was typed."""
    return Fraction(value) if isinstance(value, Rational) else exact(number(name, value))


def exact_score(name: str, value: Exact) -> Score:
    """A user's score exactly as it was typed, or `-inf`."""
    return -math.inf if checked_score(name, value) == -math.inf else fraction(name, value)


class RationalAligner:
    """Aligns two sequences again and again, each time with its scores scaled to integers."""

    def __init__(
        self,
        x: object,
        y: object,
        mode: str,
        pairs: tuple[Any, Any, object],
        ignore_case: bool,
    ) -> None:
        self._x, self._y, self._mode, self._ignore_case = as_text(x), as_text(y), mode, ignore_case
        scoring = load_scoring(*pairs)
        self._matrix = scoring.matrix
        given = self._matrix.values.ravel().tolist() if self._matrix else identity_scores(scoring)
        self._pairs = [exact_score("a score", each) for each in given]

    def best(
        self, gap_open: Score, gap_extend: Score, per_pair: Fraction = Fraction(0)
    ) -> tuple[Fraction, Alignment]:
        """The optimum, and an alignment that reaches it, with `per_pair` added to each pair.

        Some alignment must be allowed, as one is if the mode is local or the gap scores are finite.
        """
        values = [gap_open, gap_extend, *(each + per_pair for each in self._pairs)]
        finite = [each for each in values if isinstance(each, Fraction)]
        scale = common_denominator(finite)
        largest = int(max(map(abs, finite), default=0) * scale)
        forbidden = -forbidding_weight(largest * (len(self._x) + len(self._y)))
        integers = [
            int(each * scale) if isinstance(each, Fraction) else forbidden for each in values
        ]
        opening, extension, *pairs = integers
        if max(map(abs, integers)) > _LARGEST_SCORE:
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
        return score, with_score(found.alignment, score)


def with_score(alignment: Alignment, score: Fraction) -> Alignment:
    """An alignment with an exact score, as a plain number."""
    return replace(alignment, score=plain_number(score))


def _with_values(matrix: Matrix, values: list[int]) -> Matrix:
    import numpy as np

    return Matrix(matrix.name, matrix.alphabet, np.reshape(values, matrix.values.shape))
