"""Writes statements for cells that are handles to lists, which the runtime builds."""

from adp.codegen.cython.module import Function
from adp.codegen.cython.scalars import cell, scalar
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import Apply, Compute
from adp.codegen.ir.system import Table
from adp.ir.expressions import FLOAT


class Handles(Statements):
    """A cell without candidates holds zero. A step is followed by its weight, or by its terms."""

    def compute(self, compute: Compute) -> None:
        self.write(compute.body)
        held = cell(self.f, compute.cell)
        self.f.line(f"{held} = job.close_list(job, {held}, {compute.seeded})")

    def apply(self, apply: Apply) -> None:
        f, term, recurrence = self.f, apply.term, self.f.module.spec.recurrence
        self.name_rule(term)
        self.check_order(apply)
        lists = f.local("lists", f"int64_t lists[{max(1, recurrence.arity)}]")
        for k, child in enumerate(term.children):
            f.line(f"{lists}[{k}] = {cell(f, child)}")
        with self.provided(
            [*(f"{lists}[{k}]" for k in range(len(term.children))), *term.late_guards]
        ):
            step = self.step("step", term)
            if self.type != FLOAT:
                for k in range(len(term.children)):
                    f.line(f"{self.child(k)} = 0")
                f.line(f"{step}[{recurrence.step_width}] = {scalar(f, term.value)}")
            f.line(f"job.emit_lists(job, {step}, {lists})")


def read_handle(f: Function, table: Table) -> None:
    f.line(f"value.as_int = {cell(f, table.here)}")
    f.line("return value.as_int != 0")
