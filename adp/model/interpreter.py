"""Runs typed expressions in Python, as nested closures. No source text is ever evaluated."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from adp.errors import EvaluationError
from adp.ir.expressions import BOOL, FLOAT, INT, Expr, counted_factors, mentions
from adp.sequences import alphabets

# Takes a step and the values of its children.
Function = Callable[[Sequence[int], Sequence[Any]], Any]

NOT_A_NUMBER = "a value that is not a number"

_LONGEST_TEXT = 1 << 28
_LARGEST_POWER_BITS = 1 << 20
_SHORT_TEXT = 512
_HINTS = {
    "index -": "an index into an array or a track never wraps; test it with 'if'",
    "an int to a negative": "make the base a float, as in 2.0 ** k",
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


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, float):
        return math.pow(base, exponent)
    if exponent < 0:
        raise ValueError("an int to a negative power is no int")
    if abs(base) > 1 and base.bit_length() * exponent > _LARGEST_POWER_BITS:
        raise OverflowError("integer overflow")
    return base**exponent


def _repeat(text: str, times: int) -> str:
    if len(text) * times > _LONGEST_TEXT:
        raise OverflowError("the text is too long")
    return text * times


def _code(letter: str) -> int:
    if len(letter) != 1:
        raise ValueError(f"{letter[:20]!r} is not one letter")
    return ord(letter)


def _checked(index: int, size: int) -> int:
    if not 0 <= index < size:
        raise IndexError(f"index {index} is out of range for a length of {size}")
    return index


_SAFE: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "neg", "concat", "getitem")},
    **{name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge", "contains")},
    **{function.__name__: function for function in (abs, min, max, len)},
    "not": operator.not_,
    "str": str,
    "tuple": lambda *members: members,
    "slice": lambda whole, start, end: whole[start:end],
}
_FALLIBLE: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("truediv", "floordiv", "mod")},
    **{name: getattr(math, name) for name in ("log", "exp", "sqrt")},
    "int": int,
    "float": float,
    "round": round,
    "ord": _code,
    "chr": chr,
    "pow": _power,
    "repeat": _repeat,
    "checked": _checked,
}


def failure(expr: Expr, cause: object) -> EvaluationError:
    """The error of an expression that failed, which both engines word alike."""
    if expr.location is None:
        return EvaluationError(str(cause))
    hint = next((hint for start, hint in _HINTS.items() if str(cause).startswith(start)), "")
    return EvaluationError(expr.location.describe(f"{cause} in '{expr.location.text}'", hint))


class Interpreter:
    """`values` holds tracks and parameters. With `ropes`, results need `flattened`."""

    def __init__(self, values: Mapping[str, Any], shown: Mapping[str, Any], ropes: bool) -> None:
        self._data, self._printed, self._ropes = values, shown, ropes

    def function(self, expr: Expr, variables: Sequence[str] = ()) -> Function:
        """`variables` names the entries of a step after the first."""
        if builder := getattr(self, f"_{expr.op}", None):
            built: Function = builder(expr, variables)
            return built
        args = self._operands(expr, variables)
        if expr.op in _SAFE:
            return _applied(_join if self._ropes and expr.op == "concat" else _SAFE[expr.op], args)
        operation = _FALLIBLE[expr.op]

        def fallible(step: Sequence[int], children: Sequence[Any]) -> Any:
            operands = [arg(step, children) for arg in args]
            try:
                return operation(*operands)
            except ZeroDivisionError:
                raise failure(expr, "division by zero") from None
            except (ArithmeticError, ValueError, IndexError) as error:
                raise failure(expr, error) from None

        return fallible

    def _operands(self, expr: Expr, variables: Sequence[str]) -> list[Function]:
        args = [self.function(arg, variables) for arg in expr.args]
        if not self._ropes or expr.op in ("concat", "tuple", "member", "if"):
            return args
        loose = [mentions(arg, "child", "concat") for arg in expr.args]
        return [
            _applied(flattened, [f]) if ropes else f for f, ropes in zip(args, loose, strict=True)
        ]

    def _const(self, expr: Expr, _: Sequence[str]) -> Function:
        return _constant(expr.value)

    def _param(self, expr: Expr, _: Sequence[str]) -> Function:
        return _constant(_CASTS[expr.type](self._data[expr.value]))

    def _extent(self, expr: Expr, _: Sequence[str]) -> Function:
        name, axis = expr.value
        return _constant(self._data[name].shape[axis] if axis else len(self._data[name]))

    def _var(self, expr: Expr, variables: Sequence[str]) -> Function:
        slot = 1 + variables.index(expr.value)
        return lambda step, _: step[slot]

    def _child(self, expr: Expr, _: Sequence[str]) -> Function:
        position = expr.value
        return lambda _, children: children[position]

    def _final(self, _expr: Expr, _: Sequence[str]) -> Function:
        return lambda _, children: children[-1]

    def _member(self, expr: Expr, variables: Sequence[str]) -> Function:
        return _applied(operator.itemgetter(expr.value), self._operands(expr, variables))

    def _read_track(self, expr: Expr, variables: Sequence[str], whole: Any) -> Function:
        start, *end = self._operands(expr, variables)
        if expr.op == "region":
            return lambda s, c: whole[start(s, c) : end[0](s, c)]
        return lambda step, children: whole[start(step, children)]

    def _shown(self, expr: Expr, variables: Sequence[str]) -> Function:
        return self._read_track(expr.args[0], variables, self._printed[expr.args[0].value])

    def _region(self, expr: Expr, variables: Sequence[str]) -> Function:
        return self._read_track(expr, variables, self._data[expr.value])

    def _element(self, expr: Expr, variables: Sequence[str]) -> Function:
        if expr.value in self._printed:
            return self._region(expr, variables)
        array, cast = self._data[expr.value], _CASTS[expr.type]
        return _applied(lambda *index: cast(array.item(index)), self._operands(expr, variables))

    def _lookup(self, expr: Expr, variables: Sequence[str]) -> Function:
        scores, cast = self._data[expr.value], _CASTS[expr.type]
        rows = self._data[f"{expr.value.removesuffix('*')}.rows"].tolist()

        def row(symbol: Any) -> int:
            single = isinstance(symbol, str) and len(symbol) == 1
            found: int = rows[min(ord(symbol), len(rows) - 1) if single else -1]
            if found < 0:
                raise failure(expr, f"the matrix has no score for {symbol!r}")
            return found

        return _applied(
            lambda a, b: cast(scores.item(row(a), row(b))), self._operands(expr, variables)
        )

    def _fold(self, expr: Expr, variables: Sequence[str]) -> Function:
        return _applied(
            lambda text: alphabets.fold(text, expr.value), self._operands(expr, variables)
        )

    def _mul(self, expr: Expr, variables: Sequence[str]) -> Function:
        if factors := counted_factors(expr):
            count, weight = (self.function(each, variables) for each in factors)
            return _applied(lambda times, each: times * each if times else 0.0, [count, weight])
        return _applied(operator.mul, self._operands(expr, variables))

    def _if(self, expr: Expr, variables: Sequence[str]) -> Function:
        test, then, otherwise = self._operands(expr, variables)
        return lambda s, c: then(s, c) if test(s, c) else otherwise(s, c)

    def _and(self, expr: Expr, variables: Sequence[str]) -> Function:
        return _short_circuit(self._operands(expr, variables), False)

    def _or(self, expr: Expr, variables: Sequence[str]) -> Function:
        return _short_circuit(self._operands(expr, variables), True)

    def _over(self, expr: Expr, variables: Sequence[str]) -> Function:
        function, name = expr.value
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
