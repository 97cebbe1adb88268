"""Bounds on the value of an expression, given the data that it reads."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from adp.ir import operations as ops
from adp.ir.builders import subtract
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    Const,
    Element,
    Expr,
    Extent,
    Find,
    Lookup,
    Param,
    Reduce,
    Var,
)
from adp.ir.intervals import UNBOUNDED, Interval
from adp.ir.recurrence import Recurrence, Rule


class Ranges:
    """`values` holds the tracks and the parameters by name.

    For a batch they hold all the members' numbers, and `extents` bounds the lengths.
    """

    def __init__(
        self, values: Mapping[str, Any], extents: Mapping[Expr, Interval] | None = None
    ) -> None:
        self._values, self._extents = values, extents or {}
        self._arrays: dict[str, Interval] = {}

    def of_variables(self, recurrence: Recurrence, rule: Rule) -> dict[Expr, Interval]:
        """The ranges of a rule's positions, indexes, and the lengths of its arguments."""
        known: dict[Expr, Interval] = {}
        for track, cuts in rule.cuts.items():
            known |= dict.fromkeys(map(Var, cuts), Interval(0, self.of(Extent(track), {}).high))
        for argument in rule.arguments:
            for track, size in argument.sizes.items():
                start, end = map(Var, argument.cuts[track])
                longest = max(size.low, min(size.high, self.of(Extent(track), {}).high))
                known[subtract(end, start)] = Interval(size.low, longest)
        for name, low, high in (*recurrence.nonterminals[rule.nonterminal].indexes, *rule.repeats):
            known[Var(name)] = Interval.around(*self.of(low, known), *self.of(high, known))
        return known

    def of(self, expr: Expr, known: Mapping[Expr, Interval]) -> Interval:
        """Bounds on a number. `known` has those of its variables."""
        op, args = expr.op, expr.args
        if expr in known:
            return known[expr]
        if expr.type == BOOL:
            return Interval(0, 1)
        if isinstance(expr, Const):
            return Interval.around(expr.value)
        if isinstance(expr, Param | Element | Lookup):
            return self._of_data(expr.name)
        if isinstance(expr, Find):
            return Interval(0, UNBOUNDED.high)
        if expr in self._extents:
            return self._extents[expr]
        if isinstance(expr, Extent):
            name, axis = expr.name, expr.axis
            data = self._values[name]
            return Interval.around(data.shape[axis] if axis else len(data))
        if op is ops.IF:
            return Interval.around(*self.of(args[1], known), *self.of(args[2], known))
        if isinstance(expr, Reduce):
            return self._of_loop(expr, known)
        if op is None or op.range is None or any(arg.type not in (INT, FLOAT) for arg in args):
            return UNBOUNDED
        operands = [self.of(arg, known) for arg in args]
        if (
            op is ops.TRUEDIV
            and args[1].op is ops.TO_FLOAT
            and operands[1].low <= 0 <= operands[1].high
        ):
            # A whole divisor is never between -1 and 1.
            return Interval(-operands[0].magnitude, operands[0].magnitude)
        try:
            return op.range(*operands)
        except (ArithmeticError, ValueError):
            return UNBOUNDED

    def _of_data(self, name: str) -> Interval:
        if name not in self._arrays:
            data = np.asarray(self._values[name])
            ends = (float(data.min()), float(data.max())) if data.size else (0, 0)
            self._arrays[name] = Interval(*ends)
        return self._arrays[name]

    def _of_loop(self, loop: Reduce, known: Mapping[Expr, Interval]) -> Interval:
        function, name, (body, low, high) = loop.function, loop.variable, loop.args
        places = Interval.around(*self.of(low, known), *self.of(high, known))
        term = self.of(body, {**known, Var(name): places})
        most_terms = places.high - places.low + 1
        return term.times(Interval(0, most_terms)) if function == "sum" else term
