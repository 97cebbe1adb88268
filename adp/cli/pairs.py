"""Pairs the records that `adp align` and `adp distance` compare, and redirects their output."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from adp.cli.files import check_not_an_input
from adp.cli.output import progress
from adp.errors import Error, InputError
from adp.io import Record, atomic_write, read_arguments
from adp.io.arguments import LITERAL_NAME


class Pairs(NamedTuple):
    """`groups` yields each record of the second input with its partners among `firsts`."""

    firsts: list[Record]
    groups: Iterator[tuple[Record, Sequence[Record]]]
    single: bool


def read_pairs(x: str, y: str | None, paired: bool, literal: bool, keep_case: bool) -> Pairs:
    """The first input is held in memory, and the second is streamed."""
    arguments = [x] if y is None else [x, y]
    first, *second = read_arguments(arguments, literal=literal, keep_case=keep_case)
    firsts = list(_named(first, "x"))
    if not second:
        if paired or len(firsts) < 2:
            raise InputError("give a second input, or one file with two sequences or more")
        within = ((record, firsts[:k]) for k, record in enumerate(firsts) if k)
        return Pairs(firsts[:-1], within, len(firsts) == 2)
    others = _named(second[0], "y")
    head = list(islice(others, 2))
    seconds = chain(head, others)
    groups = _zipped(firsts, seconds) if paired else ((record, firsts) for record in seconds)
    return Pairs(firsts, groups, len(firsts) == len(head) == 1)


@contextmanager
def printing(path: str, inputs: Sequence[str | None], job: str) -> Iterator[Callable[[int], None]]:
    """Sends what is printed to `path`, and yields the `advance` of a progress bar."""
    check_not_an_input(path, inputs)
    with atomic_write(path) as file, redirect_stdout(file), progress(job, None) as advance:
        yield advance


@contextmanager
def naming(*records: Record) -> Iterator[None]:
    """Adds the records' names to an error's message, since a file may hold thousands of them."""
    try:
        yield
    except Error as error:
        names = [each.name for each in records if each.name not in ("x", "y", LITERAL_NAME)]
        if not names:
            raise
        raise type(error)(f"{' and '.join(names)}: {error}") from None


def _named(records: Iterator[Record], name: str) -> Iterator[Record]:
    return (replace(each, name=name) if each.name == LITERAL_NAME else each for each in records)


def _zipped(
    firsts: list[Record], seconds: Iterator[Record]
) -> Iterator[tuple[Record, Sequence[Record]]]:
    for first, second in zip_longest(firsts, seconds):
        if first is None or second is None:
            other = "more" if first is None else "fewer"
            raise InputError(
                f"--paired needs as many records in Y as the {len(firsts)} in X, and it has {other}"
            )
        yield second, [first]
