"""The reasoning about linear inequalities, which the passes share with the analysis."""

from adp.ir.polyhedra import (
    eliminate,
    essential,
    feasible,
    greatest,
    implied,
    is_zero,
    opposite,
    projected,
    tightest,
)

__all__ = [
    "eliminate",
    "essential",
    "feasible",
    "greatest",
    "implied",
    "is_zero",
    "opposite",
    "projected",
    "tightest",
]
