"""Chooses the engine that runs an objective."""

from importlib import import_module
from types import ModuleType

from adp.solving.objective import Objective
from adp.solving.program import Program


def engine_for(program: Program, objective: Objective) -> ModuleType:
    """A module with the functions `score`, `tables`, `table`, `through`, `total` and `weighted`."""
    return import_module(f"adp.solving.{program.options.engine}")
