"""A named sequence, and the text inside whatever object a user holds a sequence in."""

import os
import sys
from dataclasses import dataclass, field
from typing import Any

from adp.errors import InputError
from adp.sequences.arrays import is_array, plain_array


@dataclass(frozen=True, slots=True)
class Record:
    """One sequence of a file. `description` is what follows the name in its header.

    `qualities` is the quality line of a FASTQ read. It plays no part in comparing records.
    """

    name: str
    sequence: str
    description: str = ""
    structure: str | None = None
    qualities: str | None = field(default=None, repr=False, compare=False)


def _restore(record: Record, state: list[Any]) -> None:
    """Unpickles a record. One that was stored with fewer fields gets the defaults of the rest."""
    Record.__init__(record, *state)


# Early releases of Python 3.11 overwrite a `__setstate__` that is defined in the class.
Record.__setstate__ = _restore  # type: ignore[attr-defined]


def as_text(value: object) -> str:
    """The letters of a str, bytes, `Record`, array, or Biopython `Seq` or `SeqRecord`."""
    if isinstance(value, str):
        return value if type(value) is str else str.__str__(value)
    if isinstance(value, Record):
        return value.sequence
    if isinstance(value, bytes | bytearray | memoryview):
        return _decode(bytes(value))
    if is_biopython_sequence(value):
        return _text_of_seq(getattr(value, "seq", value))
    if is_array(value):
        return _text_of_array(plain_array(value))
    hint = "; read a file with adp.io.read_sequences" if isinstance(value, os.PathLike) else ""
    raise InputError(
        "a sequence must be a str, bytes, a NumPy array of letters, or a Biopython Seq or "
        f"SeqRecord, not {type(value).__name__}{hint}"
    )


def is_biopython_sequence(value: object) -> bool:
    kinds = ("Bio.SeqRecord", "SeqRecord"), ("Bio.Seq", "Seq"), ("Bio.Seq", "MutableSeq")
    return any(is_a(value, *kind) for kind in kinds)


def is_a(value: object, module: str, name: str) -> bool:
    # An object cannot come from a library that was never imported, so none is imported here.
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _decode(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        raise InputError(
            f"the bytes are not UTF-8 text (byte {data[error.start]:#04x} at position "
            f"{error.start}); decode them to a str first"
        ) from None


def _text_of_seq(seq: Any) -> str:
    if seq is None or not getattr(seq, "defined", True):
        raise InputError("the Biopython sequence has no letters: its content is undefined")
    return str(seq)


def _text_of_array(array: Any) -> str:
    kind = array.dtype.kind
    if array.ndim == 0 and kind in "SU":
        return as_text(array.item())
    if array.ndim != 1:
        raise InputError(f"a sequence must be an array of one dimension, not shape {array.shape}")
    if not array.size:
        return ""
    if kind == "S" and array.itemsize == 1:
        return _decode(array.tobytes())
    if kind == "u" and array.itemsize == 1:
        return str(array.tobytes().decode("latin-1"))
    if kind in "iu" and array.min() >= 0 and array.max() <= sys.maxunicode:
        return str(array.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass"))
    if kind == "U" and array.itemsize == 4:
        return _text_of_array(array.astype("=U1").view("u4"))
    if kind in "SUOT":
        items = array.tolist()
        letters = [as_text(item) if isinstance(item, str | bytes) else "" for item in items]
        if all(len(letter) == 1 for letter in letters):
            return "".join(letters)
    raise InputError(
        f"each item of a sequence must be one letter or its code; this array holds {array.dtype}"
    )
