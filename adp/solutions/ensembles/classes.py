"""The probabilities of the classes of an ensemble, without the unlikely ones."""

from functools import partial
from typing import Any

from adp.codegen.runtime.tables import LikelyForest, Shares
from adp.engines.interface import Weighted
from adp.errors import InputError
from adp.ir.expressions import FLOAT, type_name
from adp.model.graph import shape_of
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions.partition import Partition
from adp.solutions.products.compiled import Form, Tabulation

# As shares of the cutoff: the most probability that may be lost in all, and the least that a part
# of a solution is first required to have.
_MOST_LOST, _FIRST_LEAST = 1e-3, 1e-7
# A sum of all probabilities may miss 1 by this much through rounding alone.
_ROUNDING = 1e-11


def likely_classes(
    problem: Problem, partition: Partition, objective: Objective, cutoff: float
) -> list[tuple[Any, float]]:
    """What pruning has lost is what the probabilities lack of 1, so the error is known."""
    if FLOAT in type_name(objective.algebra.type):
        raise InputError(
            f"the values of {objective.algebra.name!r} are floats, which make no classes; "
            "round them to ints in the algebra"
        )

    def unpruned(weighted: Weighted) -> LikelyForest:
        shape = shape_of(problem.recurrence)
        return LikelyForest(Shares(weighted.candidates, shape, problem.root, problem.budget), 0)

    # A loss that rounding would hide cannot be measured, and so nothing may be lost.
    least = cutoff * _FIRST_LEAST if cutoff * _MOST_LOST >= _ROUNDING else 0
    while True:
        pruned = partial(LikelyForest, least=least)
        likely = partition.with_shares(pruned) if least else partition.ask(unpruned)
        tabulation = Tabulation(problem, Form((objective,), tally="shares"), None)
        values, chances = tabulation.columns(tabulation.lists.of_forest(likely.forest, 0, likely))
        if not least or 1 - sum(chances) <= cutoff * _MOST_LOST:
            break
        least /= 100
    pairs = zip(map(objective.present, values), chances, strict=True)
    found = sorted(
        (value, min(1.0, chance)) for value, chance in pairs if chance >= cutoff and chance
    )
    return sorted(found, key=lambda each: -each[1])
