"""What a name can stand for."""

from typing import NamedTuple

from adp.ir.expressions import TEXT, Element, Expr, Read, Region, Shown
from adp.ir.recurrence import SYMBOL_TYPES, Argument, Parameter
from adp.sequences import alphabets


class Entries(NamedTuple):
    """A dict that is written out."""

    keys: tuple[int | str, ...]
    values: tuple[Expr, ...]


class Binding(NamedTuple):
    """A value, an argument of the rule, or both; an array with some indexes `taken`; or a dict.

    A variable of a block that some branch leaves without a value is none of these.
    """

    value: Expr | None
    argument: Argument | None = None
    array: Parameter | None = None
    taken: tuple[Expr, ...] = ()
    mapping: Parameter | Entries | None = None

    @property
    def axes(self) -> int:
        """How many indexes are still needed to reach a number of the array."""
        if self.array is None:
            return 0
        return (2 if self.array.kind == "matrix" else self.array.rank) - len(self.taken)


def read_track(name: str, kind: str, start: Expr, end: Expr | None = None) -> Expr:
    """One symbol of a track or, given an end, a region of it."""
    symbol_type = SYMBOL_TYPES[kind]
    if end is None:
        read: Read = Element(name, symbol_type, (start,))
    else:
        region_type = TEXT if symbol_type == TEXT else f"{symbol_type}[]"
        read = Region(name, region_type, (start, end))
    return Shown(read) if kind in alphabets.CASELESS else read
