"""What a kernel is asked to compute. Nothing else goes into its source."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from adp.ir.expressions import Expr, walk
from adp.ir.recurrence import Algebra, Recurrence
from adp.language.diagnostics import Location
from adp.lazy import cached_property

Tallies = tuple[tuple[int, int, tuple[Expr, ...], Expr], ...]


@dataclass(frozen=True, eq=False)
class Question:
    """`schedule` names a module of `adp.codegen.schedules`.

    The vector schedules need the algebra as a semiring: `weights` holds the factors of each rule,
    and `sign` is -1 where they were negated to turn `min` into `max`. `rows` is the track that
    runs down a grid, if the caller cares. An `outside` kernel has a backward pass, which adds up
    the `tallies`.
    """

    schedule: str
    recurrence: Recurrence
    algebra: Algebra
    semiring: str = ""
    weights: tuple[tuple[Expr, ...], ...] = ()
    sign: int = 1
    rows: int | None = None
    outside: bool = False
    tallies: Tallies = ()

    @cached_property
    def fingerprint(self) -> str:
        """The same for grammars that differ only in layout, comments or default values."""
        recurrence, algebra = self.recurrence, self.algebra
        kinds = [(each.name, each.kind, each.rank) for each in recurrence.parameters.values()]
        literals = [list(recurrence.expressions(*recurrence.algebras.values()))] * any(
            track.kind == "token" for track in recurrence.tracks
        )
        own = [getattr(self, each.name) for each in fields(self) if each.name != "recurrence"]
        parts = (recurrence.tracks, kinds, recurrence.nonterminals, recurrence.rules, literals, own)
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
