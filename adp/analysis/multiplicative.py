"""Recognises values of the form `product of the children * weight`, and takes their logarithms."""

import math
from dataclasses import replace
from functools import lru_cache, reduce

from adp.analysis import additive
from adp.analysis.resolution import type_rules
from adp.ir.expressions import (
    FLOAT,
    INT,
    TRUE,
    Expr,
    add,
    choose,
    compare,
    const,
    is_zero,
    mentions,
    rewrite,
    subtract,
)
from adp.ir.recurrence import Algebra, Recurrence

# Under `max` and `min` a product of zero is still a candidate, so its logarithm must be finite.
LOG_OF_ZERO = -1e100

_ZERO, _ONE = const(0.0), const(1.0)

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
    if op == "child":
        return [value.value], []
    if op != "mul" and not mentions(value, "child"):
        return [], [type_rules.convert(value, FLOAT)] * (value.op != "const" or value.value != 1)
    if op == "truediv" and not mentions(args[1], "child"):
        op, args = "mul", (args[0], value.with_args((_ONE, args[1])))
    if op not in ("mul", "if", "add"):
        return None
    left, right = _split(args[-2]), _split(args[-1])
    if not left or not right:
        return None
    if op == "mul":
        return left[0] + right[0], left[1] + right[1]
    # Zero is any product times zero.
    if sorted(left[0]) != sorted(right[0]) and not any(map(is_zero, args[-2:])):
        return None
    children, cases = left[0] or right[0], (_product(left[1]), _product(right[1]))
    if op == "add":
        return children, [Expr("add", FLOAT, cases)]
    return None if mentions(args[0], "child") else (children, [choose(args[0], *cases)])


def _product(parts: list[Expr]) -> Expr:
    return reduce(lambda a, b: Expr("mul", FLOAT, (a, b)), parts or [_ONE])


@lru_cache(maxsize=256)
def in_logarithms(algebra: Algebra, recurrence: Recurrence) -> Algebra | None:
    """The additive algebra whose values are the logarithms of a product's. `sum` becomes `max`.

    A negative factor makes it fail.
    """
    if (products := factors(algebra, recurrence)) is None:
        return None
    zero = const(-math.inf if algebra.choice == "sum" else LOG_OF_ZERO)

    def logarithm(factor: Expr) -> Expr:
        op, args = factor.op, factor.args
        if op == "exp":
            return args[0]
        if op == "if":
            return choose(args[0], *map(logarithm, args[1:]))
        if op in ("mul", "truediv"):
            return (add if op == "mul" else subtract)(*map(logarithm, args))
        plain = Expr("log", FLOAT, (factor,), None, factor.location)
        plain = choose(compare("eq", factor, _ZERO), zero, plain)
        if op != "pow":
            return plain
        scaled = Expr("mul", FLOAT, (args[1], Expr("log", FLOAT, args[:1])))
        return choose(compare("gt", args[0], _ZERO), scaled, plain)

    def undone(node: Expr) -> Expr:
        return Expr("exp", FLOAT, (node,)) if node.op in ("child", "final") else node

    values = []
    for rule, own in zip(recurrence.rules, products, strict=True):
        children = [Expr("child", FLOAT, value=k) for k in range(len(rule.children))]
        values.append(reduce(add, [*children, *map(logarithm, own)], _ZERO))
    has_conditions = algebra.choice != "sum" and algebra.type == FLOAT
    return replace(
        algebra,
        choice="min" if algebra.choice == "min" else "max",
        type=FLOAT,
        values=tuple(values),
        conditions=tuple(
            rewrite(c, undone) if has_conditions else TRUE for c in algebra.conditions
        ),
        whole_numbers=False,
    )
