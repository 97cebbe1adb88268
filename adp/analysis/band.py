"""Restricts a two-track grammar to the cells near the main diagonal."""

from dataclasses import replace

from adp.errors import InputError
from adp.ir import operations as ops
from adp.ir.builders import add, subtract
from adp.ir.expressions import INT, ZERO, Extent, Param, Var
from adp.ir.recurrence import Parameter, Recurrence, Rule

BAND = "band.width"


def diagonals(first_length: int, second_length: int, width: int) -> tuple[int, int]:
    """The least and the greatest `j - i` in the band, which always holds both corners."""
    surplus = second_length - first_length
    return min(0, surplus) - width, max(0, surplus) + width


def banded(recurrence: Recurrence) -> Recurrence:
    """The recurrence with a guard on every rule of a table that has one moving end a track."""
    moving = [_moving_end(recurrence, rule) for rule in recurrence.rules]
    if len(recurrence.tracks) != 2 or all(end is None for end in moving):
        raise InputError("a band needs a linear grammar with two tracks")
    first, second = (track.name for track in recurrence.tracks)
    surplus, width = subtract(Extent(second), Extent(first)), Param(BAND, INT)
    lowest = subtract(ops.MIN(ZERO, surplus), width)
    highest = add(ops.MAX(ZERO, surplus), width)

    def guarded(rule: Rule, end: int | None) -> Rule:
        if end is None:
            return rule
        i, j = Var(rule.cuts[first][end]), Var(rule.cuts[second][end])
        inside = (ops.GE(j, add(i, lowest)), ops.LE(j, add(i, highest)))
        return replace(rule, guards=(*inside, *rule.guards))

    return replace(
        recurrence,
        rules=tuple(map(guarded, recurrence.rules, moving)),
        parameters={**recurrence.parameters, BAND: Parameter(BAND, "int", 0, None)},
    )


def _moving_end(recurrence: Recurrence, rule: Rule) -> int | None:
    spans = recurrence.nonterminals[rule.nonterminal].spans
    anchors = {(span.before.fixed, span.after.fixed) for span in spans}
    if len(spans) != 2 or len(anchors) != 1:
        return None
    return {(True, False): -1, (False, True): 0}.get(anchors.pop())
