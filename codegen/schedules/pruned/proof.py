"""Finds a model of mismatches and affine gaps that never costs more than a grammar does.

The proof is a game. One automaton makes a step, and the other must answer with a step of the same
label. If the second can always keep its cost within a constant of the first's, it does so for
every alignment. Where that holds both ways, with the same constant, the two have the same optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from adp.codegen.schedules.pruned.automaton import DELETE, INSERT, START
from adp.codegen.schedules.pruned.costs import MATCH, MISMATCH, Costs, Weighed, end_states, loops
from adp.errors import NotApplicable

_SIDES, _LABELS = (DELETE, INSERT), (DELETE, INSERT, MATCH, MISMATCH)
_MOST_PIECES, _MOST_STATES = 2, 40

# The cost of a gap's first letter, and of each further one.
Piece = tuple[int, int]


class Affine(NamedTuple):
    """A gap costs the least of its track's pieces. A free end has a cost for each letter."""

    mismatch: int
    gaps: tuple[tuple[Piece, ...], ...]
    leading: tuple[int | None, ...]
    trailing: tuple[int | None, ...]

    @property
    def numbers(self) -> list[int]:
        ends = (each for each in (*self.leading, *self.trailing) if each is not None)
        return [self.mismatch, *(n for side in self.gaps for piece in side for n in piece), *ends]

    def divided(self, unit: int) -> Affine:
        def ends(costs: tuple[int | None, ...]) -> tuple[int | None, ...]:
            return tuple(each and each // unit for each in costs)

        gaps = tuple(tuple((a // unit, b // unit) for a, b in side) for side in self.gaps)
        return Affine(self.mismatch // unit, gaps, ends(self.leading), ends(self.trailing))

    def slope(self, side: int) -> int:
        """The least that any letter of this track costs which is not paired."""
        ends = (each for each in (self.leading[side], self.trailing[side]) if each is not None)
        return min(*(cost for piece in self.gaps[side] for cost in piece), *ends)

    def as_costs(self, joins_gaps: bool) -> Costs:
        """If it `joins_gaps`, no gap follows one in the same track, as one gap is no worse."""
        sides = {1 + 2 * k + side: side for side in _SIDES for k in range(len(self.gaps[side]))} | {
            5 + side: side for side in _SIDES if self.leading[side] is not None
        }
        lasts = {7 + side: side for side in _SIDES if self.trailing[side] is not None}
        costs = Costs({}, dict.fromkeys([START, 0, *sides, *lasts], 0))
        for source in (START, 0, *sides):
            costs.allow(source, MATCH, 0, 0)
            costs.allow(source, MISMATCH, 0, self.mismatch)
            for state, side in (sides | lasts).items():
                if state in (5, 6):
                    first = further = self.leading[side] or 0
                elif state in lasts:
                    first = further = self.trailing[side] or 0
                else:
                    first, further = self.gaps[side][(state - 1) // 2]
                costs.allow(state, side, state, further)
                is_joined = joins_gaps and sides.get(source) == side and max(source, state) < 5
                if not is_joined and (state not in (5, 6) or source == START):
                    costs.allow(source, side, state, first)
        return costs


class Relaxation(NamedTuple):
    """An alignment costs at least `unit` times its cost in the `model`, plus the `constant`.

    If it `is_exact`, the optimum costs just that.
    """

    model: Affine
    unit: int
    constant: int
    is_exact: bool


def relaxation(weighed: Weighed) -> Relaxation:
    """Raises `NotApplicable` unless gaps have a cost, and all paths run from corner to corner."""
    if len(weighed.least.states) > _MOST_STATES:
        raise NotApplicable("the grammar has too many states")
    for model in _models(weighed.least):
        if min(model.numbers) < 0 or not all(n for side in model.gaps for p in side for n in p):
            continue
        excess = _greatest_excess(weighed.least, model.as_costs(joins_gaps=False))
        if math.isfinite(excess):
            is_exact = _greatest_excess(model.as_costs(joins_gaps=True), weighed.most) == -excess
            unit = math.gcd(*model.numbers)
            return Relaxation(model.divided(unit), unit, -int(excess), is_exact)
    raise NotApplicable("gaps have no cost, or an alignment can leave out letters of both tracks")


def _models(costs: Costs) -> Iterator[Affine]:
    """Guesses, the closest first."""
    states, (before, after) = costs.states, end_states(costs)
    inner = set(states) - before - after
    paired = {t for s in states for label in (MATCH, MISMATCH) for t in costs.after(s, label)}

    def at_end(among: set[int]) -> tuple[int | None, ...]:
        found = [(side, int(costs.after(s, side)[s])) for side, s in loops(costs, among)]
        return tuple(min((c for e, c in found if e == side), default=None) for side in _SIDES)

    def piece(side: int, state: int) -> Piece:
        sources = (s for s in states if s != state or s in paired)
        entries = [costs.after(s, side).get(state, math.inf) for s in sources]
        further = costs.after(state, side)[state]
        first = min(entries) + min(costs.after(state, MATCH).values(), default=0)
        return int(first if first < math.inf else further), int(min(first, further))

    steps = [
        [c for s in states for t, c in costs.after(s, e).items() if t in inner] for e in _LABELS
    ]
    if not all(steps[side] for side in _SIDES):
        return
    pieces = [{piece(*each) for each in loops(costs, inner) if each[0] == side} for side in _SIDES]
    # Without a way to pair unequal letters, a mismatch may as well cost as much as two gaps.
    two_gaps = sum(max(steps[side]) for side in _SIDES)
    mismatch = int(
        min((c for s in states for c in costs.after(s, MISMATCH).values()), default=two_gaps)
    )
    ends = at_end(before), at_end(after)
    if all(pieces):
        useful = [
            tuple(
                sorted(
                    p
                    for p in side
                    if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in side)
                )
            )
            for side in pieces
        ]
        if max(map(len, useful)) <= _MOST_PIECES:
            yield Affine(mismatch, tuple(useful), *ends)
        yield Affine(mismatch, tuple(((side[0][0], side[-1][1]),) for side in useful), *ends)
    yield Affine(mismatch, tuple(((int(min(steps[side])),) * 2,) for side in _SIDES), *ends)


def _greatest_excess(leader: Costs, follower: Costs) -> float:
    """How much more the follower need ever pay than the leader; infinity if there is no limit."""
    pairs = [(p, q) for p in leader.states for q in follower.states]
    excess = {
        (p, q): follower.finals.get(q, math.inf) - leader.finals[p]
        if p in leader.finals
        else -math.inf
        for p, q in pairs
    }
    # After this many rounds, an excess that still grows is taken to grow for ever.
    patience = len(pairs) + 8
    for turn in range(3 * patience):
        before = dict(excess)
        for p, q in pairs:
            for label in _LABELS:
                answers = follower.after(q, label).items()
                for target, cost in leader.after(p, label).items():
                    least = min((c + excess[target, t] for t, c in answers), default=math.inf)
                    if least - cost > excess[p, q]:
                        excess[p, q] = least - cost if turn < patience else math.inf
        if excess == before:
            return excess[START, START]
    return math.inf
