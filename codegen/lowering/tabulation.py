"""Turns a term into a sweep, and brings each of its factors into vectors the cheapest way.

A factor that depends on fewer positions than the loops around it is worked out once, into a table
of its own. One that vectors can compute from such tables is computed. Any other fills a buffer.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from adp.analysis.expressions import INT, Expr, all_of, can_fail, substitute, var, variables
from adp.analysis.linear import Linear, linear
from adp.codegen.lowering import lanewise
from adp.codegen.lowering.loops import Body, Run, Span, Sweep, Tabulate, nest
from adp.codegen.lowering.system import (
    Axis,
    Cell,
    Table,
    Term,
    Unsuitable,
    is_position,
    moved,
    tidy,
    variable,
)
from adp.codegen.lowering.windows import Windows


class Sweeper:
    """`once` and `each_row` gather the statements that fill the factors' tables."""

    def __init__(self, semiring: str, prefixes: Mapping[int, int]) -> None:
        self.semiring, self.prefixes = semiring, prefixes
        self.once: Body = ()
        self.each_row: Body = ()
        self.bounds: list[lanewise.Bound] = []
        self.swept = False
        self.outer: Sequence[str] = ()
        self.windows: Windows | None = None
        self._row: str | None = None
        self._tables: dict[object, Table] = {}

    def enter(self, outer: Sequence[str], given: Sequence[str], windows: Windows | None) -> None:
        """Begins a stage whose lines lie inside loops over `outer`."""
        self.outer, self._row = outer, given[0] if given else None
        self.windows = windows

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
        if not self.windows:
            return run.around()
        return self.windows.confined(run, lambda trial: self._run(trial, (), lane, context), term)

    def _run(self, term: Term, order: Sequence[str], lane: str, context: Sequence[Linear]) -> Run:
        for *others, last in (child.at for child in (term.target, *term.children) if child.at):
            if last.slope(lane) not in (0, 1) or any(each.slope(lane) != 0 for each in others):
                raise Unsuitable("a child is not contiguous along the sweep")
        term = term.given(*term.late_constraints)
        steady = [each for each in term.guards if lane not in variables(each)]
        span = nest([*order, lane], term.constraints, context, steady).innermost()
        tests = [each for each in (*term.guards, *term.late_guards) if lane in variables(each)]
        depth = len(
            {*self.outer, *order, lane, *(v for c in term.constraints for v in variables(c.expr()))}
        )
        amounts = _by_positions([each for each in term.weights if lane in variables(each)])
        factors = [
            *(lanewise.combined(_protected(group, tests), self.semiring) for group in amounts),
            *(all_of(_with_earlier(group, tests)) for group in _by_positions(tests)),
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
            return lane not in variables(expr) or len(_basis(expr, lane)[0]) == 1

        def stored(node: Expr) -> Expr:
            if lane not in variables(node):
                return node
            try:
                where = self._tabulated(node, term, lane, depth)
            except Unsuitable:
                axis = term.target.table.axes[-1]._replace(name=lane, kind="index")
                where = Table(f"buffer{len(buffers)}", (axis,), ()).here
                buffers.append(Tabulate(where, span, node))
            return node.with_args(
                [Expr("cell", node.type, (at.expr() for at in where.at), where.table)]
            )

        reused = 0 < len(_basis(factor, lane)[0]) < depth
        top = None if reused else lanewise.split(factor, is_leaf, self.semiring)
        return lanewise.with_leaves(top or lanewise.leaf(factor), stored)

    def _tabulated(self, node: Expr, term: Term, lane: str, depth: int) -> Cell:
        axes, values = _basis(node, lane)
        if not 0 < len(axes) < depth:
            raise Unsuitable("the factor would be read only once")
        row = next(
            (n for n, form in axes.items() if self._row and form == variable(self._row)), None
        )
        if row and self._row:
            del axes[row]
            values = {old: moved(form, {row: variable(self._row)}) for old, form in values.items()}
        if len(axes) > max(1, len(term.target.table.axes)):
            raise Unsuitable("the factor's table would be larger than the nonterminal's")
        names = list(reversed(axes))
        constraints = [moved(each, values) for each in term.constraints]
        fixed = {self._row} if row else set()
        others = sorted({v for c in constraints for v in variables(c.expr())} - {*names} - fixed)
        loops = nest([*names, *others], constraints)
        loops = loops._replace(
            spans=loops.spans[: len(names)], conditions=loops.conditions[: len(names) + 1]
        )
        own = tidy(substitute(node, {old: form.expr() for old, form in values.items()}))
        key = (own, loops.spans, loops.conditions)
        if key not in self._tables:
            box = tuple(_axis(name, constraints) for name in names)
            table = Table(f"factor{len(self._tables)}", box, ())
            fill = loops.outer().around((Tabulate(table.here, loops.spans[-1], own),))
            self._tables[key] = table
            self.each_row, self.once = (
                self.each_row + fill * bool(row),
                self.once + fill * (not row),
            )
        return Cell(self._tables[key], tuple(axes[name] for name in names))


def _axis(name: str, constraints: Sequence[Linear]) -> Axis:
    """The axis for a variable, whatever the others are."""
    others = sorted({v for c in constraints for v in variables(c.expr())} - {name})
    plain = [c for c in constraints if all(atom.op in ("var", "extent") for atom in c.atoms)]
    try:
        bounds = nest([name, *others], plain).spans[0].bounds
    except Unsuitable:
        bounds = nest([name, *others], constraints).spans[0].bounds
    ends = [[b.solved_for(name) for b in bounds if b.atoms[var(name)] == side] for side in (1, -1)]
    if not all(ends):
        raise Unsuitable("the factor's table has no plain bounds")
    return Axis(name, "index", ends[0][0], ends[1][0])


def _positions(expr: Expr) -> Iterator[Linear]:
    """The sums of variables through which an expression depends on them."""
    form = linear(expr) if expr.type == INT else None
    if form is not None and is_position(form):
        own = {atom: k for atom, k in form.atoms.items() if atom.op == "var"}
        yield from [Linear(own)] * bool(own)
        yield from (p for atom in form.atoms for each in atom.args for p in _positions(each))
    elif expr.op == "over":
        yield from map(variable, sorted(variables(expr)))
    else:
        yield from (p for each in expr.args for p in _positions(each))


def _basis(expr: Expr, lane: str) -> tuple[dict[str, Linear], dict[str, Linear]]:
    """The fewest new variables that an expression can be written in; and old ones in terms of them.

    Only the first new one moves with the lane, and in step with it. Both are empty if that fails.
    """
    axes: dict[str, Linear] = {}
    values: dict[str, Linear] = {}
    for form in sorted(_positions(expr), key=lambda each: var(lane) not in each.atoms):
        rest = Linear({a: k for a, k in moved(form, values).atoms.items() if a.value not in axes})
        if not rest.atoms:
            continue
        pivots = [
            a.value for a, k in rest.atoms.items() if abs(k) == 1 and (axes or a.value == lane)
        ]
        if not pivots:
            return {}, {}
        name, pivot = f"place.{len(axes)}", max(pivots)
        axes[name] = rest.scaled(rest.atoms[var(pivot)])
        solved = {pivot: axes[name].minus(variable(name)).solved_for(pivot)}
        values = {old: moved(each, solved) for old, each in values.items()} | solved
    return axes, values


def _by_positions(factors: Sequence[Expr]) -> list[list[Expr]]:
    groups: dict[frozenset[Linear], list[Expr]] = {}
    for factor in factors:
        groups.setdefault(frozenset(_positions(factor)), []).append(factor)
    return list(groups.values())


def _shields(factor: Expr, tests: Sequence[Expr]) -> list[Expr]:
    """The guards that may be there to keep a factor from failing, and that cost it no axis."""
    own = set(_positions(factor))
    earlier = tests[: tests.index(factor)] if factor in tests else tests
    return [each for each in earlier if can_fail(factor) and set(_positions(each)) <= own]


def _with_earlier(group: Sequence[Expr], tests: Sequence[Expr]) -> list[Expr]:
    return [each for test in group for each in (*_shields(test, tests), test)]


def _protected(group: Sequence[Expr], tests: Sequence[Expr]) -> list[Expr]:
    return [lanewise.only_where(all_of(_shields(each, tests)), each) for each in group]
