"""Turns a term into a sweep, and brings each of its factors into vectors the cheapest way.

A factor that depends on fewer positions than the loops around it is worked out once, into a table
of its own. One that vectors can compute from such tables is computed. Any other fills a buffer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from adp.codegen.cells import Semiring
from adp.codegen.ir.loops import Body, Run, Span, Sweep, Tabulate, nest
from adp.codegen.ir.nodes import Leaf, Stored
from adp.codegen.ir.system import Cell, Table, Term, form_variables
from adp.codegen.passes import lanewise
from adp.codegen.passes.factors import (
    basis,
    by_positions,
    positions,
    project,
    protected,
    with_earlier,
)
from adp.codegen.schedules.sweeps.tiles import Tiling
from adp.errors import NotApplicable
from adp.ir.builders import all_of
from adp.ir.expressions import Expr, variables
from adp.ir.linear import Linear


class Sweeper:
    """`once` and `each_row` gather the statements that fill the factors' tables."""

    def __init__(self, semiring: Semiring | None, prefixes: Mapping[int, int]) -> None:
        self.semiring, self.prefixes = semiring, prefixes
        self.once: Body = ()
        self.each_row: Body = ()
        self.bounds: list[lanewise.Bound] = []
        self.swept = False
        self.outer: Sequence[str] = ()
        self.tiling: Tiling | None = None
        self._row: str | None = None
        self._tables: dict[object, Table] = {}

    def enter(self, outer: Sequence[str], given: Sequence[str], tiling: Tiling | None) -> None:
        """Begins a stage whose lines lie inside loops over `outer`."""
        self.outer, self._row = outer, given[0] if given else None
        self.tiling = tiling

    def sweep(self, term: Term, order: Sequence[str], lane: str, context: Sequence[Linear]) -> Body:
        """The loops over `order` around the term's sweep along `lane`."""
        run = self._run(term, order, lane, context)
        prefix = self.prefixes.get(term.rule)
        # Short blocks come first, since they are the ones that make longer ones needless.
        later = [
            n
            for n in order
            if prefix is not None and (term.children[prefix].at[0].slope(n) or 0) > 0
        ]
        run = run._replace(sweep=replace(run.sweep, prefix=prefix), descending=later)
        if not self.tiling:
            return run.around()
        return self.tiling.confined(run, lambda trial: self._run(trial, (), lane, context), term)

    def _run(self, term: Term, order: Sequence[str], lane: str, context: Sequence[Linear]) -> Run:
        for *others, last in (child.at for child in (term.target, *term.children) if child.at):
            if last.slope(lane) not in (0, 1) or any(each.slope(lane) != 0 for each in others):
                raise NotApplicable("a child is not contiguous along the sweep")
        term = term.given(*term.late_constraints)
        steady = [each for each in term.guards if lane not in variables(each)]
        span = nest([*order, lane], term.constraints, context, steady).innermost()
        tests = [each for each in (*term.guards, *term.late_guards) if lane in variables(each)]
        depth = len({*self.outer, *order, lane, *form_variables(*term.constraints)})
        amounts = by_positions([each for each in term.weights if lane in variables(each)])
        factors = [
            *(lanewise.combined(protected(group, tests), self.semiring) for group in amounts),
            *(all_of(with_earlier(group, tests)) for group in by_positions(tests)),
        ]
        buffers: list[Tabulate] = []
        vectors = [self._vector(each, term, span, depth, buffers) for each in factors]
        weights, masks = tuple(vectors[: len(amounts)]), tuple(vectors[len(amounts) :])
        self.bounds += [
            lanewise.total([(0, 1), *map(lanewise.bound, weights)]),
            *map(lanewise.bound, masks),
        ]
        self.swept = True
        rest = replace(
            term,
            weights=tuple(each for each in term.weights if lane not in variables(each)),
            late_guards=tuple(each for each in term.late_guards if lane not in variables(each)),
        )
        return Run(Sweep(rest, span, weights, masks, tuple(buffers)), order, context, steady)

    def _vector(
        self, factor: Expr, term: Term, span: Span, depth: int, buffers: list[Tabulate]
    ) -> Expr:
        lane = span.variable

        def is_leaf(expr: Expr) -> bool:
            return lane not in variables(expr) or len(basis(positions(expr), lane)[0]) == 1

        def stored(node: Leaf) -> Expr:
            if lane not in variables(node):
                return node
            try:
                where = self._tabulated(node, term, lane, depth)
            except NotApplicable:
                axis = term.target.table.axes[-1]._replace(name=lane, kind="index")
                where = Table(f"buffer{len(buffers)}", (axis,), ()).here
                buffers.append(Tabulate(where, span, node))
            return node.with_args([Stored(where.table, node.type, (at.expr() for at in where.at))])

        reused = 0 < len(basis(positions(factor), lane)[0]) < depth
        top = None if reused else lanewise.split(factor, is_leaf, self.semiring)
        return lanewise.with_leaves(top or Leaf(factor), stored)

    def _tabulated(self, node: Leaf, term: Term, lane: str, depth: int) -> Cell:
        found = basis(positions(node), lane)
        if not 0 < len(found[0]) < depth:
            raise NotApplicable("the factor would be read only once")
        shape = project(found, term.constraints, self._row, len(term.target.table.axes))
        factor, loops = node.with_args([shape.rewritten(node.args[0])]), shape.loops
        key = (factor, loops.spans, loops.conditions)
        if key not in self._tables:
            table = Table(f"factor{len(self._tables)}", shape.box, ())
            fill = loops.outer().around((Tabulate(table.here, loops.spans[-1], factor),))
            self._tables[key] = table
            self.each_row += fill * shape.by_row
            self.once += fill * (not shape.by_row)
        return Cell(self._tables[key], shape.at)
