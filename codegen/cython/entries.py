"""Writes the functions through which the runtime sizes, fills and reads tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from adp.codegen.cython.module import Function, Module, kind
from adp.codegen.cython.scalars import cell, limits, position, sizes
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import Body, Span, holds
from adp.codegen.ir.system import Table, moved, variable
from adp.codegen.passes.rows import Program
from adp.ir.linear import Linear
from adp.ir.polyhedra import essential, is_zero

Style = Callable[[Function], Statements]

# A check after each row would take much of a short row's time.
_ROWS_A_CHECK = 32


def write_body(
    module: Module, name: str, style: Style, body: Body, after: Sequence[str] = ()
) -> None:
    with module.function("void", name, entry=True) as f:
        style(f).write(body)
        for line in after:
            f.line(line)


def write_advance(
    module: Module, program: Program, style: Style, prepare: Body = (), after: Sequence[str] = ()
) -> None:
    """The function that computes the rows from `first_row` up to `end_row`."""
    with module.function("void", "advance", "int64_t first_row, int64_t end_row", entry=True) as f:
        if program.rows is None:
            return
        statements = style(f)
        with f.block(f"for {f.variable(program.rows.variable)} in range(first_row, end_row)"):
            statements.spend("1")
            statements.write((*prepare, *program.row))
            if program.collect:
                with f.block("if job.collecting"):
                    statements.write(program.collect)
            now_and_then(f, program.rows, after)
        for line in after:
            f.line(line)


def now_and_then(f: Function, rows: Span, checks: Sequence[str]) -> None:
    """Runs the checks after every so many rows, so that work which has failed stops early."""
    for line in checks:
        with f.block(f"if {f.variable(rows.variable)} % {_ROWS_A_CHECK} == 0"):
            f.line(line)


def write_measure(module: Module, rows: Span | None) -> None:
    """For each table, the number of rows and the bytes of each. Write it after all that use one."""
    with module.function("void", "measure", "double *shapes", entry=True) as f:
        for k, table in enumerate(module.tables):
            lengths = [f"<double>{each}" for each in sizes(f, table)]
            outer = lengths.pop(0) if table in module.depths else "1"
            element = f"sizeof({module.element(table)})"
            f.comment(table.name)
            f.line(
                f"shapes[{2 * k}], shapes[{2 * k + 1}] = {outer}, {' * '.join([*lengths, element])}"
            )
        first, end = limits(f, *rows) if rows else ("0", "0")
        f.line(f"job.first_row, job.last_row = {first}, {end} - 1")


def each_item(f: Function, tables: Iterable[Table]) -> Iterator[Table]:
    """For each table, opens a block that runs if `item` is one of its cells, with the axes set."""
    for number, table in enumerate(tables):
        with f.block(
            f"{'elif' if number else 'if'} item[0] == {table.nonterminal}",
            ("item[0]", table.nonterminal),
        ):
            f.comment(table.name)
            with _located(f, table):
                yield table


@contextmanager
def _located(f: Function, table: Table) -> Iterator[None]:
    entries = [variable(f"item.{k}") for k in range(1, len(table.item) + 1)]
    for k in range(1, len(entries) + 1):
        f.line(f"{f.variable(f'item.{k}')} = item[{k}]")
    places = {axis.name: at for axis, at in zip(table.axes, table.coordinates, strict=True)}
    for name, at in places.items():
        f.line(f"{f.variable(name)} = {position(f, at)}")
    differences: list[Linear] = [
        moved(a, places).minus(b) for a, b in zip(table.item, entries, strict=True)
    ]
    same = [each for difference in differences for each in is_zero(difference)]
    with Statements(f).provided(map(holds, [*essential(same, ()), *essential(table.domain, ())])):
        yield


def write_read(
    module: Module,
    name: str,
    tables: Iterable[Table],
    read: Callable[[Function, Table], None],
) -> None:
    """The function that gives an item's value, and whether it has one."""
    with module.function("int", name, "const int64_t *item, Slot *value", entry=True) as f:
        for table in each_item(f, tables):
            if table in module.depths:
                row = f.variable(table.axes[0].name)
                with f.block(
                    f"if not (job.first_row <= {row} <= job.last_row or job.locate(job, {row}, 0))"
                ):
                    f.line("return False")
            read(f, table)
        f.line("return False")


def write_row_of(module: Module, tables: Iterable[Table], axis: Callable[[Table], str]) -> None:
    """The row that must be at hand to read an item, or -1 if it is always there."""
    with module.function("int64_t", "row_of", "const int64_t *item", entry=True) as f:
        for table in each_item(f, tables):
            f.line(f"return {f.variable(axis(table))}")
        f.line("return -1")


def read_exact(f: Function, table: Table) -> None:
    member = kind(f.module.spec.algebra.type)
    f.line(f"value.as_{member} = {cell(f, table.here)}")
    f.line(f"return has_{member}(value.as_{member})")
