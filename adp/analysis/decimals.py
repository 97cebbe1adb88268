"""Makes a float algebra whole by counting in units of `1 / scale`, so that ties are exact.

That is possible when the algebra is linear in its decimals. The whole algebra reads `name*` for
each parameter or literal times the scale, and `1*` for the scale itself.
"""

from dataclasses import replace

from adp.ir.expressions import FLOAT, INT, ZERO, Expr, inputs_of, is_zero, mentions
from adp.ir.recurrence import Algebra, Recurrence

SCALE = "1*"


class _NotLinear(Exception):
    pass


def in_whole_units(algebra: Algebra, recurrence: Recurrence) -> Algebra | None:
    """The same algebra over integers, or None where it is not linear in its decimals."""
    if algebra.type != FLOAT:
        return None
    tracks = {track.name for track in recurrence.tracks}
    try:
        values = tuple(_scaled(value, tracks) for value in algebra.values)
        conditions = tuple(_inside(condition, tracks) for condition in algebra.conditions)
    except _NotLinear:
        return None
    return replace(algebra, type=INT, values=values, conditions=conditions)


def scaled_names(algebra: Algebra) -> list[str]:
    """The parameters and literals that a whole algebra needs multiplied by the scale."""
    read = (name for expr in (*algebra.values, *algebra.conditions) for name in inputs_of(expr))
    return list(dict.fromkeys(name for name in read if name.endswith("*")))


def _scaled(expr: Expr, tracks: set[str]) -> Expr:
    op, args = expr.op, expr.args
    if op == "const":
        return ZERO if is_zero(expr) else Expr("param", INT, value=f"{expr.value!r}*")
    if op in ("param", "element", "lookup") and expr.value not in tracks:
        indexes = [_inside(arg, tracks) for arg in args]
        return Expr(op, INT, indexes, f"{expr.value}*", expr.location)
    if op == "float":
        return Expr("mul", INT, (_inside(args[0], tracks), Expr("param", INT, value=SCALE)))
    if op in ("child", "final", "add", "sub", "neg", "abs", "min", "max", "if", "over"):
        parts = [_scaled(a, tracks) if a.type == FLOAT else _inside(a, tracks) for a in args]
        return expr.with_args(parts, INT)
    if op == "mul":
        for factor, other in (args, args[::-1]):
            if whole := _as_whole(factor):
                return expr.with_args((_inside(whole, tracks), _scaled(other, tracks)), INT)
    raise _NotLinear


def _as_whole(expr: Expr) -> Expr | None:
    """The same number as an int, if it is whole whatever the parameters are."""
    if expr.op == "const" and expr.value.is_integer() and abs(expr.value) < 1 << 53:
        return Expr("const", INT, value=int(expr.value))
    if expr.op in ("if", "add", "sub", "mul", "neg", "abs", "min", "max"):
        parts = [_as_whole(each) if each.type == FLOAT else each for each in expr.args]
        return expr.with_args(filter(None, parts), INT) if all(parts) else None
    return expr.args[0] if expr.op == "float" else None


def _inside(expr: Expr, tracks: set[str]) -> Expr:
    """An expression that is no amount itself, but may compare amounts."""
    if not mentions(expr, "child", "final"):
        return expr
    if expr.op in ("eq", "ne", "lt", "le", "gt", "ge") and expr.args[0].type == FLOAT:
        return expr.with_args(_scaled(arg, tracks) for arg in expr.args)
    if expr.type == FLOAT:
        raise _NotLinear
    return expr.with_args(_inside(arg, tracks) for arg in expr.args)
