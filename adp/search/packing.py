"""Many sequences in one array of codes, as the kernels read them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError, LimitError
from adp.io import Record, as_text, read_sequences, reverse_complement
from adp.search._kernels import PADDING, STOP
from adp.search.alphabets import DNA, FOREIGN, Alphabet
from adp.sequences.arrays import holds_letters, is_array, is_table, items_of, plain_array
from adp.sequences.records import is_biopython_sequence

Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]

_MOST_CODES = 2**31 - 1024
_SLICE = 1 << 20
_COMPLEMENTS = (
    reverse_complement(DNA.letters)[::-1].encode().translate(DNA.encoding).ljust(256, bytes([STOP]))
)


@dataclass(frozen=True, eq=False)
class Packed:
    """Sequence k is `codes[starts[k] : ends[k]]`, with `PADDING` codes of `STOP` on each side."""

    codes: Ints
    starts: Ints
    ends: Ints
    alphabet: Alphabet

    @classmethod
    def of(cls, records: Sequence[Record], alphabet: Alphabet) -> Self:
        return cls.of_codes([encode(record, alphabet) for record in records], alphabet)

    @classmethod
    def of_codes(cls, parts: Sequence[bytes], alphabet: Alphabet) -> Self:
        lengths = np.array([len(part) for part in parts], np.int64)
        if lengths.sum() + PADDING * len(parts) > _MOST_CODES:
            raise LimitError(f"at most {_MOST_CODES:,} letters can be held at once; split them")
        ends = np.cumsum(lengths + PADDING)
        codes = np.frombuffer(bytes([STOP] * PADDING).join([b"", *parts, b""]), np.uint8)
        return cls(codes, ends - lengths, ends, alphabet)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, number: int) -> Ints:
        return self.codes[self.starts[number] : self.ends[number]]

    @property
    def known_lengths(self) -> Ints:
        """The length of each sequence, less its ambiguous letters."""
        stretches = np.flatnonzero(np.diff(self.codes >= self.alphabet.size)).reshape(-1, 2) + 1
        lengths = np.bincount(self.number_at(stretches[:, 0]), np.diff(stretches)[:, 0], len(self))
        return lengths.astype(np.int64)

    def number_at(self, positions: Ints) -> Ints:
        """Which sequence holds each position."""
        return np.searchsorted(self.starts, positions, "right") - 1

    def counts(self, numbers: Ints) -> Ints:
        """How often each standard letter occurs, for each of these sequences."""
        distinct, places = np.unique(numbers, return_inverse=True)
        counts = np.zeros((len(distinct), STOP + 1), np.int64)
        for row, number in zip(counts, distinct.tolist(), strict=True):
            # NumPy widens each code to eight bytes to count it.
            for start in range(0, len(codes := self[number]), _SLICE):
                row += np.bincount(codes[start : start + _SLICE], minlength=STOP + 1)
        return counts[places, : self.alphabet.size]


def encode(record: Record, alphabet: Alphabet) -> bytes:
    codes = record.sequence.encode("ascii", "replace").translate(alphabet.encoding)
    if FOREIGN in codes or STOP in codes:
        position = next(k for k, code in enumerate(codes) if code in (FOREIGN, STOP))
        raise InputError(
            f"{record.name!r} has {record.sequence[position]!r} at position {position}, "
            f"which is outside the {alphabet.name} alphabet"
        )
    return codes


def decode(codes: Ints, alphabet: Alphabet) -> str:
    return codes.tobytes().translate(alphabet.decoding).decode()


def other_strand(codes: bytes) -> bytes:
    return codes.translate(_COMPLEMENTS)[::-1]


def records_of(given: object, stem: str) -> Iterator[Record]:
    """The records of a path, of one sequence, or of many. Those with no name are numbered."""
    if isinstance(given, PathLike):
        given = read_sequences(given)
    if isinstance(given, str) and ("." in given or "/" in given):
        raise InputError(f"{given[:80]!r} is no sequence; to read a file, give a pathlib.Path")
    if is_array(given):
        array = plain_array(given)
        if (
            holds_letters(array)
            or array.ndim == 0
            or (array.ndim == 1 and array.dtype.kind in "iu")
        ):
            given = [array]
        elif is_table(given) or not hasattr(given, "items"):  # A Series is named by its index.
            given = items_of(array)
    if hasattr(given, "items"):
        yield from (Record(str(name), as_text(each)) for name, each in given.items())
        return
    single = isinstance(given, str | bytes) or is_biopython_sequence(given)
    many = given if isinstance(given, Iterable) and not single else [given]
    for number, each in enumerate(many, 1):
        name = each.name if isinstance(each, Record) else getattr(each, "id", None)
        yield Record(name or f"{stem}{number}", as_text(each))


def in_batches(records: Iterable[Record], letters: int) -> Iterator[list[Record]]:
    """Runs of records that each end with the one that brings them to this many letters."""
    batch, size = [], 0
    for record in records:
        batch.append(record)
        size += len(record.sequence) + PADDING
        if size >= letters:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
