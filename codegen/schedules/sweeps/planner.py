"""Plans the sweeps of each stage."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

from adp.analysis.graphs import components
from adp.codegen.ir.loops import Body, Line, nest
from adp.codegen.ir.system import Cell, Stage, System, Table, Term, moved, number, variable
from adp.codegen.passes import scalar_loops
from adp.codegen.passes.rows import Program, apply_to_target, arrange, hull
from adp.codegen.passes.sparse_loops import solved_by_data, sparse
from adp.codegen.schedules.sweeps.sweeper import Sweeper
from adp.codegen.schedules.sweeps.tiles import BLOCK_ROWS, Tiling, has_long_splits, inside
from adp.errors import NotApplicable
from adp.ir.linear import Linear
from adp.ir.polyhedra import feasible, is_zero

_MOST_CHILDREN_IN_LINE = 3


class Planner:
    """With `blocks`, it tiles the long splits of the main stage, or raises `NotApplicable`."""

    def __init__(self, sweeper: Sweeper, blocks: bool) -> None:
        self.sweeper, self._blocks = sweeper, blocks
        self._tiling: Tiling | None = None

    def arranged(self, system: System) -> Program:
        program = arrange(system, self._fill, self.sweeper.one_cell)
        if not self._tiling:
            return program
        # A row's own factors would be worked out again for every tile.
        if self.sweeper.factors.each_row or not self._tiling.split_lists:
            raise NotApplicable
        depths = {table: depth + BLOCK_ROWS - 1 for table, depth in program.depths.items()}
        return program._replace(depths=depths, blocked=True)

    def _fill(
        self,
        system: System,
        stage: Stage,
        given: Sequence[str],
        context: Sequence[Linear],
        seeded: frozenset[Table],
    ) -> Body:
        if len(stage.positions) > 1 and any(group.descending for group in stage.groups):
            self.sweeper.enter(stage.positions, given, None)
            return scalar_loops.fill(system, stage, given, context, seeded, self.sweeper.one_cell)
        tables = system.tables_of(stage)
        outer = stage.positions[:-1] if len(stage.positions) > 1 else stage.positions
        loops = nest(outer[len(given) :], hull(tables, outer), context)
        if blocked := bool(self._blocks and given and has_long_splits(system, stage)):
            self._tiling = Tiling(system, stage, loops.context)
        self.sweeper.enter(outer, given, self._tiling if blocked else None)
        body: Body = ()
        if outer == stage.positions:
            for group in stage.groups:
                body += self._group(system, stage._replace(groups=(group,)), loops.context, seeded)
            return loops.around(body)
        in_line = {
            table.nonterminal: [
                child.table.nonterminal
                for term in system.terms_of(table)
                for child in term.children
                if child.table in tables and _may_share_line(term, child)
            ]
            for table in sorted(tables, key=lambda each: each.nonterminal)
        }
        for members in components(in_line):
            together = [table for table in tables if table.nonterminal in members]
            body += self._lines(system, together, loops.context, seeded)
        return loops.around(body)

    def _group(
        self, system: System, alone: Stage, context: Sequence[Linear], seeded: frozenset[Table]
    ) -> Body:
        """All the cells at one position, of a stage that has a single group."""
        table = system.tables_of(alone)[0]
        if alone.groups[0].descending or not table.indexes:
            apply = self.sweeper.one_cell
            return scalar_loops.fill(system, alone, alone.positions, context, seeded, apply)
        body = self._ahead(table, system.terms_of(table), context, table not in seeded)
        return body + self._line("settle", table, context)

    def _ahead(
        self, table: Table, terms: Sequence[Term], context: Sequence[Linear], fresh: bool
    ) -> Body:
        """Starts a table's lines with the terms that read only finished cells."""
        outer = self.sweeper.outer
        body = self._line("clear", table, context) if fresh else ()
        *indexes, lane = (axis.name for axis in table.axes if axis.name not in outer)
        for term in sorted(terms, key=lambda each: len(each.free)):
            body += self._swept(term, [*indexes, *term.free], lane, context)
        return body

    def _swept(self, term: Term, order: list[str], lane: str, context: Sequence[Linear]) -> Body:
        term, picked = solved_by_data(term, [*order, lane])
        order = [name for name in order if name not in picked]
        if lane in picked:
            return sparse(
                term, order, context, partial(apply_to_target, apply=self.sweeper.one_cell)
            )
        try:
            return self.sweeper.sweep(term, order, lane, context)
        except NotApplicable:
            if self.sweeper.tiling and lane.endswith(".far"):
                raise NotApplicable from None
            cuts = [name for name in order if name in term.free]
            order = [*(n for n in order if n not in cuts), lane, *cuts]
            return apply_to_target(
                term.given(*self._in_tile(lane)), order, context, self.sweeper.one_cell
            )

    def _in_tile(self, lane: str) -> list[Linear]:
        return inside(variable(lane)) if self.sweeper.tiling else []

    def _line(self, action: str, table: Table, context: Sequence[Linear]) -> Body:
        names = [axis.name for axis in table.axes if axis.name not in self.sweeper.outer]
        loops = nest(names, [*table.domain, *self._in_tile(names[-1])], context)
        return loops.outer().around((Line(action, table.here, loops.spans[-1]),))

    def _lines(
        self,
        system: System,
        tables: Sequence[Table],
        context: Sequence[Linear],
        seeded: frozenset[Table],
    ) -> Body:
        """The current lines of tables that read each other's."""
        pieces = {
            t: [p for term in system.terms_of(t) for p in _pieces(term, tables)] for t in tables
        }
        body: Body = ()
        for table in tables:
            ahead = [term for term, in_line in pieces[table] if not in_line]
            body += self._ahead(table, ahead, context, table not in seeded)
        if not any(in_line for of_table in pieces.values() for _, in_line in of_table):
            return body + self._line("settle", tables[0], context)
        positions = tables[0].positions
        descent = nest(
            positions[-1:], [*hull(tables, positions), *self._in_tile(positions[-1])], context
        )
        pulled: dict[Table, list[Term]] = {table: [] for table in tables}
        pushed: dict[Table, Body] = dict.fromkeys(tables, ())
        for table in tables:
            for term, in_line in (each for each in pieces[table] if each[1]):
                child = term.children[in_line[0]]
                lag = variable(positions[-1]).minus(child.at[-1])
                if len(in_line) > 1 or child.at[-1].slope(positions[-1]) != 0:
                    pulled[table].append(term)
                    continue
                if tables.index(child.table) >= tables.index(table):
                    term = term.given(lag.shifted(-1))
                pushed[child.table] += self._pushed(term, child, descent.context)
        cells = (
            (
                *scalar_loops.compute(
                    table, pulled[table], descent.context, True, self.sweeper.one_cell
                ),
                *pushed[table],
            )
            for table in tables
        )
        if self.sweeper.tiling:
            body += self.sweeper.tiling.from_earlier_tiles()
        return body + descent.around(sum(cells, ()))

    def _pushed(self, term: Term, child: Cell, context: Sequence[Linear]) -> Body:
        """Applies a term from a cell of the line, which has just become final, to later cells."""
        table = term.target.table
        lane, far = table.axes[-1].name, f"{table.axes[-1].name}.far"
        names = {lane: far} | {index: f"{index}.far" for index in table.indexes}
        term = term.placed({old: variable(new) for old, new in names.items()})
        here = moved(child.at[-1], {old: variable(new) for old, new in names.items()})
        term = term.given(*is_zero(here.minus(variable(lane)))).solved()
        indexes = [names[index] for index in table.indexes]
        return self._swept(term, [*indexes, *term.free], far, context)


def _lines_back(term: Term, child: Cell) -> Linear:
    """Zero if the child is on the target's line, and more if it is on an earlier one."""
    gap = number(0)
    for name in term.target.table.positions[:-1]:
        gap = gap.plus(term.target.on(name)).minus(child.on(name))
    return gap


def _may_share_line(term: Term, child: Cell) -> bool:
    return feasible([*term.constraints, _lines_back(term, child).scaled(-1)])


def _pieces(term: Term, tables: Sequence[Table]) -> Iterator[tuple[Term, list[int]]]:
    """Cuts a term by which of its children are on the line that is being filled."""
    near = [
        k for k, c in enumerate(term.children) if c.table in tables and _may_share_line(term, c)
    ]
    if len(near) > _MOST_CHILDREN_IN_LINE:
        yield term, near
        return
    for choice in product((False, True), repeat=len(near)):
        piece = term
        for k, in_line in zip(near, choice, strict=True):
            gap = _lines_back(term, term.children[k])
            piece = piece.given(*(is_zero(gap) if in_line else [gap.shifted(-1)]))
        if feasible(piece.constraints):
            yield piece.solved(), [k for k, in_line in zip(near, choice, strict=True) if in_line]
