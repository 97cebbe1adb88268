"""Runs typed expressions in Python, as nested closures. No source text is ever evaluated."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from adp.errors import EvaluationError, NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import as_evaluated
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    TEXT,
    Child,
    Const,
    Element,
    Expr,
    Extent,
    Final,
    Find,
    Fold,
    Lookup,
    Member,
    Param,
    Reduce,
    Region,
    Shown,
    Var,
    walk,
)
from adp.language.diagnostics import Location
from adp.model.dicts import NO_NODE
from adp.sequences import alphabets

# Takes a step and the values of its children.
Function = Callable[[Sequence[int], Sequence[Any]], Any]

NOT_A_NUMBER = "a value that is not a number"

_SHORT_TEXT = 512
_HINTS = {
    "index -": "an index into an array or a track never wraps; test it with 'if'",
    "an int to a negative": "make the base a float, as in 2.0 ** k",
    "a key that": "test it with 'in', or write d.get(key, default)",
}


class Rope:
    """Two texts to be joined later, so that a long derivation is printed in linear time."""

    __slots__ = ("left", "right")

    def __init__(self, left: str | Rope, right: str | Rope) -> None:
        self.left, self.right = left, right


def flattened(value: Any) -> Any:
    """A value with plain text in place of each rope."""
    if type(value) is tuple:
        return tuple(map(flattened, value))
    if type(value) is not Rope:
        return value
    parts: list[str] = []
    pending: list[Any] = [value]
    while pending:
        piece = pending.pop()
        if type(piece) is Rope:
            pending += (piece.right, piece.left)
        else:
            parts.append(piece)
    return "".join(parts)


def _join(left: Any, right: Any) -> str | Rope:
    if type(left) is str and type(right) is str and len(left) + len(right) < _SHORT_TEXT:
        return left + right
    return Rope(left, right)


def failure(expr: Expr, cause: object) -> EvaluationError:
    """The error of an expression that failed, which both engines word alike."""
    if expr.location is None:
        return EvaluationError(str(cause))
    return EvaluationError(described(expr.location, cause))


def described(where: Location, cause: object) -> str:
    hint = next((hint for start, hint in _HINTS.items() if str(cause).startswith(start)), "")
    return where.describe(f"{cause} in '{where.text}'", hint)


class Interpreter:
    """`values` holds tracks and parameters. With `ropes`, results need `flattened`."""

    def __init__(self, values: Mapping[str, Any], shown: Mapping[str, Any], ropes: bool) -> None:
        self._data, self._printed, self._ropes = values, shown, ropes

    def function(self, expr: Expr, variables: Sequence[str] = ()) -> Function:
        """`variables` names the entries of a step after the first."""
        match expr := as_evaluated(expr):
            case Const():
                return _constant(expr.value)
            case Param() if expr.type == TEXT:
                return _constant(self._data[f"{expr.name}.text"])
            case Param():
                return _constant(_CASTS[expr.type](self._data[expr.name]))
            case Extent():
                data = self._data[expr.name]
                return _constant(data.shape[expr.axis] if expr.axis else len(data))
            case Var():
                # A loop's variable hides an earlier one of the same name.
                slot = len(variables) - variables[::-1].index(expr.name)
                return lambda step, _: step[slot]
            case Child() | Final():
                place = expr.number if isinstance(expr, Child) else -1
                return lambda _, children: children[place]
            case Shown():
                return self._read_track(expr.letters, variables, self._printed[expr.letters.name])
            case Element() | Region() if expr.name in self._printed:
                return self._read_track(expr, variables, self._data[expr.name])
            case Reduce():
                return self._reduce(expr, variables)
        args = self._operands(expr, variables)
        if expr.op is ops.IF:
            test, then, otherwise = args
            return lambda s, c: then(s, c) if test(s, c) else otherwise(s, c)
        if expr.op in (ops.AND, ops.OR):
            return _short_circuit(args, expr.op is ops.OR)
        return _applied(self._operation(expr), args)

    def _operation(self, expr: Expr) -> Callable[..., Any]:
        """What a node does with the values of all its operands."""
        match expr:
            case Element():
                array, cast = self._data[expr.name], _CASTS[expr.type]
                return lambda *index: cast(array.item(index))
            case Lookup():
                return self._lookup(expr)
            case Find():
                places = self._data[f"{expr.table}.places"]
                return lambda key: places.get(key, NO_NODE)
            case Member():
                return operator.itemgetter(expr.position)
            case Fold():
                return partial(alphabets.fold, kind=expr.kind)
        if not (expr.op and expr.op.python):
            raise NotApplicable("a score or a guard can only be worked out in a kernel")
        if self._ropes and expr.op is ops.CONCAT:
            return _join
        is_fallible = expr.op.fails or expr.op in (ops.TO_FLOAT, ops.REPEAT)
        return partial(_explaining, expr, expr.op.python) if is_fallible else expr.op.python

    def _operands(self, expr: Expr, variables: Sequence[str]) -> list[Function]:
        args = [self.function(arg, variables) for arg in expr.args]
        if (
            not self._ropes
            or isinstance(expr, Member)
            or expr.op in (ops.CONCAT, ops.TUPLE, ops.IF)
        ):
            return args
        loose = [
            any(isinstance(n, Child) or n.op is ops.CONCAT for n in walk(a)) for a in expr.args
        ]
        return [
            _applied(flattened, [f]) if ropes else f for f, ropes in zip(args, loose, strict=True)
        ]

    def _read_track(self, expr: Expr, variables: Sequence[str], whole: Any) -> Function:
        start, *end = self._operands(expr, variables)
        if isinstance(expr, Region):
            return lambda s, c: whole[start(s, c) : end[0](s, c)]
        if end:
            return lambda s, c: whole[start(s, c)][end[0](s, c)]
        return lambda step, children: whole[start(step, children)]

    def _lookup(self, expr: Lookup) -> Callable[[Any, Any], Any]:
        scores, cast = self._data[expr.name], _CASTS[expr.type]
        rows = self._data[f"{expr.name.removesuffix('*')}.rows"].tolist()

        def row(symbol: Any) -> int:
            single = isinstance(symbol, str) and len(symbol) == 1
            found: int = rows[min(ord(symbol), len(rows) - 1) if single else -1]
            if found < 0:
                raise failure(expr, f"the matrix has no score for {symbol!r}")
            return found

        return lambda a, b: cast(scores.item(row(a), row(b)))

    def _reduce(self, expr: Reduce, variables: Sequence[str]) -> Function:
        function, name = expr.function, expr.variable
        body = self.function(expr.args[0], (*variables, name))
        low, high = (self.function(bound, variables) for bound in expr.args[1:])
        width, zero = 1 + len(variables), _CASTS[expr.type](0)

        def number(value: Any) -> Any:
            if value != value:
                raise failure(expr, NOT_A_NUMBER)
            return value

        def over(step: Sequence[int], children: Sequence[Any]) -> Any:
            start = (*step, *[0] * width)[:width]
            places = range(low(step, children), high(step, children) + 1)
            if not places and function != "sum":
                raise failure(expr, "an empty range")
            total, values = zero, (number(body((*start, k), children)) for k in places)
            if function != "sum":
                return (max if function == "max" else min)(values)
            # Not `sum`, whose rounding differs between versions of Python.
            for value in values:
                total += value
            return number(total)

        return over


_CASTS: dict[Any, Callable[[Any], Any]] = {INT: int, FLOAT: float, BOOL: bool}


def _explaining(expr: Expr, operation: Callable[..., Any], *operands: Any) -> Any:
    try:
        return operation(*operands)
    except ZeroDivisionError:
        raise failure(expr, "division by zero") from None
    except (ArithmeticError, ValueError, IndexError) as error:
        raise failure(expr, error) from None


def _constant(value: Any) -> Function:
    return lambda _step, _children: value


def _applied(operation: Callable[..., Any], args: list[Function]) -> Function:
    if len(args) == 1:
        only = args[0]
        return lambda s, c: operation(only(s, c))
    if len(args) == 2:
        left, right = args
        return lambda s, c: operation(left(s, c), right(s, c))
    return lambda s, c: operation(*[arg(s, c) for arg in args])


def _short_circuit(args: list[Function], decisive: bool) -> Function:
    def junction(step: Sequence[int], children: Sequence[Any]) -> bool:
        for arg in args:
            if arg(step, children) == decisive:
                return decisive
        return not decisive

    return junction
