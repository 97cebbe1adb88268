"""What is wanted of a kernel."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from functools import lru_cache
from typing import Any

from adp.analysis.encoding import token_literals
from adp.codegen.cells import CellType, Semiring
from adp.ir.expressions import FLOAT, Expr, Find, Region, mentions, nodes, walk
from adp.ir.recurrence import Algebra, Recurrence
from adp.language.diagnostics import Location
from adp.lazy import cached_property

Tallies = tuple[tuple[int, int, tuple[Expr, ...], Expr], ...]


class Question(Enum):
    SCORE = "the value of the root"
    TABLES = "tables from which any cell can be read"
    OPTIMA = "tables that hold at least the cells of all optimal solutions"
    CANDIDATES = "the steps that derive one cell from filled tables"
    OUTSIDE = "the tables and an outside pass"
    LISTS = "a list of answers in each cell, for a product of algebras"
    BATCH = "the scores of many inputs"


# The questions that a kernel answers by filling its tables, and keeping enough of them.
FILLING = (Question.SCORE, Question.TABLES, Question.OPTIMA)


@dataclass(frozen=True)
class KernelSpec:
    """`cell` is None if the algebra is no semiring, and can only be evaluated as it is written.

    An outside pass adds up the `tallies`. In a batch of two tracks, `row_track` is the one that
    runs down the table. `cpu` names a level of vector instructions, or is None for the best.
    No rewrite applies `as_written`, so that an outside pass can report the uses of any rule.
    After `rewrites`, which says what they did, the user's own recurrence is `written`.
    """

    recurrence: Recurrence
    algebra: Algebra
    cell: CellType | None
    question: Question = Question.SCORE
    tallies: Tallies = ()
    row_track: int | None = None
    cpu: str | None = None
    as_written: bool = False
    written: Recurrence | None = None
    rewrites: tuple[str, ...] = ()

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
    def reads_single_symbols(self) -> bool:
        """Whether all input is read a code or a number at a time, as a lane of a batch holds it."""
        keys = (key for e in self.recurrence.expressions(self.algebra) for key in nodes(e, Find))
        has_vectors = any(track.has_vectors for track in self.recurrence.tracks)
        return not has_vectors and not any(mentions(each, Region) for each in keys)

    @cached_property
    def fingerprint(self) -> str:
        """The same for grammars that differ only in layout, comments or default values."""
        details = (self.cell, self.question, self.tallies, self.row_track, self.as_written)
        asked = _words(details, self.site_numbers)
        return _digest([_digest_of(self.recurrence, self.algebra), *asked])

    @property
    def sites(self) -> list[Location]:
        return list(filter(None, self.site_numbers))

    @property
    def site_numbers(self) -> dict[Location | None, int]:
        """The places that a fault can point at. A kernel knows them by number."""
        return _site_numbers(self.recurrence, self.algebra)


@lru_cache(maxsize=256)
def _site_numbers(recurrence: Recurrence, algebra: Algebra) -> dict[Location | None, int]:
    parts = (node for expr in recurrence.expressions(algebra) for node in walk(expr))
    rules = (rule.location for rule in recurrence.rules)
    places = dict.fromkeys([*rules, *(node.location for node in parts if node.location)])
    return {place: k for k, place in enumerate(places)}


@lru_cache(maxsize=256)
def _digest_of(recurrence: Recurrence, algebra: Algebra) -> str:
    kinds = [(each.name, each.kind, each.rank) for each in recurrence.parameters.values()]
    grammar = (recurrence.tracks, recurrence.nonterminals, recurrence.rules, recurrence.stages)
    parts = (grammar, kinds, token_literals(recurrence), algebra)
    return _digest(_words(parts, _site_numbers(recurrence, algebra)))


def _digest(words: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(words).encode(errors="backslashreplace")).hexdigest()


def _words(value: Any, places: dict[Location | None, int]) -> Iterator[str]:
    if isinstance(value, Expr):
        numbers = {id(node): k for k, node in enumerate(walk(value))}
        for node in walk(value):
            args, site = [numbers[id(arg)] for arg in node.args], places.get(node.location)
            yield f"{node.label}:{node.type}:{node.fields!r}:{args}:{site}:{node.helper}"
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
