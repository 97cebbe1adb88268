"""Splits an expression into leaves that scalar code works out, and a top that vectors can do.

A `leaf` node holds its expression as its one argument. Its value is the role, which names the
function of lanes.h that brings it into a lane: `flag`, `operand`, `amount`, `weight` or `loss`.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import zip_longest

from adp.ir.expressions import BOOL, FLOAT, Expr, all_of, choose, const

_COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
_ARITHMETIC = ("add", "sub", "mul", "neg", "abs", "min", "max", "float")
_LOGIC = ("if", "and", "or", "not")

# Coefficients, from the constant up, of a polynomial in the largest magnitude of any leaf.
Bound = tuple[int, ...]


def leaf(expr: Expr, role: str = "weight") -> Expr:
    return Expr("leaf", expr.type, (expr,), "flag" if expr.type == BOOL else role)


def leaves(expr: Expr) -> Iterator[Expr]:
    if expr.op == "leaf":
        yield expr
    else:
        for each in expr.args:
            yield from leaves(each)


def with_leaves(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    if expr.op == "leaf":
        return change(expr)
    return expr.with_args(with_leaves(each, change) for each in expr.args)


def is_lanewise(expr: Expr) -> bool:
    """Whether vectors have the operation at the top of an expression."""
    return expr.op in (*_COMPARISONS, *_ARITHMETIC, *_LOGIC) or _is_square(expr)


def _is_square(expr: Expr) -> bool:
    return expr.op == "pow" and expr.args[1].op == "const" and expr.args[1].value == 2


def split(
    expr: Expr, is_leaf: Callable[[Expr], bool], semiring: str, role: str = "weight"
) -> Expr | None:
    """The expression over leaves, or None if vectors cannot do what lies above them."""
    if semiring == "whole" and expr.type == FLOAT:
        return None
    if is_leaf(expr):
        return leaf(expr, role)
    op, args = expr.op, expr.args
    if _is_square(expr):
        op, args = "mul", (args[0], args[0])
    if op in _COMPARISONS and (args[0].type != BOOL or op in ("eq", "ne")):
        role = "operand"
    elif op in _ARITHMETIC and (role != "weight" or semiring in ("whole", "real")):
        role = "amount"
    elif op not in _LOGIC:
        return None
    parts = [split(each, is_leaf, semiring, role) for each in args]
    return None if None in parts else Expr(op, expr.type, filter(None, parts))


def combined(weights: Iterable[Expr], semiring: str) -> Expr:
    """One amount that weighs as much as all of these."""
    op = "mul" if semiring == "product" else "add"
    parts = list(weights) or [const(int(op == "mul"))]
    return reduce(lambda a, b: Expr(op, a.type, (a, b)), parts)


def bound(expr: Expr) -> Bound:
    """No lane holds more than this while the expression is worked out."""
    if expr.op == "leaf":
        return () if expr.value in ("flag", "operand") else (0, 1)
    parts = list(map(bound, expr.args))
    if expr.op == "mul":
        left, right = parts
        product = [0] * (len(left) + len(right))
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                product[i + j] += a * b
        return tuple(product)
    return total(parts) if expr.op in ("add", "sub") else highest(parts)


def total(bounds: Iterable[Bound]) -> Bound:
    return tuple(map(sum, zip_longest(*bounds, fillvalue=0)))


def highest(bounds: Iterable[Bound]) -> Bound:
    return tuple(map(max, zip_longest(*bounds, fillvalue=0)))


def only_where(condition: Expr, expr: Expr) -> Expr:
    """The expression where the condition holds, and a harmless value elsewhere."""
    if expr.type == BOOL:
        return all_of([condition, expr])
    return choose(condition, expr, const(0.0 if expr.type == FLOAT else 0))
