"""Reads a command-line input, which is a file, standard input, or the sequence itself."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from adp.errors import InputError
from adp.io.decoding import files_in, no_such_file
from adp.io.sequences import open_sequences
from adp.sequences.records import Record

LITERAL_NAME = "sequence"

_ENDINGS = (
    r"(?i)\.(f[an]?a|fas|fasta|fsa|ffn|fq|fastq|tfa|afa|seq|pep|pro|gbk?|gbff|embl|aln|sto|sth"
    r"|phy|dbn|txt|csv|tsv|gz|bz2|xz)\s*$"
)
_LONGEST_PATH = 4096


def read_argument(
    argument: str, *, literal: bool = False, keep_case: bool = False
) -> Iterator[Record]:
    """The records of a file or of `"-"`, or else one record named `sequence` that is `argument`.

    Sequence files are put in upper case unless `keep_case` is set. Literals and plain text never
    are. What looks like the name of a missing file is an error, unless `literal` is set.
    """
    return read_arguments([argument], literal=literal, keep_case=keep_case)[0]


def read_arguments(
    arguments: Sequence[str], *, literal: bool = False, keep_case: bool = False
) -> list[Iterator[Record]]:
    """`read_argument` for inputs that will be compared with each other.

    If one is a sequence file, all are put in upper case, so that `acgt` is found in a genome.
    """
    if not literal and list(arguments).count("-") > 1:
        raise InputError("standard input ('-') can be read only once")
    opened = [_open(argument, literal) for argument in arguments]
    if keep_case or not any(are_sequences for _, are_sequences in opened):
        return [records for records, _ in opened]
    return [map(_in_upper_case, records) for records, _ in opened]


def _open(argument: str, literal: bool) -> tuple[Iterator[Record], bool]:
    if not literal:
        if argument == "-" or _exists(argument):
            return open_sequences(argument)
        if _looks_like_a_file(argument):
            message = no_such_file(argument)
            stop = "" if message.endswith("?") else "."
            raise InputError(f"{message}{stop} If it is the sequence itself, pass --literal")
    return iter([Record(LITERAL_NAME, argument)]), False


def _exists(argument: str) -> bool:
    if os.path.isdir(argument):
        raise InputError(f"{argument!r} is a folder. If it is the sequence itself, pass --literal")
    return os.path.lexists(argument)


def _looks_like_a_file(argument: str) -> bool:
    if len(argument) > _LONGEST_PATH or "\n" in argument or not argument.strip("ACGTUN"):
        return False
    if re.search(_ENDINGS, argument):
        return True
    if " " in argument:
        folder = os.path.dirname(argument)
        return bool(folder and os.path.isdir(folder)) or _resembles_a_file(argument)
    if re.search(r"[/\\]", argument) and re.search(r"[^\W\d]", argument):
        return True
    has_ending = re.search(r"\w\.[^\W\d]\w{0,7}$", argument)
    return bool(has_ending) or _resembles_a_file(argument)


def _resembles_a_file(argument: str) -> bool:
    """Whether a file here has this name, apart from its ending, its case or one typo."""
    typed = argument.lower()
    return any(
        typed in (name, name.partition(".")[0]) or (len(name) > 3 and _one_typo_apart(typed, name))
        for name in map(str.lower, files_in(""))
    )


def _one_typo_apart(typed: str, name: str) -> bool:
    same = len(list(takewhile(bool, map(str.__eq__, typed, name))))
    a, b = typed[same:], name[same:]
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or a[1::-1] + a[2:] == b


def _in_upper_case(record: Record) -> Record:
    if record.sequence.isupper():
        return record
    return replace(record, sequence=record.sequence.upper())
