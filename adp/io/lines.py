"""What the parsers share: numbered lines, headers, and errors that say where."""

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeAlias

from adp.errors import InputError, LimitError, Warning
from adp.io.decoding import longest_text
from adp.settings import format_size

Lines: TypeAlias = Iterator[tuple[int, str]]

COMMENT_MARKS = (";", "#", "!")
WITHOUT_DIGITS = str.maketrans("", "", "0123456789")
NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"

# Marks left by joined files, web pages, DOS and coloured terminal output.
_INVISIBLE = r"[\ufeff\u200b\xad\x1a]|\x1b\[[\d;]*[mK]"


class FormatError(InputError):
    """A fault at a line of a file. The reader, which knows the file, adds its name."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"{line}: {problem}")


class Reporter:
    """Warns of each problem of one file once, at the first line that has it."""

    def __init__(self, name: str) -> None:
        self._name, self._said = name, set[str]()

    def warn(self, line: int, problem: str) -> None:
        if problem not in self._said:
            self._said.add(problem)
            warnings.warn(f"{self._name}:{line}: {problem}", Warning, stacklevel=2)


def visible(text: str) -> str:
    """`text` without the marks that an editor or a terminal does not show."""
    plain = text.isascii() and "\x1a" not in text and "\x1b" not in text
    return text if plain else re.sub(_INVISIBLE, "", text)


def numbered_lines(pieces: Iterable[str]) -> Lines:
    """Each line without its end, numbered from 1."""
    return enumerate(chain.from_iterable(split_stream(pieces, "")), 1)


def split_stream(pieces: Iterable[str], mark: str) -> Iterator[list[str]]:
    """The text cut at each line end that `mark` follows, in batches. Both are dropped."""
    separator = "\n" + mark
    most = longest_text()
    pending: list[str] = []
    size, held = 0, ""
    for piece in pieces:
        # A line end waits for the next piece, in case that begins with the mark.
        text = held + piece
        held = "\n" if text.endswith("\n") else ""
        text = text.removesuffix("\n")
        # Looking for one character is many times faster than splitting at two.
        first, *parts = text.split(separator) if mark in text else [text]
        pending.append(first)
        size += len(first)
        if size > most:
            raise LimitError(
                f"one record holds more than {format_size(most)}; raise ADP_MEMORY to read it"
            )
        if parts:
            batch = ["".join(pending), *parts]
            pending = [batch.pop()]
            size = len(pending[0])
            yield batch
    batch = ["".join(pending)]
    del pending
    yield batch


def content_lines(text: str) -> list[str]:
    """The stripped lines that are neither blank nor comments."""
    return [line for line in map(str.strip, text.split("\n")) if has_content(line)]


def has_content(line: str) -> bool:
    """Whether a stripped line is more than a comment or the `//` that ends an entry."""
    return bool(line) and not line.startswith(COMMENT_MARKS) and line != "//"


def split_header(header: str) -> tuple[str, str]:
    """The name, which is the first word, and the description."""
    words = header.split(None, 1)
    if len(words) == 2:
        return words[0], words[1].rstrip()
    return (words[0] if words else ""), ""


def excerpt(line: str) -> str:
    """The start of a line, quoted for a message."""
    line = line.strip()
    return repr(line if len(line) <= 40 else line[:37] + "...")
