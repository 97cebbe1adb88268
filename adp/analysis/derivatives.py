"""Differentiates a rule's weight by the parameters that it reads."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from adp.errors import EvaluationError
from adp.ir import operations as ops
from adp.ir.builders import choose, convert
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    Const,
    Expr,
    Read,
    Reduce,
    Var,
    inputs_of,
    rewrite,
    substitute,
    variables,
)
from adp.ir.recurrence import Range

_ZERO: Expr = Const(0.0)
_ONE: Expr = Const(1.0)


class Partial(NamedTuple):
    """The derivative by the number that `source` reads gains `amount`, wherever `path` is taken.

    `path` holds the conditions and the loops that stand around the source, outermost first.
    """

    source: Read
    amount: Expr
    path: tuple[Expr | Range, ...] = ()


def partials(weight: Expr, parameters: Collection[str]) -> list[Partial]:
    """Where `min`, `max` or `abs` has a kink, the two slopes are averaged."""

    def descend(expr: Expr, amount: Expr, path: tuple[Expr | Range, ...]) -> Iterator[Partial]:
        op, args = expr.op, expr.args
        if expr.type == BOOL or not any(name in parameters for name in inputs_of(expr)):
            return
        if isinstance(expr, Read):
            yield from [Partial(expr, amount, path)] * (expr.name in parameters)
        elif op is ops.IF:
            yield from descend(args[1], amount, (*path, args[0]))
            yield from descend(args[2], amount, (*path, ops.NOT(args[0])))
        elif isinstance(expr, Reduce) and expr.function == "sum":
            yield from descend(args[0], amount, (*path, Range(expr.variable, *args[1:])))
        elif isinstance(expr, Reduce):
            yield from descend(substitute(args[0], {expr.variable: _winner(expr)}), amount, path)
        elif op is ops.GETITEM:
            where = expr.location.describe if expr.location else str
            raise EvaluationError(
                where("the gradient cannot follow a parameter through this index")
            )
        elif op is not None and op.slopes:
            slopes = op.slopes(*(convert(each, FLOAT) for each in (expr, *args)))
            for arg, slope in zip(args, slopes, strict=True):
                yield from descend(arg, _times(amount, _located(slope, expr)), path)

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
            amount = Reduce("sum", part.name, amount, part.low, part.high)
    return amount


def _located(slope: Expr, origin: Expr) -> Expr:
    """A fault in a slope points at the operation that it is the slope of."""

    def placed(node: Expr) -> Expr:
        is_new = node.op is not None and node.location is None and node.op.fails
        return node.op(*node.args, at=origin.location) if node.op and is_new else node

    return rewrite(slope, placed)


def _times(a: Expr, b: Expr) -> Expr:
    return b if a == _ONE else a if b == _ONE else ops.MUL(a, b)


def _winner(extreme: Reduce) -> Expr:
    """The first value of a loop's variable at which its `min` or `max` is reached."""
    (body, low, high), name = extreme.args, extreme.variable
    place = Var(f"{name}.winner")
    reached = choose(ops.EQ(substitute(body, {name: place}), extreme), place, high)
    return Reduce("min", place.name, reached, low, high, extreme.location)
