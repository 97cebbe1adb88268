"""FASTQ, wrapped or not. Qualities are checked for length and kept as they are written."""

from collections.abc import Iterable, Iterator

from adp.io.lines import COMMENT_MARKS, FormatError, Lines, excerpt, numbered_lines, split_header
from adp.sequences.records import Record


def parse_fastq(pieces: Iterable[str]) -> Iterator[Record]:
    """The reads of a text whose first line, comments aside, starts with `@`."""
    lines = numbered_lines(pieces)
    for number, line in lines:
        header = line.lstrip()
        if header.startswith("@"):
            name, description = split_header(header[1:])
            sequence = _sequence(lines, number, name)
            qualities = _qualities(lines, number, name, len(sequence))
            yield Record(name, sequence, description, None, qualities)
        elif header and not header.startswith(COMMENT_MARKS):
            raise FormatError(number, f"expected a FASTQ header ('@'), found {excerpt(line)}")


def _sequence(lines: Lines, start: int, name: str) -> str:
    words: list[str] = []
    for _, line in lines:
        mark = line.lstrip()[:1]
        if mark == "+":
            return "".join(words)
        if mark == "@":
            break
        if mark not in COMMENT_MARKS:
            words += line.split()
    raise FormatError(start, f"read {name!r} has no '+' line; is the file cut short?")


def _qualities(lines: Lines, start: int, name: str, length: int) -> str:
    # Qualities may start with '@' too, so only their count separates them from the next header.
    seen = ""
    while len(seen) < length and (entry := next(lines, None)):
        seen += entry[1].strip()
    if len(seen) != length:
        raise FormatError(start, f"read {name!r} has {length} letters but not as many qualities")
    return seen
