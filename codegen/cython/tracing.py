"""Writes the function that finds a cell's first optimal step in the kernel's own tables.

A chain has about as many steps in a solution as rows in its tables, so its traceback would take
longer than its fill if every step went through the kernel that lists candidates.
"""

from collections.abc import Mapping

from adp.codegen.cython.entries import each_item
from adp.codegen.cython.lanes import InLanes, folded
from adp.codegen.cython.module import Module
from adp.codegen.cython.scalars import cell
from adp.codegen.ir.loops import Apply, Body
from adp.codegen.ir.system import Table


def write_first_step(module: Module, candidates: Mapping[Table, Body]) -> None:
    """It gives how many candidates lie within the `slack` of the cell, and writes the first."""
    parameters = "const int64_t *item, int64_t *chosen, double slack"
    with module.function("int64_t", "first_step", parameters, entry=True) as f:
        f.assign("found", "int64_t", "0")
        for table in each_item(f, candidates):
            f.assign("worst", "lane", f"{cell(f, table.here)} - <lane>slack")
            _Near(f).write(candidates[table])
        f.line("return found")


class _Near(InLanes):
    def spend(self, work: str) -> None:
        """A cell's candidates take less time than the row that it lies in."""

    def apply(self, apply: Apply) -> None:
        f, term = self.f, apply.term
        with self.having(term, range(len(term.children))) as parts:
            candidate = folded("times", [*parts, *self.weight(term)] or ["UNIT"])
            with f.block(f"if {candidate} >= worst"):
                step = self.step("step", term, with_terms=False)
                f.line(f"found = keep_first(chosen, {step}, {1 + len(term.step)}, found)")
