"""Makes rows of a table that has indexes alone, where its rules step along the first one.

Seam carving steps down a picture, and a shortest path steps through its number of edges. That first
index then plays the part of a position: the others are swept, and only the latest rows are kept.
"""

from collections.abc import Sequence
from dataclasses import replace

from adp.codegen.ir.system import Axis, Cell, Stage, System, Table, Term, moved, number, variable
from adp.ir.linear import Linear
from adp.ir.polyhedra import implied
from adp.ir.recurrence import Group

ROW = "first.index"


def with_index_rows(system: System) -> System:
    """The same system, where this does not apply."""
    if any(stage.positions for stage in system.stages):
        return system
    groups = [group for stage in system.stages for group in stage.groups]
    for k, group in enumerate(groups):
        tables = [system.tables[member] for member in group.members]
        ends = {(table.axes[0].low, table.axes[0].high) for table in tables if table.axes}
        if not group.descending or len(ends) > 1 or any(len(each.axes) < 2 for each in tables):
            continue
        for sign in (1, -1):
            if _steps_along(system, tables, sign):
                rows = Stage((ROW,), tuple(Group((member,)) for member in group.members))
                stages = Stage((), tuple(groups[:k])), rows, Stage((), tuple(groups[k + 1 :]))
                found = _renumbered(system, tables, sign)
                return found._replace(stages=tuple(each for each in stages if each.groups))
    return system


def _steps_along(system: System, tables: Sequence[Table], sign: int) -> bool:
    """Whether each child is on an earlier row, or on the same row of an earlier table."""
    for turn, table in enumerate(tables):
        for term in system.terms_of(table):
            for child in (each for each in term.children if each.table in tables):
                gap = term.target.at[0].minus(child.at[0]).scaled(sign)
                if not implied(gap.shifted(-(tables.index(child.table) >= turn)), term.constraints):
                    return False
    return True


def _renumbered(system: System, tables: Sequence[Table], sign: int) -> System:
    """The rows count from zero, in the order of evaluation."""
    axis = tables[0].axes[0]
    origin = axis.low if sign > 0 else axis.high
    index = origin.plus(variable(ROW), sign)

    def row(place: Linear) -> Linear:
        return place.minus(origin).scaled(sign)

    def renumbered(table: Table) -> Table:
        values = {table.axes[0].name: index}
        return replace(
            table,
            axes=(Axis(ROW, "end", number(0), axis.high.minus(axis.low), True), *table.axes[1:]),
            domain=tuple(moved(each, values) for each in table.domain),
            item=tuple(moved(each, values) for each in table.item),
            coordinates=(row(table.coordinates[0]), *table.coordinates[1:]),
        )

    new = {table: renumbered(table) for table in tables}

    def cell(old: Cell) -> Cell:
        return Cell(new[old.table], (row(old.at[0]), *old.at[1:])) if old.table in new else old

    def term(old: Term) -> Term:
        if old.target.table in new:
            old = old.placed({old.target.table.axes[0].name: index})
        return replace(old, target=cell(old.target), children=tuple(map(cell, old.children)))

    return system._replace(
        tables=tuple(new.get(each, each) for each in system.tables),
        terms=tuple(map(term, system.terms)),
    )
