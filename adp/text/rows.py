"""The answers to queries, which are held in NumPy arrays but behave as plain lists."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import total_ordering
from typing import Any, TypeVar

import numpy as np

from adp.text.corpus import Ints

Item = TypeVar("Item")

_BATCH = 4096
# A longer list is abbreviated when it is printed, as NumPy's arrays are.
_MOST_SHOWN = 1000


@total_ordering
class ListLike(Sequence[Item]):
    """A read-only sequence that compares, joins and prints as the list of its items."""

    __slots__ = ()

    @abstractmethod
    def _columns(self) -> tuple[Ints, ...]:
        """The arrays that hold the items, each with one row for each item."""

    @abstractmethod
    def _items(self, *columns: list[Any]) -> Iterable[Item]:
        """Makes the items for a part of those arrays, which is given as lists."""

    def __iter__(self) -> Iterator[Item]:
        for start in range(0, len(self), _BATCH):
            parts = (column[start : start + _BATCH].tolist() for column in self._columns())
            yield from self._items(*parts)

    def tolist(self) -> list[Item]:
        return list(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _SEQUENCES):
            return NotImplemented
        if isinstance(other, type(self)) and len(self):
            return all(map(np.array_equal, self._columns(), other._columns()))
        return len(self) == len(other) and self.tolist() == list(other)

    def __lt__(self, other: object) -> bool:
        items: list[Any] = self.tolist()
        return items < list(other) if isinstance(other, _SEQUENCES) else NotImplemented

    def __add__(self, other: object) -> list[Item]:
        return [*self, *other] if isinstance(other, _SEQUENCES) else NotImplemented

    def __radd__(self, other: object) -> list[Item]:
        return [*other, *self] if isinstance(other, _SEQUENCES) else NotImplemented

    def __repr__(self) -> str:
        if len(self) <= _MOST_SHOWN:
            return repr(self.tolist())
        first = ", ".join(map(repr, self[:5]))
        return f"[{first}, ... {len(self) - 6:,} more ..., {self[-1]!r}]"


_SEQUENCES = (list, tuple, range, ListLike)


class Rows(ListLike[Any]):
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

    def _columns(self) -> tuple[Ints, ...]:
        return (self.array,)

    def _items(self, *columns: list[Any]) -> Iterable[Any]:
        return columns[0] if self.array.ndim == 1 else map(tuple, columns[0])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Ints:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)


def rows_of(*columns: Ints) -> Rows:
    """Joins the columns into rows of tuples. A single column gives plain integers."""
    return Rows(np.column_stack(columns) if len(columns) > 1 else columns[0])


def sorted_rows(tables: Sequence[Ints]) -> Rows:
    """The rows of all the tables, in lexicographic order."""
    table = np.concatenate(tables) if len(tables) > 1 else tables[0]
    return Rows(table[np.lexsort(table.T[::-1])])
