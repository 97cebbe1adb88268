"""Algebraic dynamic programming: write a grammar and algebras, import an exact, fast solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from adp.errors import (
    BuildError,
    Error,
    EvaluationError,
    GrammarError,
    InputError,
    LimitError,
    Warning,
)

__version__ = "0.1.0"

# Each name loads on first use, which keeps `import adp` quick.
_HOMES = {
    "Batch": "adp.solving.batch",
    "Result": "adp.solving.result",
    "Solution": "adp.solving.solution",
    "Solver": "adp.solving.solver",
    "compile": "adp.solving.solver",
    "load": "adp.solving.solver",
    "align": "adp.pairwise.everyday",
    "aligner": "adp.pairwise.everyday",
    "distance": "adp.pairwise.everyday",
    "fold": "adp.pairwise.everyday",
    "find": "adp.text",
    "check": "adp.authoring.checking",
    "install_import_hook": "adp.authoring.importing",
}
_PACKAGES = ("algebras", "grammars", "io", "msa", "pairwise", "plot", "search", "text")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"adp.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'adp' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value
