"""Keeps the Boltzmann weights of a long chain within the range of plain doubles.

Each row is held as its true values divided by a power of two, which is chosen from the row before
it. A term that steps from one row to another is weighed by the ratio of their powers. That is an
ordinary weight, so the outside pass needs nothing more.
"""

from dataclasses import replace
from typing import NamedTuple

from adp.codegen.ir.loops import Rescale
from adp.codegen.ir.nodes import Leaf, Stored
from adp.codegen.ir.system import Cell, System, Table, Term
from adp.codegen.passes.rows import Program, main_stage
from adp.ir.builders import subtract
from adp.ir.expressions import INT, ZERO, Expr
from adp.ir.polyhedra import greatest

_LONGEST_STEP = 64


class Rescaling(NamedTuple):
    """`powers` has the exponent of each row of the `rows` tables. `later` ones have the `last`."""

    powers: Table
    last: Table
    rows: tuple[Table, ...]
    later: tuple[Table, ...]
    depth: int

    def power(self, cell: Cell) -> Expr:
        if cell.table in self.rows:
            return Stored(self.powers, INT, [cell.at[0].expr()])
        return Stored(self.last, INT, ()) if cell.table in self.later else ZERO

    def added_to(self, program: Program) -> Program:
        assert program.rows, "a chain has rows"
        return program._replace(
            row=(Rescale(self.powers, self.last, self.rows, program.rows), *program.row),
            depths={**program.depths, self.powers: self.depth},
        )


def rescaled(system: System) -> tuple[System, Rescaling | None]:
    """The same system, where this does not apply."""
    middle = main_stage(system)
    stage = system.stages[middle]
    rows = tuple(system.tables_of(stage))
    if system.recurrence.arity > 1 or len(stage.positions) != 1:
        return system, None
    axis = rows[0].axes[0]
    if any(table.axes[0] != axis for table in rows) or not axis.open:
        return system, None
    later = tuple(table for each in system.stages[middle + 1 :] for table in system.tables_of(each))
    depth = 1
    for term in system.terms:
        for child in (each for each in term.children if each.table in rows):
            row = term.target.at[0] if term.target.table in rows else axis.high
            lag = greatest(row.minus(child.at[0]), term.constraints)
            if lag is None or lag > _LONGEST_STEP:
                return system, None
            depth = max(depth, lag)
    rescaling = Rescaling(
        Table("powers", (axis,), ()), Table("last_power", (), ()), rows, later, depth
    )
    return system._replace(terms=tuple(_weighed(t, rescaling) for t in system.terms)), rescaling


def _weighed(term: Term, rescaling: Rescaling) -> Term:
    source = rescaling.power(term.children[0]) if term.children else ZERO
    target = rescaling.power(term.target)
    if source == target:
        return term
    ratio = Leaf(subtract(source, target), "power")
    return replace(term, weights=(*term.weights, ratio))
