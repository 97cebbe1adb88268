"""Finds the positions that a guard or a weight depends on, and the table that would hold it."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from adp.codegen.ir.loops import Nest, nest
from adp.codegen.ir.system import Axis, form_variables, is_position, moved, tidy, variable
from adp.codegen.passes import lanewise
from adp.errors import NotApplicable
from adp.ir.builders import all_of
from adp.ir.expressions import INT, Expr, Extent, Reduce, Var, can_fail, substitute, variables
from adp.ir.linear import Linear, linear

Basis = tuple[dict[str, Linear], dict[str, Linear]]


class Projection(NamedTuple):
    """A factor's table: the `loops` that fill its `box`, and the place `at` which it is read.

    `values` gives the old variables in terms of the table's. It holds one row only if `by_row`.
    """

    loops: Nest
    box: tuple[Axis, ...]
    at: tuple[Linear, ...]
    values: dict[str, Linear]
    by_row: bool

    def rewritten(self, factor: Expr) -> Expr:
        return tidy(substitute(factor, {old: form.expr() for old, form in self.values.items()}))


def project(
    found: Basis, constraints: Iterable[Linear], row: str | None, most_axes: int
) -> Projection:
    axes, values = dict(found[0]), found[1]
    own_row = next((n for n, form in axes.items() if row and form == variable(row)), None)
    if own_row and row:
        del axes[own_row]
        values = {old: moved(form, {own_row: variable(row)}) for old, form in values.items()}
    if len(axes) > max(1, most_axes):
        raise NotApplicable("the factor's table would be larger than the nonterminal's")
    names = list(reversed(axes))
    known = {*names, row} if own_row else {*names}
    inside = [moved(each, values) for each in constraints]
    others = sorted(form_variables(*inside) - known)
    whole = nest([*names, *others], inside)
    loops = Nest(
        whole.spans[: len(names)],
        whole.conditions[: len(names) + 1],
        tuple(each for each in whole.context if form_variables(each) <= known),
    )
    box = tuple(_axis(name, inside) for name in names)
    return Projection(loops, box, tuple(axes[name] for name in names), values, bool(own_row))


def _axis(name: str, constraints: Sequence[Linear]) -> Axis:
    """The axis for a variable, whatever the others are."""
    others = sorted(form_variables(*constraints) - {name})
    plain = [c for c in constraints if all(isinstance(atom, Var | Extent) for atom in c.atoms)]
    try:
        bounds = nest([name, *others], plain).spans[0].bounds
    except NotApplicable:
        bounds = nest([name, *others], constraints).spans[0].bounds
    ends = [[b.solved_for(name) for b in bounds if b.atoms[Var(name)] == side] for side in (1, -1)]
    if not all(ends):
        raise NotApplicable("the factor's table has no plain bounds")
    return Axis(name, "index", ends[0][0], ends[1][0])


@lru_cache(maxsize=1 << 12)
def positions(expr: Expr) -> tuple[Linear, ...]:
    """The sums of variables through which an expression depends on them."""
    if not variables(expr):
        return ()
    if isinstance(expr, Reduce):
        forms = (form.atoms for each in expr.args for form in positions(each))
        outer = ({a: k for a, k in each.items() if a != Var(expr.variable)} for each in forms)
        return tuple(dict.fromkeys(Linear(each) for each in outer if each))
    form = linear(expr) if expr.type == INT else None
    if form is None or not is_position(form):
        return tuple(dict.fromkeys(p for each in expr.args for p in positions(each)))
    moving: dict[Expr, int] = {atom: k for atom, k in form.atoms.items() if isinstance(atom, Var)}
    inner = (p for atom in form.atoms for each in atom.args for p in positions(each))
    return tuple(dict.fromkeys([*[Linear(moving)] * bool(moving), *inner]))


def basis(forms: Iterable[Linear], lane: str | None = None, stem: str = "place") -> Basis:
    """The fewest new variables that forms can be written in; and old ones in terms of them.

    Only the first new one moves with the lane, and in step with it. Both are empty if that fails.
    """
    axes: dict[str, Linear] = {}
    values: dict[str, Linear] = {}
    for form in sorted(forms, key=lambda each: not lane or Var(lane) not in each.atoms):
        rest = Linear(
            {a: k for a, k in moved(form, values).atoms.items() if not variables(a) & axes.keys()}
        )
        if not rest.atoms:
            continue
        pivots = [
            a.name
            for a, k in rest.atoms.items()
            if isinstance(a, Var) and abs(k) == 1 and (axes or lane in (None, a.name))
        ]
        if not pivots:
            return {}, {}
        name, pivot = f"{stem}.{len(axes)}", max(pivots)
        axes[name] = rest.scaled(rest.atoms[Var(pivot)])
        solved = {pivot: axes[name].minus(variable(name)).solved_for(pivot)}
        values = {old: moved(each, solved) for old, each in values.items()} | solved
    return axes, values


def by_positions(factors: Sequence[Expr]) -> list[list[Expr]]:
    groups: dict[frozenset[Linear], list[Expr]] = {}
    for factor in factors:
        groups.setdefault(frozenset(positions(factor)), []).append(factor)
    return list(groups.values())


def _shields(factor: Expr, tests: Sequence[Expr]) -> list[Expr]:
    """The guards that may be there to keep a factor from failing, and that cost it no axis."""
    known = set(positions(factor))
    earlier = tests[: tests.index(factor)] if factor in tests else tests
    return [each for each in earlier if can_fail(factor) and set(positions(each)) <= known]


def with_earlier(group: Sequence[Expr], tests: Sequence[Expr]) -> list[Expr]:
    return [each for test in group for each in (*_shields(test, tests), test)]


def protected(group: Sequence[Expr], tests: Sequence[Expr]) -> list[Expr]:
    return [lanewise.only_where(all_of(_shields(each, tests)), each) for each in group]
