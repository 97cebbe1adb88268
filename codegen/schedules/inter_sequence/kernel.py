"""Writes the kernel of the inter-sequence schedule."""

from functools import partial

from adp.codegen.cython import entries
from adp.codegen.cython.lanes import write_heaviest
from adp.codegen.cython.module import Function, Module
from adp.codegen.cython.scalars import cell
from adp.codegen.ir.loops import Compute, ProfileLookup, statements
from adp.codegen.ir.system import Table
from adp.codegen.passes import lanewise, scalar_loops
from adp.codegen.passes.lowering import lower
from adp.codegen.passes.rows import arrange
from adp.codegen.passes.table_design import Frame
from adp.codegen.plan import Layout
from adp.codegen.schedules.inter_sequence.hoisting import Hoister
from adp.codegen.schedules.inter_sequence.lengths import is_ragged, padded, uniform
from adp.codegen.schedules.inter_sequence.writer import AcrossMembers, Finishing
from adp.codegen.spec import KernelSpec
from adp.errors import NotApplicable

_CHECK = ["check_members(job, low, high, PARTS)", "check_sums(job, heaviest(job), PARTS)"]


def generate(spec: KernelSpec) -> tuple[str, Layout]:
    if spec.recurrence.is_sorted_by_data:
        raise NotApplicable("the data set the order of its cells")
    module = Module(spec)
    tracks = list(module.tracks)
    system = uniform(lower(spec, Frame()), tracks)
    program = arrange(system, scalar_loops.fill)
    shared = (*program.begin, *program.row, *program.collect)
    ragged = [track for track in tracks if is_ragged(shared, track)]
    capacities = [(module.tracks[track], track) for track in ragged]
    computed = (each.cell.table for each in statements(shared) if isinstance(each, Compute))
    layouts = {table: padded(table, capacities) for table in computed}

    most_axes = max(len(table.axes) for table in system.tables)
    ahead, last = (Hoister(spec.semiring, tracks, each, most_axes) for each in (ragged, ()))
    row = program.rows.variable if program.rows else None
    begin, finish = ahead.lowered(program.begin), last.lowered(program.finish)
    rows = ahead.lowered((*program.row, *program.collect), row)

    module.depths = {layouts.get(table, table): depth for table, depth in program.depths.items()}
    module.blocks.append("from inter_sequence cimport *")
    module.blocks.append(f"cdef enum:\n    PARTS = {spec.recurrence.arity + 1}")
    write_heaviest(module, lanewise.highest([(0, 1), *ahead.bounds, *last.bounds]))
    with module.function("int64_t", "lanes", entry=True) as f:
        f.line("return LANES")
    with module.function("void", "begin", entry=True) as f:
        writer = AcrossMembers(f, layouts)
        f.line("begin_sums()")
        for profile_lookup in (each for each in ahead.each_row if isinstance(each, ProfileLookup)):
            writer.forget(profile_lookup)
        writer.write((*ahead.once, *begin))
        for line in _CHECK:
            f.line(line)
    with module.function("void", "advance", "int64_t first_row, int64_t end_row", entry=True) as f:
        if row:
            writer = AcrossMembers(f, layouts)
            with f.block(f"for {f.variable(row)} in range(first_row, end_row)"):
                writer.spend("1")
                writer.write((*ahead.each_row, *rows))
            for line in _CHECK:
                f.line(line)
    finishing = partial(Finishing, layouts=layouts)
    entries.write_body(module, "finish", finishing, (*last.once, *finish), _CHECK)

    def read(f: Function, table: Table) -> None:
        module.elements[table] = "vec"
        value = f"lane_of({cell(f, table.here)}, job.group.reading)"
        f.line(f"return exact({value}, {spec.sign}, value)")

    start = system.tables[0]
    entries.write_read(module, "read", [layouts.get(start, start)], read)
    entries.write_measure(module, program.rows)
    slow = max(ahead.slow_depth, last.slow_depth) >= max(ahead.depth, last.depth)
    summary, proof = (
        "the scalar loops, with one member in each lane",
        "no loop or cell depends on the letters",
    )
    return module.finished(
        Layout(summary, proof, program.describe(), details={"ragged": ragged, "is_slow": slow})
    )
