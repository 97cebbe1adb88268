"""Splits an expression into leaves that scalar code works out, and a top that vectors can do."""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import zip_longest

from adp.codegen.cells import Semiring
from adp.codegen.ir.nodes import DIVIDED, Leaf, Role
from adp.ir import operations as ops
from adp.ir.builders import all_of, choose
from adp.ir.expressions import BOOL, FLOAT, ONE, ZERO, Const, Expr

# Coefficients, from the constant up, of a polynomial in the largest magnitude of any leaf.
Bound = tuple[int, ...]


def leaves(expr: Expr) -> Iterator[Leaf]:
    if isinstance(expr, Leaf):
        yield expr
    else:
        for each in expr.args:
            yield from leaves(each)


def with_leaves(expr: Expr, change: Callable[[Leaf], Expr]) -> Expr:
    if isinstance(expr, Leaf):
        return change(expr)
    return expr.with_args(with_leaves(each, change) for each in expr.args)


def is_lanewise(expr: Expr) -> bool:
    """Whether vectors have the operation at the top of an expression."""
    return (expr.op is not None and expr.op.vector is not None) or _is_square(expr)


def _is_square(expr: Expr) -> bool:
    return expr.op is ops.POW and isinstance(expr.args[1], Const) and expr.args[1].value == 2


def split(
    expr: Expr,
    is_leaf: Callable[[Expr], bool],
    semiring: Semiring | None,
    role: Role = "weight",
    divides: bool = False,
) -> Expr | None:
    """The expression over leaves, or None if vectors cannot do what lies above them.

    If it `divides`, a division by an integer counts among what they can do.
    """
    if semiring and semiring.has_int_lanes and expr.type == FLOAT:
        return None
    if is_leaf(expr):
        return Leaf(expr, role)
    op, args = expr.op, expr.args
    if _is_square(expr):
        op, args = ops.MUL, (args[0], args[0])
    is_mean = divides and op is ops.TRUEDIV and args[1].op is ops.TO_FLOAT and is_leaf(args[1])
    if op is None or (op.vector is None and not is_mean):
        return None
    if op in ops.COMPARISONS:
        if args[0].type == BOOL and op not in (ops.EQ, ops.NE):
            return None
        role = "operand"
    elif op not in ops.LOGIC:
        if role == "weight" and semiring not in (Semiring.INT_SUMS, Semiring.FLOAT_SUMS):
            return None
        role = "amount"
    parts = [split(each, is_leaf, semiring, role, divides) for each in args]
    if is_mean:
        op, parts[1] = DIVIDED, Leaf(args[1], "divisor")
    return None if None in parts else op(*filter(None, parts), type=expr.type)


def combined(weights: Iterable[Expr], semiring: Semiring | None) -> Expr:
    """One amount that weighs as much as all of these."""
    op = ops.MUL if semiring is Semiring.PRODUCTS else ops.ADD
    return reduce(
        lambda a, b: op(a, b, type=a.type), list(weights) or [ONE if op is ops.MUL else ZERO]
    )


def bound(expr: Expr) -> Bound:
    """No lane holds more than this while the expression is worked out."""
    if isinstance(expr, Leaf):
        return () if expr.role in ("flag", "operand", "divisor") else (0, 1)
    parts = list(map(bound, expr.args))
    growth = expr.op.growth if expr.op else "largest"
    if growth == "product":
        left, right = parts
        product = [0] * (len(left) + len(right))
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                product[i + j] += a * b
        return tuple(product)
    return total(parts) if growth == "sum" else highest(parts)


def total(bounds: Iterable[Bound]) -> Bound:
    return tuple(map(sum, zip_longest(*bounds, fillvalue=0)))


def highest(bounds: Iterable[Bound]) -> Bound:
    return tuple(map(max, zip_longest(*bounds, fillvalue=0)))


def only_where(condition: Expr, expr: Expr) -> Expr:
    """The expression where the condition holds, and a harmless value elsewhere."""
    if expr.type == BOOL:
        return all_of([condition, expr])
    return choose(condition, expr, Const(0.0 if expr.type == FLOAT else 0))
