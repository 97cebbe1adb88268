"""The multiple alignment: rows of equal length, with their names."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from adp.drawing import draw
from adp.errors import InputError
from adp.io import Alphabet, Record, Source, atomic_write, read_sequences
from adp.io.alignments import expand_a3m
from adp.lazy import cached_property
from adp.msa.family import GAP, Array, Family, records_of
from adp.msa.formats import format_for, formatted
from adp.msa.trees import Tree
from adp.sequences.alphabets import guess_family_alphabet
from adp.suggestions import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class MultipleAlignment:
    """Rows with `-` for gaps. Iterating gives a `Record` for each.

    `tree` is the guide tree or the inferred tree, where `method` has one; its leaf `i` is row `i`.
    """

    rows: tuple[str, ...]
    names: tuple[str, ...]
    descriptions: tuple[str, ...]
    alphabet: Alphabet = field(compare=False)
    tree: Tree | None = field(default=None, compare=False)
    method: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, row in zip(self.names, self.rows, strict=True):
            if len(row) != self.width:
                raise InputError(
                    f"the rows are not aligned: {name!r} has {len(row)} columns "
                    f"but {self.names[0]!r} has {self.width}"
                )

    @classmethod
    def from_rows(cls, rows: object) -> "MultipleAlignment":
        """From a list of rows or records, or a mapping from names to rows."""
        if isinstance(rows, MultipleAlignment):
            return rows
        records = records_of(rows)
        alphabet = guess_family_alphabet([record.sequence for record in records])
        gap = GAP if alphabet == "text" else "."
        return cls(
            tuple(record.sequence.replace(gap, GAP) for record in records),
            tuple(record.name for record in records),
            tuple(record.description for record in records),
            alphabet,
        )

    @classmethod
    def read(cls, source: Source) -> "MultipleAlignment":
        """From a file in aligned FASTA, A3M or any other format of alignments."""
        return cls.from_rows(expand_a3m(list(read_sequences(source, keep_gaps=True))))

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Record]:
        return map(Record, self.names, self.rows, self.descriptions)

    def __repr__(self) -> str:
        return f"<MultipleAlignment of {len(self)} rows and {self.width} columns>"

    def __str__(self) -> str:
        margin = max(map(len, self.names))
        return "\n".join(f"{each.name:<{margin}}  {each.sequence}" for each in self)

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def sequences(self) -> tuple[str, ...]:
        """The rows without their gaps."""
        return tuple(row.replace(GAP, "") for row in self.rows)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(map("".join, zip(*self.rows, strict=True)))

    @cached_property
    def layout(self) -> Array:
        """A read-only boolean array, rows by columns: true for a letter and false for a gap."""
        layout: Array = np.array([_points(row) != ord(GAP) for row in self.rows])
        layout.flags.writeable = False
        return layout

    def project(self, rows: Iterable[int | str]) -> "MultipleAlignment":
        """These rows, by number or name, without the columns in which they all have gaps."""
        numbers = [self.index(row) for row in ([rows] if isinstance(rows, str) else rows)]
        if not numbers:
            raise InputError("a projection needs at least one row")
        records, layout = family_of(self).records, self.layout[numbers]
        chosen = Family(tuple(records[number] for number in numbers), self.alphabet)
        return alignment_from_layout(chosen, layout[:, layout.any(axis=0)])

    def index(self, row: int | str) -> int:
        """The number of a row that is given by number or by name."""
        if isinstance(row, str):
            if row not in self.names:
                raise InputError(unknown("row", row, self.names))
            if self.names.count(row) > 1:
                raise InputError(f"several rows are named {row!r}; give a row's number")
            return self.names.index(row)
        if not hasattr(row, "__index__") or not -len(self) <= row < len(self):
            raise InputError(f"there is no row {row!r} among {len(self)}")
        return int(row) % len(self)

    def profile(self, weights: Iterable[float] | None = None) -> dict[str, Array]:
        """For each letter in capitals, and for `-`: its share of each column."""
        shares = row_weights(weights, len(self))
        family = family_of(self)
        counts = column_counts(family.coded_rows(self.layout), shares, len(family.letters))
        return dict(zip(family.letters + GAP, counts.T / shares.sum(), strict=True))

    def consensus(self, weights: Iterable[float] | None = None) -> str:
        """The commonest symbol of each column. Ties go to the first in the alphabet, not to `-`."""
        profile = self.profile(weights)
        symbols = list(profile)
        return "".join(symbols[each] for each in np.argmax(list(profile.values()), axis=0))

    def plot(self, **options: Any) -> "Figure":
        """The rows in colour, as `adp.plot.alignment` draws them."""
        return draw("alignment", self, **options)

    def format(self, format: str = "fasta") -> str:
        """The text of a `"fasta"`, `"clustal"`, `"stockholm"`, `"phylip"` or `"nexus"` file."""
        return formatted(list(self), format_for("", format), self.alphabet)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write a file, whole or not at all. The format defaults to what the ending names."""
        text = self.format(format_for(path, format))
        with atomic_write(path) as file:
            file.write(text)


def family_of(alignment: MultipleAlignment) -> Family:
    records = map(Record, alignment.names, alignment.sequences, alignment.descriptions)
    return Family(tuple(records), alignment.alphabet)


def alignment_from_layout(
    family: Family, layout: Array, tree: Tree | None = None, method: str | None = None
) -> MultipleAlignment:
    """The alignment whose rows have their letters where `layout` is true."""
    rows = []
    for record, filled in zip(family.records, layout, strict=True):
        row = np.full(len(filled), ord(GAP), "<u4")
        row[filled] = _points(record.sequence)
        rows.append(row.tobytes().decode("utf-32-le", "surrogatepass"))
    descriptions = tuple(record.description for record in family.records)
    return MultipleAlignment(tuple(rows), family.names, descriptions, family.alphabet, tree, method)


def column_counts(rows: Array, weights: Array, letters: int) -> Array:
    """The weight of each code in each column of coded rows, with the gaps' last."""
    counts = np.zeros((rows.shape[1], letters + 1))
    columns = np.arange(rows.shape[1])
    for row, weight in zip(rows, weights, strict=True):
        counts[columns, row] += weight
    return counts


def row_weights(weights: Any, count: int) -> Array:
    """One checked weight for each of `count` rows."""
    values = np.ones(count) if weights is None else checked_weights(weights)
    if values.shape != (count,) or not values.any():
        raise InputError(f"weights must be {count} numbers, one for each row, and not all zero")
    return values


def checked_weights(weights: Any) -> Array:
    try:
        values = np.array(list(weights), dtype=float)
    except (TypeError, ValueError):
        raise InputError("weights must be a list or a matrix of numbers") from None
    if not np.isfinite(values).all() or (values < 0).any():
        raise InputError("weights must be finite and not negative")
    return values


def _points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
