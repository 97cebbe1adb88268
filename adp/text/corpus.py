"""Converts the texts that users give into the flat arrays of codes that the indexes work on."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError, LimitError
from adp.io import as_text
from adp.lazy import cached_property
from adp.settings import check_memory

Text: TypeAlias = str | bytes
Ints: TypeAlias = NDArray[Any]

# Positions are 32-bit, and a few past the end must still fit.
MOST_LETTERS = 2**31 - 64
_CHUNK = 1 << 20


def to_text(value: object) -> Text:
    """Returns bytes for any bytes-like value, and a `str` for anything else that has letters."""
    return bytes(value) if isinstance(value, bytes | bytearray | memoryview) else as_text(value)


def to_kind(value: object, binary: bool) -> Text:
    """Returns bytes if `binary` is set, and otherwise a `str`. Any conversion is by UTF-8."""
    text = to_text(value)
    if not binary:
        return as_text(text)
    return text if isinstance(text, bytes) else text.encode("utf-8", "surrogatepass")


def to_str(text: Text) -> str:
    """Returns a `str` with one character for each letter, so that positions stay the same."""
    return text.decode("latin-1") if isinstance(text, bytes) else text


def same_kind(values: Iterable[object]) -> list[Text]:
    """The values as texts that can be compared: all bytes if one is, else all `str`."""
    texts = [to_text(value) for value in values]
    binary = any(isinstance(text, bytes) for text in texts)
    return [to_kind(text, binary) for text in texts]


def is_many(value: object) -> bool:
    """Whether `value` is a collection of texts, as opposed to one."""
    return isinstance(value, list | tuple) or hasattr(value, "__next__")


def code_points(text: Text) -> Ints:
    """The letters as numbers: one byte each where they fit, else four."""
    try:
        return np.frombuffer(text if isinstance(text, bytes) else text.encode("latin-1"), np.uint8)
    except UnicodeEncodeError as error:
        return np.frombuffer(error.object.encode("utf-32-le", "surrogatepass"), "<i4")


def from_code_points(points: Ints, binary: bool) -> Text:
    if binary:
        return points.astype(np.uint8).tobytes()
    return points.astype("<i4").tobytes().decode("utf-32-le", "surrogatepass")


def distinct_codes(letters: Text | Ints, enough: float = math.inf) -> set[int]:
    """The codes that occur. The search may stop once it has found more than `enough`."""
    found: set[int] = set()
    for start in range(0, len(letters), _CHUNK):
        chunk = letters[start : start + _CHUNK]
        codes = chunk if isinstance(chunk, np.ndarray) else code_points(chunk)
        found.update((codes if len(codes) < 256 else np.flatnonzero(np.bincount(codes))).tolist())
        if len(found) > enough:
            break
    return found


def encode(texts: Sequence[Text], wildcards: Text = "", ignore_case: bool = False) -> Ints:
    """Each letter's code point plus one, with a 0 after each text and for each wildcard.

    No letter has code 0, so a text may hold any character at all. `ignore_case` turns a to z
    into A to Z.
    """
    parts = [code_points(text) for text in texts]
    wide = any(part.itemsize > 1 or part.max(initial=0) == 255 for part in parts)
    codes: Ints = np.zeros(sum(map(len, parts)) + len(parts), np.int32 if wide else np.uint8)
    start = 0
    for part in parts:
        np.add(part, 1, out=codes[start : start + len(part)], dtype=codes.dtype)
        start += len(part) + 1
    if ignore_case:
        np.subtract(codes, 32, out=codes, where=(codes > ord("a")) & (codes <= ord("z") + 1))
    for point in code_points(wildcards.upper() if ignore_case else wildcards).tolist():
        if wide or point < 255:
            codes[codes == point + 1] = 0
    return codes


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}")
    return int(value)


def length_option(name: str, value: object, least: int = 1) -> int:
    """Checks a length, and caps it just above the longest possible text so that it fits 32 bits."""
    return min(whole_number(name, value, least), MOST_LETTERS + 1)


def check_size(what: str, letters: int, bytes_each: int) -> None:
    """Raises `LimitError` if an index would be too large, before any of it is allocated."""
    if letters > MOST_LETTERS:
        raise LimitError(
            f"the text is too long for {what}: {letters:,} letters, and the most is "
            f"{MOST_LETTERS:,}; index it in parts"
        )
    check_memory(f"{what} of {letters:,} letters", letters * bytes_each)


@dataclass(frozen=True, eq=False)
class Corpus:
    """One text or many, end to end, as `encode` writes them."""

    codes: Ints
    starts: Ints
    binary: bool
    many: bool
    wildcards: Text = ""
    ignore_case: bool = False

    @classmethod
    def of(
        cls,
        text: object,
        what: str,
        bytes_each: int,
        wildcards: object = "",
        ignore_case: bool = False,
    ) -> Self:
        """Encodes texts for the index named `what`, which takes `bytes_each` for each letter."""
        given: Any = text if is_many(text) else [text]
        texts = same_kind(given)
        if not texts:
            raise InputError(f"{what} needs at least one text, and the list is empty")
        sizes = [len(each) + 1 for each in texts]
        check_size(what, sum(sizes) - 1, bytes_each)
        binary = isinstance(texts[0], bytes)
        unmatched = to_kind(wildcards, binary)
        starts = np.cumsum([0, *sizes[:-1]], dtype=np.int64)
        codes = encode(texts, unmatched, ignore_case)
        return cls(codes, starts, binary, is_many(text), unmatched, ignore_case)

    @property
    def letters(self) -> int:
        return len(self.codes) - len(self.starts)

    @cached_property
    def ends(self) -> Ints:
        return np.append(self.starts[1:] - 1, len(self.codes) - 1)

    def runs(self) -> list[list[int]]:
        """The start and end of each stretch that a match can span, between ends and wildcards."""
        edges = np.flatnonzero(np.diff(self.codes != 0, prepend=False))
        spans: list[list[int]] = edges.reshape(-1, 2).tolist()
        return spans

    def encode(self, pattern: object) -> Ints:
        return encode([to_kind(pattern, self.binary)], self.wildcards, self.ignore_case)

    def decode(self, start: int, end: int) -> Text:
        """The letters of a range within one text. Any wildcard becomes the first wildcard."""
        points = self.codes[start:end].astype(np.int32) - 1
        if self.wildcards:
            points[points < 0] = code_points(self.wildcards)[0]
        return from_code_points(points, self.binary)

    def sequence_of(self, positions: Ints) -> Ints:
        return np.searchsorted(self.starts, positions, "right") - 1

    def coordinates(self, positions: Ints) -> list[Ints]:
        """Converts corpus positions to columns for users: which text (if many), and the offset."""
        if not self.many:
            return [positions]
        numbers = self.sequence_of(positions)
        return [numbers, positions - self.starts[numbers]]
