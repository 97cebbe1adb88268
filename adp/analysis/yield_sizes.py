"""The grammar seen as lengths alone: which tracks each nonterminal spans, and how much of each."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from typing import NamedTuple

from adp.analysis.graphs import components
from adp.ir.recurrence import UNBOUNDED, Size, Span

EMPTY = Size(0, 0)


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


def _components(outline: Outline) -> list[tuple[str, ...]]:
    return components(
        {n: {p.name for rule in rules for p in rule if not p.track} for n, rules in outline.items()}
    )


def spanned_tracks(outline: Outline) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for members in _components(outline):
        pieces = (piece for name in members for rule in outline[name] for piece in rule)
        below = ({p.track} if p.track else found.get(p.name, set()) for p in pieces)
        found |= dict.fromkeys(members, set[str]().union(*below))
    return {name: found[name] for name in outline}


def spans(outline: Outline, start: str, track: str) -> dict[str, Span]:
    """Yield sizes and contexts on one track. Every nonterminal must derive something.

    The components are settled one at a time. A range that grows on some cycle is unbounded for
    every member of the component.
    """
    sizes: dict[str, Size] = {}
    order = _components(outline)

    def size_of(pieces: Iterable[Piece]) -> Size:
        parts = (
            p.size if p.track == track else EMPTY if p.track else sizes[p.name] for p in pieces
        )
        return reduce(Size.then, parts, EMPTY)

    def uses(members: Iterable[str], direction: int) -> Iterator[tuple[str, str, Sequence[Piece]]]:
        """Each parent and child, with the pieces on one side of the child."""
        for name in members:
            for pieces in (rule[::direction] for rule in outline[name]):
                yield from ((name, p.name, pieces[:k]) for k, p in enumerate(pieces) if not p.track)

    def grows(members: Sequence[str], direction: int) -> bool:
        inside = set(members)
        return any(c in inside and size_of(side).high for _, c, side in uses(members, direction))

    def yields(members: Sequence[str]) -> Iterator[tuple[str, Size]]:
        for name in reversed(members):
            for pieces in outline[name]:
                if all(piece.track or piece.name in sizes for piece in pieces):
                    yield name, size_of(pieces)

    for members in order:
        _widen(sizes, partial(yields, members))
        if grows(members, 1) or grows(members, -1):
            sizes |= {name: Size(sizes[name].low, UNBOUNDED) for name in members}
        _widen(sizes, partial(yields, members), highs=True)

    def context(direction: int) -> dict[str, Size]:
        known = {start: EMPTY}

        def contexts(members: Sequence[str]) -> Iterator[tuple[str, Size]]:
            for parent, child, side in uses(members, direction):
                if parent in known:
                    yield child, known[parent].then(size_of(side))

        for members in reversed(order):
            _widen(known, partial(contexts, members))
            if grows(members, direction):
                known |= {name: Size(known[name].low, UNBOUNDED) for name in members}
            _widen(known, partial(contexts, members), highs=True)
        return known

    before, after = context(1), context(-1)
    return {name: Span(track, sizes[name], before[name], after[name]) for name in outline}


def _widen(
    known: dict[str, Size], facts: Callable[[], Iterable[tuple[str, Size]]], highs: bool = False
) -> None:
    """Widens the ranges until their low ends hold; with `highs`, until both ends do.

    Without it, a high end is still settled as far as whether it is zero.
    """
    changed = True
    while changed:
        changed = False
        for name, size in facts():
            old = known.get(name)
            new = known[name] = old.hull(size) if old else size
            changed |= new != old and (highs or not old or new.low != old.low or old.high == 0)
