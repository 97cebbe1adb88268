"""Writes the kernel of the bitsets schedule, in the arithmetic of bitsets.h."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

from adp.codegen.cython import entries
from adp.codegen.cython.module import Function, Module
from adp.codegen.cython.scalars import cell, limits, operand, position
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import Apply, Compute, Line, Sweep, statements
from adp.codegen.ir.system import Axis, Cell, Table, Term, number
from adp.codegen.passes.checks import without_checks
from adp.codegen.passes.lowering import lower
from adp.codegen.passes.rows import arrange
from adp.codegen.passes.table_design import Frame
from adp.codegen.plan import Layout
from adp.codegen.schedules.bitsets.planner import fill
from adp.codegen.spec import KernelSpec
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.expressions import INT, Const
from adp.ir.linear import Linear


def generate(spec: KernelSpec) -> tuple[str, Layout]:
    system = without_checks(lower(spec, Frame()))
    program = arrange(system, fill)
    if not any(isinstance(each, Sweep) for each in statements(program.row)):
        raise NotApplicable("no rule shifts a line of cells")
    module = Module(spec)
    module.blocks.append("from bitsets cimport *")
    module.has_memos = True
    module.depths = {**program.depths, **{_packed(t): d for t, d in program.depths.items()}}
    module.elements = dict.fromkeys(map(_packed, system.tables), "Bits")
    entries.write_body(module, "begin", _InBits, program.begin)
    entries.write_advance(module, program, _InBits)
    entries.write_body(module, "finish", _InBits, program.finish)

    def read(f: Function, table: Table) -> None:
        found = f.assign("found", "int", f"get_cell({_place(f, table.here)})")
        f.line(f"value.as_int = {found} {'==' if spec.sign > 0 else '!='} BETTER")
        f.line(f"return {found} != 0")

    entries.write_read(module, "read", system.tables, read)
    entries.write_row_of(module, program.depths, lambda table: table.axes[0].name)
    entries.write_measure(module, program.rows)
    summary, proof = "64 truth values in each word", "its rules only shift lines of truth values"
    return module.finished(Layout(summary, proof, program.describe()))


@lru_cache(maxsize=256)
def _packed(table: Table) -> Table:
    """The table in memory. Its last axis counts the words of a line, with the spare ones."""
    if not table.indexes:
        return replace(table, axes=(*table.axes, Axis("word", "index", number(0), number(1))))
    *others, last = table.axes
    words = ops.FLOORDIV(last.high.minus(last.low).expr(), Const(64), type=INT)
    return replace(table, axes=(*others, Axis("word", "index", number(0), Linear({words: 1}, 2))))


def _line(f: Function, where: Cell) -> str:
    others = where.at[:-1] if where.table.indexes else where.at
    return f"&{cell(f, Cell(_packed(where.table), (*others, number(0))))}"


def _bit(f: Function, where: Cell) -> str:
    return position(f, where.at[-1].minus(where.table.axes[-1].low)) if where.table.indexes else "0"


def _place(f: Function, where: Cell) -> str:
    return f"{_line(f, where)}, {_bit(f, where)}"


class _InBits(Statements):
    def compute(self, compute: Compute) -> None:
        f = self.f
        f.assign("best", "int", f"get_cell({_place(f, compute.cell)})" if compute.seeded else "0")
        self.write(compute.body)
        f.line(f"put_cell({_place(f, compute.cell)}, best)")

    @contextmanager
    def _joined(self, term: Term, children: Sequence[Cell]) -> Iterator[str]:
        """Opens a block that runs if these children have values. Gives them with the tests."""
        f = self.f
        self.name_rule(term)
        parts = [
            f.assign(f"part{k}", "int", f"get_cell({_place(f, each)})")
            for k, each in enumerate(children)
        ]
        with self.provided([*parts, *term.late_guards]):
            tests = [f"(WORSE if {operand(f, each)} else BETTER)" for each in term.weights]
            yield " & ".join([*parts, *tests]) or "BETTER"

    def apply(self, apply: Apply) -> None:
        with self._joined(apply.term, apply.term.children) as candidate:
            self.f.line(f"best |= {candidate}")

    def line(self, line: Line) -> None:
        last = line.cell.table.axes[-1]
        count = position(self.f, last.high.minus(last.low).shifted(1))
        with self.provided([f"{count} > 0"]):
            self.f.line(f"clear_cells({_line(self.f, line.cell)}, {count})")

    def sweep(self, sweep: Sweep) -> None:
        f, term, lane = self.f, sweep.term, self.f.variable(sweep.span.variable)
        (k,), (first, end) = term.moving_with(sweep.span.variable), limits(f, *sweep.span)
        f.line(f"{lane} = {first}")
        f.assign("count", "int64_t", f"{end} - {lane}")
        others = [*term.children[:k], *term.children[k + 1 :]]
        with self.provided(["count > 0"]), self._joined(term, others) as steady:
            self.spend("count // 16 + 1")
            run = f"{_place(f, term.target)}, {_bit(f, term.target)} + count"
            f.line(f"or_shifted({run}, {_place(f, term.children[k])}, {steady})")
