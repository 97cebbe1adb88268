"""Finds the graph of what depends on what within one span, where the data set the order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

from adp.codegen.ir.dependencies import Edges, Graph, Part, SortedLoop
from adp.codegen.ir.loops import Body, Sort, Span, holds, is_plain, nest, statements
from adp.codegen.ir.nodes import CLAMPED
from adp.codegen.ir.system import Axis, Cell, System, Table, Term, form_variables, number, variable
from adp.codegen.passes.checks import simplified
from adp.ir import operations as ops
from adp.ir.expressions import ONE, ZERO, Element, Expr, Extent, Var, rewrite, variables
from adp.ir.linear import Linear
from adp.ir.polyhedra import eliminate, feasible, is_zero
from adp.ir.recurrence import Group


def index_axes(table: Table) -> tuple[Axis, ...]:
    return tuple(axis for axis in table.axes if axis.kind == "index")


def within(axes: Sequence[Axis]) -> list[Linear]:
    """The constraints that keep the variables of some axes in their ranges."""
    return [
        side
        for axis in axes
        for side in (variable(axis.name).minus(axis.low), axis.high.minus(variable(axis.name)))
    ]


def graph_of_cells(system: System, group: Group, context: Sequence[Linear]) -> Graph:
    """A node for each cell of one span, with just the edges that the rules give it."""
    parts = []
    for table in (system.tables[member] for member in group.members):
        known = [*context, *within(index_axes(table))]
        edges = []
        for term, child in _recursions(system, group, table, 0):
            loops = nest(term.free, term.constraints, known, term.guards)
            last = (*loops.conditions[-1], *map(holds, term.late_constraints))
            loops = loops._replace(conditions=(*loops.conditions[:-1], last))
            part = group.members.index(child.table.nonterminal)
            at = tuple(map(child.on, child.table.indexes))
            edges.append(Edges(term.rule, loops, term.late_guards, part, at))
        parts.append(Part(index_axes(table), tuple(edges)))
    return _graph(parts, True, system.tables[group.members[0]].positions)


def graph_of_indexes(system: System, group: Group, axes: Sequence[Axis]) -> Graph:
    """A node for each value of the sorted indexes, with the edges of any table at any span."""
    edges: dict[object, Edges] = {}
    here = tuple(variable(axis.name) for axis in axes)
    for table in (system.tables[member] for member in group.members):
        names = {table.indexes[k]: own for k, own in zip(group.sorted_indexes, here, strict=True)}
        for term, child in _recursions(system, group, table, group.sorted_indexes[0]):
            term = replace(term, children=(child,)).placed(names)
            at = tuple(term.children[0].on(child.table.indexes[k]) for k in group.sorted_indexes)
            if at != here:
                found = _for_any_span(term, at, axes)
                edges.setdefault(found._replace(rule=0, loops=found.loops._replace(context=())), found)
    return _graph([Part(tuple(axes), tuple(edges.values()))], False, ())


def in_order_of(graph: Graph, body: Body) -> Body:
    """Runs the body for each node, after those that it depends on."""
    names = dict.fromkeys(axis.name for part in graph.parts for axis in part.axes)
    turn = f"{' and '.join(names) or 'tables'} in topological order"
    span = Span(turn, (variable(turn), graph.count.minus(variable(turn)).shifted(-1)))
    return (SortedLoop(span, body, descending=True, graph=graph),)


def sorts_ahead(*bodies: Body) -> Body:
    """The sorts that these statements need to have been done once."""
    loops = (each for body in bodies for each in statements(body) if isinstance(each, SortedLoop))
    return tuple(Sort(each.graph) for each in loops if not each.graph.is_exact)


def _graph(parts: Sequence[Part], is_exact: bool, keys: tuple[str, ...]) -> Graph:
    def length(axis: Axis) -> Expr:
        return ops.MAX(ZERO, axis.high.minus(axis.low).shifted(1).expr())

    sizes = (reduce(ops.MUL, [*map(length, part.axes)] or [ONE]) for part in parts)
    count = Linear({CLAMPED(reduce(ops.ADD, sizes)): 1})
    # The last entry is spare, so that a node can be written before it is known to be ready.
    nodes = (Axis("node", "index", number(0), count),)
    order, waiting = Table("order", nodes, ()), Table("waiting", nodes, ())
    return Graph(tuple(parts), count, order, waiting, is_exact, keys)


def _recursions(
    system: System, group: Group, table: Table, equal_indexes: int
) -> Iterator[tuple[Term, Cell]]:
    """The terms where a child of the group has the target's span and its first few indexes."""
    for term in system.terms_of(table):
        for k, child in enumerate(term.children):
            if child.table.nonterminal not in group.members:
                continue
            pairs = [(name, name) for name in table.positions]
            pairs += zip(child.table.indexes[:equal_indexes], table.indexes, strict=False)
            gaps = (child.on(theirs).minus(term.target.on(ours)) for theirs, ours in pairs)
            same = [side for gap in gaps for side in is_zero(gap)]
            piece = term.given(*filter(is_plain, same))
            if feasible(piece.constraints):
                late = (*piece.late_constraints, *(each for each in same if not is_plain(each)))
                piece = replace(piece, late_constraints=late).solved()
                yield piece, piece.children[k]


def _for_any_span(term: Term, at: tuple[Linear, ...], axes: Sequence[Axis]) -> Edges:
    """Leaves out the variables that do not choose the child, and the conditions on them."""
    own = {axis.name for axis in axes}
    needed = own | form_variables(*at)
    ties = [form_variables(each) for each in term.constraints if not is_plain(each)]
    while more := {name for tie in ties if tie & (needed - own) for name in tie} - needed:
        needed |= more
    plain = [each for each in term.constraints if is_plain(each)]
    for name in sorted(form_variables(*plain) - needed):
        plain = eliminate(plain, Var(name))
    data = [e for e in term.constraints if not is_plain(e) and form_variables(e) <= needed]
    atoms = {atom for form in at for atom in form.atoms}
    late = [
        each
        for each in term.late_constraints
        if all(atom in atoms or not variables(atom) for atom in each.atoms)
    ]
    guards = [each for each in term.guards if variables(each) <= needed]
    late_guards = []
    for guard in term.late_guards:
        if not variables(guard) <= needed:
            break
        late_guards.append(guard)
    # A check that the dropped conditions had made needless is put back.
    term = simplified(
        replace(
            term,
            children=(Cell(term.target.table, tuple(map(_checked_form, at))),),
            constraints=(*plain, *map(_checked_form, data)),
            late_constraints=tuple(map(_checked_form, late)),
            guards=tuple(map(_checked, guards)),
            late_guards=tuple(map(_checked, late_guards)),
        )
    )
    every = [*(axis.name for axis in term.target.table.axes), *term.free]
    free = [name for name in every if name in needed - own]
    loops = nest(free, term.constraints, within(axes), term.guards)
    last = (*loops.conditions[-1], *map(holds, term.late_constraints), *term.late_guards)
    loops = loops._replace(conditions=(*loops.conditions[:-1], last))
    return Edges(term.rule, loops, (), 0, term.children[0].at)


def _checked(expr: Expr) -> Expr:
    def check(node: Expr) -> Expr:
        if not isinstance(node, Element):
            return node
        return node.with_args(
            index if index.op is ops.CHECKED else ops.CHECKED(index, Extent(node.name, axis))
            for axis, index in enumerate(node.args)
        )

    return rewrite(expr, check, variables)


def _checked_form(form: Linear) -> Linear:
    found = number(form.constant)
    for atom, times in form.atoms.items():
        found = found.plus(Linear({_checked(atom): times}))
    return found
