"""Typed expressions: what guards, indexes and algebra functions become once names are resolved.

| `op` | `args` | `value` |
|---|---|---|
| `const` | | the constant |
| `param`, `var` | | a scalar parameter; a position or an index |
| `child` | | which of the rule's nonterminal arguments |
| `final` | | (the score of the whole solution) |
| `extent` | | a track or an array, and an axis |
| `checked` | index, extent | (the index, or an error when it is out of range) |
| `element` | indexes | a track or an array; letters come in the form that comparisons see |
| `region` | start, end | a track |
| `shown` | an `element` or a `region` | (the same letters as the user wrote them) |
| `lookup` | two symbols | a matrix |
| `over` | body, low, high | `sum`, `min` or `max`, and the variable |
| `fold` | text | the alphabet whose case and T/U rules apply |

The other operations are named as in Python's `operator` and `math` modules.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from adp.language.diagnostics import Location

# A tuple's type is the tuple of its members' types. A region of numbers or tokens is "int[]".
Type: TypeAlias = str | tuple["Type", ...]
INT, FLOAT, BOOL, TEXT, TOKEN = "int", "float", "bool", "text", "token"
NUMERIC = (BOOL, INT, FLOAT)


class Expr:
    """An immutable node. Equality ignores `location`, which only serves messages."""

    __slots__ = ("_hash", "args", "depth", "location", "op", "size", "type", "value")

    def __init__(
        self,
        op: str,
        type: Type,
        args: Iterable[Expr] = (),
        value: Any = None,
        location: Location | None = None,
    ) -> None:
        self.op, self.type, self.value, self.location = op, type, value, location
        self.args = tuple(args)
        self.size: int = 1 + sum(arg.size for arg in self.args)
        self.depth: int = 1 + max((arg.depth for arg in self.args), default=0)
        self._hash = hash((op, type, self.args, value))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Expr)
            and self._hash == other._hash
            and (self.op, self.type, self.value) == (other.op, other.type, other.value)
            and self.args == other.args
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Expr, (self.op, self.type, self.args, self.value, self.location)

    def __repr__(self) -> str:
        parts = [] if self.value is None else [repr(self.value)]
        return f"{self.op}({', '.join([*parts, *map(repr, self.args)])})"

    def with_args(self, args: Iterable[Expr], type: Type | None = None) -> Expr:
        return Expr(self.op, type or self.type, args, self.value, self.location)


def const(value: bool | int | float | str) -> Expr:
    return Expr("const", TEXT if isinstance(value, str) else type(value).__name__, value=value)


def var(name: str) -> Expr:
    return Expr("var", INT, value=name)


def extent(name: str, axis: int = 0) -> Expr:
    return Expr("extent", INT, value=(name, axis))


TRUE, FALSE, ZERO, ONE = const(True), const(False), const(0), const(1)


def compare(op: str, left: Expr, right: Expr) -> Expr:
    return Expr(op, BOOL, (left, right))


def add(left: Expr, right: Expr) -> Expr:
    if is_zero(left) or is_zero(right):
        return right if is_zero(left) else left
    return Expr("add", left.type, (left, right))


def subtract(left: Expr, right: Expr) -> Expr:
    return left if is_zero(right) else Expr("sub", left.type, (left, right))


def negate(operand: Expr) -> Expr:
    if operand.op == "const":
        return const(0 - operand.value)
    return operand.args[0] if operand.op == "neg" else Expr("neg", operand.type, (operand,))


def choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if condition.op == "const":
        return then if condition.value else otherwise
    return Expr("if", then.type, (condition, then, otherwise))


def all_of(conditions: Iterable[Expr]) -> Expr:
    return _junction("and", TRUE, FALSE, conditions)


def any_of(conditions: Iterable[Expr]) -> Expr:
    return _junction("or", FALSE, TRUE, conditions)


def _junction(op: str, neutral: Expr, decisive: Expr, conditions: Iterable[Expr]) -> Expr:
    flat = [part for each in conditions for part in (each.args if each.op == op else (each,))]
    parts = list(dict.fromkeys(part for part in flat if part != neutral))
    if not parts or parts[0] == decisive:
        return parts[0] if parts else neutral
    return parts[0] if len(parts) == 1 else Expr(op, BOOL, parts)


def conjuncts(condition: Expr) -> tuple[Expr, ...]:
    return () if condition == TRUE else condition.args if condition.op == "and" else (condition,)


def is_zero(expr: Expr) -> bool:
    return expr.op == "const" and expr.value == 0


def walk(expr: Expr) -> Iterator[Expr]:
    """Every node, parents first."""
    pending = [expr]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(node.args)


def mentions(expr: Expr, *ops: str) -> bool:
    return any(node.op in ops for node in walk(expr))


def variables(expr: Expr) -> frozenset[str]:
    """The positions and indexes that an expression depends on."""
    nodes = list(walk(expr))
    bound = {node.value[1] for node in nodes if node.op == "over"}
    return frozenset(node.value for node in nodes if node.op == "var") - bound


def inputs_of(expr: Expr) -> Iterator[str]:
    """The names of the tracks and parameters that an expression reads."""
    for node in walk(expr):
        if node.op in ("param", "element", "region", "lookup"):
            yield node.value
        elif node.op == "extent":
            yield node.value[0]


def rewrite(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Apply `change` to every node, children first."""
    args = tuple(rewrite(arg, change) for arg in expr.args)
    return change(expr if args == expr.args else expr.with_args(args))


def substitute(expr: Expr, values: Mapping[str, Expr]) -> Expr:
    """Put expressions in place of variables."""
    return rewrite(expr, lambda node: values.get(node.value, node) if node.op == "var" else node)


def counted_factors(expr: Expr) -> tuple[Expr, Expr] | None:
    """For a product such as `len(r) * gap` or `(a != b) * cost`: the count and the float weight.

    A weight that is taken zero times gives zero, even if it is infinite.
    """
    if expr.op != "mul" or expr.type != FLOAT:
        return None
    for count, weight in (expr.args, expr.args[::-1]):
        is_test = count.op == "if" and all(case.op == "const" for case in count.args[1:])
        is_finite = weight.op == "float" or (weight.op == "const" and math.isfinite(weight.value))
        if (is_test or count.op == "float") and not is_finite:
            return count, weight
    return None


def can_fail(expr: Expr) -> bool:
    """Whether an input can make the expression an error, overflow aside."""
    return any(
        node.op in ("checked", "log", "sqrt", "pow", "exp", "over", "int", "round", "getitem")
        or node.op == "chr"
        or (node.op == "ord" and not _is_letter(node.args[0]))
        or (node.op in ("truediv", "floordiv", "mod") and not _is_nonzero(node.args[1]))
        for node in walk(expr)
    )


def _is_letter(expr: Expr) -> bool:
    return (expr.args[0] if expr.op == "shown" else expr).op == "element"


def _is_nonzero(expr: Expr) -> bool:
    return expr.op == "const" and expr.value != 0


def type_name(value_type: Type) -> str:
    if isinstance(value_type, tuple):
        return f"({', '.join(map(type_name, value_type))})"
    return value_type
