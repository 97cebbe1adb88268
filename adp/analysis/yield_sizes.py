"""The grammar seen as lengths alone: which tracks each nonterminal spans, and how much of each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple, TypeVar

from adp.ir.recurrence import UNBOUNDED, Size, Span

EMPTY = Size(0, 0)
_Key = TypeVar("_Key")


class Piece(NamedTuple):
    """An argument that covers input: a nonterminal, or a terminal on `track` of this size."""

    name: str
    track: str | None = None
    size: Size = EMPTY


Outline = Mapping[str, Sequence[Sequence[Piece]]]


def closure(outline: Outline, terminal_counts: Callable[[Piece], bool]) -> set[str]:
    """The nonterminals that derive something from only the terminals that count."""
    found: set[str] = set()

    def derives(pieces: Sequence[Piece]) -> bool:
        return all(terminal_counts(p) if p.track else p.name in found for p in pieces)

    while more := {
        n for n, rules in outline.items() if n not in found and any(map(derives, rules))
    }:
        found |= more
    return found


def reachable(outline: Outline, start: str) -> list[str]:
    """The nonterminals that the start leads to, in the order of the file."""
    found, pending = {start}, [start]
    while pending:
        for pieces in outline[pending.pop()]:
            fresh = {piece.name for piece in pieces if not piece.track} - found
            found |= fresh
            pending += fresh
    return [name for name in outline if name in found]


def spanned_tracks(outline: Outline) -> dict[str, set[str]]:
    own = {n: {p.track for rule in rules for p in rule if p.track} for n, rules in outline.items()}
    return {n: set().union(*(own[each] for each in reachable(outline, n))) for n in outline}


def spans(outline: Outline, start: str, track: str) -> dict[str, Span]:
    """Yield sizes and contexts on one track. Every nonterminal must derive something."""

    def size_of(piece: Piece, sizes: Mapping[str, Size]) -> Size | None:
        if piece.track:
            return piece.size if piece.track == track else EMPTY
        return sizes.get(piece.name)

    def yields(known: Mapping[str, Size]) -> Iterable[tuple[str, Size]]:
        for name, rules in reversed(list(outline.items())):
            for pieces in rules:
                parts = [size_of(piece, known) for piece in pieces]
                if None not in parts:
                    yield name, reduce(Size.then, filter(None, parts), EMPTY)

    sizes = _fixed_point({}, yields, len(outline))

    def context(direction: int) -> dict[str, Size]:
        def uses(known: Mapping[str, Size]) -> Iterable[tuple[str, Size]]:
            for name, rules in outline.items():
                for pieces in rules if name in known else ():
                    passed = known[name]
                    for piece in pieces[::direction]:
                        if not piece.track:
                            yield piece.name, passed
                        passed = passed.then(size_of(piece, sizes) or EMPTY)

        return _fixed_point({start: EMPTY}, uses, len(outline))

    before, after = context(1), context(-1)
    return {name: Span(track, sizes[name], before[name], after[name]) for name in outline}


def _fixed_point(
    known: dict[_Key, Size],
    facts: Callable[[Mapping[_Key, Size]], Iterable[tuple[_Key, Size]]],
    patience: int,
) -> dict[_Key, Size]:
    """Widen the ranges until they hold. One that still grows after `patience` rounds is endless."""
    rounds, changed = 0, True
    while changed:
        rounds, changed = rounds + 1, False
        for key, size in facts(known):
            old = known.get(key)
            new = old.hull(size) if old else size
            if old and new.high > old.high and rounds > patience + 1:
                new = Size(new.low, UNBOUNDED)
            changed |= new != old
            known[key] = new
    return known
