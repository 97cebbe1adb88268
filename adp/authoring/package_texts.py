"""The Python files of a built package, and the files that install it."""

import keyword
import math

from adp import __version__
from adp.ir.recurrence import Parameter, Recurrence

_NUMBERS = {"int": "int", "float": "float", "number": "float", "bool": "bool"}
_TRACKS = {"int": "_ArrayLike", "float": "_ArrayLike", "token": "_Sequence[_Hashable]"}


def _exported(name: str) -> list[str]:
    return sorted({name, "solver"})


def module_text(name: str) -> str:
    return f'''\
"""The solver {name}, written by `adp build`. Its source is in the folder `grammar`."""

from adp.authoring.packages import open_package as _open_package

{" = ".join(_exported(name))} = _open_package(__name__)

__all__ = {_exported(name)!r}
'''


def stub_text(name: str, recurrence: Recurrence) -> str:
    parameters = [each for each in recurrence.parameters.values() if each.name.isidentifier()]
    keywords = [_keyword(each) for each in parameters if _is_free(each.name)]
    tail = ["/", *["*"] * bool(keywords), *keywords]
    # Parameters with reserved names cannot appear in a signature.
    tail += ["**_others: _Any"] * (len(keywords) < len(parameters))
    tracks = [
        f"{track.name if _is_free(track.name) else f'_track_{k}'}: "
        + ("_ArrayLike" if track.has_vectors else _TRACKS.get(track.kind, "_Letters"))
        for k, track in enumerate(recurrence.tracks)
    ]
    batches = [f"{each} | _adp.Batch" for each in tracks]
    cutoff = [*["*"] * (not keywords), "score_cutoff: float | None = ..."]
    at = 1 + bool(keywords)
    limited = [*tail[:at], *cutoff * ("score_cutoff" not in recurrence.parameters), *tail[at:]]
    methods = [
        _method("__call__", [*tracks, *tail], "_adp.Result"),
        _method("bind", tail, "_Solver"),
        _method("using", ["/", "**options: _Any"], "_Solver"),
        _method("scores", [*batches, *limited], "_NDArray[_Any]"),
        _method("stream_scores", [*batches, *limited], "_Iterator[_NDArray[_Any]]"),
        _method("all_against_all", ["_batch: _adp.Batch", *tail], "_NDArray[_Any]"),
    ]
    return f"""\
# Written by `adp build`. The methods are narrower than those of every Solver, on purpose.
# mypy: disable-error-code="override"
from collections.abc import Hashable as _Hashable
from collections.abc import Iterator as _Iterator
from collections.abc import Sequence as _Sequence
from typing import Any as _Any
from typing import TypeAlias as _TypeAlias

import adp as _adp
from numpy.typing import ArrayLike as _ArrayLike
from numpy.typing import NDArray as _NDArray

# A str, bytes, an array, or Biopython's Seq or SeqRecord.
_Letters: _TypeAlias = _Any
# A name, a file, a mapping, or a matrix of adp.io or of Biopython.
_Matrix: _TypeAlias = _Any

class _Solver(_adp.Solver):
{"".join(methods)}
{"".join(f"{each}: _Solver{chr(10)}" for each in _exported(name))}
__all__ = {_exported(name)!r}
"""


def _is_free(name: str) -> bool:
    return not (keyword.iskeyword(name) or name == "self" or name.startswith("_"))


def _keyword(parameter: Parameter) -> str:
    """Writes a keyword with a default, since `bind` may set it or the algebra may not read it."""
    if parameter.kind in ("dict", "text"):
        return f"{parameter.name}: {'_Any' if parameter.entry_types else '_Letters'} = ..."
    if parameter.rank or parameter.kind == "matrix":
        return f"{parameter.name}: {'_ArrayLike' if parameter.rank else '_Matrix'} = ..."
    default = parameter.default
    shown = default if isinstance(default, int | float) and math.isfinite(default) else "..."
    return f"{parameter.name}: {_NUMBERS[parameter.kind]} = {shown}"


def _method(name: str, arguments: list[str], result: str) -> str:
    lines = "".join(f"        {each},\n" for each in ["self", *arguments])
    return f"    def {name}(\n{lines}    ) -> {result}: ...\n"


def project_text(name: str) -> str:
    return f"""\
[build-system]
requires = ["setuptools>=70.1"]
build-backend = "setuptools.build_meta"

[project]
name = "{name}"
version = "0.1.0"
description = "The solver {name}, written by adp build"
requires-python = ">=3.11"
dependencies = ["adp>={__version__}"]

[tool.setuptools]
packages = ["{name}"]
include-package-data = false
package-data."{name}" = ["*.json", "*.pyi", "py.typed", "grammar/*", "kernels/*"]
"""


SETUP_TEXT = '''\
"""The kernels are compiled already, so all that is left to say is that they suit one platform."""

from setuptools import Distribution, setup


class Compiled(Distribution):
    def has_ext_modules(self):
        return True


setup(distclass=Compiled)
'''
