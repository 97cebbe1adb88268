"""Tells which arguments name files, and keeps an output from overwriting an input."""

import os
import re
from collections.abc import Iterable, Sequence

from adp.errors import InputError
from adp.io import Record
from adp.io.decoding import no_such_file
from adp.io.sequences import open_sequences

_SEQUENCE_FILE = r"(?i)\.(f[an]?a|fas|fasta|fq|fastq|gbk?)(\.gz)?$"


def is_file(argument: str) -> bool:
    """Whether an argument names something to read: a file, a pipe or standard input."""
    return argument == "-" or (os.path.exists(argument) and not os.path.isdir(argument))


def check_stdin_once(arguments: Sequence[str], literal: bool) -> None:
    if not literal and arguments.count("-") > 1:
        raise InputError("standard input ('-') can be read only once")


def check_not_an_input(output: str, inputs: Iterable[str | None]) -> None:
    if os.path.isfile(output) and any(
        path and os.path.isfile(path) and os.path.samefile(path, output) for path in inputs
    ):
        raise InputError(f"the output {output!r} is also an input, and would be lost")


def genome_names(arguments: Sequence[str], literal: bool = False) -> list[str]:
    """Names each genome after its file, or else by its number."""
    from adp.search.genomes.alignment import name_of_file

    return [
        name_of_file(each) if not literal and os.path.isfile(each) else f"genome{number}"
        for number, each in enumerate(arguments, 1)
    ]


def read_patterns(argument: str, literal: bool) -> list[Record]:
    """Reads the records of a sequence file. Any other argument is itself the one pattern.

    Other kinds of file are never read, because a word to search for may also be a file's name.
    """
    if not argument:
        raise InputError("the pattern is empty")
    if not literal:
        named_like_sequences = re.search(_SEQUENCE_FILE, argument)
        if argument != "-" and is_file(argument):
            records, are_sequences = open_sequences(argument, any_text=not named_like_sequences)
            if are_sequences or named_like_sequences:
                return [_not_empty(record, argument) for record in records]
        elif named_like_sequences:
            raise InputError(f"{no_such_file(argument)} (if it is the pattern, pass --literal)")
    return [Record(argument, argument)]


def _not_empty(record: Record, path: str) -> Record:
    if not record.sequence:
        raise InputError(f"the pattern {record.name!r} in {path} is empty")
    return record
