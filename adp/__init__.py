"""Algebraic dynamic programming: write a grammar and algebras, import an exact, fast solver."""

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING

from adp.errors import (
    BuildError,
    Error,
    EvaluationError,
    GrammarError,
    InputError,
    LimitError,
    Warning,
)
from adp.moved import Forwarder

__version__ = "0.1.0"

__all__ = [
    "Batch",
    "BuildError",
    "Error",
    "EvaluationError",
    "GrammarError",
    "InputError",
    "LimitError",
    "Result",
    "Results",
    "Solution",
    "Solver",
    "Warning",
    "align",
    "aligner",
    "build",
    "check",
    "compile",
    "distance",
    "find",
    "fold",
    "install_import_hook",
    "load",
]

# Each name loads on first use, which keeps `import adp` quick.
_HOMES = {
    "Batch": "adp.solving.batch",
    "Results": "adp.solving.results",
    "Result": "adp.solving.result",
    "Solution": "adp.solutions.solution",
    "Solver": "adp.solving.solver",
    "compile": "adp.solving.solver",
    "load": "adp.solving.solver",
    "align": "adp.pairwise.everyday",
    "aligner": "adp.pairwise.everyday",
    "distance": "adp.pairwise.everyday",
    "fold": "adp.pairwise.everyday",
    "find": "adp.text",
    "build": "adp.authoring.building",
    "check": "adp.authoring.checking",
    "install_import_hook": "adp.authoring.importing",
}
_PACKAGES = ("algebras", "grammars", "io", "msa", "pairwise", "plot", "search", "text")

if TYPE_CHECKING:
    from adp import algebras as algebras
    from adp import grammars as grammars
    from adp import io as io
    from adp import msa as msa
    from adp import pairwise as pairwise
    from adp import plot as plot
    from adp import search as search
    from adp import text as text
    from adp.authoring.building import build
    from adp.authoring.checking import check
    from adp.authoring.importing import install_import_hook
    from adp.pairwise.everyday import align, aligner, distance, fold
    from adp.solutions.solution import Solution
    from adp.solving.batch import Batch
    from adp.solving.result import Result
    from adp.solving.results import Results
    from adp.solving.solver import Solver, compile, load
    from adp.text import find
else:
    # Out of a type checker's sight, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name in _PACKAGES:
            return import_module(f"adp.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'adp' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(_HOMES[name]), name)
        return value


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES, "__version__"]


def _installed_folder(here: str) -> str:
    """A Python that starts in the root of a checkout finds this folder before the installed one.

    But only an editable install compiles its modules and maps the outer folders into it.
    """
    from importlib.util import find_spec

    if find_spec("adp.codegen"):
        return here
    for folder in sys.path:
        if os.path.isdir(os.path.join(folder, "adp", "codegen")):
            return os.path.abspath(os.path.join(folder, "adp"))
    raise ImportError(
        f"{here} is a checkout of adp, which this Python has not installed; in "
        f"{os.path.dirname(here)}, run 'pip install .' or, to work on it, 'pip install -e .'"
    )


if not os.path.isdir(os.path.join(__path__[0], "codegen")):
    __path__[0] = _installed_folder(__path__[0])
sys.meta_path.append(Forwarder)
