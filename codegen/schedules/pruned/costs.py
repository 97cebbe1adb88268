"""Turns an automaton's scores into costs of zero or more, in which a pair of equal letters is free.

Every alignment consumes each letter once. So the most that a letter can gain may be taken out of
every step without changing which alignments are best (Eizenga and Paten, 2022).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import NamedTuple

from adp.codegen.schedules.pruned.automaton import DELETE, EMPTY, INSERT, PAIR, START, Automaton
from adp.errors import NotApplicable

# The labels of columns. A gap has the number of the track whose letter it consumes.
MATCH, MISMATCH = 2, 3

Weigher = Callable[[int, int], int | None]
Gains = tuple[dict[int, int], dict[int, int]]


class Costs(NamedTuple):
    """An automaton without empty steps. `steps[state, label]` has each next state's cost."""

    steps: dict[tuple[int, int], dict[int, float]]
    finals: dict[int, float]

    @property
    def states(self) -> list[int]:
        return [*{START, *(state for targets in self.steps.values() for state in targets)}]

    def after(self, state: int, label: int) -> dict[int, float]:
        return self.steps.get((state, label), {})

    def allow(self, source: int, label: int, target: int, cost: float) -> None:
        targets = self.steps.setdefault((source, label), {})
        targets[target] = min(cost, targets.get(target, cost))

    def reached(self, sources: set[int], labels: Sequence[int]) -> set[int]:
        """The states that steps with these labels lead to, and the sources themselves."""
        while more := {t for s in sources for e in labels for t in self.after(s, e)} - sources:
            sources = sources | more
        return sources


class Weighed(NamedTuple):
    """Twice an alignment's score is the `gains` of all letters less its cost.

    That cost lies between those that the `least` and the `most` automaton give its labels.
    """

    gains: Gains
    least: Costs
    most: Costs


def weighed(
    automaton: Automaton, weighers: Sequence[Weigher], sign: int, letters: Sequence[int]
) -> Weighed:
    """`letters` has the codes that occur. `sign` is -1 where less is better."""
    cases = {PAIR: [*product(letters, letters)], DELETE: [(a, 0) for a in letters]}
    cases |= {INSERT: [(0, b) for b in letters], EMPTY: [(0, 0)]}
    tables = [
        {pair: None if (w := weigh(*pair)) is None else sign * w for pair in cases[step.kind]}
        for step, weigh in zip(automaton.steps, weighers, strict=True)
    ]
    closure = _closure(automaton, [table.get((0, 0)) for table in tables])
    same = _equivalents(automaton, closure)
    columns = [
        (source, step._replace(target=same[step.target]), table, lead)
        for step, table in zip(automaton.steps, tables, strict=True)
        for source, lead in closure.get(step.source, {}).items()
        if step.kind != EMPTY and same[source] == source
    ]
    best: dict[int, int] = {}
    for _, step, table, lead in columns:
        for pair, weight in table.items() if step.kind == PAIR else ():
            for letter in pair if weight is not None else ():
                best[letter] = max(lead + (weight or 0), best.get(letter, lead + (weight or 0)))

    def with_gains(shift: int) -> Weighed:
        gains = (
            {a: best.get(a, 0) + shift for a in letters},
            {b: best.get(b, 0) - shift for b in letters},
        )
        finals = {state: -2.0 * weight for state, weight in closure.get(0, {}).items()}
        found = Weighed(gains, Costs({}, finals), Costs({}, finals))
        for source, step, table, lead in columns:
            by_label: dict[int, list[float]] = {}
            for (a, b), weight in table.items():
                label = step.kind if step.kind != PAIR else MATCH if a == b else MISMATCH
                gain = gains[0].get(a, 0) * (label != INSERT) + gains[1].get(b, 0) * (
                    label != DELETE
                )
                cost = float("inf") if weight is None else gain - 2 * (lead + weight)
                by_label.setdefault(label, []).append(cost)
            for label, costs in by_label.items():
                for side, cost in ((found.least, min(costs)), (found.most, max(costs))):
                    if cost < float("inf"):
                        side.allow(source, label, step.target, cost)
        return found

    even = with_gains(0)
    # Letters at a free end should cost nothing, so the other track takes all of the gain.
    free = {side for states in end_states(even.least) for side, _ in loops(even.least, states)}
    shift = min(best.values(), default=0)
    return with_gains(shift if free == {INSERT} else -shift) if len(free) == 1 else even


def _closure(automaton: Automaton, weights: Sequence[int | None]) -> dict[int, dict[int, int]]:
    """For each place, the best weight by empty steps from each state that a column can end in."""
    sources: dict[int, list[tuple[int, int]]] = {}
    for step, weight in zip(automaton.steps, weights, strict=True):
        if step.kind == EMPTY and weight is not None:
            sources.setdefault(step.target, []).append((step.source, weight))
    states = {START, *(step.target for step in automaton.steps if step.kind != EMPTY)}
    found = {state: {state: 0} for state in states}
    try:
        order = [
            *TopologicalSorter({k: [s for s, _ in v] for k, v in sources.items()}).static_order()
        ]
    except CycleError:
        raise NotApplicable("some rules that consume nothing form a cycle") from None
    for place in order:
        leads = found.setdefault(place, {})
        for source, weight in sources.get(place, ()):
            for state, lead in found[source].items():
                leads[state] = max(lead + weight, leads.get(state, lead + weight))
    return found


def _equivalents(automaton: Automaton, closure: dict[int, dict[int, int]]) -> dict[int, int]:
    """For each state, the first one from which the same steps lead on, with the same weights."""
    steps = [step for step in automaton.steps if step.kind != EMPTY]
    leads = [closure.get(place, {}) for place in (0, *(step.source for step in steps))]
    firsts: dict[tuple[int | None, ...], int] = {}
    futures = {step.target: tuple(each.get(step.target) for each in leads) for step in steps}
    return {START: START} | {state: firsts.setdefault(f, state) for state, f in futures.items()}


def end_states(costs: Costs) -> tuple[set[int], set[int]]:
    """The states that come only before the first pair of letters, and only after the last."""
    labels, states = (DELETE, INSERT, MATCH, MISMATCH), costs.states
    paired = {t for s in states for label in (MATCH, MISMATCH) for t in costs.after(s, label)}
    can_pair = {s for s in states if costs.after(s, MATCH) or costs.after(s, MISMATCH)}
    last = {s for s in states if not costs.reached({s}, labels) & can_pair}
    return set(states) - costs.reached(paired, labels) - last, last


def loops(costs: Costs, states: set[int]) -> list[tuple[int, int]]:
    """The track and the state of each gap that can go on for ever, among these states."""
    return [(side, s) for s in states for side in (DELETE, INSERT) if s in costs.after(s, side)]
