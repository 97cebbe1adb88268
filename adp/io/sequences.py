"""Recognises a file's format by its first lines, and hands it to that format's parser."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from itertools import chain

from adp.errors import InputError, LimitError
from adp.io.bare import is_bare_sequence, parse_bare
from adp.io.decoding import Source, join_within_limit, name_of, stream_text
from adp.io.fasta import parse_fasta
from adp.io.lines import FormatError, content_lines, visible
from adp.sequences.records import Record

Parser = Callable[[Iterable[str]], Iterator[Record]]

_HEAD = 1 << 16

# Each pattern sees the start of the file without its comments and blank lines.
_FORMATS = (
    (r"@(?:.*\n)+?\+|@.*\n[A-Za-z]+\n?\Z", "fastq", "parse_fastq"),
    (r"(?i)(?:.*\n){0,12}LOCUS\s.*\d\s+(?:bp|aa)\b|LOCUS {4}", "flat_files", "parse_flat_file"),
    (r"(?i)ID\s.*\d\s+(?:bp|aa)\.", "flat_files", "parse_flat_file"),
    (
        r"(?i:CLUSTAL\b|CLUSTAL[WXO]|.*in ClustalW? format)"
        r"|(?i:MUSCLE|PROBCONS|MSAPROBS|Biopython).*(?i:multiple sequence alignment)",
        "alignments",
        "parse_clustal",
    ),
    (r"[1-9]\d{0,8}[^\S\n]+[1-9]\d{0,9}\n.*[A-Za-z]{2}", "alignments", "parse_phylip"),
)
_UNSUPPORTED = {
    r"(?i)#NEXUS": "NEXUS",
    r"@(HD|SQ)\t": "SAM",
    r"##fileformat=VCF": "VCF",
    r"!![AN]A_MULTIPLE|PileUp\s": "MSF",
    r">(P1|F1|DL|DC|RL|RC);": "PIR",
    r"\{\\rtf": "rich text",
    r"%PDF": "PDF",
    r"(?i)<!DOCTYPE html|<html": "a web page",
}


def read_sequences(source: Source, *, keep_gaps: bool = False) -> Iterator[Record]:
    """The records of a path, of `"-"` for standard input, or of an open file, one at a time.

    Gaps are removed, or with `keep_gaps` all written as `-`. A file in no sequence format is one
    record that holds its text.
    """
    yield from open_sequences(source, keep_gaps=keep_gaps)[0]


def open_sequences(
    source: Source, *, keep_gaps: bool = False, bare: bool = True
) -> tuple[Iterator[Record], bool]:
    """The records, and whether they are sequences as opposed to plain text.

    Unless `bare`, a file with no header is plain text even if it looks like residues.
    """
    name = name_of(source)
    pieces = stream_text(source)
    head = ""
    while len(head) < _HEAD and (piece := next(pieces, "")):
        head += piece
    pieces = chain([head], pieces)
    head = visible(head[:_HEAD])
    parse = _parser_for(head, name)
    if parse is None:
        title = re.sub(r"\.(gz|bz2|xz)$", "", os.path.basename(name))
        title = "stdin" if source == "-" else "_".join(os.path.splitext(title)[0].split())
        if not (bare and is_bare_sequence(head)):
            text = join_within_limit(pieces, name).removesuffix("\n")
            return iter([Record(title, text)]), False
        parse = partial(parse_bare, title=title, name=name)
    return _records(parse, pieces, name, keep_gaps), True


def _records(parse: Parser, pieces: Iterator[str], name: str, keep_gaps: bool) -> Iterator[Record]:
    record = None
    try:
        for record in parse(map(visible, pieces)):
            letters = record.sequence
            gapped = "-" in letters or "." in letters or "~" in letters
            yield _normalize_gaps(record, keep_gaps) if gapped else record
    except FormatError as error:
        raise InputError(f"{name}:{error}") from None
    except LimitError as error:
        raise error if name in str(error) else LimitError(f"{name}: {error}") from None
    if record is None:
        raise InputError(f"{name} holds no sequence")


def _normalize_gaps(record: Record, keep_gaps: bool) -> Record:
    letters, structure = record.sequence, record.structure
    if re.search(r"\d", letters):
        return record  # Among numbers, these are signs and decimal points.
    letters = letters.replace(".", "-").replace("~", "-")
    if not keep_gaps:
        structure = structure and _structure_without_gaps(structure, letters)
        letters = letters.replace("-", "")
    return Record(record.name, letters, record.description, structure)


def _structure_without_gaps(structure: str, row: str) -> str:
    """Drops the row's gap columns. A base whose partner is a gap becomes unpaired."""
    symbols = list(structure)
    opened: dict[str, list[int]] = {}
    for column, symbol in enumerate(structure):
        opener = dict(zip(")]}>", "([{<", strict=True)).get(symbol, symbol.upper())
        if symbol in "([{<" or symbol.isupper():
            opened.setdefault(symbol, []).append(column)
        elif opened.get(opener):
            partner = opened[opener].pop()
            if "-" in (row[column], row[partner]):
                symbols[column] = symbols[partner] = "."
    return "".join(symbol for symbol, letter in zip(symbols, row, strict=True) if letter != "-")


def _parser_for(head: str, name: str) -> Parser | None:
    start = head.lstrip()
    if not start:
        raise InputError(f"{name} is empty")
    if "\0" in head:
        raise InputError(f"{name} is a binary file, not text")
    if start[0] == ">" and start[3:4] != ";":
        return parse_fasta
    for pattern, kind in _UNSUPPORTED.items():
        if re.match(pattern, start):
            raise InputError(f"{name} is {kind}, which adp does not read; convert it to FASTA")
    if re.search(r"(?im)^[ \t]*#\s*STOCKHOLM\s+1", start[:2000]):
        return _parser("alignments", "parse_stockholm")
    lines = content_lines(start)
    content = "\n".join(lines)
    for pattern, module, function in _FORMATS:
        if re.match(pattern, content):
            return _parser(module, function)
    return parse_fasta if _has_fasta_header(lines) else None


def _parser(module: str, function: str) -> Parser:
    parser: Parser = getattr(import_module(f"adp.io.{module}"), function)
    return parser


def _has_fasta_header(lines: list[str]) -> bool:
    """Whether a `>` line comes first or has residues under it, unlike a quotation in prose."""
    for index, line in enumerate(lines):
        if line.startswith(">"):
            below = re.split(r"\s[;#]", "".join(lines[index + 1 : index + 2]))[0]
            return index == 0 or below.isalpha() or is_bare_sequence(below)
    return False
