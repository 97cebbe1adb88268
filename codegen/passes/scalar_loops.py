"""Loops that fill the tables of a stage one cell at a time."""

from collections.abc import Sequence

from adp.codegen.ir.loops import Body, Compute, nest
from adp.codegen.ir.nodes import CLAMPED
from adp.codegen.ir.system import Stage, System, Table, Term, variable
from adp.codegen.passes.rows import Applier, hull, scalar_term
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of, negate
from adp.ir.expressions import Expr
from adp.ir.linear import Linear
from adp.ir.recurrence import Group


def fill(
    system: System,
    stage: Stage,
    given: Sequence[str],
    context: Sequence[Linear],
    seeded: frozenset[Table],
    apply: Applier = scalar_term,
) -> Body:
    tables = system.tables_of(stage)
    loops = nest(stage.positions[len(given) :], hull(tables, stage.positions), context)
    groups = (_group(system, group, loops.context, seeded, apply) for group in stage.groups)
    return loops.around(tuple(statement for body in groups for statement in body))


def compute(
    table: Table,
    terms: Sequence[Term],
    context: Sequence[Linear],
    seeded: bool,
    apply: Applier = scalar_term,
    group: Group | None = None,
) -> Body:
    """All of a table's cells at one span. The indexes that a group runs over are set already."""
    loops = nest(table.indexes[len(group.descending) if group else 0 :], table.domain, context)
    body = tuple(
        statement
        for term in terms
        for statement in apply(term, term.free, loops.context, _in_order(term, group))
    )
    return loops.around((Compute(table.here, body, seeded),))


def _group(
    system: System,
    group: Group,
    context: Sequence[Linear],
    seeded: frozenset[Table],
    apply: Applier,
) -> Body:
    """Tables that recurse on their first indexes at one span take turns for each value of those."""
    tables = [system.tables[member] for member in group.members]
    shared = [f"shared.{k}" for k in range(len(group.descending))]
    if not shared:
        return compute(tables[0], system.terms_of(tables[0]), context, tables[0] in seeded, apply)
    body = tuple(
        nest(table.indexes[: len(shared)], _same_indexes(table, shared), context).around(
            compute(table, system.terms_of(table), context, table in seeded, apply, group)
        )
        for table in tables
    )
    ranges = [each for k, name in enumerate(shared) for each in _covering(tables, k, name)]
    descending = [name for name, down in zip(shared, group.descending, strict=True) if down]
    return nest(shared, ranges).around(sum(body, ()), descending)


def _same_indexes(table: Table, shared: Sequence[str]) -> list[Linear]:
    gaps = [variable(a).minus(variable(b)) for a, b in zip(table.indexes, shared, strict=False)]
    return [*gaps, *(gap.scaled(-1) for gap in gaps)]


def _covering(tables: Sequence[Table], k: int, name: str) -> list[Linear]:
    """Bounds that take in the range of index `k` of every table."""
    axes = [[axis for axis in table.axes if axis.kind == "index"][k] for table in tables]
    ends = []
    for op, forms in ((ops.MIN, [a.low for a in axes]), (ops.MAX, [a.high for a in axes])):
        end, *others = dict.fromkeys(forms)
        for other in others:
            either = op(end.expr(), other.expr())
            end = Linear({CLAMPED(either): 1})
        ends.append(end)
    return [variable(name).minus(ends[0]), ends[1].minus(variable(name))]


def _in_order(term: Term, group: Group | None) -> tuple[Expr, ...]:
    """For each child from the same group: it has a smaller span, or its turn has been."""
    if group is None:
        return ()
    target, found = term.target, []
    for child in (each for each in term.children if each.table.nonterminal in group.members):
        turns = [group.members.index(each.table.nonterminal) for each in (child, target)]
        earlier = all_of([]) if turns[0] < turns[1] else any_of([])
        indexes = zip(child.table.indexes, target.table.indexes, group.descending, strict=False)
        for theirs, ours, descending in reversed(list(indexes)):
            move = child.on(theirs).minus(target.on(ours)).expr()
            lead, zero = move if descending else negate(move), Linear({}).expr()
            earlier = any_of([ops.GT(lead, zero), all_of([ops.EQ(lead, zero), earlier])])
        moved = [ops.NE(child.on(p).expr(), target.on(p).expr()) for p in target.table.positions]
        found.append(any_of([*moved, earlier]))
    return tuple(found)
