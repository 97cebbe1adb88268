"""What is wanted of a kernel."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from typing import Any

from adp.codegen.cells import CellType, Semiring
from adp.ir.expressions import FLOAT, Expr, walk
from adp.ir.recurrence import Algebra, Recurrence
from adp.language.diagnostics import Location
from adp.lazy import cached_property

Tallies = tuple[tuple[int, int, tuple[Expr, ...], Expr], ...]


class Question(Enum):
    SCORE = "the value of the root"
    TABLES = "tables from which any cell can be read"
    CANDIDATES = "the steps that derive one cell from filled tables"
    OUTSIDE = "the tables and an outside pass"
    BATCH = "the scores of many inputs"


@dataclass(frozen=True)
class KernelSpec:
    """`cell` is None if the algebra is no semiring, and can only be evaluated as it is written.

    An outside pass adds up the `tallies`. In a batch of two tracks, `row_track` is the one that
    runs down the table. `cpu` names a level of vector instructions, or is None for the best.
    """

    recurrence: Recurrence
    algebra: Algebra
    cell: CellType | None
    question: Question = Question.SCORE
    tallies: Tallies = ()
    row_track: int | None = None
    cpu: str | None = None

    @property
    def semiring(self) -> Semiring | None:
        return self.cell.semiring if self.cell else None

    @property
    def sign(self) -> int:
        return self.cell.sign if self.cell else 1

    @property
    def holds_floats(self) -> bool:
        return self.algebra.type == FLOAT or not (self.cell is None or self.cell.is_score)

    @cached_property
    def fingerprint(self) -> str:
        """The same for grammars that differ only in layout, comments or default values."""
        recurrence, algebra = self.recurrence, self.algebra
        kinds = [(each.name, each.kind, each.rank) for each in recurrence.parameters.values()]
        literals = [list(recurrence.expressions(*recurrence.algebras.values()))] * any(
            track.kind == "token" for track in recurrence.tracks
        )
        asked = (self.cell, self.question, self.tallies, self.row_track)
        parts = (
            recurrence.tracks,
            kinds,
            recurrence.nonterminals,
            recurrence.rules,
            literals,
            asked,
        )
        places = {place: k for k, place in enumerate(self.sites)}
        text = " ".join(_words((parts, algebra), places))
        return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()

    @cached_property
    def sites(self) -> list[Location]:
        """The places that a fault can point at. A kernel knows them by number."""
        nodes = (node for expr in self.recurrence.expressions(self.algebra) for node in walk(expr))
        rules = (rule.location for rule in self.recurrence.rules)
        return list(dict.fromkeys([*rules, *(node.location for node in nodes if node.location)]))


def _words(value: Any, places: dict[Location, int]) -> Iterator[str]:
    if isinstance(value, Expr):
        for node in walk(value):
            site = places.get(node.location) if node.location else None
            yield f"{node.label}:{node.type}:{node.fields!r}:{len(node.args)}:{site}"
    elif isinstance(value, Location):
        yield str(places.get(value))
    elif is_dataclass(value):
        yield from _words([getattr(value, each.name) for each in fields(value)], places)
    elif isinstance(value, tuple | list | dict):
        yield f"[{len(value)}"
        for each in value.items() if isinstance(value, dict) else value:
            yield from _words(each, places)
    else:
        yield repr(value)
