"""Turns a term into a sweep, and brings each of its factors into vectors the cheapest way.

A factor that depends on fewer positions than the loops around it is read from a table of its own.
One that vectors can compute from such tables is computed. Any other fills a buffer.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from adp.codegen.cells import Semiring
from adp.codegen.ir.loops import (
    Body,
    Nest,
    Run,
    Span,
    Sweep,
    Tabulate,
    nest,
)
from adp.codegen.ir.nodes import Leaf, Prefix, Stored
from adp.codegen.ir.system import Table, Term, form_variables, is_cut, is_position, variable
from adp.codegen.passes import lanewise
from adp.codegen.passes.checks import unsettled
from adp.codegen.passes.factors import basis, by_positions, positions, protected, with_earlier
from adp.codegen.passes.prefix_sums import as_differences
from adp.codegen.passes.rows import scalar_term
from adp.codegen.passes.sparse_loops import listable, sparse
from adp.codegen.schedules.sweeps.tabulation import FactorTables
from adp.codegen.schedules.sweeps.tiles import Tiling
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of
from adp.ir.expressions import FALSE, Expr, Reduce, can_fail, mentions, variables, walk
from adp.ir.linear import Linear
from adp.ir.polyhedra import greatest

# A reduction over fewer values than this is not worth a vector.
_SHORTEST_REDUCTION = 8
# An expression of more nodes than this takes longer than reading it from a table.
_LARGEST_QUICK = 24


class Sweeper:
    """`bounds` gathers how large each candidate's weight can be, in terms of its leaves."""

    def __init__(
        self, semiring: Semiring | None, prefixes: Mapping[int, int], factors: FactorTables
    ) -> None:
        self.semiring, self.prefixes, self.factors = semiring, prefixes, factors
        self.bounds: list[lanewise.Bound] = []
        self.outer: Sequence[str] = ()
        self.tiling: Tiling | None = None

    def enter(self, outer: Sequence[str], given: Sequence[str], tiling: Tiling | None) -> None:
        """Begins a stage whose lines lie inside loops over `outer`."""
        self.outer, self.tiling = outer, tiling
        self.factors.row = given[0] if given else None

    def sweep(self, term: Term, order: Sequence[str], lane: str, context: Sequence[Linear]) -> Body:
        """The loops over `order` around the term's sweep along `lane`."""
        if any(lane in variables(e) and mentions(e, Reduce) for e in listable(term, order)):
            raise NotApplicable("a list leaves fewer candidates than a vector could take")
        if self.tiling:
            return self._along(term, order, context, lane)
        return sparse(term, order, context, partial(self._along, lane=lane), lane)

    def _along(
        self, term: Term, order: Sequence[str], context: Sequence[Linear], lane: str
    ) -> Body:
        run = self._run(term, order, lane, context)
        prefix = self.prefixes.get(term.rule)
        # Short blocks come first, since they are the ones that make longer ones needless.
        later = [
            n
            for n in order
            if prefix is not None and (term.children[prefix].at[0].slope(n) or 0) > 0
        ]
        run = run._replace(sweep=replace(run.sweep, prefix=prefix), descending=later)
        if self.tiling:
            return self.tiling.confined(run, lambda t: self._run(t, (), lane, context), term)
        return _in_registers(run) or run.around()

    def one_cell(
        self,
        term: Term,
        order: Sequence[str],
        context: Sequence[Linear],
        in_order: tuple[Expr, ...],
    ) -> Body:
        """The candidates of a single cell: in vectors, from lists, or else one at a time."""
        term = replace(term, in_order=unsettled(in_order, term))
        for lane in () if self.tiling else reversed(order):
            with suppress(NotApplicable):
                return self._reduction(term, order, lane, context)

        def dense(term: Term, order: Sequence[str], context: Sequence[Linear]) -> Body:
            term = replace(term, weights=self._steady_weights(term, self._depth(term, order)))
            self.bounds.append((0, 1 + sum(isinstance(each, Leaf) for each in term.weights)))
            return scalar_term(term, order, context, term.in_order)

        return sparse(term, order, context, dense)

    def for_traceback(self, term: Term) -> Body:
        """The candidates of a finished cell, with the weights that the sweeps have in tables."""
        table, tests = term.target.table, [*term.guards, *term.late_guards]
        weights: list[Expr] = []
        for group in by_positions(term.weights):
            node = Leaf(lanewise.combined(protected(group, tests), self.semiring))
            lane = next((name for name in table.indexes[-1:] if name in variables(node)), None)
            where = self.factors.existing(node, term, lane) if variables(node) else None
            weights += [node.with_args([where])] if where else group
        return scalar_term(replace(term, weights=tuple(weights)), term.free, table.domain)

    def _reduction(
        self,
        term: Term,
        order: Sequence[str],
        lane: str,
        context: Sequence[Linear],
    ) -> Body:
        """A sweep along a free variable, and so along the last axis of the children that move."""
        movers = term.moving_with(lane)
        place = term.children[movers[0]].at[-1] if movers else None
        if place is None or not is_position(place) or place.slope(lane) not in (1, -1):
            raise NotApplicable("no child is contiguous along the variable")
        ends = [greatest(variable(lane).scaled(side), term.constraints) for side in (1, -1)]
        if None not in ends and sum(each or 0 for each in ends) < _SHORTEST_REDUCTION:
            raise NotApplicable("the variable takes only a few values")
        in_order = tuple(_for_all_values(each, lane) for each in term.in_order)
        if FALSE in in_order:
            raise NotApplicable("the order of evaluation depends on the variable")
        term, others = replace(term, in_order=in_order), [name for name in order if name != lane]
        if place != variable(lane):
            name = f"{lane}.place"
            term = term.placed({lane: place.minus(variable(name)).solved_for(lane)}, [name])
            lane = name
        return self._run(term, others, lane, context, self.semiring is Semiring.BOLTZMANN).around()

    def _depth(self, term: Term, names: Sequence[str]) -> int:
        return len({*self.outer, *names, *form_variables(*term.constraints)})

    def _run(
        self,
        term: Term,
        order: Sequence[str],
        lane: str,
        context: Sequence[Linear],
        may_buffer: bool = True,
    ) -> Run:
        for *others, last in (child.at for child in (term.target, *term.children) if child.at):
            if last.slope(lane) not in (0, 1) or any(each.slope(lane) != 0 for each in others):
                raise NotApplicable("a child is not contiguous along the sweep")
        term = term.given(*term.late_constraints)
        steady = [each for each in term.guards if lane not in variables(each)]
        span = nest([*order, lane], term.constraints, context, steady).innermost()
        tests = [each for each in (*term.guards, *term.late_guards) if lane in variables(each)]
        depth = self._depth(term, [*order, lane])
        moving = [each for each in term.weights if lane in variables(each)]
        if any(isinstance(each, Leaf) for each in moving):
            raise NotApplicable("the rows of the run have different scales")
        amounts = by_positions(moving)
        factors = [
            *(lanewise.combined(protected(group, tests), self.semiring) for group in amounts),
            *(all_of(with_earlier(group, tests)) for group in by_positions(tests)),
        ]
        buffers: list[Tabulate] = []
        with self.factors.undone_on_failure():
            vectors = [self._vector(each, term, span, depth, buffers) for each in factors]
            if buffers and not may_buffer:
                raise NotApplicable("a factor would be worked out one cell at a time")
        weights, masks = tuple(vectors[: len(amounts)]), tuple(vectors[len(amounts) :])
        rest = replace(
            term,
            weights=tuple(each for each in term.weights if lane not in variables(each)),
            late_guards=tuple(each for each in term.late_guards if lane not in variables(each)),
        )
        rest = replace(rest, weights=self._steady_weights(rest, depth - is_cut(lane)))
        leaves = sum(isinstance(each, Leaf) for each in rest.weights)
        self.bounds += [
            lanewise.total([(0, 2 + leaves), *map(lanewise.bound, weights)]),
            *map(lanewise.bound, masks),
        ]
        return Run(Sweep(rest, span, weights, masks, tuple(buffers)), order, context, steady)

    def _steady_weights(self, term: Term, depth: int) -> tuple[Expr, ...]:
        """Its weights, with those that are slow and often the same read from tables."""
        found: list[Expr] = [each for each in term.weights if isinstance(each, Leaf)]
        tests = [*term.guards, *term.late_guards]
        for group in by_positions([each for each in term.weights if each not in found]):
            node = Leaf(lanewise.combined(protected(group, tests), self.semiring))
            if variables(node) and not self.tiling and self._is_slow(node):
                with suppress(NotApplicable):
                    group = [node.with_args([self.factors.stored(node, term, None, depth)])]
            found += group
        return tuple(found)

    def _is_slow(self, node: Leaf) -> bool:
        return (
            self.semiring is Semiring.BOLTZMANN
            or node.size > _LARGEST_QUICK
            or any(isinstance(e, Reduce) or (e.op and e.op.is_costly) for e in walk(node))
        )

    def _vector(
        self, factor: Expr, term: Term, span: Span, depth: int, buffers: list[Tabulate]
    ) -> Expr:
        lane = span.variable

        def is_leaf(expr: Expr) -> bool:
            is_simple = lane not in variables(expr) or isinstance(expr, Prefix)
            return is_simple or len(basis(positions(expr), lane)[0]) == 1

        def stored(node: Leaf) -> Expr:
            if lane not in variables(node):
                return node
            # A factor may fail only where a child has no value, and a page could not tell.
            needs = [term.children[k] for k in term.moving_with(lane) if can_fail(node)]
            may_page = is_reused or not needs or not is_cut(lane)
            try:
                where = self.factors.stored(node, term, lane, depth, may_page)
            except NotApplicable:
                axis = term.axis_along(lane)._replace(name=lane, kind="index")
                table = Table(f"buffer{len(buffers)}", (axis,), ())
                buffers.append(Tabulate(table.here, span, node, tuple(needs)))
                where = Stored(table, node.type, [variable(lane).expr()])
            return node.with_args([where])

        is_reused = 0 < len(basis(positions(factor), lane)[0]) < depth
        summed = as_differences(factor, term.constraints, lane)
        is_whole = is_reused and (summed is factor or is_cut(lane))
        top = None if is_whole else lanewise.split(summed, is_leaf, self.semiring, divides=True)
        return lanewise.with_leaves(top or Leaf(factor), stored)


def _for_all_values(test: Expr, name: str) -> Expr:
    """A condition without a variable, which implies the test for every value of that."""
    if name not in variables(test):
        return test
    if test.op not in (ops.AND, ops.OR):
        return FALSE
    parts = [_for_all_values(each, name) for each in test.args]
    if test.op is ops.OR:
        return any_of(parts)
    return FALSE if FALSE in parts else all_of(parts)


def _in_registers(run: Run) -> Body:
    """Moves the loops that leave the run where it is inside the sweep. Empty if there are none."""
    if run.sweep.buffers or run.sweep.prefix is not None or not run.is_feasible():
        return ()
    loops, sweep = run.confined()
    fixed = form_variables(*sweep.span.bounds, *sweep.term.target.at)
    depth = max((k for k, span in enumerate(loops.spans, 1) if span.variable in fixed), default=0)
    if depth == len(loops.spans):
        return ()
    # A factor that the last loop leaves alone is applied once after it, so the others stay outside.
    last, earlier = loops.spans[-1].variable, {span.variable for span in loops.spans[depth:-1]}
    if any(last not in variables(each) and variables(each) & earlier for each in sweep.weights):
        depth = len(loops.spans) - 1
    inner = Nest(loops.spans[depth:], ((), *loops.conditions[depth + 1 :]), ())
    outer = Nest(loops.spans[:depth], loops.conditions[: depth + 1], ())
    return outer.around((replace(sweep, inner=inner),))
