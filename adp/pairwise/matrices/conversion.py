"""From costs to scores and back, keeping the same optimal global alignments.

With a constant `shift` M, a pair scores M - cost and an indel M / 2 - cost. Every global alignment
of x and y then scores M (|x| + |y|) / 2 less its cost (Smith, Waterman and Fitch 1981).
A forbidden step stays forbidden: a cost of `inf` is a score of `-inf`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError
from adp.io import Matrix
from adp.io.matrices import load_costs, load_scores
from adp.sequences.scaling import exact, plain_number
from adp.sequences.scoring import Number, checked_cost, checked_score, number

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Conversion:
    """The converted value of each pair and of an indel, and the shift that gave them."""

    matrix: Matrix
    indel: Number
    shift: Number

    def total(self, value: Number, m: int, n: int) -> Number:
        """Turn a global cost into its score, or a score into its cost, for lengths `m` and `n`."""
        checked = value if value in (math.inf, -math.inf) else number("value", value)
        return _subtract(exact(self.shift) * (m + n) / 2, checked)


def costs_to_scores(
    costs: object, indel: Number, *, shift: Number | None = None, check: bool = True
) -> Conversion:
    """The equivalent scores. `shift` is by default the greatest cost of keeping a letter.

    With `check`, both the costs and the scores must be sensible.
    """
    matrix, indel = load_costs(costs), checked_cost("indel", indel)
    usual = _greatest_finite(matrix.values.diagonal())
    converted = _convert(matrix, indel, usual if shift is None else shift)
    if check:
        _require_no_faults("the costs", cost_faults(matrix, indel))
        _require_no_faults("the converted scores", score_faults(converted.matrix, converted.indel))
    return converted


def scores_to_costs(
    scores: object, indel: Number, *, shift: Number | None = None, check: bool = True
) -> Conversion:
    """The equivalent costs. `shift` is by default the greatest score, so that no cost is negative.

    With `check`, both the scores and the costs must be sensible.
    """
    matrix, indel = load_scores(scores), checked_score("indel", indel)
    converted = _convert(matrix, indel, _greatest_finite(matrix.values) if shift is None else shift)
    if check:
        _require_no_faults("the scores", score_faults(matrix, indel))
        _require_no_faults("the converted costs", cost_faults(converted.matrix, converted.indel))
    return converted


def cost_faults(costs: object, indel: Number, *, metric: bool = False) -> list[str]:
    """Each rule of sensible costs that is broken, with an example.

    With `metric`, also the rules that make the edit distance a metric.
    """
    matrix, indel = load_costs(costs), checked_cost("indel", indel)
    values, keep = matrix.values, matrix.values.diagonal()
    rule, detours = _rules_over(matrix), _cheapest_detours(values)
    faults = [
        *rule(_above(0, keep), "keeping {0} has a negative cost"),
        *rule(_above(keep, indel), "keeping {0} costs more than an indel"),
        *rule(_above(keep[:, None], values), "keeping {0} costs more than replacing it by {1}"),
        *rule(_differ(values, values.T), "{0} to {1} and {1} to {0} differ in cost"),
        *rule(_above(values, detours), "{0} to {1} costs more than two replacements"),
        *rule(_above(values, 2 * indel), "{0} to {1} costs more than a deletion and an insertion"),
    ]
    if metric:
        free = (values == 0) & ~np.eye(len(keep), dtype=bool)
        faults += rule(_above(keep, 0), "keeping {0} is not free")
        faults += rule(free, "{0} to {1} is free")
        faults += ["an indel is free"] * (indel == 0)
    return faults


def score_faults(scores: object, indel: Number) -> list[str]:
    """Each rule of sensible scores that is broken, with an example."""
    matrix, indel = load_scores(scores), checked_score("indel", indel)
    values, keep = matrix.values, matrix.values.diagonal()
    rule = _rules_over(matrix)
    return [
        *(["an indel has a positive score"] * (indel > 0)),
        *rule(_above(0, keep), "{0} with itself has a negative score"),
        *rule(_above(values, keep[:, None]), "{0} scores more with {1} than with itself"),
        *rule(_differ(values, values.T), "{0} with {1} and {1} with {0} differ in score"),
        *rule(
            _above(2 * indel, values), "{0} with {1} scores less than a deletion and an insertion"
        ),
    ]


def _rules_over(matrix: Matrix) -> Callable[[NDArray[Any], str], list[str]]:
    def rule(broken: NDArray[Any], fault: str) -> list[str]:
        first = np.argwhere(broken)[:1]
        return [fault.format(*(matrix.alphabet[index] for index in place)) for place in first]

    return rule


def _above(first: Any, second: Any) -> NDArray[Any]:
    return np.asarray(first > second + _TOLERANCE)


def _differ(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(_above(first, second) | _above(second, first))


def _greatest_finite(values: NDArray[Any]) -> object:
    return max(values[np.isfinite(values)].tolist(), default=0)


def _cheapest_detours(costs: NDArray[Any]) -> NDArray[Any]:
    return np.array([(row[:, None] + costs).min(axis=0) for row in costs])


def _convert(matrix: Matrix, indel: Number, shift: object) -> Conversion:
    constant = exact(number("shift", shift))
    values = [[_subtract(constant, value) for value in row] for row in matrix.values.tolist()]
    converted = Matrix(f"{matrix.name}, converted", matrix.alphabet, np.array(values))
    return Conversion(converted, _subtract(constant / 2, indel), plain_number(constant))


def _require_no_faults(subject: str, faults: list[str]) -> None:
    if faults:
        raise InputError(
            f"{subject} are not sensible: {'; '.join(faults)}. Pass check=False to convert anyway"
        )


def _subtract(constant: Fraction, value: Number) -> Number:
    return -value if abs(value) == math.inf else plain_number(constant - exact(value))
