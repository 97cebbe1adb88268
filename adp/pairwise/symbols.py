"""Sequences as the kernels take them: one 32-bit code for each letter or token."""

import sys
from array import array
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias, cast

from adp.errors import InputError, LimitError
from adp.io import as_text
from adp.sequences.arrays import holds_letters, is_array, plain_array

Codes: TypeAlias = memoryview
Symbols: TypeAlias = str | list[Any]

LONGEST = 10**9
_UTF_32 = "utf-32-le" if sys.byteorder == "little" else "utf-32-be"


class _Bytes(str):
    """The items of a `uint8` array, which are letters beside a text and numbers beside numbers."""

    __slots__ = ()


def as_symbols(value: object) -> Symbols:
    """The tokens of a list, a tuple or an array of anything but letters, or otherwise the text."""
    if type(value) is str:
        return value
    if is_array(value):
        items = value = plain_array(value)
        if items.ndim != 1 or holds_letters(items):
            return _Bytes(as_text(items)) if items.dtype.kind == "u" else as_text(items)
    elif not isinstance(value, list | tuple | range):
        return as_text(value)
    from adp.model.inputs import token_list

    return token_list(cast(Iterable[Any], value))


def as_texts(x: object, y: object, keep_letters: bool) -> tuple[str, str]:
    """Two texts that are equal where the symbols are, or the originals if `keep_letters`."""
    a, b = as_symbols(x), as_symbols(y)
    if keep_letters or (isinstance(a, str) and isinstance(b, str)):
        return as_text(x), as_text(y)
    first, second = encode_pair(a, b)
    if max(first, default=0) > sys.maxunicode or max(second, default=0) > sys.maxunicode:
        raise LimitError(f"the sequences may hold at most {sys.maxunicode:,} distinct tokens")
    return "".join(map(chr, first)), "".join(map(chr, second))


def encode_pair(x: Symbols, y: Symbols) -> tuple[Codes, Codes]:
    """Codes for two sequences, which are equal if and only if the symbols are."""
    check_lengths(x, y)
    if isinstance(x, str) and isinstance(y, str):
        return encode_text(x), encode_text(y)
    numbers: dict[Hashable, int] = {}
    return _numbered(_beside(x, y), numbers), _numbered(_beside(y, x), numbers)


def check_lengths(x: Symbols, y: Symbols) -> None:
    if max(len(x), len(y)) > LONGEST:
        raise LimitError(f"a sequence may have at most {LONGEST:,} symbols")


def encode_text(text: str) -> Codes:
    """The code points of `text`."""
    return memoryview(text.encode(_UTF_32, "surrogatepass")).cast("I")


def edit_limit(max_distance: int | None, worst: int) -> int:
    """The most edits worth looking for."""
    if max_distance is None:
        return worst
    if not hasattr(max_distance, "__index__") or max_distance < 0:
        raise InputError(f"max_distance must be a whole number of 0 or more, not {max_distance!r}")
    return min(int(max_distance), worst)


def _beside(symbols: Symbols, other: Symbols) -> Symbols:
    if isinstance(symbols, _Bytes) and not any(isinstance(each, str) for each in other):
        return list(map(ord, symbols))
    return symbols


def _numbered(tokens: Sequence[Hashable], numbers: dict[Hashable, int]) -> Codes:
    return memoryview(array("I", [numbers.setdefault(token, len(numbers)) for token in tokens]))
