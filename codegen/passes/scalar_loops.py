"""Loops that fill the tables of a stage one cell at a time."""

from collections.abc import Sequence

from adp.codegen.ir.dependencies import PART
from adp.codegen.ir.loops import Body, Compute, is_plain, nest, when
from adp.codegen.ir.nodes import CLAMPED
from adp.codegen.ir.system import Axis, Stage, System, Table, Term, number, variable
from adp.codegen.passes.dependencies import (
    graph_of_cells,
    graph_of_indexes,
    in_order_of,
    index_axes,
    within,
)
from adp.codegen.passes.lookups import sharing_lookups
from adp.codegen.passes.rows import Applier, hull, scalar_term
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of, negate
from adp.ir.expressions import FALSE, TRUE, ZERO, Const, Expr, Var
from adp.ir.linear import Linear
from adp.ir.polyhedra import is_zero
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
    given: int = 0,
    group: Group | None = None,
) -> Body:
    """All of a table's cells at one span. The first `given` indexes are set already.

    With a `group`, each candidate checks that its children have had their turn.
    """
    loops = nest(table.indexes[given:], table.domain, context)
    body = tuple(
        statement
        for term in terms
        for statement in apply(term, term.free, loops.context, _in_order(term, group, given))
    )
    return loops.around((Compute(table.here, sharing_lookups(body), seeded),))


def _group(
    system: System,
    group: Group,
    context: Sequence[Linear],
    seeded: frozenset[Table],
    apply: Applier,
) -> Body:
    """Tables that recurse on their first indexes at one span take turns for each value of those."""
    tables = [system.tables[member] for member in group.members]
    if not group.descending:
        return compute(tables[0], system.terms_of(tables[0]), context, tables[0] in seeded, apply)
    if group.sorts_cells:
        return _cell_by_cell(system, group, context, seeded, apply)
    axes = [
        _covering(each, k) for k, each in enumerate(zip(*map(index_axes, tables), strict=False))
    ]
    known = [*context, *filter(is_plain, within(axes))]
    body: Body = ()
    for table in tables:
        renamed = {a: b.name for a, b in zip(table.indexes, axes, strict=False) if a != b.name}
        same = [e for a, b in renamed.items() for e in is_zero(variable(a).minus(variable(b)))]
        terms = system.terms_of(table)
        cells = compute(table, terms, known, table in seeded, apply, len(axes), group)
        body += nest(list(renamed), same, known).around(cells)
    for k, axis in reversed(list(enumerate(axes))):
        if k not in group.sorted_indexes:
            body = nest([axis.name], within([axis])).around(body, [axis.name] * group.descending[k])
        elif k == group.sorted_indexes[0]:
            sorted_axes = [axes[each] for each in group.sorted_indexes]
            body = in_order_of(graph_of_indexes(system, group, sorted_axes), body)
    return body


def _cell_by_cell(
    system: System,
    group: Group,
    context: Sequence[Linear],
    seeded: frozenset[Table],
    apply: Applier,
) -> Body:
    body: Body = ()
    for k, table in enumerate(system.tables[member] for member in group.members):
        known = [*context, *filter(is_plain, within(index_axes(table)))]
        terms = system.terms_of(table)
        cells = compute(table, terms, known, table in seeded, apply, len(table.indexes))
        body += when([ops.EQ(Var(PART), Const(k))] * (len(group.members) > 1), cells)
    return in_order_of(graph_of_cells(system, group, context), body)


def _covering(axes: Sequence[Axis], k: int) -> Axis:
    """An axis that takes in the range of index `k` of every table."""
    ends = []
    for op, forms in ((ops.MIN, [a.low for a in axes]), (ops.MAX, [a.high for a in axes])):
        end, *others = dict.fromkeys(forms)
        for other in others:
            either = op(end.expr(), other.expr())
            end = Linear({CLAMPED(either): 1})
        ends.append(end)
    name = axes[0].name if len({each.name for each in axes}) == 1 else f"shared.{k}"
    return Axis(name, "index", ends[0], ends[1])


def _in_order(term: Term, group: Group | None, shared: int) -> tuple[Expr, ...]:
    """For each child from the same group: it has a smaller span, or its turn has been."""
    if group is None:
        return ()
    target, found = term.target, []
    for child in (each for each in term.children if each.table.nonterminal in group.members):
        turns = [group.members.index(each.table.nonterminal) for each in (child, target)]
        earlier = all_of([]) if turns[0] < turns[1] else any_of([])
        for k in reversed(range(shared)):
            move = child.on(child.table.indexes[k]).minus(target.on(target.table.indexes[k]))
            if move == number(0):
                continue
            lead = move.expr() if group.descending[k] else negate(move.expr())
            if k in group.sorted_indexes:
                earlier = TRUE
            elif not move.atoms:
                earlier = TRUE if (move.constant > 0) == group.descending[k] else FALSE
            else:
                earlier = any_of([ops.GT(lead, ZERO), all_of([ops.EQ(lead, ZERO), earlier])])
        moved = [ops.NE(child.on(p).expr(), target.on(p).expr()) for p in target.table.positions]
        found += [] if earlier == TRUE else [any_of([*moved, earlier])]
    return tuple(found)
