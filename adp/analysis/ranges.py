"""Interval arithmetic: bounds on the value of an expression, given the data that it reads."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from adp.ir.expressions import BOOL, INT, Expr, subtract, var
from adp.ir.recurrence import Recurrence, Rule


class Interval(NamedTuple):
    """The numbers from `low` to `high`, both included."""

    low: float
    high: float

    @staticmethod
    def around(*numbers: float) -> Interval:
        if any(map(math.isnan, numbers)):
            return UNBOUNDED
        return Interval(min(numbers), max(numbers))

    @property
    def magnitude(self) -> float:
        return max(-self.low, self.high)


UNBOUNDED = Interval(-math.inf, math.inf)


class Ranges:
    """`values` holds the tracks and the parameters by name."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values
        self._arrays: dict[str, Interval] = {}

    def of_variables(self, recurrence: Recurrence, rule: Rule) -> dict[Expr, Interval]:
        """The ranges of a rule's positions, indexes, and the lengths of its arguments."""
        known: dict[Expr, Interval] = {}
        for track, cuts in rule.cuts.items():
            known |= dict.fromkeys(map(var, cuts), Interval(0, len(self._values[track])))
        for argument in rule.arguments:
            for track, size in argument.sizes.items():
                start, end = map(var, argument.cuts[track])
                longest = max(size.low, min(size.high, len(self._values[track])))
                known[subtract(end, start)] = Interval(size.low, longest)
        for name, low, high in (*recurrence.nonterminals[rule.nonterminal].indexes, *rule.repeats):
            known[var(name)] = Interval.around(*self.of(low, known), *self.of(high, known))
        return known

    def of(self, expr: Expr, known: Mapping[Expr, Interval]) -> Interval:
        """Bounds on a number. `known` has those of its variables."""
        op, args = expr.op, expr.args
        if expr in known:
            return known[expr]
        if expr.type == BOOL:
            return Interval(0, 1)
        if op == "const":
            return Interval.around(expr.value)
        if op in ("param", "element", "lookup"):
            return self._of_data(expr.value)
        if op == "extent":
            name, axis = expr.value
            data = self._values[name]
            return Interval.around(data.shape[axis] if axis else len(data))
        if op == "if":
            return Interval.around(*self.of(args[1], known), *self.of(args[2], known))
        if op == "over":
            return self._of_loop(expr, known)
        if op not in _RULES or any(arg.type not in (INT, "float") for arg in args):
            return UNBOUNDED
        operands = [self.of(arg, known) for arg in args]
        if op == "truediv" and args[1].op == "float" and operands[1].low <= 0 <= operands[1].high:
            # A whole divisor is never between -1 and 1.
            return Interval(-operands[0].magnitude, operands[0].magnitude)
        try:
            return _RULES[op](*operands)
        except (ArithmeticError, ValueError):
            return UNBOUNDED

    def _of_data(self, name: str) -> Interval:
        if name not in self._arrays:
            data = np.asarray(self._values[name])
            ends = (float(data.min()), float(data.max())) if data.size else (0, 0)
            self._arrays[name] = Interval(*ends)
        return self._arrays[name]

    def _of_loop(self, loop: Expr, known: Mapping[Expr, Interval]) -> Interval:
        (function, name), (body, low, high) = loop.value, loop.args
        places = Interval.around(*self.of(low, known), *self.of(high, known))
        term = self.of(body, {**known, var(name): places})
        most_terms = places.high - places.low + 1
        return _product(term, Interval(0, most_terms)) if function == "sum" else term


def _product(a: Interval, b: Interval) -> Interval:
    return Interval.around(*(x * y if x and y else 0 for x in a for y in b))


def _quotient(a: Interval, b: Interval) -> Interval:
    return UNBOUNDED if b.low <= 0 <= b.high else _product(a, Interval(1 / b.high, 1 / b.low))


def _absolute(a: Interval) -> Interval:
    return Interval(max(0, a.low, -a.high), a.magnitude)


def _power(base: Interval, exponent: Interval) -> Interval:
    if exponent.low == exponent.high and exponent.low % 2 == 0:
        base = _absolute(base)
    if base.low < 0:
        most = _power(_absolute(base), exponent).high
        return Interval(-most, most)
    return Interval.around(*(math.pow(x, y) for x in base for y in exponent))


def _rounded(a: Interval) -> Interval:
    return Interval(a.low - (a.low != 0), a.high + (a.high != 0))


_RULES: dict[str, Callable[..., Interval]] = {
    "add": lambda a, b: Interval.around(a.low + b.low, a.high + b.high),
    "sub": lambda a, b: Interval.around(a.low - b.high, a.high - b.low),
    "neg": lambda a: Interval(-a.high, -a.low),
    "mul": _product,
    "truediv": _quotient,
    "floordiv": lambda a, b: _rounded(_quotient(a, b)),
    "mod": lambda _, b: Interval.around(0, *b),
    "pow": _power,
    "abs": _absolute,
    "min": lambda a, b: Interval(min(a.low, b.low), min(a.high, b.high)),
    "max": lambda a, b: Interval(max(a.low, b.low), max(a.high, b.high)),
    "float": lambda a: a,
    "int": _rounded,
    "round": _rounded,
    "checked": lambda _, size: Interval(0, size.high),
    "exp": lambda a: Interval(math.exp(a.low), math.exp(a.high)),
    "log": lambda a: Interval(*(math.log(end) if end > 0 else -math.inf for end in a)),
    "sqrt": lambda a: Interval(*(math.sqrt(max(0, end)) for end in a)),
}
