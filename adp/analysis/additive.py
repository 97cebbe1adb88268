"""Recognises values of the form `sum of the children + weight`.

Such an algebra is a semiring in disguise, which ensembles and most fast schedules rest on.
"""

from collections.abc import Iterator
from functools import lru_cache

from adp.ir import operations as ops
from adp.ir.builders import choose, negate, total
from adp.ir.expressions import FLOAT, INT, Child, Const, Expr, mentions
from adp.ir.recurrence import Algebra, Recurrence


def addends(expr: Expr) -> Iterator[Expr]:
    """The parts of a sum, each with its sign."""
    if expr.op in (ops.ADD, ops.SUB):
        yield from addends(expr.args[0])
        yield from (
            addends(expr.args[1]) if expr.op is ops.ADD else map(negate, addends(expr.args[1]))
        )
    elif expr.op is ops.NEG and expr.args[0].op in (ops.ADD, ops.SUB, ops.NEG):
        yield from map(negate, addends(expr.args[0]))
    elif not (isinstance(expr, Const) and expr.value == 0):
        yield expr


def logarithms(term: Expr) -> list[Expr]:
    """The logarithm of a product, as those of its factors that depend on different variables."""
    if term.op is ops.NEG:
        return list(map(negate, logarithms(term.args[0])))
    inner = term.args[0] if term.op is ops.LOG else term
    if inner is term or inner.op not in (ops.MUL, ops.TRUEDIV):
        return [term]
    if inner.variables in (each.variables for each in inner.args):
        return [term]
    left, right = (logarithms(term.with_args([each])) for each in inner.args)
    return [*left, *(right if inner.op is ops.MUL else map(negate, right))]


@lru_cache(maxsize=256)
def weights(algebra: Algebra, recurrence: Recurrence) -> tuple[Expr, ...] | None:
    """What each rule adds to the sum of its children, or None if the algebra is not like that."""
    if algebra.choice not in ("max", "min") or algebra.type not in (INT, FLOAT):
        return None
    found = []
    for value, rule in zip(algebra.values, recurrence.rules, strict=True):
        split = split_sum(value)
        if split is None or split[0] != list(range(len(rule.children))):
            return None
        found.append(split[1])
    return tuple(found)


@lru_cache(maxsize=256)
def terms(algebra: Algebra, recurrence: Recurrence) -> tuple[tuple[Expr, ...], ...]:
    """The addends of each rule's weight in a float algebra that is additive, and else nothing."""
    sums = weights(algebra, recurrence) if algebra.type == FLOAT else None
    return tuple(tuple(addends(each)) for each in sums or ())


@lru_cache(maxsize=256)
def most_terms(algebra: Algebra, recurrence: Recurrence) -> int:
    """A sum of floats has room for at least one."""
    return max((max(1, len(each)) for each in terms(algebra, recurrence)), default=0)


def split_sum(value: Expr) -> tuple[list[int], Expr] | None:
    """The children that a value adds up, and the rest of it."""
    children: list[int] = []
    rest = []
    for part in addends(value):
        if isinstance(part, Child):
            children.append(part.number)
        elif not mentions(part, Child):
            rest.append(part)
        elif part.op in (ops.IF, ops.MIN, ops.MAX):
            *test, left, right = part.args
            first, second = split_sum(left), split_sum(right)
            if not first or not second or first[0] != second[0]:
                return None
            if test and mentions(test[0], Child):
                return None
            children += first[0]
            cases = (first[1], second[1])
            rest.append(choose(test[0], *cases) if test else part.with_args(cases))
        else:
            return None
    return sorted(children), total(rest, value.type)
