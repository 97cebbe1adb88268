"""The name, definition and sequence of GenBank, EMBL and UniProt entries."""

import re
from collections.abc import Iterable, Iterator

from adp.io.lines import COMMENT_MARKS, WITHOUT_DIGITS, FormatError, Lines, excerpt, numbered_lines
from adp.sequences.records import Record

ENTRY_START = r"(?i)\s*(?:LOCUS|ID)\s+(\S+)\s(?:.*\s)?(\d+)\s+(?:bp|aa)\b"
# What plasmid editors and converters write for an entry that is in no database.
_NO_ACCESSION = r"(?i)\W*(?:unknown|none|n/?a|x+|unassigned)?\W*(?:\.\d+)?"


def parse_flat_file(pieces: Iterable[str]) -> Iterator[Record]:
    """Each entry, in upper case: these formats give letter case no meaning."""
    lines = numbered_lines(pieces)
    for number, line in lines:
        if line.upper().split()[:1] in (["LOCUS"], ["ID"]):
            yield _entry(number, line, lines)
        elif line.strip().upper() == "ORIGIN":
            raise FormatError(number, "this sequence has no LOCUS line")


def _entry(start: int, first_line: str, lines: Lines) -> Record:
    fields = _fields(start, first_line, lines)
    names = [fields[key][0] for key in ("VERSION", "ACCESSION", "AC") if fields.get(key)]
    names = [name for name in names if not re.fullmatch(_NO_ACCESSION, name)]
    name = (names or first_line.split()[1:] or [""])[0].rstrip(";")
    sequence = _sequence(lines)
    stated = re.match(ENTRY_START, first_line)
    if stated and stated[2].lstrip("0") != str(len(sequence)).lstrip("0"):
        raise FormatError(
            start, f"{name!r} should have {stated[2]} letters but has {len(sequence)}"
        )
    definition = fields.get("DEFINITION") or fields.get("DE", [])
    return Record(name, sequence, " ".join(definition).removesuffix("."))


def _fields(start: int, first_line: str, lines: Lines) -> dict[str, list[str]]:
    """The words under each keyword, up to the sequence."""
    margin = _indent(first_line)
    fields: dict[str, list[str]] = {}
    keyword = ""
    for _, line in lines:
        words = line.split()
        if not words or words[0].startswith(COMMENT_MARKS):
            continue
        if _indent(line) <= margin:
            keyword = words.pop(0).upper()
        if keyword in ("ORIGIN", "SQ"):
            return fields
        if keyword == "//":
            break
        if keyword in ("VERSION", "ACCESSION", "DEFINITION", "AC", "DE"):
            fields.setdefault(keyword, []).extend(words)
    raise FormatError(start, "this entry holds no sequence: it has no ORIGIN or SQ section")


def _sequence(lines: Lines) -> str:
    parts = []
    for number, line in lines:
        letters = "".join(line.split()).translate(WITHOUT_DIGITS)
        if letters.startswith("//"):
            break
        if letters.startswith(COMMENT_MARKS):
            continue
        if not re.fullmatch(r"[A-Za-z*.-]*", letters) or line.lstrip().startswith("LOCUS "):
            raise FormatError(number, f"expected sequence or '//', found {excerpt(line)}")
        parts.append(letters)
    return "".join(parts).upper()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
