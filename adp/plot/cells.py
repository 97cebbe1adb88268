"""Places the table cells of any grammar in a plane, and finds how derivations move among them."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from adp.errors import InputError
from adp.ir.recurrence import Nonterminal, Recurrence, Rule
from adp.model.axes import free_slots
from adp.model.graph import Graph
from adp.plot.figures import Array


class Axis(NamedTuple):
    """`kind` is `start` or `end` of the track `name`, or `index`."""

    kind: str
    name: str


class Plane(NamedTuple):
    """The nonterminals whose tables begin with the same two axes, or have the same single one."""

    axes: tuple[Axis, ...]
    members: tuple[int, ...]


def axes_of(nonterminal: Nonterminal) -> tuple[Axis, ...]:
    every = [Axis(kind, span.track) for span in nonterminal.spans for kind in ("start", "end")]
    every += [Axis("index", index.name) for index in nonterminal.indexes]
    return tuple(every[slot - 1] for slot in free_slots(nonterminal))


def plane_for(recurrence: Recurrence, name: str | None) -> Plane:
    """The plane of a nonterminal, or else the one in which most of the recursion takes place."""
    leading = [axes_of(each)[:2] for each in recurrence.nonterminals]
    moves = Counter(dict.fromkeys(filter(None, leading), 0))
    for rule in recurrence.rules:
        if own := leading[rule.nonterminal]:
            moves[own] += sum(leading[child.nonterminal] == own for child in rule.children)
    if name is None:
        axes = max(moves, key=lambda each: (moves[each] > 0, len(each), moves[each]), default=())
    else:
        axes = leading[recurrence.nonterminal(name)]
    if not axes:
        whose = "each of this grammar's tables" if name is None else f"the table of {name!r}"
        raise InputError(f"{whose} is a single cell, so there is nothing to draw")
    return Plane(axes, tuple(k for k, own in enumerate(leading) if own == axes))


def live_steps(graph: Graph) -> Array:
    """The steps of whole derivations. A `where` condition can leave dead ends in the graph."""
    derives = np.array([count > 0 for count in graph.counts])
    if derives.all():
        return graph.steps
    complete = np.asarray(derives[graph.children].all(axis=1)).tolist()
    offsets, children = graph.offsets.tolist(), graph.children.tolist()
    reached, live = {len(offsets) - 2}, []
    for node in reversed(range(len(offsets) - 1)):
        for edge in range(offsets[node], offsets[node + 1]) if node in reached else ():
            if complete[edge]:
                live.append(edge)
                reached.update(children[edge])
    return graph.steps[live]


def moves_of(recurrence: Recurrence, plane: Plane, steps: Array) -> Array:
    """Lists the moves from each step's cell to its children's cells, which are (column, row) pairs.

    A step with no child in the plane stays in its cell. With one axis, a row is a nonterminal.
    """

    def cells(chosen: Array, nonterminal: int, slots: list[int]) -> Array:
        free = free_slots(recurrence.nonterminals[nonterminal])[:2]
        places = chosen[:, [slots[slot - 1] for slot in reversed(free)]]
        if len(free) == 2:
            return places
        return np.column_stack([places, np.full(len(places), plane.members.index(nonterminal))])

    found = [np.zeros((0, 2, 2), np.int64)]
    for number, rule in enumerate(recurrence.rules):
        if rule.nonterminal in plane.members:
            chosen = steps[steps[:, 0] == number]
            own = cells(chosen, rule.nonterminal, _own_slots(recurrence, rule))
            below = [
                cells(chosen, child.nonterminal, rule.slots(child))
                for child in rule.children
                if child.nonterminal in plane.members
            ]
            found += [np.stack([own, each], axis=1) for each in below or [own]]
    return np.concatenate(found)


def _own_slots(recurrence: Recurrence, rule: Rule) -> list[int]:
    """The entries of a step that give the positions and indexes of the cell that it derives."""
    spans = recurrence.nonterminals[rule.nonterminal].spans
    names = [rule.cuts[span.track][end] for span in spans for end in (0, -1)]
    return [1 + rule.variables.index(name) for name in (*names, *rule.indexes)]
