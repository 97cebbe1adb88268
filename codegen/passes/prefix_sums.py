"""Finds the sums over regions that are differences of two prefix sums."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from adp.codegen.ir.nodes import SUMMED, Prefix, Stored
from adp.codegen.ir.system import form_variables, is_cut, is_position, tidy, variable
from adp.codegen.passes.factors import positions
from adp.ir import operations as ops
from adp.ir.expressions import (
    FLOAT,
    Child,
    Element,
    Expr,
    Extent,
    Final,
    Reduce,
    Var,
    mentions,
    nodes,
    rewrite,
    substitute,
    variables,
)
from adp.ir.linear import Linear, linear
from adp.ir.polyhedra import implied

KEYS = ("k.first_key", "k.second_key")


class RegionSum(NamedTuple):
    """The sum of the `summand` from `start` up to `end`. The `keys` are the indexes in it."""

    summand: Expr
    start: Linear
    end: Linear
    keys: tuple[Expr, ...]


@lru_cache(maxsize=1024)
def region_sum(loop: Reduce) -> RegionSum | None:
    """None unless each addend depends on no position but its own."""
    body, low, high = loop.args
    if loop.function != "sum" or mentions(body, Child, Final, Stored):
        return None
    moving = {form for form in positions(body) if form.slope(loop.variable)}
    place = moving.pop() if len(moving) == 1 else None
    if place is None or place.slope(loop.variable) != 1:
        return None
    shift = place.minus(variable(loop.variable))
    summand = tidy(substitute(body, {loop.variable: variable(SUMMED).minus(shift).expr()}))
    keys = sorted(variables(summand) - {SUMMED})
    start, end = linear(low).plus(shift), linear(high).plus(shift).shifted(1)
    if len(keys) > len(KEYS) or any(is_cut(key) or key.startswith("k.over") for key in keys):
        return None
    summand = substitute(summand, dict(zip(keys, map(Var, KEYS), strict=False)))
    if not (is_position(start) and is_position(end) and domain(summand)):
        return None
    return RegionSum(summand, start, end, tuple(map(Var, keys)))


def domain(summand: Expr) -> list[Linear]:
    """The bounds within which it reads only entries that exist. Empty if they are not known."""
    found = []
    for element in nodes(summand, Element):
        for axis, index in enumerate(element.args):
            place = linear(index.args[0] if index.op is ops.CHECKED else index)
            if place.atoms == variable(SUMMED).atoms:
                found += [place, Linear({Extent(element.name, axis): 1}).minus(place).shifted(-1)]
            elif SUMMED in form_variables(place) and index.op not in (ops.CHECKED, ops.MIN):
                return []
    return list(dict.fromkeys(found))


def as_differences(factor: Expr, constraints: Sequence[Linear], lane: str) -> Expr:
    """The same number, with each sum that changes along the lane written in prefix sums."""

    def difference(node: Expr) -> Expr:
        found = region_sum(node) if isinstance(node, Reduce) else None
        if found is None or not implied(found.end.minus(found.start), constraints):
            return node
        if form_variables(found.start, found.end) & {
            key for e in found.keys for key in e.variables
        }:
            return node
        ends = (found.end.expr(), found.start.expr())
        high, low = (
            ops.SUB(*(Prefix(found.summand, part, end, found.keys) for end in ends))
            for part in (0, 1)
        )
        return ops.ADD(high, low) if node.type == FLOAT else high

    return rewrite(factor, difference, lambda node: lane in variables(node))
