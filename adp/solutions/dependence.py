"""Finds the little that an expression reads of a step, so that its values can be remembered."""

from __future__ import annotations

from typing import NamedTuple

from adp.ir.expressions import INT, Element, Expr, Extent, Region, Shown, Var
from adp.ir.linear import Linear, linear
from adp.ir.recurrence import Recurrence, Rule

# The input that a symbol comes from, or -1; two entries of the step with their factors; a constant.
Key = tuple[int, int, int, int, int, int]


class Dependence(NamedTuple):
    """Steps with equal `keys` have equal values: on any inputs, unless it `reads_whole_input`.

    The inputs are numbered as the tracks' codes, and then as the tracks' letters as they are shown.
    """

    keys: tuple[Key, ...]
    reads_whole_input: bool


def dependence(expr: Expr, rule: Rule, recurrence: Recurrence) -> Dependence:
    tracks = {track.name: k for k, track in enumerate(recurrence.tracks)}
    keys: dict[Key, None] = {}
    pending, seen, reads_whole = [expr], set[int](), False
    while pending:
        if id(node := pending.pop()) in seen:
            continue
        seen.add(id(node))
        read = node.letters if isinstance(node, Shown) else node
        if isinstance(read, Element | Region | Extent) and read.name in tracks:
            source = tracks[read.name] + len(tracks) * isinstance(node, Shown)
            track = recurrence.tracks[tracks[read.name]]
            is_one = isinstance(read, Element) and not track.has_vectors
            if is_one and (key := _key(linear(read.args[0]), rule, source)):
                keys[key] = None
                # Tokens are numbered anew for each input.
                reads_whole |= track.kind == "token"
                continue
            reads_whole = True
        if node.type == INT and node.variables and (key := _key(linear(node), rule, -1)):
            keys[key] = None
        else:
            pending += node.args
    return Dependence(tuple(keys), reads_whole)


def _key(form: Linear, rule: Rule, source: int) -> Key | None:
    terms = [
        (1 + rule.variables.index(atom.name), times)
        for atom, times in form.atoms.items()
        if isinstance(atom, Var) and atom.name in rule.variables and abs(times) < 1 << 16
    ]
    if not len(form.atoms) == len(terms) <= 2 or abs(form.constant) >> 32:
        return None
    first, second = [*terms, (0, 0), (0, 0)][:2]
    return (source, *first, *second, form.constant)


def reads_shown(dependences: list[Dependence], recurrence: Recurrence) -> bool:
    return any(key[0] >= len(recurrence.tracks) for each in dependences for key in each.keys)
