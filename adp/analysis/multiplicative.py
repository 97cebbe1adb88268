"""Recognises values of the form `product of the children * weight`, and takes their logarithms."""

import math
from dataclasses import replace
from functools import lru_cache

from adp.analysis import additive
from adp.ir import builders
from adp.ir import operations as ops
from adp.ir.builders import add, choose, convert, product, subtract, total
from adp.ir.expressions import (
    FLOAT,
    INT,
    TRUE,
    Child,
    Const,
    Expr,
    Final,
    is_zero,
    mentions,
    rewrite,
)
from adp.ir.recurrence import Algebra, Recurrence

# Under `max` and `min` a product of zero is still a candidate, so its logarithm must be finite.
LOG_OF_ZERO = -1e100

_ZERO, _ONE = Const(0.0), Const(1.0)

# The children that a value multiplies, and its other factors.
_Split = tuple[list[int], list[Expr]]


@lru_cache(maxsize=256)
def factors(algebra: Algebra, recurrence: Recurrence) -> tuple[tuple[Expr, ...], ...] | None:
    """What each rule multiplies its children by, or None if the algebra is not like that."""
    if algebra.type not in (INT, FLOAT) or algebra.choice is None:
        return None
    found = []
    for value, rule in zip(algebra.values, recurrence.rules, strict=True):
        split, children = _split(value), list(range(len(rule.children)))
        if split is None or (sorted(split[0]) != children and not is_zero(value)):
            return None
        found.append(tuple(split[1]))
    return tuple(found)


def is_product(algebra: Algebra, recurrence: Recurrence) -> bool:
    """Whether it multiplies floats, whose range a long input soon passes."""
    if algebra.type != FLOAT or additive.weights(algebra, recurrence) is not None:
        return False
    return factors(algebra, recurrence) is not None


def _split(value: Expr) -> _Split | None:
    op, args = value.op, value.args
    if isinstance(value, Child):
        return [value.number], []
    if op is not ops.MUL and not mentions(value, Child):
        return [], [convert(value, FLOAT)] * (not isinstance(value, Const) or value.value != 1)
    if op is ops.TRUEDIV and not mentions(args[1], Child):
        op, args = ops.MUL, (args[0], value.with_args((_ONE, args[1])))
    if op not in (ops.MUL, ops.IF, ops.ADD):
        return None
    left, right = _split(args[-2]), _split(args[-1])
    if not left or not right:
        return None
    if op is ops.MUL:
        return left[0] + right[0], left[1] + right[1]
    # Zero is any product times zero.
    if sorted(left[0]) != sorted(right[0]) and not any(map(is_zero, args[-2:])):
        return None
    children, cases = left[0] or right[0], (product(left[1], FLOAT), product(right[1], FLOAT))
    if op is ops.ADD:
        return children, [ops.ADD(*cases)]
    return None if mentions(args[0], Child) else (children, [choose(args[0], *cases)])


@lru_cache(maxsize=256)
def in_logarithms(algebra: Algebra, recurrence: Recurrence) -> Algebra | None:
    """The additive algebra whose values are the logarithms of a product's. `sum` becomes `max`.

    A negative factor makes it fail.
    """
    if (products := factors(algebra, recurrence)) is None:
        return None
    zero = Const(-math.inf if algebra.choice == "sum" else LOG_OF_ZERO)

    def logarithm(factor: Expr) -> Expr:
        op, args = factor.op, factor.args
        if op is ops.EXP:
            return args[0]
        if op is ops.IF:
            return choose(args[0], *map(logarithm, args[1:]))
        if op in (ops.MUL, ops.TRUEDIV):
            return (add if op is ops.MUL else subtract)(*map(logarithm, args))
        plain = ops.LOG(factor, at=factor.location)
        plain = choose(ops.EQ(factor, _ZERO), zero, plain)
        if op is not ops.POW:
            return plain
        scaled = ops.MUL(args[1], ops.LOG(*args[:1]))
        return choose(ops.GT(args[0], _ZERO), scaled, plain)

    def undone(node: Expr) -> Expr:
        return ops.EXP(node) if isinstance(node, Child | Final) else node

    values = []
    for rule, rule_factors in zip(recurrence.rules, products, strict=True):
        below = builders.children(len(rule.children), FLOAT)
        values.append(total([*below, *map(logarithm, rule_factors)], FLOAT))
    has_conditions = algebra.choice != "sum" and algebra.type == FLOAT
    return replace(
        algebra,
        choice="min" if algebra.choice == "min" else "max",
        type=FLOAT,
        values=tuple(values),
        conditions=tuple(
            rewrite(c, undone) if has_conditions else TRUE for c in algebra.conditions
        ),
        is_number=False,
    )
