"""Reads the records of a file in pieces, so that no record has to fit in memory."""

import io
import re
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import IO, NamedTuple, cast

from adp.cli.files import is_file
from adp.errors import InputError
from adp.io import Record, read_argument, stream_text
from adp.io.decoding import name_of
from adp.io.sequences import open_sequences

PIECE = 1 << 21

# This header marks where a long record was split. Real headers do not hold a NUL.
_CONTINUED = "\0continued"


class Piece(NamedTuple):
    name: str
    letters: str
    is_last: bool


def read_pieces(argument: str, literal: bool = False) -> tuple[Iterator[Piece], bool]:
    """Reads as `read_argument` does, but keeps case. Also tells whether it is a sequence file."""
    if literal or not is_file(argument):
        return _of_records(read_argument(argument, literal=literal)), False
    name = "stdin" if argument == "-" else name_of(argument)
    texts, head = stream_text(argument), ""
    while len(head) < PIECE and (text := next(texts, "")):
        head += text
    if not head.strip() and len(head) < PIECE:
        raise InputError(f"{name} is empty")
    records, are_sequences = open_sequences(_Replay(iter([head]), name).as_file(), any_text=True)
    if len(head) < PIECE:
        return _of_records(records), are_sequences
    if not are_sequences:
        return _of_text(next(records).name, chain([head], texts)), False
    if head.lstrip().startswith(">"):
        return _of_records(_fasta_in_parts(head, texts, name)), True
    whole = _Replay(chain([head], texts), name)
    return _of_records(open_sequences(whole.as_file())[0]), True


class _Replay(io.TextIOBase):
    """Presents text that was already decoded as a file, for `open_sequences`."""

    def __init__(self, texts: Iterator[str], name: str) -> None:
        self._texts, self.name = texts, name

    def read(self, size: int | None = -1, /) -> str:
        return next(self._texts, "") if size else ""

    def as_file(self) -> IO[str]:
        return cast(IO[str], self)


def _fasta_in_parts(head: str, texts: Iterator[str], name: str) -> Iterator[Record]:
    """Splits long records by inserting headers, since the FASTA reader loads each record whole."""
    inserted: list[int] = []

    def broken_up() -> Iterator[str]:
        yield head
        line, size = head.count("\n") + 1, len(head)
        for text in texts:
            middle = len(text) // 2
            # A run of 4,096 letters cannot be part of a header, so it is safe to split there.
            if size >= PIECE and re.fullmatch(
                r"[A-Za-z\n]{4096}", text[middle - 2048 : middle + 2048]
            ):
                inserted.append(line + text.count("\n", 0, middle))
                text, size = f"{text[:middle]}\n>{_CONTINUED}\n{text[middle:]}", 0
            line, size = line + text.count("\n"), size + len(text)
            yield text

    def true_line(found: re.Match[str]) -> str:
        return f"{name}:{int(found[1]) - 2 * sum(at < int(found[1]) for at in inserted)}"

    try:
        yield from open_sequences(_Replay(broken_up(), name).as_file())[0]
    except InputError as error:
        raise InputError(re.sub(rf"^{re.escape(name)}:(\d+)", true_line, str(error))) from None


def _of_records(records: Iterator[Record]) -> Iterator[Piece]:
    name = ""
    for record, following in pairwise(chain(records, [None])):
        assert record is not None
        name = name if record.name == _CONTINUED else record.name
        goes_on = following is not None and following.name == _CONTINUED
        size = len(record.sequence)
        for start in range(0, size or 1, PIECE):
            is_last = start + PIECE >= size and not goes_on
            yield Piece(name, record.sequence[start : start + PIECE], is_last)


def _of_text(name: str, texts: Iterator[str]) -> Iterator[Piece]:
    for text, following in pairwise(chain(texts, [""])):
        yield Piece(name, text if following else text.removesuffix("\n"), not following)
