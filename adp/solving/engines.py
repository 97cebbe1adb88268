"""Chooses the engine that runs an objective."""

from types import ModuleType

from adp.solving import reference
from adp.solving.objective import Objective
from adp.solving.program import Program


def engine_for(program: Program, objective: Objective) -> ModuleType:
    """A module with the functions `score`, `tables`, `table` and `total`."""
    return reference
