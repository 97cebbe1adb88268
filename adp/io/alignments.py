"""The rows of Clustal, Stockholm, PHYLIP and A3M alignments."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from adp.io.lines import (
    COMMENT_MARKS,
    WITHOUT_DIGITS,
    FormatError,
    excerpt,
    has_content,
    numbered_lines,
)
from adp.sequences.records import Record

_RESIDUES = r"[A-Za-z*?.~-]*"
# HH-suite stores secondary structure and accessibility as rows with these names.
_A3M_ANNOTATION = r"(?:ss|sa|aa)_(?:pred|conf|dssp)"


@dataclass
class _Row:
    name: str
    line: int
    parts: list[str] = field(default_factory=list)

    def add(self, number: int, text: str) -> None:
        letters = "".join(text.split()).translate(WITHOUT_DIGITS)
        if not re.fullmatch(_RESIDUES, letters):
            raise FormatError(number, f"expected a row of the alignment, found {excerpt(text)}")
        self.parts.append(letters)

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    def __str__(self) -> str:
        return "".join(self.parts)


def parse_clustal(pieces: Iterable[str]) -> Iterator[Record]:
    """The rows under a title such as `CLUSTAL W (1.81) multiple sequence alignment`."""
    lines = (
        (number, line)
        for number, line in numbered_lines(pieces)
        if not line.lstrip().startswith(COMMENT_MARKS)
    )
    next((line for _, line in lines if line.strip()), None)
    # Clustal cuts long names short, so two rows of one block may share a name.
    rows: dict[tuple[str, int], _Row] = {}
    in_block: dict[str, int] = {}
    for number, line in lines:
        if not line.strip().strip("*:.+^ \t\xa0"):
            in_block = {}
            continue
        name, *rest = line.split(None, 1)
        if not rest:
            raise FormatError(number, f"expected a name and a row, found {excerpt(line)}")
        in_block[name] = in_block.get(name, 0) + 1
        rows.setdefault((name, in_block[name]), _Row(name, number)).add(number, rest[0])
    _check_widths(list(rows.values()))
    return (Record(row.name, str(row)) for row in rows.values())


def parse_stockholm(pieces: Iterable[str]) -> Iterator[Record]:
    """The rows of every alignment, each with its own structure or else the consensus."""
    rows: dict[str, _Row] = {}
    notes: dict[tuple[str, ...], list[str]] = {}
    for number, line in numbered_lines(pieces):
        words = line.split()
        if words == ["//"]:
            yield from _stockholm_records(list(rows.values()), notes)
            rows, notes = {}, {}
        elif len(words) > 3 and words[0].upper() in ("#=GS", "#=GR"):
            notes.setdefault((words[1], words[0].upper(), words[2].upper()), []).extend(words[3:])
        elif len(words) == 3 and [word.upper() for word in words[:2]] == ["#=GC", "SS_CONS"]:
            notes.setdefault(("consensus",), []).append(words[2])
        elif words and not words[0].startswith(COMMENT_MARKS):
            if len(words) == 1:
                raise FormatError(number, f"expected a name and a row, found {excerpt(line)}")
            rows.setdefault(words[0], _Row(words[0], number)).add(number, " ".join(words[1:]))
    if rows:
        raise FormatError(number, "the alignment does not end with '//'; is the file cut short?")


def _stockholm_records(
    rows: list[_Row], notes: dict[tuple[str, ...], list[str]]
) -> Iterator[Record]:
    _check_widths(rows)
    for row in rows:
        structure = "".join(notes.get((row.name, "#=GR", "SS")) or notes.get(("consensus",), []))
        if structure and len(structure) != len(row):
            raise FormatError(row.line, f"{row.name!r} and its structure differ in length")
        description = " ".join(notes.get((row.name, "#=GS", "DE"), []))
        yield Record(row.name, str(row), description, _dot_bracket(structure))


def _dot_bracket(annotation: str) -> str | None:
    # A protein's secondary structure is written in letters, and pairs nothing.
    if not re.search(r"[(<\[{]", annotation):
        return None
    return re.sub(r"[,:_~-]", ".", annotation)


def parse_phylip(pieces: Iterable[str]) -> Iterator[Record]:
    """The rows of each data set: interleaved or sequential, with strict or relaxed names."""
    lines = [(n, line.rstrip()) for n, line in numbered_lines(pieces) if has_content(line.strip())]
    # Every data set of a file has the same number of rows.
    header = rf"\s*{lines[0][1].split()[0]}\s+\d{{1,10}}(?:\s+[A-Z]|\s+[is])*"
    starts = [0, *(k for k, (_, line) in enumerate(lines) if k and re.fullmatch(header, line))]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        rows = _phylip_rows(*lines[start], lines[start + 1 : end])
        first = str(rows[0])
        for row in rows:
            letters = str(row)
            # A dot repeats the first row, unless that row has dots too, which can only be gaps.
            if "." in letters and "." not in first:
                letters = "".join(a if b == "." else b for a, b in zip(first, letters, strict=True))
            yield Record(row.name, letters)


def _phylip_rows(start: int, header: str, lines: list[tuple[int, str]]) -> list[_Row]:
    words = header.upper().split()
    count, width = map(int, words[:2])
    layouts = (_sequential, _interleaved) if "S" in words else (_interleaved, _sequential)
    for strict in (False, True):
        for layout in layouts:
            with suppress(FormatError):
                rows = layout(lines, count, width, strict)
                if len(rows) == count and all(len(row) == width for row in rows):
                    return rows
    raise FormatError(start, f"this PHYLIP file does not hold {count} rows of {width} columns")


def _interleaved(lines: list[tuple[int, str]], count: int, _: int, strict: bool) -> list[_Row]:
    rows = [_named_row(number, line, strict) for number, line in lines[:count]]
    for index, (number, line) in enumerate(lines[count:]):
        row = rows[index % count]
        row.add(number, line.removeprefix(f"{row.name} "))
    return rows


def _sequential(lines: list[tuple[int, str]], _: int, width: int, strict: bool) -> list[_Row]:
    rows: list[_Row] = []
    filled = width
    for number, line in lines:
        if filled >= width:
            rows.append(_named_row(number, line, strict))
            filled = 0
        else:
            rows[-1].add(number, line)
        filled += len(rows[-1].parts[-1])
    return rows


def _named_row(number: int, line: str, strict: bool) -> _Row:
    name, *rest = (line[:10], line[10:]) if strict else line.split(None, 1)
    row = _Row(name.strip(), number)
    row.add(number, "".join(rest))
    return row


def expand_a3m(records: list[Record]) -> list[Record]:
    """Pads the insertions of A3M rows, which are small letters, so that the columns line up.

    Any other records are returned as they are.
    """
    rows = [record for record in records if not re.fullmatch(_A3M_ANNOTATION, record.name)]
    if len({len(row.sequence) for row in rows}) < 2:
        return rows or records
    # Insertions and match columns alternate in each list.
    parts = [re.split(r"([^a-z])", row.sequence) for row in rows]
    if len(set(map(len, parts))) > 1 or len(parts[0]) == 1:
        return records
    widths = [max(map(len, column)) for column in zip(*parts, strict=True)]
    padded = (
        "".join(part.ljust(width, "-") for part, width in zip(each, widths, strict=True))
        for each in parts
    )
    return [replace(row, sequence=letters) for row, letters in zip(rows, padded, strict=True)]


def _check_widths(rows: list[_Row]) -> None:
    for row in rows[1:]:
        if len(row) != len(rows[0]):
            raise FormatError(
                row.line,
                f"row {row.name!r} has {len(row)} columns but {rows[0].name!r} has {len(rows[0])}",
            )
