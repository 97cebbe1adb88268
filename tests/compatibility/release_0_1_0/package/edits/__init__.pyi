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
    def __call__(
        self,
        x: _Letters,
        y: _Letters,
        /,
        *,
        indel: int = 2,
    ) -> _adp.Result: ...
    def bind(
        self,
        /,
        *,
        indel: int = 2,
    ) -> _Solver: ...
    def using(
        self,
        /,
        **options: _Any,
    ) -> _Solver: ...
    def scores(
        self,
        x: _Letters | _adp.Batch,
        y: _Letters | _adp.Batch,
        /,
        *,
        indel: int = 2,
    ) -> _NDArray[_Any]: ...
    def stream_scores(
        self,
        x: _Letters | _adp.Batch,
        y: _Letters | _adp.Batch,
        /,
        *,
        indel: int = 2,
    ) -> _Iterator[_NDArray[_Any]]: ...
    def all_against_all(
        self,
        _batch: _adp.Batch,
        /,
        *,
        indel: int = 2,
    ) -> _NDArray[_Any]: ...

edits: _Solver
solver: _Solver

__all__ = ['edits', 'solver']
