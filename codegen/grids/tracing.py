"""Writes the function that finds a cell's first optimal step in the tiles of a grid."""

from adp.codegen.cython.entries import each_item
from adp.codegen.cython.module import Function, Module
from adp.codegen.cython.scalars import position
from adp.codegen.cython.statements import Statements
from adp.codegen.grids.stencil import Stencil
from adp.codegen.ir.loops import Apply
from adp.codegen.ir.system import Cell
from adp.codegen.passes.rows import scalar_term


def write_first_step(module: Module, stencil: Stencil) -> None:
    """It gives 1 and writes the step, or 0 to leave the cell to the kernel that lists candidates.

    It leaves the child's value as the job's goal, so that the next call need not read it again.
    """
    grid = stencil.grid
    terms = {table: [t for t in grid.terms if t.target.table is table] for table in grid.tables}
    parameters = "const int64_t *item, int64_t *chosen, double slack"
    with module.function("int64_t", "first_step", parameters, entry=True) as f:
        for table in each_item(f, grid.tables):
            with f.block(f"if not (job.wanted or {_read(f, stencil, table.here, 'job.goal')})"):
                f.line("return 0")
            for term in terms[table]:
                if term.free or any(each.table not in grid.tables for each in term.children):
                    break
                _FirstTie(f, stencil).write(scalar_term(term, (), table.domain))
        f.line("return 0")


def _read(f: Function, stencil: Stencil, cell: Cell, into: str) -> str:
    row, column = (position(f, cell.on(axis)) for axis in (stencil.row, stencil.column))
    return f"read_cell(job, {row}, {column}, {stencil.grid.tables.index(cell.table)}, &{into})"


class _FirstTie(Statements):
    def __init__(self, function: Function, stencil: Stencil) -> None:
        super().__init__(function)
        self._stencil = stencil

    def apply(self, apply: Apply) -> None:
        f, term = self.f, apply.term
        self.name_rule(term)
        found = f.local("found", "Slot")
        with self.provided([_read(f, self._stencil, each, found) for each in term.children]):
            if term.children:
                f.line(f"{self.child(0)} = found.as_int")
            with self.provided([*term.late_guards, f"({self.value(term)}) == job.goal.as_int"]):
                f.line(f"keep_first(chosen, {self.step('step', term)}, {1 + len(term.step)}, 0)")
                if term.children:
                    f.line("job.goal, job.wanted = found, True")
                f.line("return 1")
