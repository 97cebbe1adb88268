"""Finds what one more letter of a region adds to a weight, or asks of a guard."""

from typing import NamedTuple

from adp.ir import operations as ops
from adp.ir.builders import add, all_of, choose, convert, negate, total
from adp.ir.expressions import (
    FLOAT,
    INT,
    ONE,
    ZERO,
    Const,
    Expr,
    Reduce,
    Var,
    is_zero,
    rewrite,
    substitute,
)
from adp.ir.linear import Linear, difference, inequalities, linear

_MOST_UNROLLED = 4


class Letters(NamedTuple):
    """A region from `start` to `end` of at least `least` letters. A new letter stands `at` there.

    Each method gives None where the effect of a letter depends on more than the letter.
    """

    start: str
    end: str
    least: int
    at: Expr

    @property
    def length(self) -> Linear:
        return difference(Var(self.end), Var(self.start))

    def least_under(self, guard: Expr) -> int | None:
        """The length that a guard asks for, if that is all that it says."""
        bound, *others = inequalities(guard) or [Linear({})]
        return -bound.constant if bound.atoms == self.length.atoms and not others else None

    def addend(self, weight: Expr) -> Expr | None:
        """For floats, the parts must not cancel where those of the written weight do not."""
        op, args = weight.op, weight.args
        if self._ignores(weight):
            return convert(ZERO, weight.type)
        if isinstance(weight, Reduce):
            return self._summand(weight)
        if weight.type == INT and (op in (ops.ADD, ops.SUB) or isinstance(weight, Var)):
            return self._of_ints(linear(weight))
        if op is ops.NEG:
            return (inner := self.addend(args[0])) and negate(inner)
        if op is ops.TO_FLOAT:
            inner = self.addend(args[0]) if self._is_count(args[0]) else None
            return inner and convert(inner, FLOAT)
        if op is ops.IF and self._ignores(args[0]):
            then, otherwise = map(self.addend, args[1:])
            return then and otherwise and choose(args[0], then, otherwise)
        return self._scaled(weight) if op in (ops.MUL, ops.COUNTED, ops.TRUEDIV) else None

    def factor(self, weight: Expr) -> Expr | None:
        """The same for a product, in which a region of `n` letters weighs `p ** n`."""
        if weight.op is not ops.POW or not self._ignores(weight.args[0]):
            return None
        power = weight.args[1].args[0] if weight.args[1].op is ops.TO_FLOAT else weight.args[1]
        is_length = power.type == INT and self._is_count(power) and self.addend(power) == ONE
        return weight.args[0] if is_length else None

    def tally(self, tally: Expr) -> Expr | None:
        """The same for an amount that an outside pass adds to one place."""
        amount, *place = tally.args
        step = self.addend(amount) if all(map(self._ignores, place)) else None
        return step and tally.with_args([step, *place])

    def test(self, guard: Expr) -> Expr | None:
        """What `all(...)` or `not any(...)` asks of each letter."""
        equal = ops.EQ
        while guard.op is ops.NOT:
            guard, equal = guard.args[0], ops.NE if equal is ops.EQ else ops.EQ
        if guard.op is not equal or not is_zero(guard.args[1]):
            return None
        loop = guard.args[0]
        misses = self._summand(loop) if isinstance(loop, Reduce) else None
        if misses is None or misses.op is not ops.IF or {*misses.args[1:]} != {ZERO, ONE}:
            return None
        return misses.args[0] if is_zero(misses.args[1]) else ops.NOT(misses.args[0])

    def at_least_length(self, expr: Expr) -> Expr:
        """The expression for a region of the least length, with short loops written out."""
        is_short = self.least <= _MOST_UNROLLED
        firsts = (add(Var(self.start), Const(k)) for k in range(self.least * is_short))
        places = [self._replace(at=each) for each in firsts]
        if is_short and self.test(expr):
            return all_of(filter(None, (each.test(expr) for each in places)))

        def unrolled(node: Expr) -> Expr:
            if node.op is ops.SUB and node.args == (Var(self.end), Var(self.start)):
                return Const(self.least)
            if not (is_short and isinstance(node, Reduce) and self._summand(node)):
                return node
            return total(filter(None, (each._summand(node) for each in places)), node.type)

        return rewrite(expr, unrolled)

    def _ignores(self, expr: Expr) -> bool:
        return expr.variables.isdisjoint((self.start, self.end))

    def _summand(self, loop: Reduce) -> Expr | None:
        body, low, high = loop.args
        ends = (difference(low, Var(self.start)), difference(high, Var(self.end)))
        if loop.function != "sum" or ends != (Linear({}), Linear({}, -1)):
            return None
        return substitute(body, {loop.variable: self.at}) if self._ignores(body) else None

    def _of_ints(self, form: Linear) -> Expr | None:
        slope = form.atoms.get(Var(self.end), 0)
        found = Linear({}, slope)
        for atom, times in form.plus(self.length, -slope).atoms.items():
            if not self._ignores(atom):
                if isinstance(atom, Var) or (inner := self.addend(atom)) is None:
                    return None
                found = found.plus(linear(inner), times)
        return found.expr()

    def _scaled(self, weight: Expr) -> Expr | None:
        side = int(self._ignores(weight.args[0]))
        moving, scale = weight.args[side], weight.args[1 - side]
        if not self._ignores(scale) or (weight.op is ops.TRUEDIV and side):
            return None
        inner = self.addend(moving) if weight.type == INT or moving.op is ops.TO_FLOAT else None
        if inner is None:
            return None
        if isinstance(inner, Const) and inner.value == 1 and weight.op is not ops.TRUEDIV:
            return scale
        return weight.with_args((scale, inner) if side else (inner, scale))

    def _is_count(self, amount: Expr) -> bool:
        """Whether an int is never negative, and no letter lowers it."""
        form = linear(amount)
        if form.atoms == self.length.atoms:
            return self.least + form.constant >= 0
        return isinstance(amount, Reduce) and _is_natural(amount.args[0])


def _is_natural(expr: Expr) -> bool:
    if expr.op is ops.IF:
        return all(map(_is_natural, expr.args[1:]))
    return isinstance(expr, Const) and expr.value >= 0
