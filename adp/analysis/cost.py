"""How time and memory grow with the input.

The steps of a rule are the points of a polyhedron. Many sums of its variables are known to take
only so many values: the length of a piece, an index, or the two sides of an equation. The narrowest
of those that together fix every variable are its *dimensions*, and their product bounds the steps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from adp.analysis.growth import Order, Product, growth
from adp.analysis.maximal_runs import maximal_run
from adp.ir import operations as ops
from adp.ir.builders import add, subtract
from adp.ir.expressions import (
    INT,
    ONE,
    Const,
    Element,
    Expr,
    Extent,
    Reduce,
    Var,
    substitute,
    variables,
)
from adp.ir.linear import Linear, difference, inequalities, linear
from adp.ir.recurrence import Algebra, Nonterminal, Range, Recurrence, Rule, Size, Span


class Dimension(NamedTuple):
    """A sum of variables that takes at most `width` values. The width has no variables."""

    form: Linear
    width: Expr


class Method(NamedTuple):
    """What a kernel does to save work.

    If it `tabulates`, a guard or a weight is worked out once for the variables that it reads, and
    the values that pass a guard are listed. `is_free` tells which loops take constant time.
    """

    tabulates: bool = False
    is_free: Callable[[Reduce], bool] = lambda _: False


class RuleCost(NamedTuple):
    """The `widths` multiply to a bound on the steps that are tried.

    `solved` has the guards that fix a variable, and `tried` the equations that could but do not.
    `loops` has the order of all the work of each loop in a guard or in the algebra, and `listing`
    that of making the lists.
    """

    widths: tuple[Expr, ...]
    solved: tuple[Expr, ...]
    tried: tuple[Expr, ...]
    loops: tuple[tuple[Reduce, Product], ...]
    listing: tuple[Product, ...]

    @property
    def steps(self) -> Product:
        return _product(self.widths)


def table_widths(nonterminal: Nonterminal) -> list[Expr]:
    """One size for each axis of the table, but for positions that take only a few values."""
    lengths = [_whole(span.track) for span in nonterminal.spans for _ in range(_free_ends(span))]
    return [*lengths, *(_width(each, {}) for each in nonterminal.indexes)]


def table_factors(nonterminal: Nonterminal) -> list[str]:
    return list(_product(table_widths(nonterminal)))


@lru_cache(maxsize=256)
def memory_order(recurrence: Recurrence) -> Order:
    """The size of all tables in full."""
    return Order.of(map(table_factors, recurrence.nonterminals))


@lru_cache(maxsize=256)
def time_order(
    recurrence: Recurrence, algebra: Algebra | None = None, method: Method | None = None
) -> Order:
    """The worst case. It is never less than the size of the tables."""
    costs = rule_costs(recurrence, algebra, method or Method())
    loops = (order for each in costs for _, order in each.loops)
    lists = (order for each in costs for order in each.listing)
    tables = memory_order(recurrence).products
    return Order.of([*(each.steps for each in costs), *loops, *lists, *tables])


@lru_cache(maxsize=256)
def step_widths(recurrence: Recurrence) -> tuple[tuple[Expr, ...], ...]:
    """The different products that count the candidates of a rule."""
    costs = rule_costs(recurrence, None, Method(tabulates=True))
    return tuple(dict.fromkeys(each.widths for each in costs))


@lru_cache(maxsize=256)
def rule_costs(
    recurrence: Recurrence, algebra: Algebra | None, method: Method
) -> tuple[RuleCost, ...]:
    return tuple(
        _rule_cost(recurrence, rule, [algebra.values[k]] if algebra else [], method)
        for k, rule in enumerate(recurrence.rules)
    )


def _rule_cost(recurrence: Recurrence, rule: Rule, values: list[Expr], method: Method) -> RuleCost:
    nonterminal, guards = (
        recurrence.nonterminals[rule.nonterminal],
        (*rule.guards, *rule.late_guards),
    )
    ranges = {cut: Range(cut, Const(0), Extent(t)) for t, cuts in rule.cuts.items() for cut in cuts}
    ranges |= {each.name: each for each in (*nonterminal.indexes, *rule.repeats)}
    plain = [*_pieces(nonterminal, rule), *_indexes(nonterminal, rule, ranges)]
    bounded = dict(_bounded_by_guards(rule, plain))
    equations = [each.form for each, _ in bounded.items() if each.width == ONE]
    by_data = {
        Dimension(form, ONE): guard
        for guard in guards
        if (form := _fixed_by_data(guard) or maximal_run(guard, guards, equations))
    }
    sources = {**bounded, **(by_data if method.tabulates else {})}
    tracks = {f"|{track}|" for track in rule.cuts}

    def narrowness(each: Dimension) -> tuple[int, int]:
        if isinstance(each.width, Const):
            return 0, each.width.value
        factors = growth(each.width)
        return 1 + any(name in factor for name in tracks for factor in factors), len(factors)

    known = sorted([*plain, *sources], key=narrowness)
    chosen = _independent(known)

    def over(names: Iterable[str]) -> Product:
        """How many values these variables take together."""
        own = [e for e in known if all(variables(atom) <= set(names) for atom in e.form.atoms)]
        own += [Dimension(linear(Var(n)), _width(ranges[n], ranges)) for n in sorted(names)]
        few = [each for each in known if isinstance(each.width, Const)]
        return _product(each.width for each in _independent([*few, *own]))

    steps = _product(each.width for each in chosen)
    loops = [
        (loop, (over(variables(loop)) if method.tabulates else steps) + length)
        for expr in (*guards, *values)
        for loop in _outermost_loops(expr)
        if (length := _length(loop, method, known, ranges))
    ]
    listed = (
        variables(guard) for guard in by_data.values() if method.tabulates and _fixed_by_data(guard)
    )
    return RuleCost(
        tuple(each.width for each in chosen if each.width != ONE),
        tuple(
            sources[each]
            for each in chosen
            if each in sources and each.width == ONE and len(each.form.atoms) > 1
        ),
        () if method.tabulates else tuple(by_data.values()),
        tuple(loops),
        tuple(_product(_width(ranges[name], ranges) for name in names) for names in listed),
    )


def _product(widths: Iterable[Expr]) -> Product:
    return tuple(factor for each in widths for factor in growth(each))


def _whole(track: str) -> Expr:
    return add(Extent(track), ONE)


def _free_ends(span: Span) -> int:
    return max(0, sum(not part.bounded for part in (span.before, span.size, span.after)) - 1)


def _pieces(nonterminal: Nonterminal, rule: Rule) -> Iterator[Dimension]:
    """The length of each argument, and of the input on either side."""

    def piece(length: Linear, size: Size, track: str) -> Dimension:
        return Dimension(length, Const(size.high - size.low + 1) if size.bounded else _whole(track))

    for span in nonterminal.spans:
        track, cuts = span.track, rule.cuts[span.track]
        yield piece(linear(Var(cuts[0])), span.before, track)
        yield piece(linear(Var(cuts[-1])), span.after, track)
        for each in (each for each in rule.arguments if track in each.sizes):
            yield piece(difference(*map(Var, each.cuts[track][::-1])), each.sizes[track], track)


def _indexes(nonterminal: Nonterminal, rule: Rule, ranges: Mapping[str, Range]) -> list[Dimension]:
    widths = {each.name: _width(each, ranges) for each in (*nonterminal.indexes, *rule.repeats)}
    for name, low, high in rule.repeats:
        # The ranges from `first[v]` up to `first[v + 1]` lie end to end.
        ends = list(difference(high, low).atoms)
        arrays = {each.name if isinstance(each, Element) else None for each in ends}
        owners = variables(low) & set(rule.indexes)
        if len(ends) == 2 and len(arrays) == 1 and None not in arrays and len(owners) == 1:
            widths |= {name: _widest(linear(high), ranges), **dict.fromkeys(owners, ONE)}
    return [Dimension(linear(Var(name)), width) for name, width in widths.items()]


def _width(values: Range, ranges: Mapping[str, Range]) -> Expr:
    return _widest(difference(values.high, values.low).shifted(1), ranges)


def _widest(form: Linear, ranges: Mapping[str, Range]) -> Expr:
    """A sum with each variable at the end of its range that makes the sum large."""
    while moving := [atom for atom in form.atoms if variables(atom) & ranges.keys()]:
        atom, times = moving[0], form.atoms[moving[0]]
        own = (ranges[name] for name in variables(atom) & ranges.keys())
        ends = {name: high if times > 0 else low for name, low, high in own}
        form = form.plus(linear(substitute(atom, ends)).minus(Linear({atom: 1})), times)
    return form.expr()


def _bounded_by_guards(rule: Rule, plain: Sequence[Dimension]) -> Iterator[tuple[Dimension, Expr]]:
    """The sums that guards hold between two bounds, each with such a guard."""
    sides = [(side, guard) for guard in rule.guards for side in inequalities(guard) or ()]
    sides = [(side, guard) for side, guard in sides if all(map(_is_simple, side.atoms))]
    for (low, guard), (high, _) in combinations(sides, 2):
        if variables(guard) and not any(map(variables, (gap := low.plus(high)).atoms)):
            yield Dimension(_moving(low), gap.shifted(1).expr()), guard
    # A length is never negative, so one bound is enough for it.
    lengths = {each.form for each in plain if not variables(each.form.expr()) & set(rule.indexes)}
    for side, guard in sides:
        if (form := _moving(side).scaled(-1)) in lengths and len(form.atoms) == 2:
            yield Dimension(form, side.plus(form).shifted(1).expr()), guard


def _is_simple(atom: Expr) -> bool:
    return isinstance(atom, Var) or not variables(atom)


def _moving(form: Linear) -> Linear:
    return Linear({atom: times for atom, times in form.atoms.items() if variables(atom)})


def _fixed_by_data(guard: Expr) -> Linear | None:
    """For an equation such as `lhs[r] == a`, the variables that the data determine."""
    if guard.op is not ops.EQ or guard.args[0].type != INT:
        return None
    gap = _moving(difference(*guard.args))
    fixed: dict[Expr, int] = {
        a: k for a, k in gap.atoms.items() if isinstance(a, Var) and gap.slope(a.name)
    }
    return Linear(fixed) if 0 < len(fixed) < len(gap.atoms) else None


def _independent(dimensions: Iterable[Dimension]) -> list[Dimension]:
    """Those that the ones before them do not determine, by Gaussian elimination."""
    rows: list[tuple[Expr, Linear]] = []
    found = []
    for each in dimensions:
        rest = each.form
        for pivot, row in rows:
            if pivot in rest.atoms:
                rest = rest.scaled(row.atoms[pivot]).plus(row, -rest.atoms[pivot])
        if rest.atoms:
            rows.append((next(iter(rest.atoms)), rest))
            found.append(each)
    return found


def _outermost_loops(expr: Expr) -> list[Reduce]:
    found, pending, seen = list[Reduce](), [expr], set[Expr]()
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            if isinstance(node, Reduce):
                found.append(node)
            else:
                pending += node.args
    return found


def _length(
    loop: Reduce, method: Method, known: Sequence[Dimension], ranges: Mapping[str, Range]
) -> Product:
    """The order of the time that one evaluation takes."""
    if method.is_free(loop):
        return ()
    body, low, high = loop.args
    count = linear(add(subtract(high, low), ONE))
    widths = (each.width for each in known if each.form == _moving(count))
    inside = {**ranges, loop.variable: Range(loop.variable, low, high)}
    inner = (_length(each, method, known, inside) for each in _outermost_loops(body))
    return growth(next(widths, _widest(count, ranges))) + max(inner, key=len, default=())
