"""Builds expressions, and leaves out the operations that would change nothing."""

import math
from collections.abc import Iterable, Sequence

from adp.ir import operations as ops
from adp.ir.expressions import (
    BOOL,
    FALSE,
    FLOAT,
    INT,
    NUMERIC,
    ONE,
    TEXT,
    TOKEN,
    TRUE,
    ZERO,
    Call,
    Child,
    Const,
    Expr,
    Member,
    Type,
    is_zero,
)


def add(left: Expr, right: Expr) -> Expr:
    if is_zero(left) or is_zero(right):
        return right if is_zero(left) else left
    return ops.ADD(left, right, type=left.type)


def subtract(left: Expr, right: Expr) -> Expr:
    return left if is_zero(right) else ops.SUB(left, right, type=left.type)


def negate(operand: Expr) -> Expr:
    if isinstance(operand, Const):
        return Const(0 - operand.value)
    return operand.args[0] if operand.op is ops.NEG else ops.NEG(operand)


def total(parts: Iterable[Expr], type: Type) -> Expr:
    """The sum of any number of ints or floats."""
    result = convert(ZERO, type)
    for part in parts:
        result = add(result, part)
    return result


def product(parts: Iterable[Expr], type: Type) -> Expr:
    result, *others = list(parts) or [convert(ONE, type)]
    for part in others:
        result = ops.MUL(result, part, type=type)
    return result


def children(count: int, type: Type) -> list[Expr]:
    return [Child(number, type) for number in range(count)]


def choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    if isinstance(condition, Const):
        return then if condition.value else otherwise
    return ops.IF(condition, then, otherwise, type=then.type)


def select(cases: Sequence[Expr], index: Expr, first: int = 0) -> Expr:
    """`cases[index]`, as a table of constants or else as a balanced tree of conditions."""
    if not first and len(cases) > 2 and all(map(_is_entry, cases)):
        return ops.PICK(index, *cases)
    if len(cases) == 1 and first:
        return cases[0]
    half = max(1, len(cases) // 2)
    below = cases[0] if half == 1 else select(cases[:half], index, first)
    above = select(cases[half:], index, first + half) if cases[half:] else below
    return choose(ops.LT(index, Const(first + half)), below, above)


def _is_entry(case: Expr) -> bool:
    is_small = isinstance(case, Const) and case.type == INT and abs(case.value) < 1 << 63
    return is_small or (isinstance(case, Const) and case.type == FLOAT)


def all_of(conditions: Iterable[Expr]) -> Expr:
    return _junction(ops.AND, TRUE, FALSE, conditions)


def any_of(conditions: Iterable[Expr]) -> Expr:
    return _junction(ops.OR, FALSE, TRUE, conditions)


def _junction(op: ops.Operation, neutral: Expr, decisive: Expr, conditions: Iterable[Expr]) -> Expr:
    flat = [part for each in conditions for part in (each.args if each.op is op else (each,))]
    parts = list(dict.fromkeys(part for part in flat if part != neutral))
    if not parts or parts[0] == decisive:
        return parts[0] if parts else neutral
    return parts[0] if len(parts) == 1 else op(*parts)


def conjuncts(condition: Expr) -> tuple[Expr, ...]:
    return () if condition == TRUE else condition.args if condition.op is ops.AND else (condition,)


def make_tuple(members: Sequence[Expr]) -> Expr:
    return Call(ops.TUPLE, tuple(each.type for each in members), members)


def member(whole: Expr, position: int) -> Expr:
    if whole.op is ops.IF:
        return choose(whole.args[0], *(member(case, position) for case in whole.args[1:]))
    return whole.args[position] if whole.op is ops.TUPLE else Member(whole, position)


def common_type(left: Type, right: Type) -> Type | None:
    """The type that holds both, if there is one."""
    if left == right:
        return left
    if left in NUMERIC and right in NUMERIC:
        return FLOAT if FLOAT in (left, right) else INT
    if left in (TEXT, TOKEN) and right in (TEXT, TOKEN):
        return TEXT
    if isinstance(left, tuple) and isinstance(right, tuple) and len(left) == len(right):
        members = [common_type(a, b) for a, b in zip(left, right, strict=True)]
        return tuple(each for each in members if each) if all(members) else None
    return None


def convert(expr: Expr, wanted: Type) -> Expr:
    """Widens an expression to a type that `common_type` has allowed."""
    if expr.type == wanted:
        return expr
    if isinstance(wanted, tuple):
        return make_tuple([convert(member(expr, k), each) for k, each in enumerate(wanted)])
    if isinstance(expr, Const):
        return Const(float(expr.value) if wanted == FLOAT else int(expr.value))
    if expr.op is ops.IF or (expr.op is ops.PICK and wanted == FLOAT):
        return expr.with_args([expr.args[0], *(convert(a, wanted) for a in expr.args[1:])], wanted)
    if expr.type == BOOL:
        return convert(choose(expr, ONE, ZERO), wanted)
    return ops.STR(expr) if wanted == TEXT else ops.TO_FLOAT(expr)


def as_evaluated(expr: Expr) -> Expr:
    """Marks a product such as `len(r) * gap` or `(a != b) * cost` as a count times a weight."""
    if expr.op is not ops.MUL or expr.type != FLOAT:
        return expr
    for count, weight in (expr.args, expr.args[::-1]):
        is_test = count.op is ops.IF and all(isinstance(case, Const) for case in count.args[1:])
        is_finite = weight.op is ops.TO_FLOAT or (
            isinstance(weight, Const) and math.isfinite(weight.value)
        )
        if (is_test or count.op is ops.TO_FLOAT) and not is_finite:
            return ops.COUNTED(count, weight)
    return expr
