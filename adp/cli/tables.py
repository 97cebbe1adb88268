"""How `adp find` and `adp index` take patterns and print rows."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain

from adp.errors import InputError
from adp.io import Record, atomic_write, tsv_field
from adp.io.decoding import no_such_file
from adp.io.sequences import open_sequences

_SEQUENCE_FILE = r"(?i)\.(f[an]?a|fas|fasta|fq|fastq|gbk?)(\.gz)?$"
_BED_COLUMNS = ("name", "start", "end", "pattern", "distance", "strand")


class Format(StrEnum):
    TSV = "tsv"
    BED = "bed"
    JSON = "json"


class Strand(StrEnum):
    FORWARD = "forward"
    REVERSE = "reverse"
    BOTH = "both"


def is_file(argument: str) -> bool:
    """Whether an argument is to be read, as a pipe is too."""
    return argument == "-" or (os.path.exists(argument) and not os.path.isdir(argument))


def check_not_an_input(output: str, inputs: Iterable[str]) -> None:
    if os.path.isfile(output) and any(
        os.path.isfile(path) and os.path.samefile(path, output) for path in inputs
    ):
        raise InputError(f"the output {output!r} is also an input, and would be lost")


def read_patterns(argument: str, literal: bool) -> list[Record]:
    """The records of a sequence file, or else the argument itself, named after itself.

    Any word may be a pattern, even one that a file is named after, so only a sequence file counts.
    """
    if not argument:
        raise InputError("the pattern is empty")
    if not literal:
        named_like_sequences = re.search(_SEQUENCE_FILE, argument)
        if argument != "-" and is_file(argument):
            records, are_sequences = open_sequences(argument)
            if are_sequences or named_like_sequences:
                return [_not_empty(record, argument) for record in records]
        elif named_like_sequences:
            raise InputError(f"{no_such_file(argument)} (if it is the pattern, pass --literal)")
    return [Record(argument, argument)]


def write_table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], form: Format, path: str
) -> None:
    """Prints rows as they come: TSV under a header, six-column BED, or a JSON list of objects."""
    rows = iter(rows)
    # Bad input shows by the first row, and should leave no header behind.
    first = next(rows, None)
    rows = chain([first], rows) if first is not None else rows
    with atomic_write(path) as file:
        if form is Format.JSON:
            objects = (json.dumps(dict(zip(columns, row, strict=True))) for row in rows)
            file.write("[" + next(objects, ""))
            file.writelines(f",\n{each}" for each in objects)
            file.write("]\n")
            return
        if form is Format.BED:
            rows = (_bed_row(dict(zip(columns, row, strict=True))) for row in rows)
        else:
            file.write("\t".join(columns) + "\n")
        file.writelines("\t".join(map(_cell, row)) + "\n" for row in rows)


def _not_empty(record: Record, path: str) -> Record:
    if not record.sequence:
        raise InputError(f"the pattern {record.name!r} in {path} is empty")
    return record


def _bed_row(fields: dict[str, object]) -> list[object]:
    fields = {"pattern": ".", "distance": 0, "strand": ".", **fields}
    return [fields[column] for column in _BED_COLUMNS]


def _cell(value: object) -> str:
    return tsv_field(value) if isinstance(value, str) and value not in ("+", "-") else str(value)
