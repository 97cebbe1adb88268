"""Recognises a file's format by its first lines, and hands it to that format's parser."""

import os
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import chain

from adp.errors import InputError, LimitError, Warning
from adp.io.bare import is_bare_sequence, parse_bare
from adp.io.decoding import Source, join_within_limit, name_of, stream_text
from adp.io.formats import Parser, parser_for, resemblance
from adp.io.lines import FormatError, visible
from adp.sequences.records import Record

_HEAD = 1 << 16


def read_sequences(source: Source, *, keep_gaps: bool = False) -> Iterator[Record]:
    """The records of a path, of `"-"` for standard input, or of an open file, one at a time.

    Gaps are removed, or with `keep_gaps` all written as `-`. A file in no sequence format is one
    record that holds its text, with a warning if it does not seem to be prose.
    """
    yield from open_sequences(source, keep_gaps=keep_gaps)[0]


def open_sequences(
    source: Source, *, keep_gaps: bool = False, bare: bool = True, any_text: bool = False
) -> tuple[Iterator[Record], bool]:
    """The records, and whether they are sequences as opposed to plain text.

    Unless `bare`, a file with no header is plain text even if it looks like residues. With
    `any_text`, plain text that seems to be a table or another format gets no warning.
    """
    name = name_of(source)
    pieces = stream_text(source)
    head = ""
    while len(head) < _HEAD and (piece := next(pieces, "")):
        head += piece
    pieces = chain([head], pieces)
    head = visible(head[:_HEAD])
    title = re.sub(r"\.(gz|bz2|xz)$", "", os.path.basename(name))
    title = "stdin" if source == "-" else "_".join(os.path.splitext(title)[0].split())
    parse = parser_for(head, name, title, bare)
    if parse is None:
        if not (bare and is_bare_sequence(head)):
            if bare and not any_text and (kind := resemblance(head)):
                message = f"{name} was read as plain text, though it seems to be {kind}"
                warnings.warn(message, Warning, stacklevel=2)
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
