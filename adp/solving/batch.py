"""Many inputs for one track, encoded once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.analysis.encoding import TokenCodes
from adp.errors import InputError
from adp.ir.recurrence import Track
from adp.lazy import cached_property
from adp.model import inputs
from adp.model.inputs import Encoded
from adp.model.packing import Packed, as_array
from adp.sequences.arrays import is_array, items_of

# A part of a file ends at whichever of these comes first.
_LETTERS_A_PART, _RECORDS_A_PART = 4 << 20, 1 << 16


class Batch:
    """Inputs that a Solver maps over: a list, array or column of them, or a sequence file.

    A file is read again, a part at a time, whenever the Batch is used.
    """

    def __init__(self, members: Iterable[Any] | str | os.PathLike[str]) -> None:
        self._path: str | os.PathLike[str] | None = None
        self._members: Sequence[Any] = ()
        self._packed: dict[Track, Packed] = {}
        self._first = 0
        if isinstance(members, str | os.PathLike):
            if not os.path.exists(members):
                name = os.fspath(members)[:60]
                raise InputError(
                    f"a Batch takes a list of inputs or a file, and there is no file {name!r}"
                )
            self._path = members
        elif is_array(members):
            self._members = list(items_of(members))
        elif isinstance(members, Iterable) and not isinstance(members, bytes | Set | Mapping):
            self._members = list(members)
        else:
            raise InputError(
                f"a Batch takes a list of inputs or a file, not {type(members).__name__}"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Batch, (self._path or self._members,), {"_first": self._first}

    def __iter__(self) -> Iterator[Any]:
        if self._path is None:
            return iter(self._members)
        from adp.io import read_sequences

        return (record.sequence for record in read_sequences(self._path))

    def __len__(self) -> int:
        return len(self._members) if self._path is None else sum(1 for _ in self)

    @cached_property
    def _sizes(self) -> NDArray[np.int64]:
        """The length of each member of a Batch in memory, or 1 for what has none."""
        found = (len(each) if isinstance(each, Sized) else 1 for each in self._members)
        return np.fromiter(found, np.int64, len(self._members))

    def _sliced(self, start: int, end: int) -> Batch:
        part = Batch(self._members[start:end])
        part._first = self._first + start
        return part

    def __repr__(self) -> str:
        return f"<Batch of {os.fspath(self._path) if self._path else f'{len(self)} inputs'}>"


def parts(batches: Sequence[Batch], skipped: int = 0) -> Iterator[list[Batch]]:
    """Batches in memory, of equal length, that make up these but for the first `skipped`."""
    if not skipped and all(each._path is None for each in batches):
        if len({len(each) for each in batches}) > 1:
            raise _unequal(batches)
        yield list(batches)
        return
    rows: list[tuple[Any, ...]] = []
    done, letters = skipped, 0
    members = islice(zip(*batches, strict=True), skipped, None)
    while True:
        try:
            row = next(members, None)
        except ValueError as error:
            raise error if isinstance(error, InputError) else _unequal(batches) from None
        if row is not None:
            rows.append(row)
            letters += sum(len(each) for each in row if hasattr(each, "__len__"))
        if row is None or letters >= _LETTERS_A_PART or len(rows) >= _RECORDS_A_PART:
            found = [Batch(each[k] for each in rows) for k in range(len(batches))]
            for each in found:
                each._first = done
            if rows or not done:
                yield found
            if row is None:
                return
            done, letters, rows = done + len(rows), 0, []


def _unequal(batches: Sequence[Batch]) -> InputError:
    sizes = " and ".join(str(len(each)) for each in batches)
    return InputError(
        f"Batches are zipped, so they must be equally long, but they hold {sizes} inputs"
    )


def encoded_member(batch: Batch, member: int, track: Track, tokens: TokenCodes) -> Encoded:
    try:
        return inputs.encode(track, batch._members[member], tokens)
    except InputError as error:
        raise InputError(f"member {batch._first + member} of the batch: {error}") from None


def packed(batch: Batch, track: Track, tokens: TokenCodes) -> Packed:
    """A Batch in memory, for one kind of track. Tokens are numbered anew for each call."""
    if track.kind == "token":
        return _pack(batch, track, tokens)
    unnamed = track._replace(name="")
    if unnamed not in batch._packed:
        batch._packed[unnamed] = _pack(batch, track, tokens)
    return batch._packed[unnamed]


def _pack(batch: Batch, track: Track, tokens: TokenCodes) -> Packed:
    members = batch._members
    if track.has_vectors:
        return _pack_vectors(batch, track, tokens)
    dtype = {"int": np.int64, "float": np.float64}.get(track.kind, np.int32)
    if dtype is np.int32 and track.kind != "token" and all(type(each) is str for each in members):
        try:
            joined = inputs.encode(track, "".join(members), tokens).codes
            return Packed(as_array(joined, dtype), map(len, members))
        except InputError:
            pass  # The slow way names the member.
    if dtype is not np.int32 and members and all(type(each) is np.ndarray for each in members):
        with suppress(ValueError, TypeError):
            numbers = inputs.encode(track, np.concatenate(members), tokens).codes
            if len({each.dtype for each in members}) == 1:
                return Packed(as_array(numbers, dtype), map(len, members))
    encoded = (encoded_member(batch, k, track, tokens) for k in range(len(members)))
    arrays = [as_array(each.codes, dtype) for each in encoded]
    return Packed(np.concatenate([*arrays, np.zeros(0, dtype)]), map(len, arrays))


def _pack_vectors(batch: Batch, track: Track, tokens: TokenCodes) -> Packed:
    arrays = [encoded_member(batch, k, track, tokens).given for k in range(len(batch._members))]
    width = next((each.shape[1] for each in arrays if len(each)), 0)
    for k, each in enumerate(arrays):
        if len(each) and each.shape[1] != width:
            raise InputError(
                f"member {batch._first + k} of the batch: the input {track.name!r} has vectors of "
                f"{each.shape[1]} entries, and those of earlier members have {width}"
            )
    none = np.zeros((0, width), np.float64 if track.numbers == "float" else np.int64)
    return Packed(np.concatenate([none, *filter(len, arrays)]), map(len, arrays))
