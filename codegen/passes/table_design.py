"""Gives each nonterminal its smallest table, and groups the tables into stages."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from adp.codegen.ir.nodes import CLAMPED
from adp.codegen.ir.system import (
    DIAGONAL,
    Axis,
    Stage,
    Table,
    is_position,
    moved,
    number,
    variable,
)
from adp.ir.expressions import Expr, Extent
from adp.ir.linear import Linear, linear
from adp.ir.operations import Operation
from adp.ir.polyhedra import tightest
from adp.ir.recurrence import Nonterminal, Recurrence, Size, Span


class Frame(NamedTuple):
    """A choice of coordinates.

    Intervals hang from their end, or from their start if `mirrored`. If `skewed`, the last two open
    axes become their sum and the last one. `anchors` forces an open axis on each track of some
    nonterminals, which begins at the front if it is true.
    """

    mirrored: bool = False
    skewed: bool = False
    anchors: Mapping[int, tuple[bool, ...]] = {}


def affine(expr: Expr, guard: Operation = CLAMPED) -> Linear:
    """An int as positions plus at most one other atom, which is kept from overflowing."""
    form = linear(expr)
    if is_position(form):
        return form
    plain = Linear({a: k for a, k in form.atoms.items() if is_position(Linear({a: k}))})
    rest = form.minus(plain)
    if abs(rest.constant) < 1 << 32:
        plain, rest = plain.shifted(rest.constant), rest.shifted(-rest.constant)
    sign = -1 if all(times < 0 for times in rest.atoms.values()) else 1
    return plain.plus(Linear({guard(rest.scaled(sign).expr()): sign}))


def within(form: Linear, size: Size) -> list[Linear]:
    return [form.shifted(-size.low), *[number(size.high).minus(form)] * size.bounded]


def design_table(
    number_: int, nonterminal: Nonterminal, ranges: Sequence[tuple[Linear, Linear]], frame: Frame
) -> Table:
    axes: list[Axis] = []
    item: list[Linear] = []
    coordinates: list[Linear] = []
    domain: list[Linear] = []
    anchors = frame.anchors.get(number_, (None,) * len(nonterminal.spans))
    for k, (span, anchor) in enumerate(zip(nonterminal.spans, anchors, strict=True)):
        span_axes, (start, end) = _span_axes(span, frame.mirrored, anchor)
        length = Linear({Extent(span.track): 1})
        domain += within(start, span.before) + within(end.minus(start), span.size)
        domain += within(length.minus(end), span.after)
        ends = {"start": variable(f"item.{2 * k + 1}"), "end": variable(f"item.{2 * k + 2}")}
        axes += [axis for axis, _ in span_axes]
        coordinates += [moved(coordinate, ends) for _, coordinate in span_axes]
        item += [start, end]
    for index, (low, high) in zip(nonterminal.indexes, ranges, strict=True):
        axes.append(Axis(index.name, "index", low, high))
        item.append(variable(index.name))
        coordinates.append(variable(f"item.{len(item)}"))
        domain += [item[-1].minus(low), high.minus(item[-1])]
    table = Table(
        nonterminal.name,
        tuple(axes),
        tuple(tightest(domain)),
        number_,
        tuple(item),
        tuple(coordinates),
    )
    return _lanes_last(_skewed(table) if frame.skewed else table)


def _span_axes(
    span: Span, mirrored: bool, anchor: bool | None
) -> tuple[list[tuple[Axis, Linear]], tuple[Linear, Linear]]:
    """The axes, each with its value from `start` and `end`; and the start and end from the axes."""
    before, size, after = span.before, span.size, span.after
    whole = Linear({Extent(span.track): 1})
    front, back = number(before.low), whole.shifted(-after.low)
    if anchor is None and sum(part.fixed for part in (before, size, after)) >= 2:
        start = front if before.fixed else back.shifted(-size.low)
        return [], (start, back if after.fixed else start.shifted(size.low))
    forward = anchor if anchor is not None else _hangs_from_end(span, mirrored)
    name = f"{span.track}.{'end' if forward else 'rest'}"
    moving = variable(name) if forward else whole.minus(variable(name))
    near = before if forward else after
    is_open = near.bounded and (anchor is not None or not size.bounded)
    far = number(near.high + size.high) if near.bounded and not is_open else whole
    coordinate = variable("end") if forward else whole.minus(variable("start"))
    axes = [(Axis(name, "end", number(0), far, is_open), coordinate)]
    if near.fixed:
        return axes, ((front, moving) if forward else (moving, back))
    length, covered = number(size.low), variable("end").minus(variable("start"))
    if is_open:
        # Only a few starts are possible, so the axis is minus the start, not the length.
        slack = Axis(f"{span.track}.slack", "length", number(-near.high), number(0))
        axes.append((slack, covered.minus(coordinate)))
        length = variable(slack.name).plus(variable(name))
    elif not size.fixed:
        high = number(size.high) if size.bounded else whole
        axes.append((Axis(f"{span.track}.length", "length", number(0), high), covered))
        length = variable(f"{span.track}.length")
    return axes, ((moving.minus(length), moving) if forward else (moving, moving.plus(length)))


def _hangs_from_end(span: Span, mirrored: bool) -> bool:
    for near, far in (
        (span.before.fixed, span.after.fixed),
        (span.before.bounded, span.after.bounded),
    ):
        if near or far:
            return near
    return not mirrored


def _skewed(table: Table) -> Table:
    last = len(table.positions) - 1
    if last < 1 or not (table.axes[last].open and table.axes[last - 1].open):
        return table
    outer, inner = table.axes[last - 1 : last + 1]
    name = f"{DIAGONAL}.{outer.name}"
    values = {outer.name: variable(name).minus(variable(inner.name))}
    axes, coordinates = list(table.axes), list(table.coordinates)
    axes[last - 1] = Axis(name, "end", number(0), outer.high.plus(inner.high), True)
    coordinates[last - 1] = coordinates[last - 1].plus(coordinates[last])
    return replace(
        table,
        axes=tuple(axes),
        coordinates=tuple(coordinates),
        domain=tuple(moved(each, values) for each in table.domain),
        item=tuple(moved(each, values) for each in table.item),
    )


def _lanes_last(table: Table) -> Table:
    """With several positions the last one is contiguous in memory; else the last index is."""
    count = len(table.positions)
    if count < 2:
        return table
    order = [*range(count - 1), *range(count, len(table.axes)), count - 1]
    return replace(
        table,
        axes=tuple(table.axes[k] for k in order),
        coordinates=tuple(table.coordinates[k] for k in order),
    )


def merged_stages(recurrence: Recurrence, tables: Sequence[Table]) -> Iterator[Stage]:
    """Joins stages with the same axes, so that a table is read while its rows are still there."""
    reads = {
        stage: {
            child.nonterminal
            for group in stage
            for member in group.members
            for rule in recurrence.nonterminals[member].rules
            for child in recurrence.rules[rule].children
        }
        for stage in recurrence.stages
    }
    waiting = [Stage(tables[each[0].members[0]].positions, each) for each in recurrence.stages]
    done: set[int] = set()

    def ready() -> list[Stage]:
        return [each for each in waiting if reads[each.groups] <= done | set(each.members)]

    while waiting:
        joined = Stage(min(ready(), key=lambda each: len(each.positions)).positions, ())
        while following := [each for each in ready() if each.positions == joined.positions]:
            joined = Stage(joined.positions, (*joined.groups, *following[0].groups))
            waiting.remove(following[0])
            done.update(following[0].members)
        yield joined
