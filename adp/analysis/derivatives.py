"""Differentiates a rule's weight by the parameters and the inputs that it reads."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from adp.errors import EvaluationError
from adp.ir import operations as ops
from adp.ir.builders import all_of, choose, convert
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


def partials(weight: Expr, parameters: Collection[str], lenient: bool = False) -> list[Partial]:
    """Where `min`, `max` or `abs` has a kink, the two slopes are averaged.

    If `lenient`, a root or a power that has no slope counts as flat, and is no error.
    """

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
            slopes = _where_defined(expr, slopes) if lenient else slopes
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


def gains(partial: Partial, place: Expr) -> Expr:
    """The path as conditions and loops around a `GAIN` to `place`.

    What no loop changes is worked out before the loops, unless a condition stands inside them.
    """
    loops = [part for part in partial.path if isinstance(part, Range)]
    steady, amount = _ONE, partial.amount
    if partial.path[-len(loops) :] == tuple(loops):
        steady, amount = _steady_factor(amount, {each.name for each in loops})
    found = ops.GAIN(place, amount)
    for part in reversed(partial.path):
        if not isinstance(part, Range):
            found = ops.IF(part, found, _ZERO)
            continue
        found = Reduce("sum", part.name, found, part.low, part.high)
        if steady != _ONE and part is loops[-1]:
            found = ops.IF(ops.LE(part.low, part.high), ops.MUL(steady, found), _ZERO)
    return found


def _steady_factor(product: Expr, moving: set[str]) -> tuple[Expr, Expr]:
    """The leading factors that read none of these variables, and the others."""
    if variables(product).isdisjoint(moving):
        return product, _ONE
    if product.op is not ops.MUL:
        return _ONE, product
    steady, rest = _steady_factor(product.args[0], moving)
    return steady, _times(rest, product.args[1])


def _where_defined(expr: Expr, slopes: Sequence[Expr]) -> Sequence[Expr]:
    base, *exponent = (convert(each, FLOAT) for each in expr.args)
    if expr.op is ops.SQRT:
        return [choose(ops.EQ(base, _ZERO), _ZERO, slopes[0])]
    if expr.op is not ops.POW:
        return slopes
    if exponent[0] == Const(2.0):
        return [ops.MUL(exponent[0], base), _ZERO]
    is_steep = all_of([ops.EQ(base, _ZERO), ops.LT(exponent[0], _ONE)])
    return [choose(is_steep, _ZERO, slopes[0]), choose(ops.LT(base, _ZERO), _ZERO, slopes[1])]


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
