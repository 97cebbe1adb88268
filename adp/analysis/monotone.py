"""Proves how a rule's value follows its children's, which decides what counts as co-optimal."""

from collections.abc import Iterator
from functools import lru_cache

from adp.analysis import additive
from adp.analysis.resolution import type_rules
from adp.ir.expressions import NUMERIC, TRUE, Expr, mentions
from adp.ir.recurrence import Algebra, Recurrence


@lru_cache(maxsize=256)
def is_strict(algebra: Algebra, recurrence: Recurrence) -> bool:
    """Whether a worse child always gives a worse value, as long as values are finite."""
    if additive.weights(algebra, recurrence) is not None:
        return True
    pairs = zip(algebra.values, recurrence.rules, strict=True)
    return all(
        _rises_with(value, [Expr("child", algebra.type, value=k) for k in range(len(r.children))])
        for value, r in pairs
    )


def _rises_with(value: Expr, children: list[Expr]) -> bool:
    if value.op == "if" and not mentions(value.args[0], "child"):
        return all(_rises_with(case, children) for case in value.args[1:])
    if isinstance(value.type, tuple):
        return all(
            _rises_with(type_rules.member(value, k), [type_rules.member(c, k) for c in children])
            for k in range(len(value.type))
        )
    terms = [_unscaled(each) for each in additive.addends(value) if mentions(each, "child")]
    return set(terms) == set(children) and (value.type in NUMERIC or not children)


def _unscaled(term: Expr) -> Expr:
    if term.op == "mul":
        for factor, other in (term.args, term.args[::-1]):
            if factor.op == "const" and factor.value > 0:
                return _unscaled(other)
    return term


@lru_cache(maxsize=256)
def is_bottleneck(algebra: Algebra, recurrence: Recurrence) -> bool:
    """Whether a derivation is worth its worst step: a `min` of all under `max`, or the reverse."""
    worst = "min" if algebra.choice == "max" else "max"

    def operands(value: Expr) -> Iterator[Expr]:
        if value.op == worst:
            for each in value.args:
                yield from operands(each)
        elif mentions(value, "child"):
            yield value

    return set(algebra.conditions) == {TRUE} and all(
        set(operands(value))
        == {Expr("child", algebra.type, value=k) for k in range(len(rule.children))}
        for value, rule in zip(algebra.values, recurrence.rules, strict=True)
    )
