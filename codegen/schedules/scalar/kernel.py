"""Writes the kernel of the scalar schedule."""

from functools import partial

from adp.codegen.cython import entries
from adp.codegen.cython.candidates import write_candidates
from adp.codegen.cython.lists import Handles, read_handle
from adp.codegen.cython.module import Module
from adp.codegen.cython.statements import Exact
from adp.codegen.passes.checks import without_checks
from adp.codegen.passes.lookups import looking_up_once
from adp.codegen.passes.lowering import lower
from adp.codegen.passes.rows import arrange
from adp.codegen.passes.scalar_loops import fill
from adp.codegen.passes.table_design import Frame
from adp.codegen.plan import Layout
from adp.codegen.spec import KernelSpec, Question


def generate(spec: KernelSpec) -> tuple[str, Layout]:
    system = without_checks(lower(spec, Frame()))
    program = arrange(system, partial(fill, apply=looking_up_once))
    module = Module(spec)
    module.depths, module.has_memos = program.depths, True
    holds_lists = spec.question is Question.LISTS
    style = Handles if holds_lists else Exact
    if holds_lists:
        module.elements = dict.fromkeys(system.tables, "int64_t")
    entries.write_body(module, "begin", style, program.begin)
    entries.write_advance(module, program, style)
    entries.write_body(module, "finish", style, program.finish)
    if holds_lists:
        entries.write_read(module, "read", system.tables[:1], read_handle)
    else:
        entries.write_read(module, "read", system.tables, entries.read_exact)
        entries.write_row_of(module, program.depths, lambda table: table.axes[0].name)
    if spec.algebra.choice != "sum" and not holds_lists:
        write_candidates(module, system)
    entries.write_measure(module, program.rows)
    return module.finished(
        Layout("one cell at a time", "its values are numbers under a choice", program.describe())
    )
