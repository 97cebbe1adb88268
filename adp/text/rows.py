"""The answer to a query: a NumPy array that reads as a plain list."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from adp.text.corpus import Ints

_BATCH = 4096
_MOST_SHOWN = 40


class Rows(Sequence[Any]):
    """A list of integers, or of tuples of them, that equals the plain list with the same items.

    No Python object exists for an item until it is asked for. `.array` is the NumPy form.
    """

    __slots__ = ("array",)

    def __init__(self, array: Ints) -> None:
        self.array = array.astype(np.int64, copy=False)

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Rows(self.array[index])
        item = self.array[index]
        if isinstance(index, int | np.integer):
            return tuple(item.tolist()) if item.ndim else int(item)
        return item

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), _BATCH):
            items = self.array[start : start + _BATCH].tolist()
            yield from items if self.array.ndim == 1 else map(tuple, items)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Rows):
            return len(self) == len(other) == 0 or np.array_equal(self.array, other.array)
        if isinstance(other, list | tuple | range):
            return len(self) == len(other) and self.tolist() == list(other)
        return NotImplemented

    def __add__(self, other: Sequence[Any]) -> list[Any]:
        return [*self, *other]

    def __radd__(self, other: Sequence[Any]) -> list[Any]:
        return [*other, *self]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Ints:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    def __repr__(self) -> str:
        return show_list(self)

    def tolist(self) -> list[Any]:
        return list(self)


def rows_of(*columns: Ints) -> Rows:
    """Tuples across the columns, or plain integers if there is only one."""
    return Rows(np.column_stack(columns) if len(columns) > 1 else columns[0])


def sort_rows(table: Ints) -> Ints:
    ordered: Ints = table[np.lexsort(table.T[::-1])]
    return ordered


def show_list(items: Sequence[Any]) -> str:
    """As a list prints, but with the middle of a long one left out."""
    if len(items) <= _MOST_SHOWN:
        return repr(list(items))
    first = ", ".join(map(repr, items[:5]))
    return f"[{first}, ... {len(items) - 6:,} more ..., {items[-1]!r}]"
