"""Lets programs and pickles from earlier releases import modules by the names that they had."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and the one that now has its names.
MOVED = {
    "adp.pairwise.alignment": "adp.sequences.alignment",
    "adp.solving.ensemble": "adp.solutions.ensembles.ensemble",
    "adp.solving.inputs": "adp.model.inputs",
    "adp.solving.options": "adp.model.options",
    "adp.solving.problem": "adp.model.problem",
    "adp.solving.program": "adp.model.program",
    "adp.solving.ranking": "adp.solutions.ranking",
    "adp.solving.solution": "adp.solutions.solution",
    "adp.solving.tree": "adp.solutions.tree",
}


class Forwarder:
    """A finder and loader for `sys.meta_path`."""

    @classmethod
    def find_spec(cls, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, cls) if name in MOVED else None  # type: ignore[arg-type]

    @staticmethod
    def create_module(_: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
