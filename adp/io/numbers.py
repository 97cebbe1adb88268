"""Lists and tables of numbers, as programs and spreadsheets save them."""

import csv
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

from adp.errors import InputError, warn
from adp.io.lines import FormatError, excerpt, visible

Number: TypeAlias = int | float
_Line: TypeAlias = tuple[int, str]
_Row: TypeAlias = tuple[int, list[str]]

_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_MINUS_SIGNS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{NON-BREAKING HYPHEN}", "---")
_MISSING = r"(?i)n[./]?[ad]\.?|<na>|[-+]?nan|null|none|nil|missing|err:\d+|#.*|[-?.]+"
# A spreadsheet's errors, such as #N/A and #DIV/0!, and C's 1.#INF begin like comments.
_ERROR = r'(?:N/[ABD]|NV|[^\sa-z,;#]{3,}[!?])"?(?: *(?:$|[,;\t])| +[-+.\d#])'
_COMMENT = rf"(?m)#(?!{_ERROR})(?!(?<=\d\.#)[A-Z]).*"
# A no-break space before three digits may group thousands, so it separates no cells.
_WIDE_SPACE = r"(?<!\d)[^\S\x00-\x7f]|[^\S\x00-\x7f](?!\d{3}(?!\d))"
_THOUSANDS_OR_DECIMAL = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_WITH_COMMA = r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?"


def number_in(word: str) -> Number | None:
    """The number or truth value that a word spells, if any."""
    try:
        return int(word) if word.lstrip("+-").isdecimal() else float(word)
    except ValueError:
        if (plain := word.translate(_MINUS_SIGNS)) != word:
            return number_in(plain)
        return _TRUTHS.get(word.lower())


def without_comments(text: str) -> str:
    """`text` less what follows each `#`, with its lines where they were."""
    return re.sub(_COMMENT, "", text) if "#" in text else text


def parse_numbers(text: str, name: str, rank: int) -> list[Any]:
    """The text of the file `name` as a list if `rank` is 1, and otherwise as a list of rows."""
    try:
        rows = _rows(visible(without_comments(text)), name, rank)
        values = _values(rows)
        width = _width(rows, name, rank)
    except FormatError as error:
        raise InputError(f"{name}:{error}") from None
    if width == 1 and rows[-1][0] - rows[0][0] >= len(rows):
        _warn_of_empty_rows(text, rows, name)
    if rank == 1:
        return values
    return [values[start : start + width] for start in range(0, len(values), width)]


def _rows(text: str, name: str, rank: int) -> list[_Row]:
    """The cells of each line that is no title, header or empty row."""
    if not text.isascii():
        text = re.sub(_WIDE_SPACE, " ", text.translate(_MINUS_SIGNS))
    lines = [each for each in enumerate(text.split("\n"), 1) if each[1].strip(" \t,;\f")]
    if not lines:
        raise InputError(f"{name} is empty: it holds no numbers")
    stated = re.fullmatch(r'"?sep=(.)"?', lines[0][1])
    start = next((k for k, (_, line) in enumerate(lines) if _is_data(line)), None)
    if start is None:
        number, line = next((each for each in lines if re.search(r"\b\d", each[1])), lines[0])
        raise FormatError(number, f"expected a row of numbers with no label, found {excerpt(line)}")
    if start and lines[start - 1][1].strip() == '""':  # The first cell of a column is empty.
        start -= 1
    above, lines = lines[bool(stated) : start], lines[start:]
    if not start and len(lines) == 1:
        lines = _split_at_semicolons(lines[0], name, rank)
    if not stated and ";" in text and not any(";" in line.rstrip("; ") for _, line in lines):
        lines = [(number, line.rstrip("; ")) for number, line in lines]
    separator = stated[1] if stated else _separator(lines, name, rank)
    rows = [(number, _cells(number, line, separator)) for number, line in lines]
    if separator in ",\t":
        rows = [(number, _split_at_spaces(cells)) for number, cells in rows]
    header = _header(above, rows, separator, name)
    return rows if separator == " " else _without_margins(rows, header)


def _is_data(line: str) -> bool:
    """Whether a line begins like a number or a missing one, which a title or a header does not."""
    words = re.findall(r"""[^\s,;"']+""", line)
    if not words:
        return False
    if re.match(r"\W*\d", words[0]) or re.fullmatch(_MISSING, words[0]):
        return True
    return all(number_in(word) is not None for word in words)


def _split_at_semicolons(only: _Line, name: str, rank: int) -> list[_Line]:
    """A file of one line may end its rows with semicolons, as an argument does."""
    number, line = only
    parts = line.rstrip("; \t").split(";")
    if len(parts) == 1:
        return [only]
    if not any(re.search(r"\d,? +[-+.\d]|,.*,|\..*,|,.*\.|,[-+]", part) for part in parts):
        if rank == 1:
            if all("," in part for part in parts):
                warn(f"{name}:{number}: the commas between semicolons were read as decimal commas")
            return [only]
        warn(
            f"{name}:{number}: each semicolon was taken to end a row; if they separate cells, "
            "put the line 'sep=;' first"
        )
    return [(number, part) for part in parts]


def _separator(lines: Sequence[_Line], name: str, rank: int) -> str:
    """What separates the cells. A space stands for any run of spaces."""
    text = re.sub(r'"[^"\n]*"', "0", "\n".join([line for _, line in lines]))
    if ";" in text:
        return ";"
    if "\t" in text and not re.search(r",[ \t]|\t,", text):
        is_mixed = "," in text and not all("\t" in line for _, line in lines)
        return "," if is_mixed else "\t"
    if "," not in text:
        return "|" if "|" in text else " "
    if "." in text or re.search(r",(?!\d)|(?<!\d),|,\d+(?:[eE][-+]?\d+)?,", text):
        return ","
    number, line = next(each for each in lines if "," in each[1])
    if re.search(r"\d +[-+\d]", text) or (rank == 1 and text.count(",") < len(lines)):
        warn(f"{name}:{number}: the commas were read as decimal commas, as in {excerpt(line)}")
        return " "
    if rank == 1 and len(lines) > 1:
        raise FormatError(
            number,
            f"the comma in {excerpt(line)} may be a decimal comma or separate two columns; keep "
            "one column, or put the line 'sep=;' first if these are decimal commas",
        )
    return ","


def _cells(number: int, line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.strip()
        if " " not in line and '"' not in line:
            return [line]
    if '"' not in line and separator != " ":
        return [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise FormatError(number, f"the cells of {excerpt(line)} cannot be read: {error}") from None
    return [cell.strip() for cell in cells]


def _split_at_spaces(cells: list[str]) -> list[str]:
    """Typed lists mix spaces with other separators. A space before three digits may group them."""
    joined = "|".join(cells).replace("\t", " ")
    if " " not in joined or re.search(r"\d \d{3}(?!\d)|[^-+.\deE |]", joined):
        return cells
    return [word for cell in cells for word in cell.split() or [""]]


def _header(above: Sequence[_Line], rows: Sequence[_Row], separator: str, name: str) -> list[str]:
    """The cells of the last line above the numbers. A skipped line that may be data is reported."""
    width = len(rows[0][1])
    cells: list[str] = []
    for number, line in above:
        cells = _cells(number, line, separator)
        if len(cells) == width > 1 and any(number_in(cell) is not None for cell in cells[1:]):
            raise FormatError(number, f"{excerpt(line)} is neither a header nor a row of numbers")
        if number == rows[0][0] - 1 and re.search(r"\b\d", line):
            warn(f"{name}:{number}: {excerpt(line)} was skipped as a title or a header")
    return cells


def _without_margins(rows: list[_Row], header: Sequence[str]) -> list[_Row]:
    """Drops the empty columns around a table, and the row names that pandas and R write."""
    first = 0
    if len(header) == len(rows[0][1]) > 1 and not header[0] and all(header[1:]):
        first = 1
    while len(rows) > 1 and all(cells[first : first + 1] == [""] for _, cells in rows):
        if any(header[first : first + 1]) and len(header) > 1 and all(header):
            break
        first += 1
    end = max(len(cells) for _, cells in rows)
    named = len(header) if len(header) == end and all(header[first:]) else 0
    while end > max(first + 1, named) and not any(any(cells[end - 1 : end]) for _, cells in rows):
        end -= 1
    return [(number, cells[first:end]) for number, cells in rows]


def _warn_of_empty_rows(text: str, rows: Sequence[_Row], name: str) -> None:
    """A spreadsheet saves an empty cell of a single column as an empty line."""
    first, last = rows[0][0], rows[-1][0]
    inside = enumerate(text.split("\n")[first:last], first + 1)
    empty = [number for number, line in inside if not line.strip(" \t,;")]
    is_double_spaced = len(empty) == len(rows) - 1 > 1 and empty == [*range(first + 1, last, 2)]
    if empty and not is_double_spaced:
        warn(f"{name}:{empty[0]}: an empty line was skipped; is a number missing there?")


def _values(rows: Sequence[_Row]) -> list[Number]:
    words = [cell for _, cells in rows for cell in cells]
    with_comma = [word for word in words if "," in word]
    decimal_comma = any(
        re.fullmatch(_WITH_COMMA, word) and not re.fullmatch(_THOUSANDS_OR_DECIMAL, word)
        for word in with_comma
    )
    if not with_comma:
        values: list[Any] = list(map(number_in, words))
        if all(value is not None and value == value for value in values):
            return values
    return [
        _value(number, column, cell, bool(with_comma), decimal_comma)
        for number, cells in rows
        for column, cell in enumerate(cells, 1)
    ]


def _value(line: int, column: int, cell: str, has_commas: bool, decimal_comma: bool) -> Number:
    word = cell
    if re.fullmatch(_THOUSANDS_OR_DECIMAL, cell):
        if has_commas and decimal_comma != ("," in cell):
            problem = f"{excerpt(cell)} may be thousands or a decimal; write numbers without commas"
            raise FormatError(line, problem)
    elif grouped := re.fullmatch(_GROUPED, cell):
        word = cell.replace(grouped[1], "")
    value = number_in(word.replace(",", "."))
    if value is not None and value == value:
        return value
    if not cell:
        raise FormatError(line, f"cell {column} is empty; give it a number, or remove it")
    fault = "stands for a missing number" if re.fullmatch(_MISSING, cell) else "is not a number"
    raise FormatError(line, f"{excerpt(cell)} in cell {column} {fault}")


def _width(rows: Sequence[_Row], name: str, rank: int) -> int:
    """The number of columns, once it is known to suit the rank."""
    first, width = rows[0][0], len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            problem = f"there are {len(cells)} columns, but line {first} has {width}"
            if rank > 1:
                raise FormatError(number, problem)
            warn(f"{name}:{number}: {problem}; all the numbers were read as one list")
            return max(width, len(cells))
    if rank == 1 and width > 1 and len(rows) > 1:
        raise FormatError(first, f"there are {width} columns, but a list is one column or one row")
    return width
