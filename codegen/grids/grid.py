"""Reads a two-track linear grammar as a grid, in which each cell reads a few neighbours.

Around the grid stand tables that come before it, which are read as factors, and tables for the
whole input, which take what the `collectors` gather.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from adp.analysis.band import BAND
from adp.codegen.grids.vector_sums import with_settled_vectors
from adp.codegen.ir.nodes import EXISTS, Collected, Stored
from adp.codegen.ir.system import System, Table, Term, number, variable
from adp.codegen.passes.lowering import lower
from adp.codegen.passes.table_design import Frame
from adp.codegen.spec import KernelSpec
from adp.errors import NotApplicable
from adp.ir.expressions import Extent, inputs_of
from adp.ir.linear import Linear
from adp.ir.polyhedra import feasible, greatest, is_zero
from adp.ir.recurrence import Recurrence

_MOST_RULES, _MOST_COPIES, _FARTHEST = 128, 64, 32


class Move(NamedTuple):
    """A term over the grid's axes. It reads `source`, if any, at `offset` back on each track."""

    term: Term
    source: Table | None
    offset: tuple[int, ...]


class Grid(NamedTuple):
    """A collector is a rule that reduces over the grid, as the end of a local alignment does.

    `around` holds the tables outside the grid, whose terms read collector `k` as `Collected(k)`.
    `targets` gives each collector's nonterminal, or -1 for one that only picks up the root.
    """

    axes: tuple[str, ...]
    tables: tuple[Table, ...]
    moves: tuple[Move, ...]
    collectors: tuple[Move, ...]
    targets: tuple[int, ...]
    around: System
    earlier: int
    # The terms as they were lowered, in the order of their rules.
    terms: tuple[Term, ...]

    @property
    def banded(self) -> bool:
        return all(
            any(BAND in inputs_of(each.expr()) for each in table.domain) for table in self.tables
        )


def as_grid(spec: KernelSpec) -> Grid:
    anchors = _anchors(spec.recurrence)
    system = lower(spec, Frame(anchors=anchors))
    order = [member for stage in system.stages for member in stage.members]
    tables = tuple(system.tables[k] for k in order if k in anchors)
    axes = tables[0].positions
    later = [each for each in system.tables if each not in tables and len(each.item) == 4]
    if any(table.axes for table in later):
        raise NotApplicable("a two-track nonterminal is tied to neither end of the inputs")
    moves, collectors, rest = [], list[Move](), []
    for term in system.terms:
        reads_grid = any(child.table in tables for child in term.children)
        if term.target.table in tables:
            moves += [_move(each, tables, later, spec) for each in _unrolled(term)]
        elif reads_grid:
            for each in _unrolled(_over_grid(term, tables, axes)):
                rest.append(_reading_collected(term, len(collectors), spec))
                collectors.append(_move(each, tables, later, spec))
        else:
            rest.append(term)
    targets = [each.term.target.table.nonterminal for each in collectors]
    if system.tables[0] in tables:
        collectors.append(_root_collector(system.tables[0], moves[0].term))
        targets.append(-1)
    stages = [
        system.stages[0]._replace(positions=stage.positions, groups=groups)
        for after in (False, True)
        for stage in system.stages
        if (
            groups := tuple(
                g for g in stage.groups if _is_around(system, g.members[0], tables, later, after)
            )
        )
    ]
    earlier = sum(system.tables[stage.members[0]] not in later for stage in stages)
    around = system._replace(terms=tuple(rest), stages=tuple(stages))
    return Grid(
        axes, tables, tuple(moves), tuple(collectors), tuple(targets), around, earlier, system.terms
    )


def _is_around(
    system: System, member: int, tables: Sequence[Table], later: Sequence[Table], after: bool
) -> bool:
    return system.tables[member] not in tables and (system.tables[member] in later) == after


def _anchors(recurrence: Recurrence) -> dict[int, tuple[bool, ...]]:
    """The nonterminals of the grid, all of which grow from the same corner."""
    if len(recurrence.tracks) != 2:
        raise NotApplicable("the grammar does not have two tracks")
    if any(each.indexes for each in recurrence.nonterminals):
        raise NotApplicable("a nonterminal has indexes")
    if any(group.descending for stage in recurrence.stages for group in stage):
        raise NotApplicable("a rule may recurse without consuming input")
    if len(recurrence.rules) > _MOST_RULES:
        raise NotApplicable("it has far too many rules for the registers")
    both = {k: each.spans for k, each in enumerate(recurrence.nonterminals) if len(each.spans) == 2}
    corners = {
        tuple(span.before.fixed for span in spans)
        for spans in both.values()
        if all(span.before.fixed != span.after.fixed and not span.size.bounded for span in spans)
    }
    if len(corners) != 1:
        raise NotApplicable("the grammar does not grow from one end of each track")
    corner = corners.pop()
    sides = {
        k: [
            (s.before, s.after) if front else (s.after, s.before)
            for s, front in zip(spans, corner, strict=True)
        ]
        for k, spans in both.items()
    }
    return {
        k: corner
        for k, margins in sides.items()
        if all(near.fixed for near, _ in margins) and not all(far.fixed for _, far in margins)
    }


def _unrolled(term: Term) -> Iterator[Term]:
    """A term with a few values of its free variables is that many terms without any."""
    ranges = []
    for name in term.free:
        low, high = (greatest(variable(name).scaled(sign), term.constraints) for sign in (-1, 1))
        if low is None or high is None:
            raise NotApplicable("a rule reaches back any distance")
        ranges.append(range(-low, high + 1)[: _MOST_COPIES + 1])
    for copies, values in enumerate(product(*ranges)):
        if copies == _MOST_COPIES:
            raise NotApplicable("a rule has too many ways to apply")
        copy = term.placed(dict(zip(term.free, map(number, values), strict=True)))
        if feasible(copy.constraints):
            yield copy


def _over_grid(term: Term, tables: Sequence[Table], axes: Sequence[str]) -> Term:
    child = next(each for each in term.children if each.table in tables)
    same = [
        c
        for name, at in zip(axes, child.at, strict=True)
        for c in is_zero(at.minus(variable(name)))
    ]
    return term.given(*same).solved()


def _move(term: Term, tables: Sequence[Table], later: Sequence[Table], spec: KernelSpec) -> Move:
    sources = [each for each in term.children if each.table in tables]
    if len(sources) > 1 or any(each.table in later for each in term.children):
        raise NotApplicable("a rule has two nonterminals that span both tracks")
    cells = [
        Stored(each.table, spec.algebra.type, (at.expr() for at in each.at))
        for each in term.children
        if each.table not in tables
    ]
    term = with_settled_vectors(term)
    term = replace(
        term,
        guards=(
            *(EXISTS(each) for each in cells),
            *term.guards,
            *term.late_guards,
        ),
        weights=(*term.weights, *(map(spec.cell.weight_of, cells) if spec.cell else ())),
    )
    if not sources:
        return Move(term, None, (0, 0))
    offset = []
    for name, at in zip(tables[0].positions, sources[0].at, strict=True):
        gap = variable(name).minus(at)
        most, least = (greatest(gap.scaled(sign), term.constraints) for sign in (1, -1))
        if most is None or least != -most or most > _FARTHEST:
            raise NotApplicable("a rule reaches back too far")
        offset.append(most)
    return Move(term, sources[0].table, tuple(offset))


def _reading_collected(term: Term, collector: int, spec: KernelSpec) -> Term:
    collected = Collected(collector, spec.algebra.type)
    exists = (EXISTS(collected),)
    return Term(
        term.rule,
        term.target,
        (),
        (),
        term.target.table.domain,
        (),
        exists,
        (),
        collected,
        term.condition,
        (),
    )


def _root_collector(start: Table, any_term: Term) -> Move:
    ends = [Linear({Extent(axis.name.rpartition(".")[0]): 1}) for axis in start.axes]
    corner = [
        c for at, end in zip(start.here.at, ends, strict=True) for c in is_zero(at.minus(end))
    ]
    term = replace(
        any_term, target=start.here, constraints=(*start.domain, *corner), guards=(), weights=()
    )
    return Move(replace(term, rule=-1), start, (0, 0))
