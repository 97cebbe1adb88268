"""Plans each rule as a shift of a line, or else cell by cell."""

from collections.abc import Sequence

from adp.codegen.ir.loops import Body, Line, Sweep, nest
from adp.codegen.ir.system import Stage, System, Table, Term
from adp.codegen.passes import scalar_loops
from adp.codegen.passes.rows import apply_to_target, hull
from adp.errors import NotApplicable
from adp.ir.linear import Linear


def fill(
    system: System,
    stage: Stage,
    given: Sequence[str],
    context: Sequence[Linear],
    seeded: frozenset[Table],
) -> Body:
    if len(stage.positions) > 1:
        raise NotApplicable("a table has more than one position")
    if any(group.descending for group in stage.groups):
        raise NotApplicable("a line of cells reads itself")
    tables = system.tables_of(stage)
    loops = nest(stage.positions[len(given) :], hull(tables, stage.positions), context)
    body: Body = ()
    for table in tables:
        terms = system.terms_of(table)
        if not table.indexes:
            body += scalar_loops.compute(table, terms, loops.context, table in seeded)
            continue
        if table not in seeded:
            lines = nest(table.indexes, table.domain, loops.context)
            body += lines.outer().around((Line("clear", table.here, lines.spans[-1]),))
        for term in terms:
            body += _applied(term, loops.context)
    return loops.around(body)


def _applied(term: Term, context: Sequence[Linear]) -> Body:
    *indexes, lane = term.target.table.indexes
    if not term.children:
        return apply_to_target(term, [*indexes, lane, *term.free], context)
    if any(lane in each.variables for each in (*term.guards, *term.late_guards, *term.weights)):
        raise NotApplicable("a test changes along a line of cells")
    moving = [term.children[k] for k in term.moving_with(lane)]
    slopes = [at.slope(lane) for child in moving for at in child.at]
    if len(moving) != 1 or not moving[0].table.indexes or slopes != [0] * len(slopes[1:]) + [1]:
        raise NotApplicable("a rule does more than shift one line of cells")
    term = term.given(*term.late_constraints)
    loops = nest([*indexes, *term.free, lane], term.constraints, context, term.guards)
    return loops.outer().around((Sweep(term, loops.innermost(), (), (), ()),))
