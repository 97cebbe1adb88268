"""The built-in grammars. Each `.adp` file here is importable as a Solver of the same name."""

from __future__ import annotations

from typing import TYPE_CHECKING

from adp.language.loader import builtin_files
from adp.suggestions import unknown

if TYPE_CHECKING:
    from adp.solving.solver import Solver


def __getattr__(name: str) -> Solver:
    from adp.solving.solver import load

    files = builtin_files(__name__)
    if name not in files:
        raise AttributeError(unknown("built-in grammar", name, files))
    solver = globals()[name] = load(files[name])
    return solver


def __dir__() -> list[str]:
    return list(builtin_files(__name__))
