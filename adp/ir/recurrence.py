"""The Recurrence: all that analysis learns of a grammar, in one immutable value.

Two kinds of plain tuple run through the engines:

- An *item* is one cell: `(nonterminal, start, end, ..., index, ...)`, with a start and an end for
  each track that the nonterminal spans.
- A *step* is one application of a rule: `(rule, value, ...)`, with a value for each of
  `Rule.variables`. A derivation is its steps in preorder.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from adp.errors import GrammarError, InputError
from adp.ir.expressions import FLOAT, INT, TEXT, TOKEN, TRUE, Expr, Type
from adp.language.diagnostics import Location, Source
from adp.lazy import cached_property
from adp.suggestions import unknown

Item = tuple[int, ...]
Step = tuple[int, ...]

UNBOUNDED = 1 << 60
# The type of one symbol, for each kind of track.
SYMBOL_TYPES = {
    "DNA": TEXT,
    "RNA": TEXT,
    "protein": TEXT,
    "sequence": TEXT,
    "text": TEXT,
    "token": TOKEN,
    "int": INT,
    "float": FLOAT,
    "int[]": "int[]",
    "float[]": "float[]",
}


class Size(NamedTuple):
    """A range of lengths with both ends included."""

    low: int
    high: int

    @property
    def fixed(self) -> bool:
        return self.low == self.high

    @property
    def bounded(self) -> bool:
        return self.high < UNBOUNDED

    def then(self, other: Size) -> Size:
        """The lengths of one piece followed by another."""
        return Size(min(UNBOUNDED, self.low + other.low), min(UNBOUNDED, self.high + other.high))

    def hull(self, other: Size) -> Size:
        return Size(min(self.low, other.low), max(self.high, other.high))


class Track(NamedTuple):
    """`keeps_u` is set where `ord` reads the track, so that its codes must tell U from T."""

    name: str
    kind: str
    keeps_u: bool = False

    @property
    def has_vectors(self) -> bool:
        return self.kind.endswith("[]")

    @property
    def numbers(self) -> str | None:
        """The type of the numbers that its symbols are or hold, or None for letters and tokens."""
        kind = self.kind.removesuffix("[]")
        return kind if kind in (INT, FLOAT) else None

    @property
    def has_letters(self) -> bool:
        return SYMBOL_TYPES[self.kind] == TEXT


class Parameter(NamedTuple):
    """`default` is None where the parameter is required. Only a dict has `entry_types`."""

    name: str
    kind: str
    rank: int
    default: Any
    entry_types: tuple[str, ...] = ()


class Range(NamedTuple):
    """A variable that runs from `low` to `high`, both included."""

    name: str
    low: Expr
    high: Expr


class Span(NamedTuple):
    """What a nonterminal covers of one track: its yield size, and the input on either side."""

    track: str
    size: Size
    before: Size
    after: Size


class Nonterminal(NamedTuple):
    name: str
    spans: tuple[Span, ...]
    indexes: tuple[Range, ...]
    rules: tuple[int, ...]
    location: Location


class Argument(NamedTuple):
    """One argument of a rule. `kind` is `child`, `symbol`, `region` or `value`.

    `cuts` names the variables at which it starts and ends, on each track of the rule.
    A child's `indexes` are set to the expressions beside them. The others carry `value`.
    """

    kind: str
    label: str | None
    sizes: Mapping[str, Size]
    cuts: Mapping[str, tuple[str, str]]
    value: Expr | None = None
    nonterminal: int = -1
    indexes: tuple[tuple[str, Expr], ...] = ()


@dataclass(frozen=True, eq=False)
class Rule:
    """One alternative. `cuts` holds, for each track, the variables between its arguments.

    `guards` never fail and come first. `late_guards` may fail, so they are tried only where every
    child has a value.
    """

    nonterminal: int
    function: str | None
    arguments: tuple[Argument, ...]
    indexes: tuple[str, ...]
    repeats: tuple[Range, ...]
    cuts: Mapping[str, tuple[str, ...]]
    guards: tuple[Expr, ...]
    late_guards: tuple[Expr, ...]
    location: Location

    @cached_property
    def children(self) -> tuple[Argument, ...]:
        return tuple(argument for argument in self.arguments if argument.kind == "child")

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """What a step records. Sorting steps as tuples gives the order of solutions."""
        return (
            *self.indexes,
            *(repeat.name for repeat in self.repeats),
            *(cut for cuts in self.cuts.values() for cut in cuts),
            *(name for child in self.children for name, _ in child.indexes),
        )

    @cached_property
    def terminal_cuts(self) -> tuple[str, ...]:
        """The position of each symbol, and the start and end of each region."""
        terminals = [each for each in self.arguments if each.kind in ("symbol", "region")]
        ends = [(each, each.cuts[track]) for each in terminals for track in each.sizes]
        return tuple(cut for each, cuts in ends for cut in cuts[: 1 + (each.kind == "region")])

    @property
    def consumes_a_symbol(self) -> bool:
        """Whether the rule's own terminals always cover some input."""
        terminals = (each for each in self.arguments if each.kind != "child")
        return any(size.low for each in terminals for size in each.sizes.values())

    def slots(self, child: Argument) -> list[int]:
        """Where a step holds a child's item: its starts and ends, then its indexes."""
        names = [
            *(cut for t in child.sizes for cut in child.cuts[t]),
            *(n for n, _ in child.indexes),
        ]
        return [1 + self.variables.index(name) for name in names]


@dataclass(frozen=True, eq=False)
class Algebra:
    """One expression for each rule, with helpers inlined. `choice` is None where all are kept.

    `conditions` holds each rule's `where` clause. `is_number` marks the type `number`.
    """

    name: str
    choice: str | None
    type: Type
    values: tuple[Expr, ...]
    conditions: tuple[Expr, ...]
    is_number: bool = False

    @cached_property
    def has_conditions(self) -> bool:
        return any(each != TRUE for each in self.conditions)


class Group(NamedTuple):
    """Nonterminals that are filled together at one span, in this order for each index value.

    `descending` is empty unless they recurse without consuming input. It then gives the direction
    of each index that they all have, and has one entry if there is none. The `sorted_indexes` run
    in a topological order instead, which is found once a call. If the group `sorts_cells`, the
    cells of each span are sorted, and no other order is assumed.
    """

    members: tuple[int, ...]
    descending: tuple[bool, ...] = ()
    sorted_indexes: tuple[int, ...] = ()
    sorts_cells: bool = False


@dataclass(frozen=True, eq=False)
class Recurrence:
    """Nonterminal 0 is the start. `stages` lists the sets of mutually recursive nonterminals.

    `unusable` holds the error of each algebra that a used file brought and that does not fit.
    """

    source: Source
    tracks: tuple[Track, ...]
    parameters: Mapping[str, Parameter]
    nonterminals: tuple[Nonterminal, ...]
    rules: tuple[Rule, ...]
    stages: tuple[tuple[Group, ...], ...]
    algebras: Mapping[str, Algebra]
    unusable: Mapping[str, str]

    @cached_property
    def step_width(self) -> int:
        """The length of the longest step."""
        return 1 + max(len(rule.variables) for rule in self.rules)

    @cached_property
    def item_width(self) -> int:
        """The length of the longest item."""
        return 1 + max(2 * len(each.spans) + len(each.indexes) for each in self.nonterminals)

    @cached_property
    def arity(self) -> int:
        """The most children that a rule has."""
        return max(len(rule.children) for rule in self.rules)

    @cached_property
    def is_sorted_by_data(self) -> bool:
        """Whether a kernel has to find the order of some cells."""
        return any(g.sorted_indexes or g.sorts_cells for stage in self.stages for g in stage)

    def algebra(self, name: str) -> Algebra:
        if name in self.unusable:
            raise GrammarError(self.unusable[name])
        if name not in self.algebras:
            raise InputError(unknown("algebra", name, [*self.algebras, *FREE_ALGEBRAS]))
        return self.algebras[name]

    def expressions(self, *algebras: Algebra) -> Iterator[Expr]:
        """Every expression of the grammar and of these algebras."""
        for ranges in (*(n.indexes for n in self.nonterminals), *(r.repeats for r in self.rules)):
            yield from (bound for _, low, high in ranges for bound in (low, high))
        for rule in self.rules:
            yield from (*rule.guards, *rule.late_guards)
            yield from (value for child in rule.children for _, value in child.indexes)
        for algebra in algebras:
            yield from (*algebra.values, *algebra.conditions)

    def nonterminal(self, name: str) -> int:
        names = [each.name for each in self.nonterminals]
        if name not in names:
            raise InputError(unknown("nonterminal", name, names))
        return names.index(name)


FREE_ALGEBRAS = ("count", "enumerate", "traceback")
