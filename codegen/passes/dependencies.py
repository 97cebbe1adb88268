"""Finds the graph of what depends on what within one span, where the data set the order."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

from adp.codegen.ir.dependencies import Graph, Part, SortedLoop
from adp.codegen.ir.loops import Apply, Body, Compute, Sort, Span, is_plain, statements
from adp.codegen.ir.nodes import CLAMPED
from adp.codegen.ir.system import Axis, Cell, System, Table, Term, form_variables, number, variable
from adp.codegen.passes.checks import simplified
from adp.codegen.passes.lookups import looking_up_once
from adp.ir import operations as ops
from adp.ir.expressions import ONE, ZERO, Element, Expr, Extent, Var, nodes, rewrite, variables
from adp.ir.linear import Linear
from adp.ir.polyhedra import feasible, is_zero, projected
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
    tables = [system.tables[member] for member in group.members]
    nodes_of = {table: Table(table.name, index_axes(table), ()) for table in tables}
    parts = []
    for table, own in nodes_of.items():
        edges: Body = ()
        for term, child in _recursions(system, group, table, 0):
            below = Cell(nodes_of[child.table], tuple(map(child.on, child.table.indexes)))
            known = [*context, *within(own.axes)]
            edges += looking_up_once(replace(term, children=(below,)), term.free, known)
        parts.append(Part(own, edges))
    return _graph(parts, True, tables[0].positions)


def graph_of_indexes(system: System, group: Group, axes: Sequence[Axis]) -> Graph:
    """A node for each value of the sorted indexes, with the edges of any table at any span."""
    here, distinct = Table("nodes", tuple(axes), ()).here, dict[object, Term]()
    for table in (system.tables[member] for member in group.members):
        names = dict(zip((table.indexes[k] for k in group.sorted_indexes), here.at, strict=True))
        for term, child in _recursions(system, group, table, group.sorted_indexes[0]):
            term = replace(term, children=(child,)).placed(names)
            at = tuple(term.children[0].on(child.table.indexes[k]) for k in group.sorted_indexes)
            if at != here.at:
                term = _for_any_span(term, Cell(here.table, at))
                tests = (term.late_constraints, term.guards, term.late_guards)
                distinct.setdefault((at, frozenset(term.constraints), *tests), term)
    terms = distinct.values()
    edges = tuple(s for term in terms for s in looking_up_once(term, term.free, within(axes)))
    reads = (atom for term in terms for form in term.children[0].at for atom in form.atoms)
    return replace(_graph([Part(here.table, edges)], False, ()), scattered=_entries(reads, axes))


def in_order_of(graph: Graph, body: Body) -> Body:
    """Runs the body for each node, after those that it depends on."""
    names = dict.fromkeys(axis.name for part in graph.parts for axis in part.nodes.axes)
    turn = f"{' and '.join(names) or 'tables'} in topological order"
    span = Span(turn, (variable(turn), graph.count.minus(variable(turn)).shifted(-1)))
    scattered: tuple[Element | Cell, ...] = ()
    cells = [each.cell for each in statements(body) if isinstance(each, Compute)]
    if not graph.is_exact and all(form_variables(*each.at) <= names.keys() for each in cells):
        values = (each.term.value for each in statements(body) if isinstance(each, Apply))
        scattered = (*_entries([*graph.scattered, *values], graph.parts[0].nodes.axes), *cells)
    return (SortedLoop(span, body, descending=True, graph=graph, scattered=scattered),)


def _entries(reads: Iterable[Expr], axes: Sequence[Axis]) -> tuple[Element, ...]:
    """The entries of arrays that are indexed by the axes themselves, without their checks."""
    found = []
    for element in (each for expr in reads for each in nodes(expr, Element)):
        at = [each.args[0] if each.op is ops.CHECKED else each for each in element.args]
        if set(at) <= {Var(axis.name) for axis in axes}:
            found.append(element.with_args(at))
    return tuple(dict.fromkeys(found))


def sorts_ahead(*bodies: Body) -> Body:
    """The sorts that these statements need to have been done once."""
    loops = (each for body in bodies for each in statements(body) if isinstance(each, SortedLoop))
    return tuple(Sort(each.graph) for each in loops if not each.graph.is_exact)


def _graph(parts: Sequence[Part], is_exact: bool, keys: tuple[str, ...]) -> Graph:
    def length(axis: Axis) -> Expr:
        return ops.MAX(ZERO, axis.high.minus(axis.low).shifted(1).expr())

    sizes = (reduce(ops.MUL, [*map(length, part.nodes.axes)] or [ONE]) for part in parts)
    count = Linear({CLAMPED(reduce(ops.ADD, sizes)): 1})
    # The last entry is spare, so that a node can be written before it is known to be ready.
    axes = (Axis("node", "index", number(0), count),)
    order, waiting = Table("order", axes, ()), Table("waiting", axes, ())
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


def _for_any_span(term: Term, below: Cell) -> Term:
    """Leaves out the variables that do not choose the child, and the conditions on them."""
    own, at = set(below.table.indexes), below.at
    needed = own | form_variables(*at)
    ties = [form_variables(each) for each in term.constraints if not is_plain(each)]
    while more := {name for tie in ties if tie & (needed - own) for name in tie} - needed:
        needed |= more
    plain = projected(filter(is_plain, term.constraints), needed)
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
    every = [*(axis.name for axis in term.target.table.axes), *term.free]
    # A check that the dropped conditions had made needless is put back.
    return simplified(
        replace(
            term,
            children=(Cell(below.table, tuple(map(_checked_form, at))),),
            free=tuple(name for name in every if name in needed - own),
            constraints=(*plain, *map(_checked_form, data)),
            late_constraints=tuple(map(_checked_form, late)),
            guards=tuple(map(_checked, guards)),
            late_guards=tuple(map(_checked, late_guards)),
        )
    )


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
