"""Checks the sequences of a call, and encodes their symbols as numbers."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.analysis.encoding import TokenCodes
from adp.errors import InputError
from adp.ir.recurrence import Track
from adp.model.numbers import number_array
from adp.sequences import alphabets
from adp.sequences.arrays import is_array, items_of, plain_array

Codes = bytes | NDArray[Any]

INVALID = 0xFF


class Encoded(NamedTuple):
    """One input. `codes` are code points in the form that comparisons see, or the numbers.

    They are `bytes` where all are ASCII.
    """

    given: Any
    codes: Codes


class Vectors(list[tuple[Any, ...]]):
    """The symbols of a track of vectors. It knows their width even if there are none."""

    def __init__(self, array: NDArray[Any]) -> None:
        super().__init__(map(tuple, array.tolist()))
        self.shape = array.shape


def encode(track: Track, value: Any, tokens: TokenCodes) -> Encoded:
    if track.numbers:
        numbers = number_array(
            value, track.numbers, 1 + track.has_vectors, f"the input {track.name!r}"
        )
        return Encoded(numbers, numbers)
    if track.kind == "token":
        return _encode_tokens(track, value, tokens)
    if type(value) is not str:
        value = _as_text(track, value)
    if value.isascii():
        codes = value.encode().translate(ascii_table(track))
        if INVALID not in codes:
            return Encoded(value, codes)
    if track.kind in alphabets.LETTERS:
        raise _foreign_letter(track, value)
    wide = alphabets.fold(value, track.kind).encode("utf-32-le", "surrogatepass")
    return Encoded(value, np.frombuffer(wide, dtype=np.int32))


@cache
def ascii_table(track: Track) -> bytes:
    """Maps each ASCII letter to its code on this track, and the rest to 0xFF."""
    letters = [alphabets.fold(chr(code), track.kind) for code in range(128)]
    allowed = alphabets.LETTERS.get(track.kind, letters)
    codes = [ord(each) if each in allowed else INVALID for each in letters]
    if track.kind in ("DNA", "RNA"):
        codes[ord("U")] = codes[ord("u")] = ord(folded_u(track))
    return bytes(codes).ljust(256, b"\xff")


def folded_u(track: Track) -> bytes:
    """The code of a U that equals T."""
    return alphabets.KEPT_U.encode() if track.keeps_u else b"T"


def is_nucleotide(codes: Codes) -> bool:
    """Whether all letters are IUPAC codes, and at least half are plain bases."""
    if not isinstance(codes, bytes) or codes.translate(None, alphabets.NUCLEOTIDES.encode()):
        return False
    return 2 * len(codes.translate(None, b"ACGTUN")) <= len(codes)


def with_u_as_t(tracks: Sequence[Track], inputs: Sequence[Encoded]) -> Sequence[Encoded]:
    """Treat T and U alike on the tracks of kind `sequence`, if they all hold nucleotides."""
    loose = {k: each.codes for k, each in enumerate(inputs) if tracks[k].kind == "sequence"}
    if not any(isinstance(codes, bytes) and b"U" in codes for codes in loose.values()):
        return inputs
    if not all(map(is_nucleotide, loose.values())):
        return inputs
    return [
        each._replace(codes=bytes(each.codes).replace(b"U", folded_u(tracks[k])))
        if k in loose
        else each
        for k, each in enumerate(inputs)
    ]


def compared(track: Track, encoded: Encoded) -> Any:
    """An input as Python values, in the form that comparisons see."""
    if isinstance(encoded.given, np.ndarray):
        return Vectors(encoded.given) if track.has_vectors else encoded.given.tolist()
    if track.kind == "token":
        return encoded.given
    if isinstance(encoded.codes, bytes):
        letters = encoded.codes.decode()
        return letters.replace(alphabets.KEPT_U, "T") if track.keeps_u else letters
    return alphabets.fold(encoded.given, track.kind)


def shown(track: Track, encoded: Encoded) -> Any:
    """An input as algebras print it: letters whose case is ignored come in upper case."""
    is_caseless = track.kind in alphabets.CASELESS
    return alphabets.upper(encoded.given) if is_caseless else compared(track, encoded)


def _as_text(track: Track, value: Any) -> str:
    from adp.io import as_text

    try:
        return as_text(value)
    except InputError as error:
        raise InputError(f"the input {track.name!r} is {track.kind}: {error}") from None


def _foreign_letter(track: Track, text: str) -> InputError:
    allowed = alphabets.LETTERS[track.kind]
    position, letter = next(
        (k, each)
        for k, each in enumerate(text)
        if not each.isascii() or each.upper() not in allowed
    )
    advice = "remove the gaps" if letter in "-." else f"{track.kind} letters are {allowed}"
    return InputError(
        f"the input {track.name!r} has {letter!r} at position {position}, "
        f"which is outside the {track.kind} alphabet; {advice}"
    )


def token_list(value: Iterable[Any]) -> list[Hashable]:
    """The items as tokens that hash by value, which the items of arrays and tensors do not."""
    items = list(items_of(value))
    if any(map(is_array, dict(zip(map(type, items), items, strict=True)).values())):
        items = [plain_array(each).tolist() if is_array(each) else each for each in items]
    try:
        set(items)
    except TypeError as error:
        raise InputError(f"tokens must be hashable: {error}") from None
    return items


def _encode_tokens(track: Track, value: Any, tokens: TokenCodes) -> Encoded:
    is_scalar = getattr(value, "ndim", None) == 0
    is_ordered = isinstance(value, Iterable) and not isinstance(value, Set | Mapping)
    if is_scalar or not (is_ordered or is_array(value)):
        kind = type(value).__name__
        raise InputError(f"the input {track.name!r} must be a list of tokens, not {kind}")
    try:
        items = token_list(value)
    except InputError as error:
        raise InputError(f"in the input {track.name!r}, {error}") from None
    return Encoded(items, np.array([tokens.code(item) for item in items], dtype=np.int32))
