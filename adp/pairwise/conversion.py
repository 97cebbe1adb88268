"""From costs to scores and back, keeping the same optimal global alignments.

With a constant `shift` M, a pair scores M - cost and an indel M / 2 - cost. Every global alignment
of x and y then scores M (|x| + |y|) / 2 less its cost (Smith, Waterman and Fitch 1981).
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError
from adp.io import Matrix, load_matrix
from adp.pairwise.scheme import Number, exact, number

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Conversion:
    """The converted value of each pair and of an indel, and the shift that gave them."""

    matrix: Matrix
    indel: Number
    shift: Number

    def total(self, value: Number, m: int, n: int) -> Number:
        """Turn a global cost into its score, or a score into its cost, for lengths `m` and `n`."""
        return _plain(exact(self.shift) * (m + n) / 2 - exact(number("value", value)))


def costs_to_scores(
    costs: object, indel: Number, *, shift: Number | None = None, check: bool = True
) -> Conversion:
    """The equivalent scores. `shift` is by default the greatest cost of keeping a letter.

    With `check`, both the costs and the scores must be sensible.
    """
    matrix = load_matrix(costs)
    converted = _convert(matrix, indel, matrix.values.diagonal().max() if shift is None else shift)
    if check:
        _insist("the costs", cost_faults(matrix, indel))
        _insist("the converted scores", score_faults(converted.matrix, converted.indel))
    return converted


def scores_to_costs(
    scores: object, indel: Number, *, shift: Number | None = None, check: bool = True
) -> Conversion:
    """The equivalent costs. `shift` is by default the greatest score, so that no cost is negative.

    With `check`, both the scores and the costs must be sensible.
    """
    matrix = load_matrix(scores)
    converted = _convert(matrix, indel, matrix.values.max() if shift is None else shift)
    if check:
        _insist("the scores", score_faults(matrix, indel))
        _insist("the converted costs", cost_faults(converted.matrix, converted.indel))
    return converted


def cost_faults(costs: object, indel: Number, *, metric: bool = False) -> list[str]:
    """Each rule of sensible costs that is broken, with an example.

    With `metric`, also the rules that make the edit distance a metric.
    """
    matrix, indel = load_matrix(costs), number("indel", indel)
    values, keep = matrix.values, matrix.values.diagonal()
    rule = _rules_over(matrix)
    faults = [
        *rule(-keep, "keeping {0} has a negative cost"),
        *rule(keep - indel, "keeping {0} costs more than an indel"),
        *rule(keep[:, None] - values, "keeping {0} costs more than replacing it by {1}"),
        *rule(abs(values - values.T), "{0} to {1} and {1} to {0} differ in cost"),
        *rule(values - _cheapest_detours(values), "{0} to {1} costs more than two replacements"),
        *rule(values - 2 * indel, "{0} to {1} costs more than a deletion and an insertion"),
    ]
    if metric:
        free = (values == 0) & ~np.eye(len(keep), dtype=bool)
        faults += rule(keep, "keeping {0} is not free") + rule(free, "{0} to {1} is free")
        faults += ["an indel is free"] * (indel == 0)
    return faults


def score_faults(scores: object, indel: Number) -> list[str]:
    """Each rule of sensible scores that is broken, with an example."""
    matrix, indel = load_matrix(scores), number("indel", indel)
    values, keep = matrix.values, matrix.values.diagonal()
    rule = _rules_over(matrix)
    return [
        *(["an indel has a positive score"] * (indel > 0)),
        *rule(-keep, "{0} with itself has a negative score"),
        *rule(values - keep[:, None], "{0} scores more with {1} than with itself"),
        *rule(abs(values - values.T), "{0} with {1} and {1} with {0} differ in score"),
        *rule(2 * indel - values, "{0} with {1} scores less than a deletion and an insertion"),
    ]


def _rules_over(matrix: Matrix) -> Callable[[NDArray[Any], str], list[str]]:
    def rule(excess: NDArray[Any], fault: str) -> list[str]:
        first = np.argwhere(excess > _TOLERANCE)[:1]
        return [fault.format(*(matrix.alphabet[index] for index in place)) for place in first]

    return rule


def _cheapest_detours(costs: NDArray[Any]) -> NDArray[Any]:
    return np.array([(row[:, None] + costs).min(axis=0) for row in costs])


def _convert(matrix: Matrix, indel: Number, shift: object) -> Conversion:
    constant = exact(number("shift", shift))
    values = [[float(constant - exact(value)) for value in row] for row in matrix.values.tolist()]
    converted = Matrix(f"{matrix.name}, converted", matrix.alphabet, np.array(values))
    gap = constant / 2 - exact(number("indel", indel))
    return Conversion(converted, _plain(gap), _plain(constant))


def _insist(subject: str, faults: list[str]) -> None:
    if faults:
        raise InputError(
            f"{subject} are not sensible: {'; '.join(faults)}. Pass check=False to convert anyway"
        )


def _plain(value: Fraction) -> Number:
    return int(value) if value.denominator == 1 else float(value)
