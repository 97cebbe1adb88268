"""Solves a stream of inputs with `Solver.map`, a chunk at a time, so that memory stays bounded."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import AbstractContextManager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

from adp.errors import Error
from adp.solving.result import Result
from adp.solving.solver import Solver

if TYPE_CHECKING:
    from adp.solving.results import Results

_Item = TypeVar("_Item")

_RECORDS_PER_CHUNK = 1 << 14
# A solution takes some tens of bytes for each letter, also of an input that is held fixed.
_LETTERS_PER_CHUNK = 1 << 18
# The scores of a batch have a kernel of their own, and fewer letters would not repay its build.
_LETTERS_FOR_LANES = 1 << 16


def chunks(
    items: Iterable[_Item], letters: Callable[[_Item], int], most_letters: int
) -> Iterator[list[_Item]]:
    chunk: list[_Item] = []
    held = 0
    for item in items:
        chunk.append(item)
        held += letters(item)
        if len(chunk) == _RECORDS_PER_CHUNK or held >= most_letters:
            yield chunk
            chunk, held = [], 0
    if chunk:
        yield chunk


def mapped(solver: Solver, rows: Sequence[Sequence[Any]]) -> "Results":
    """The `Results` for rows of inputs. An input that all rows share is held fixed."""
    from adp.solving.batch import Batch

    columns = list(zip(*rows, strict=True))
    varies = [any(each is not column[0] for each in column) for column in columns]
    varies[-1] |= not any(varies)
    return solver.map(*(Batch(c) if v else c[0] for c, v in zip(columns, varies, strict=True)))


def solved(
    solver: Solver,
    items: Iterable[_Item],
    inputs: Callable[[_Item], Sequence[Any]],
    naming: Callable[[_Item], AbstractContextManager[None]],
    questions: Sequence[str],
) -> Iterator[tuple[_Item, Result]]:
    """Each item with its Result, whose attributes among `questions` come from a batch.

    An error is raised only after all the items before its cause have been yielded.
    """
    unread: list[Error] = []

    def readable() -> Iterator[_Item]:
        try:
            yield from items
        except Error as error:
            unread.append(error)

    def letters(item: _Item) -> int:
        return sum(len(each) for each in inputs(item) if isinstance(each, Sized))

    for chunk in chunks(readable(), letters, _LETTERS_PER_CHUNK if questions else 0):
        is_small = sum(map(letters, chunk)) < _LETTERS_FOR_LANES
        asked = [name for name in questions if not (is_small and name == "score")]
        if asked and chunk[1:] and (results := _answered(solver, [*map(inputs, chunk)], asked)):
            yield from zip(chunk, results, strict=True)
            continue
        for item in chunk:
            with naming(item):
                result = solver(*inputs(item))
            yield item, result
    if unread:
        raise unread[0]


def _answered(
    solver: Solver, rows: Sequence[Sequence[Any]], questions: Sequence[str]
) -> Sequence[Result]:
    """There are none after an error, which single calls then meet at its record."""
    with suppress(Error):
        results = mapped(solver, rows)
        for name in questions:
            getattr(results, name)
        return results
    return ()
