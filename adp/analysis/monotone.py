"""Proves how a rule's value follows its children's, which decides what counts as co-optimal."""

from collections.abc import Iterator
from functools import lru_cache

from adp.analysis import additive
from adp.ir import operations as ops
from adp.ir.builders import member
from adp.ir.expressions import NUMERIC, TRUE, Child, Const, Expr, mentions
from adp.ir.recurrence import Algebra, Recurrence


@lru_cache(maxsize=256)
def is_strict(algebra: Algebra, recurrence: Recurrence) -> bool:
    """Whether a worse child always gives a worse value, as long as values are finite."""
    if additive.weights(algebra, recurrence) is not None:
        return True
    pairs = zip(algebra.values, recurrence.rules, strict=True)
    return all(
        _rises_with(value, [Child(k, algebra.type) for k in range(len(r.children))])
        for value, r in pairs
    )


def _rises_with(value: Expr, children: list[Expr]) -> bool:
    if value.op is ops.IF and not mentions(value.args[0], Child):
        return all(_rises_with(case, children) for case in value.args[1:])
    if isinstance(value.type, tuple):
        return all(
            _rises_with(member(value, k), [member(c, k) for c in children])
            for k in range(len(value.type))
        )
    terms = [_unscaled(each) for each in additive.addends(value) if mentions(each, Child)]
    return set(terms) == set(children) and (value.type in NUMERIC or not children)


def _unscaled(term: Expr) -> Expr:
    if term.op is ops.MUL:
        for factor, other in (term.args, term.args[::-1]):
            if isinstance(factor, Const) and factor.value > 0:
                return _unscaled(other)
    return term


@lru_cache(maxsize=256)
def is_bottleneck(algebra: Algebra, recurrence: Recurrence) -> bool:
    """Whether a derivation is worth its worst step: a `min` of all under `max`, or the reverse."""
    worst = ops.MIN if algebra.choice == "max" else ops.MAX

    def operands(value: Expr) -> Iterator[Expr]:
        if value.op is worst:
            for each in value.args:
                yield from operands(each)
        elif mentions(value, Child):
            yield value

    return set(algebra.conditions) == {TRUE} and all(
        set(operands(value)) == {Child(k, algebra.type) for k in range(len(rule.children))}
        for value, rule in zip(algebra.values, recurrence.rules, strict=True)
    )
