"""Scores that neither overflow nor underflow in silence: the work is redone in wider numbers.

A float algebra that ran on scaled integers is redone in floats, and a product in logarithms.
"""

from __future__ import annotations

import math
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from adp import engines, errors
from adp.analysis import multiplicative
from adp.analysis.multiplicative import is_product
from adp.errors import EvaluationError, OutOfRange
from adp.ir.expressions import FLOAT, Const, walk
from adp.model.numbers import is_normal
from adp.model.objective import Objective, widening
from adp.model.problem import Problem

if TYPE_CHECKING:
    from adp.codegen.runtime.tables import Derivation


class Score(NamedTuple):
    """A score in the declared algebra's units. `logarithm` is set if plain floats lost it."""

    value: Any
    logarithm: float | None = None


def in_logarithms(problem: Problem, objective: Objective) -> Objective | None:
    algebra = multiplicative.in_logarithms(objective.declared, problem.recurrence)
    if algebra is None:
        return None
    found = problem.program.objective(algebra)
    return found.unscaled or found


def score(problem: Problem, objective: Objective) -> Score:
    """The root's value under `max`, `min` or `sum`."""
    if type(objective.algebra.type) is tuple:
        from adp.solutions import tuples
        from adp.solutions.stages import in_stages

        objective = tuples.packed(problem, objective)
        if stages := in_stages(problem, objective):
            return Score(stages.score)
    try:
        return widening(
            objective, lambda tried: Score(tried.present(engines.score(problem, tried)))
        )
    except OutOfRange as error:
        if objective.declared.type != FLOAT or objective.is_int:
            raise
        plain = error.value
    logarithm = log_of_product(problem, objective)
    if logarithm is None or (plain is not None and _agrees(plain, logarithm)):
        return Score(plain)
    return Score(exponential(logarithm), logarithm)


def log_of_product(problem: Problem, objective: Objective) -> float | None:
    """The log of the score of a product, or None if the grammar derives nothing."""
    from adp.solutions.partition import Partition

    logs = in_logarithms(problem, objective)
    assert logs is not None, "the algebra is a product"
    try:
        if objective.algebra.choice == "sum":
            found = Partition(problem, logs, 1.0).log_z
            return None if found == -math.inf and engines.score(problem, logs) is None else found
        found = engines.score(problem, logs)
    except EvaluationError as error:
        raise EvaluationError(
            f"a product of {objective.algebra.name!r} leaves the range of floats, and cannot be "
            f"found through logarithms, which need factors of 0 or more: {error}"
        ) from None
    return found if found is None or found > multiplicative.LOG_OF_ZERO / 2 else -math.inf


def exponential(logarithm: float) -> float:
    return math.exp(logarithm) if logarithm <= math.log(sys.float_info.max) else math.inf


def _agrees(plain: float, logarithm: float) -> bool:
    if plain == 0 or not is_normal(plain):
        return plain == exponential(logarithm) and math.isinf(logarithm)
    return plain > 0 and math.isclose(math.log(plain), logarithm, rel_tol=1e-9, abs_tol=1e-9)


def reported(problem: Problem, objective: Objective, found: Score) -> Any:
    """The score's value, with a warning if a float cannot hold it."""
    value, logarithm = found
    if logarithm is not None:
        if math.isfinite(logarithm) and not (value and is_normal(value)):
            warn_of_range(objective, value, "read log_score in its place")
    elif not is_normal(value) and not (math.isinf(value) and _reads_infinity(problem, objective)):
        warn_of_range(objective, value, "rescale its weights")
    return value


def of_solution(problem: Problem, objective: Objective, steps: Derivation) -> Any:
    """One derivation's value in the declared algebra's units, with a warning if it is lost."""
    from adp.solutions.derivation import value_of

    value = widening(objective, lambda tried: tried.present(value_of(problem, tried, steps)))
    if type(value) is not float or (value and is_normal(value)):
        return value
    if is_product(objective.declared, problem.recurrence) and (
        logs := in_logarithms(problem, objective)
    ):
        with suppress(EvaluationError):
            if multiplicative.LOG_OF_ZERO / 2 < value_of(problem, logs, steps) < math.inf:
                warn_of_range(objective, value, "write an algebra that adds logarithms")
        return value
    return reported(problem, objective, Score(value))


def warn_of_range(objective: Objective, value: float, advice: str) -> None:
    fault = "overflows" if math.isinf(value) else "underflows"
    errors.warn(f"the value of {objective.algebra.name!r} {fault} a float; {advice}")


def _reads_infinity(problem: Problem, objective: Objective) -> bool:
    nodes = (node for value in objective.declared.values for node in walk(value))
    constants = [node.value for node in nodes if isinstance(node, Const) and node.type == FLOAT]
    data = (*objective.values.values(), *problem.codes, constants)
    return any(np.isinf(each).any() for each in data if not isinstance(each, bytes))
