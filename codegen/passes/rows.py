"""Orders the stages of a System into a program, and finds how few rows each table can keep."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from adp.codegen.ir.loops import Apply, Body, Compute, Span, deepest_loops, holds, nest, when
from adp.codegen.ir.system import Stage, System, Table, Term, form_variables, variable
from adp.codegen.passes.dependencies import sorts_ahead
from adp.ir.expressions import Expr, Var, variables
from adp.ir.linear import Linear
from adp.ir.polyhedra import greatest, is_zero

_DEEPEST_RING = 1 << 12

# Gives the body of a stage's loop over its first position, or all of it if that is not `given`.
# The terms that it is handed for a table are those left to apply; the set holds the tables that
# already hold some of their candidates.
Filler = Callable[[System, Stage, Sequence[str], Sequence[Linear], frozenset[Table]], Body]
# Gives the loops that apply a term inside its target's `Compute`, as `scalar_term` does.
Applier = Callable[[Term, Sequence[str], Sequence[Linear], tuple[Expr, ...]], Body]


class Program(NamedTuple):
    """`row` runs once for each value of `rows`, between `begin` and `finish`, and then `collect`.

    `depths` tells, for the tables that can be rings, how many earlier rows are read. If `blocked`,
    `row` fills only one tile of its row.
    """

    begin: Body
    rows: Span | None
    row: Body
    collect: Body
    finish: Body
    depths: Mapping[Table, int]
    blocked: bool = False

    def describe(self) -> str:
        """The deepest nest of loops, from the outside in."""
        outer = [self.rows.variable] if self.rows else []
        return ", then ".join(outer + deepest_loops(self.row if self.rows else self.begin))


def hull(tables: Sequence[Table], names: Iterable[str]) -> list[Linear]:
    """Constraints on these axes that hold in every one of the tables."""
    wanted = frozenset(names)
    shadows = dict.fromkeys(_projected(table, wanted) for table in tables)
    common = []
    for shape in dict.fromkeys(Linear(each.atoms) for shadow in shadows for each in shadow):
        slacks = [greatest(shape.scaled(-1), shadow) for shadow in shadows]
        if None not in slacks:
            common.append(shape.shifted(max(slack or 0 for slack in slacks)))
    return common


def _projected(table: Table, wanted: frozenset[str]) -> tuple[Linear, ...]:
    order = sorted((axis.name for axis in table.axes), key=lambda name: name not in wanted)
    box = [
        side
        for axis in table.axes
        for side in (variable(axis.name).minus(axis.low), axis.high.minus(variable(axis.name)))
    ]
    found = [*table.domain, *box, *nest(order, [*table.domain, *box]).context]
    return tuple(each for each in found if form_variables(each) <= wanted)


def scalar_term(
    term: Term, order: Sequence[str], context: Sequence[Linear], in_order: tuple[Expr, ...] = ()
) -> Body:
    """Loops over `order` that apply a term one candidate at a time."""
    loops = nest(order, term.constraints, context, term.guards)
    return loops.around(when(map(holds, term.late_constraints), (Apply(term, in_order),)))


def apply_to_target(
    term: Term, order: Sequence[str], context: Sequence[Linear], apply: Applier = scalar_term
) -> Body:
    """The same, for a term whose target is not being computed by an enclosing statement."""
    needed = form_variables(*term.target.at)
    depth = max((k for k, name in enumerate(order, 1) if name in needed), default=0)
    outer = nest(order, term.constraints, context, term.guards)
    inner = set(order[depth:])
    known = [each for each in outer.context if not form_variables(each) & inner]
    rest = replace(term, guards=tuple(each for each in term.guards if variables(each) & inner))
    body = apply(rest, order[depth:], known, ())
    outer = outer._replace(spans=outer.spans[:depth], conditions=outer.conditions[: depth + 1])
    return outer.around((Compute(term.target, body, seeded=True, final=False),))


def main_stage(system: System) -> int:
    """The stage with the most axes. It is run row by row, so that it need keep only a few."""
    return max(range(len(system.stages)), key=lambda k: (len(system.stages[k].positions), k))


def arrange(system: System, fill: Filler, apply: Applier = scalar_term) -> Program:
    program = _in_stages(system, fill, apply)
    sorts = sorts_ahead(program.begin, program.row, program.finish)
    return program._replace(begin=(*sorts, *program.begin))


def _in_stages(system: System, fill: Filler, apply: Applier) -> Program:
    stages, middle = system.stages, main_stage(system)
    stage, tables = stages[middle], system.tables_of(stages[middle])
    if not stage.positions:
        begin = tuple(s for each in stages for s in fill(system, each, (), (), frozenset()))
        return Program(begin, None, (), (), (), {})
    outer = stage.positions[0]
    rows = nest([outer], hull(tables, [outer]))
    earlier = {table for each in stages[:middle] for table in system.tables_of(each)}
    depths, collectors = _rings(system, tables, earlier, rows.spans[0])
    rest = system._replace(terms=tuple(term for term in system.terms if term not in collectors))
    seeded = frozenset(term.target.table for term in collectors)
    begin = tuple(s for each in stages[:middle] for s in fill(rest, each, (), (), seeded))
    for table in (each for each in system.tables if each in seeded):
        every_cell = nest([axis.name for axis in table.axes], table.domain)
        begin += every_cell.around((Compute(table.here, (), final=False),))
    context = rows.spans[0].bounds
    return Program(
        begin,
        rows.spans[0],
        fill(rest, stage, [outer], context, seeded),
        tuple(s for term in collectors for s in _collector(term, tables, outer, context, apply)),
        tuple(s for each in stages[middle + 1 :] for s in fill(rest, each, (), (), seeded)),
        depths,
    )


def _rings(
    system: System, tables: Sequence[Table], earlier: set[Table], rows: Span
) -> tuple[dict[Table, int], list[Term]]:
    """The depths, and the terms of later stages that must read each row as it is made."""
    depths = dict.fromkeys(tables, 0)
    ends = [b.solved_for(rows.variable) for b in rows.bounds if b.atoms[Var(rows.variable)] == -1]
    collectors: dict[Term, Table] = {}
    for term in system.terms:
        inside = term.target.table in tables
        for child in (each for each in term.children if each.table in depths):
            latest = [term.target.at[0]] if inside else ends
            lags = [greatest(row.minus(child.at[0]), term.constraints) for row in latest]
            lag = min((each for each in lags if each is not None), default=_DEEPEST_RING)
            if lag < _DEEPEST_RING:
                depths[child.table] = max(lag, depths[child.table])
            elif not inside and all(c is child or c.table in earlier for c in term.children):
                collectors[term] = child.table
            else:
                del depths[child.table]
    return depths, [term for term, table in collectors.items() if table in depths]


def _collector(
    term: Term, tables: Sequence[Table], outer: str, context: Sequence[Linear], apply: Applier
) -> Body:
    """The part of a later stage's term that reads the row `outer`."""
    names = {axis.name: f"{axis.name}.later" for axis in term.target.table.axes}
    term = term.placed({name: variable(renamed) for name, renamed in names.items()})
    term = replace(term, free=(*names.values(), *term.free))
    child = next(each for each in term.children if each.table in tables)
    term = term.given(*is_zero(child.at[0].minus(variable(outer)))).solved()
    return apply_to_target(term, term.free, context, apply)
