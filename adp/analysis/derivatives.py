"""Differentiates a rule's weight by the parameters that it reads."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from adp.analysis.resolution import type_rules
from adp.errors import EvaluationError
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    Expr,
    choose,
    compare,
    const,
    inputs_of,
    negate,
    substitute,
    var,
    variables,
)
from adp.ir.recurrence import Range

_ZERO, _HALF, _ONE = const(0.0), const(0.5), const(1.0)
_STEPWISE = ("floordiv", "int", "round", "len", "extent")


class Partial(NamedTuple):
    """The derivative by the number that `source` reads gains `amount`, wherever `path` is taken.

    `source` is a `param`, an `element` or a `lookup`. `path` holds the conditions and the loops
    that stand around it, outermost first.
    """

    source: Expr
    amount: Expr
    path: tuple[Expr | Range, ...] = ()


def partials(weight: Expr, parameters: Collection[str]) -> list[Partial]:
    """Where `min`, `max` or `abs` has a kink, the two slopes are averaged."""

    def descend(expr: Expr, amount: Expr, path: tuple[Expr | Range, ...]) -> Iterator[Partial]:
        op, args = expr.op, expr.args
        if (
            expr.type == BOOL
            or op in _STEPWISE
            or not any(n in parameters for n in inputs_of(expr))
        ):
            return
        if op in ("param", "element", "lookup"):
            if expr.value in parameters:
                yield Partial(expr, amount, path)
        elif op == "if":
            yield from descend(args[1], amount, (*path, args[0]))
            yield from descend(args[2], amount, (*path, Expr("not", BOOL, args[:1])))
        elif op == "member":
            yield from descend(_member(args[0], expr.value), amount, path)
        elif op == "over":
            loop = Range(expr.value[1], *args[1:])
            if expr.value[0] == "sum":
                yield from descend(args[0], amount, (*path, loop))
            else:
                yield from descend(substitute(args[0], {loop.name: _winner(expr)}), amount, path)
        else:
            for arg, slope in zip(args, _slopes(expr), strict=True):
                yield from descend(arg, _times(amount, slope), path)

    return list(descend(weight, _ONE, ()))


def summed(partial: Partial) -> Expr | None:
    """The amount with its path folded in, or None where a loop moves the source."""
    amount = partial.amount
    for part in reversed(partial.path):
        if not isinstance(part, Range):
            amount = choose(part, amount, _ZERO)
        elif part.name in variables(partial.source):
            return None
        else:
            amount = Expr("over", FLOAT, (amount, part.low, part.high), ("sum", part.name))
    return amount


def _slopes(expr: Expr) -> list[Expr]:
    """The derivative of an operation by each of its operands."""

    def apply(op: str, *operands: Expr) -> Expr:
        return Expr(op, FLOAT, operands, None, expr.location)

    def unless_zero(tested: Expr, slope: Expr) -> Expr:
        return choose(compare("eq", tested, _ZERO), _ZERO, slope)

    if expr.op == "getitem":
        where = expr.location.describe if expr.location else str
        raise EvaluationError(where("the gradient cannot follow a parameter through this index"))
    whole, a, b = (type_rules.convert(each, FLOAT) for each in (expr, expr.args[0], expr.args[-1]))
    lowered = _times(b, apply("pow", a, apply("sub", b, _ONE)))
    return {
        "float": [_ONE],
        "neg": [negate(_ONE)],
        "add": [_ONE, _ONE],
        "sub": [_ONE, negate(_ONE)],
        "mul": [b, a],
        "truediv": [apply("truediv", _ONE, b), negate(apply("truediv", whole, b))],
        "mod": [_ONE, negate(apply("floordiv", a, b))],
        "pow": [unless_zero(b, lowered), unless_zero(a, _times(whole, apply("log", a)))],
        "exp": [whole],
        "log": [apply("truediv", _ONE, a)],
        "sqrt": [apply("truediv", _HALF, whole)],
        "abs": [apply("sub", _share(a, _ZERO), _share(_ZERO, a))],
        "max": [_share(a, b), _share(b, a)],
        "min": [_share(b, a), _share(a, b)],
    }[expr.op]


def _share(a: Expr, b: Expr) -> Expr:
    return choose(compare("gt", a, b), _ONE, choose(compare("eq", a, b), _HALF, _ZERO))


def _times(a: Expr, b: Expr) -> Expr:
    return b if a == _ONE else a if b == _ONE else Expr("mul", FLOAT, (a, b))


def _member(whole: Expr, position: int) -> Expr:
    if whole.op == "member":
        whole = _member(whole.args[0], whole.value)
    if whole.op == "if":
        return choose(whole.args[0], *(_member(case, position) for case in whole.args[1:]))
    return type_rules.member(whole, position)


def _winner(extreme: Expr) -> Expr:
    """The first value of a loop's variable at which its `min` or `max` is reached."""
    (body, low, high), name = extreme.args, extreme.value[1]
    place = var(f"{name}.winner")
    reached = choose(compare("eq", substitute(body, {name: place}), extreme), place, high)
    return Expr("over", INT, (reached, low, high), ("min", place.value), extreme.location)
