"""Tables with a column of sequences, as spreadsheets, pandas and R save them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from adp.io.lines import FormatError, Lines, Reporter, excerpt, numbered_lines
from adp.sequences.alphabets import guess_alphabet
from adp.sequences.records import Record

Row = tuple[int, list[str]]

_SEPARATORS = "\t,;| "
_SAMPLED_ROWS = 100
_MOST_TITLES = 10
_MOST_LINES_IN_A_ROW = 100

_SEQUENCE_HEADING = r"(?:aa|nt|dna|rna|prot|protein)?seq(?:uence|uenz)?s?|peptides?"
_OTHER_HEADING = r"[a-z]{0,2}[dr]na|(?:protein|primer|barcode|oligo|probe|guide|motif|read)s?"
_NAME_HEADING = r"(?:seq)?(?:name|id)s?|identifier|accession|entry|header|label"
_MISSING = ("", "NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "-", ".")
# With no heading to go by, shorter runs of amino acids are as likely to be words.
_PROTEIN = r"[AC-IK-NP-TV-Y*?]{15,}|[A-Z*?]{25,}|[a-z*?]{25,}"


@dataclass(frozen=True)
class Layout:
    """Which columns hold the sequences and the names, and the line of the first record.

    `doubtful` is a row above that line which may have been meant as a record.
    """

    separator: str
    sequences: int
    names: int | None
    first_line: int
    doubtful: int | None


def find_layout(head: str) -> Layout | None:
    """The layout of a table that starts with `head`, if just one column holds sequences."""
    head += '"' * (head.count('"') % 2)  # The head may end within a quoted cell.
    lines = list(enumerate(head.split("\n", 10 * _SAMPLED_ROWS)[: 10 * _SAMPLED_ROWS], 1))
    for separator in _SEPARATORS:
        if separator in head or separator == " ":
            with suppress(FormatError):
                rows = list(islice(_rows(iter(lines), separator), _SAMPLED_ROWS))
                if layout := _layout(rows, separator):
                    return layout
    return None


def parse_table(pieces: Iterable[str], layout: Layout, title: str, name: str) -> Iterator[Record]:
    """A record for each row. Rows with no name are numbered after `title`."""
    if layout.doubtful:
        Reporter(name).warn(layout.doubtful, "this row of the table was skipped as a heading")
    lines = islice(numbered_lines(pieces), layout.first_line - 1, None)
    for index, (number, cells) in enumerate(_rows(lines, layout.separator), 1):
        cell = _cell(cells, layout.sequences)
        letters = "".join(cell.split())
        is_heading = not cell.isupper() and re.fullmatch(_SEQUENCE_HEADING, cell.lower())
        if is_heading or cell in _MISSING or not re.fullmatch(r"[A-Za-z*?.~-]+", letters):
            problem = f"expected a sequence in column {layout.sequences + 1} of the table"
            raise FormatError(number, f"{problem}, found {excerpt(cell) if cell else 'nothing'}")
        if layout.separator == " " and _is_nucleotides(_cell(cells, layout.sequences + 1)):
            raise FormatError(number, "this row of the table holds more than one sequence")
        label = "" if layout.names is None else _cell(cells, layout.names).removeprefix(">")
        yield Record(" ".join(label.split()) or f"{title}_{index}", letters)


def _rows(lines: Lines, separator: str) -> Iterator[Row]:
    """The rows that hold something. A quoted cell may span lines."""
    for number, line in lines:
        # A line that starts with '#' and has cells is a row, unless a space follows the mark.
        if re.match(r"\s*(?:[#!](?:[\s#]|[^\t,;|]*$)|;\s[^;]*$|//\s*$|```)", line):
            continue
        if separator == " ":
            line = " ".join(line.split())
        cells = (
            _quoted_cells(number, line, lines, separator) if '"' in line else line.split(separator)
        )
        cells = [cell.strip() for cell in cells]
        if any(cell.strip("-:=") for cell in cells):
            yield number, cells


def _quoted_cells(number: int, line: str, rest: Lines, separator: str) -> list[str]:
    """Splits a row as the csv module does, but with no limit on a cell's length."""
    cell = rf'(?:^|[{separator}])(?: *"((?:[^"]++|"")*+)("?)|([^{separator}]*))'
    more = islice(rest, _MOST_LINES_IN_A_ROW)
    while True:
        # A blank keeps an empty first cell from being passed over.
        found = list(re.finditer(cell, line if separator == " " else " " + line))
        if found[-1][2] != "":
            return [each[3] if each[1] is None else each[1].replace('""', '"') for each in found]
        if (following := next(more, None)) is None:
            raise FormatError(number, "a quoted cell of the table is never closed")
        line += " " + following[1]


def _layout(rows: list[Row], separator: str) -> Layout | None:
    width = max((len(cells) for _, cells in rows), default=0)
    at = next((k for k, row in enumerate(rows[:_MOST_TITLES]) if _is_header(row, rows[k:])), -1)
    header, body = rows[at][1] if at >= 0 else [], rows[at + 1 :]
    if not body or (width == 1 and (not header or separator != " ")):
        return None
    if header and all(len(cells) == len(header) + 1 for _, cells in body):
        header = ["", *header]  # R writes no heading above the row names.
    columns = _sequence_columns(header, body, width)
    if len(columns) != 1:
        return None
    column, doubtful = columns[0], None
    if not header:
        body, doubtful = _without_titles(body, column)
        if not _has_other_cells(body, column, separator):
            return None
    return Layout(separator, column, _name_column(header, body, column), body[0][0], doubtful)


def _sequence_columns(header: list[str], rows: list[Row], width: int) -> list[int]:
    """A heading of just 'sequence' counts most, then the cells, then the word in a heading."""
    headed = [
        k
        for k, cell in enumerate(header)
        if _has_word(cell, _SEQUENCE_HEADING)
        and not _has_word(cell, f"{_NAME_HEADING}|type")
        and _holds_sequences(rows, k, True)
    ]
    exact = [k for k in headed if _is_heading(header[k])]
    evident = [k for k in range(width) if _holds_sequences(rows, k, False)]
    return exact or [k for k in evident if k in headed] or evident or headed


def _is_header(row: Row, rows: list[Row]) -> bool:
    """Whether the first of `rows` heads a column of sequences, unlike a title or a record."""
    cells = row[1]
    if len(rows) < 2 or not 0 <= len(rows[1][1]) - len(cells) <= 1:
        return False
    if any(len(cell) > 4 and _is_sequence(cell, False) for cell in cells):
        return False
    below = [cell for cell in rows[1][1] if cell]
    if sum(map(bool, cells)) == 1 and len(below) > 1 and not _is_heading(max(cells)):
        return False
    # Names such as 'seq1' and 'primer_a' resemble headings, but have no sequence under them.
    return any(
        _has_word(cell, f"{_SEQUENCE_HEADING}|{_OTHER_HEADING}")
        and not _is_heading(under := _cell(rows[1][1], k + len(rows[1][1]) - len(cells)))
        and (under in _MISSING or _is_sequence(under, True))
        for k, cell in enumerate(cells)
    )


def _is_heading(cell: str) -> bool:
    return bool(re.fullmatch(f"{_SEQUENCE_HEADING}|{_NAME_HEADING}", cell.lower()))


def _has_word(cell: str, pattern: str) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", cell)
    return any(re.fullmatch(pattern, word.lower()) for word in words)


def _holds_sequences(rows: list[Row], column: int, is_headed: bool) -> bool:
    """Whether most cells are sequences, from the first one on."""
    found = [_is_sequence(_cell(cells, column), is_headed) for _, cells in rows]
    if not any(found[:_MOST_TITLES]):
        return False
    first = found.index(True)
    return 2 * sum(found) >= len(found) - first + (not is_headed) and first <= 2 * sum(found)


def _is_sequence(cell: str, is_headed: bool) -> bool:
    letters = re.sub(r"[.~-]", "", cell)
    if _is_nucleotides(letters.replace(" ", "") if is_headed else letters):
        return True
    return bool(
        re.fullmatch(r"[A-Z*? ]+|[ac-ik-np-tv-y*?]{10,}" if is_headed else _PROTEIN, letters)
    )


def _is_nucleotides(cell: str) -> bool:
    # Short words such as 'tact' and 'Anna' are spelt in these letters too.
    is_long = len(cell) >= (4 if cell.isupper() else 7)
    return is_long and guess_alphabet(cell.replace("?", "N")) in ("DNA", "RNA")


def _without_titles(rows: list[Row], column: int) -> tuple[list[Row], int | None]:
    """The rows from the first record on, and the line of a skipped row that may be a record."""
    cells = [_cell(each, column) for _, each in rows]
    first = next(k for k, cell in enumerate(cells) if _is_sequence(cell, False))
    letters = "[ACGTUNacgtun.-]+" if _is_nucleotides(cells[first]) else "[AC-IK-NP-TV-Y*.-]+"
    while first and re.fullmatch(letters, cells[first - 1]):
        first -= 1
    for (number, _), cell in zip(rows[:first], cells, strict=False):
        if re.search(r"[A-Z]{4}|(?i:[ACGTU]{4})|N/A", cell):
            return rows[first:], number
    return rows[first:], None


def _has_other_cells(rows: list[Row], column: int, separator: str) -> bool:
    """Whether the rows are more than one sequence laid out with blanks and position numbers."""
    if separator not in " \t":
        return all(len(cells) > 1 for _, cells in rows[:2])
    others = [[cell for k, cell in enumerate(cells) if cell and k != column] for _, cells in rows]
    if not all(others[:2]) or (separator == " " and len({len(each) for each in others}) > 1):
        return False
    if len(rows) == 1:
        return separator == "\t" and not re.fullmatch(r"[\dA-Z]+", "".join(others[0]))
    if not all(each and each[0].isdecimal() and len(each[0]) < 20 for each in others):
        return not re.fullmatch(r"[ACGTUN]{3,}|[acgtun]{4,}", others[0][-1])
    lengths = [len(_cell(cells, column)) for _, cells in rows]
    steps = [int(after[0]) - int(before[0]) for before, after in pairwise(others)]
    return steps not in (lengths[:-1], lengths[1:])


def _name_column(header: list[str], rows: list[Row], sequences: int) -> int | None:
    """The column that is headed as names, else the first with letters, else a first of numbers."""
    columns = [k for k in range(len(rows[0][1])) if k != sequences and _cell(rows[0][1], k)]
    headed = [k for k in columns if _has_word(_cell(header, k), _NAME_HEADING)]
    lettered = [k for k in columns if re.search(r"[^\W\d]", rows[0][1][k])]
    before = [k for k in lettered + columns if k < sequences]
    return next(iter(headed + before + lettered), None)


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""
