"""Turns a path, standard input or an open file into text, in any compression and encoding."""

import codecs
import io
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, Any, TypeAlias

from adp.errors import InputError, LimitError, Warning
from adp.io.compression import BLOCK, decompressed
from adp.settings import format_size, memory_budget

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(source: Source, *, limit: int | None = None) -> str:
    """All the text of a file, with `\\n` line ends.

    `limit` is the most characters to accept; by default, what fits the memory budget.
    """
    return join_within_limit(stream_text(source), name_of(source), limit)


def stream_text(source: Source) -> Iterator[str]:
    """The text of a file of any size, in pieces that may end anywhere, with `\\n` line ends."""
    name = name_of(source)
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    with _opened(source) as file:
        pieces = _pieces(file, name)
        for piece in chain([next(pieces, "").removeprefix("\ufeff")], pieces):
            if text := line_ends.decode(piece):
                yield text
    if text := line_ends.decode("", final=True):
        yield text


def join_within_limit(pieces: Iterable[str], name: str, limit: int | None = None) -> str:
    """The pieces as one text, refused as soon as they pass `limit` or the memory budget."""
    most = longest_text() if limit is None else limit
    kept, size = [], 0
    for piece in pieces:
        size += len(piece)
        if size > most:
            advice = "; raise ADP_MEMORY to read it" if limit is None else ""
            raise LimitError(f"{name} holds more than {format_size(most)} of text{advice}")
        kept.append(piece)
    return "".join(kept)


def longest_text() -> int:
    """The most characters to hold as one string. A small table budget must not bar small files."""
    return max(memory_budget() // 2, 1 << 28)


def name_of(source: Source) -> str:
    """What messages call `source`."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "input"


def no_such_file(path: str) -> str:
    """The message for a missing file, with the nearest name in its folder."""
    from difflib import get_close_matches

    folder, name = os.path.split(path)
    if folder and not os.path.isdir(folder):
        return f"no such file: {path!r} (there is no folder {folder!r})"
    files = {each.lower(): each for each in files_in(folder)}
    close = [each for each in files if each.startswith(name.lower() + ".")]
    close = close or get_close_matches(name.lower(), files, n=1, cutoff=0.7)
    guess = f"; did you mean {os.path.join(folder, files[close[0]])!r}?" if close else ""
    return f"no such file: {path!r}{guess}"


def files_in(folder: str) -> list[str]:
    """The names of the files in `folder`, or none if it cannot be listed."""
    try:
        with os.scandir(folder or ".") as entries:
            return sorted(entry.name for entry in entries if entry.is_file())
    except OSError:
        return []


@contextmanager
def _opened(source: Source) -> Iterator[IO[Any]]:
    if source == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        yield getattr(sys.stdin, "buffer", sys.stdin)
    elif isinstance(source, str | os.PathLike):
        with _open_path(os.fspath(source)) as file:
            yield file
    elif hasattr(source, "read"):
        yield source
    else:
        raise InputError(f"expected a path or an open file, not {type(source).__name__}")


def _open_path(path: str) -> IO[bytes]:
    try:
        return open(os.path.expanduser(path), "rb")
    except FileNotFoundError:
        raise InputError(no_such_file(path)) from None
    except IsADirectoryError:
        raise InputError(f"{path!r} is a folder, not a file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {path[:200]!r}: {cause}") from None


def _pieces(file: IO[Any], name: str) -> Iterator[str]:
    try:
        if isinstance(file.read(0), str):
            yield from iter(lambda: file.read(BLOCK), "")
        else:
            yield from _decoded(decompressed(file, name), name)
    except UnicodeError as error:
        raise InputError(f"{name} is cut short or damaged: {error}") from None


def _decoded(blocks: Iterator[bytes], name: str) -> Iterator[str]:
    head = next(blocks, b"")
    blocks = chain([head], blocks)
    if encoding := _wide_encoding(head):
        return codecs.iterdecode(blocks, encoding)
    return _utf8_or_legacy(blocks, name)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, Latin text in UTF-16 shows as a zero in every second byte.
    even, odd = head[:4096:2], head[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(high) > 1 and high.count(0) > 0.7 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None


def _utf8_or_legacy(blocks: Iterator[bytes], name: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder("utf-8")()
    line = 1
    for block in chain(blocks, [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            line += error.object.count(b"\n", 0, error.start)
            if b"\0" not in block:
                message = f"{name}:{line}: this is not UTF-8, so it was read as Windows-1252"
                warnings.warn(message, Warning, stacklevel=2)
            decoder.errors = "adp-legacy"
            text = decoder.decode(block, final=not block)
        line += block.count(b"\n")
        if text:
            yield text


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("adp-legacy", _as_windows_1252)
