"""Turns a float algebra into one on ints that count units of `1 / scale`, so that ties are exact.

That is possible when the algebra is linear in its decimals. The scaled algebra reads `name*` for
each parameter or literal times the scale, and `1*` for the scale itself.
"""

from dataclasses import replace

from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.expressions import (
    FLOAT,
    INT,
    ZERO,
    Child,
    Const,
    Element,
    Expr,
    Final,
    Lookup,
    Param,
    Reduce,
    inputs_of,
    is_zero,
    mentions,
)
from adp.ir.recurrence import Algebra, Recurrence

SCALE = "1*"
# Scaling all the float operands of these scales their value.
_SCALABLE = (ops.ADD, ops.SUB, ops.NEG, ops.ABS, ops.MIN, ops.MAX, ops.IF, ops.PICK)


def in_scaled_ints(algebra: Algebra, recurrence: Recurrence) -> Algebra | None:
    """The same algebra over integers, or None where it is not linear in its decimals."""
    if algebra.type != FLOAT:
        return None
    tracks = {track.name for track in recurrence.tracks}
    try:
        values = tuple(_scaled(value, tracks) for value in algebra.values)
        conditions = tuple(_inside(condition, tracks) for condition in algebra.conditions)
    except NotApplicable:
        return None
    return replace(algebra, type=INT, values=values, conditions=conditions)


def scaled_names(algebra: Algebra) -> list[str]:
    """The parameters and literals that a scaled algebra needs multiplied by the scale."""
    read = (name for expr in (*algebra.values, *algebra.conditions) for name in inputs_of(expr))
    return list(dict.fromkeys(name for name in read if name.endswith("*")))


def _scaled(expr: Expr, tracks: set[str]) -> Expr:
    op, args = expr.op, expr.args
    if isinstance(expr, Const):
        return ZERO if is_zero(expr) else _literal(expr)
    if op is ops.PICK:
        return expr.with_args([_inside(args[0], tracks), *map(_literal, args[1:])], INT)
    if isinstance(expr, Param | Element | Lookup) and expr.name not in tracks:
        indexes = [_inside(arg, tracks) for arg in args]
        return expr.renamed(f"{expr.name}*").with_args(indexes, INT)
    if op is ops.TO_FLOAT:
        return ops.MUL(_inside(args[0], tracks), Param(SCALE, INT))
    if isinstance(expr, Child | Final | Reduce) or op in _SCALABLE:
        parts = [_scaled(a, tracks) if a.type == FLOAT else _inside(a, tracks) for a in args]
        return expr.with_args(parts, INT)
    if op is ops.MUL:
        for factor, other in (args, args[::-1]):
            if count := _as_int(factor):
                return expr.with_args((_inside(count, tracks), _scaled(other, tracks)), INT)
    raise NotApplicable


def _literal(constant: Expr) -> Expr:
    assert isinstance(constant, Const)
    return Param(f"{constant.value!r}*", INT)


def _as_int(expr: Expr) -> Expr | None:
    """The same number as an int, if it is whole whatever the parameters are."""
    if isinstance(expr, Const) and expr.value.is_integer() and abs(expr.value) < 1 << 53:
        return Const(int(expr.value))
    if expr.op in (*_SCALABLE, ops.MUL):
        parts = [_as_int(each) if each.type == FLOAT else each for each in expr.args]
        return expr.with_args(filter(None, parts), INT) if all(parts) else None
    return expr.args[0] if expr.op is ops.TO_FLOAT else None


def _inside(expr: Expr, tracks: set[str]) -> Expr:
    """An expression that is no amount itself, but may compare amounts."""
    if not mentions(expr, Child, Final):
        return expr
    if expr.op in (ops.EQ, ops.NE, ops.LT, ops.LE, ops.GT, ops.GE) and expr.args[0].type == FLOAT:
        return expr.with_args(_scaled(arg, tracks) for arg in expr.args)
    if expr.type == FLOAT:
        raise NotApplicable
    return expr.with_args(_inside(arg, tracks) for arg in expr.args)
