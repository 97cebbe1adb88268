"""Reads an algebra as a semiring, which is what the vector schedules compute in."""

from typing import NamedTuple

from adp.analysis import additive, multiplicative
from adp.codegen.ir.nodes import CLAMPS
from adp.ir import operations as ops
from adp.ir.builders import choose, negate
from adp.ir.expressions import FLOAT, INT, Child, Expr, Param, mentions
from adp.ir.recurrence import Algebra, Recurrence

BETA = "ensemble.beta"


class Semiring(NamedTuple):
    """`numbers` lists the systems of lanes.h that can hold it, the narrowest first.

    `name` is `whole` or `real` for max and +, `product` for plain products, `exponential` for
    ensembles, and `modular` for counting.
    """

    name: str
    numbers: tuple[str, ...]
    weights: tuple[tuple[Expr, ...], ...]
    sign: int = 1


def of_algebra(algebra: Algebra, recurrence: Recurrence) -> Semiring | None:
    if (sums := additive.weights(algebra, recurrence)) is not None:
        sign = 1 if algebra.choice == "max" else -1
        weights = tuple(tuple(additive.addends(w if sign > 0 else negate(w))) for w in sums)
        if algebra.type == INT:
            return Semiring("whole", ("int8", "int16", "int32", "int64"), weights, sign)
        return Semiring("real", ("float",), weights, sign)
    return _clamped(algebra, recurrence) or _multiplicative(algebra, recurrence)


def _clamped(algebra: Algebra, recurrence: Recurrence) -> Semiring | None:
    """Sums that may be held above or below a bound, as in `max(0, s + w)` or `max(s, distance)`.

    The bound stands among the weights, under one of the `CLAMPS`.
    """
    if algebra.choice not in ("max", "min") or algebra.type not in (INT, FLOAT):
        return None
    sign, found = 1 if algebra.choice == "max" else -1, []

    def signed(amount: Expr) -> Expr:
        return amount if sign > 0 else negate(amount)

    for value, rule in zip(algebra.values, recurrence.rules, strict=True):
        clamps = []
        if value.op in (ops.MIN, ops.MAX) and additive.split_sum(value) is None:
            op = CLAMPS[value.op is not (ops.MAX if sign > 0 else ops.MIN)]
            bound, value = sorted(value.args, key=lambda each: mentions(each, Child))
            if mentions(bound, Child):
                return None
            clamps.append(op(signed(bound)))
        split = additive.split_sum(value)
        if split is None or split[0] != list(range(len(rule.children))):
            return None
        found.append((*additive.addends(signed(split[1])), *clamps))
    # A floor must tell a low value from none at all, which lanes that saturate cannot.
    name, numbers = ("whole", ("int32", "int64")) if algebra.type == INT else ("real", ("float",))
    return Semiring(name, numbers, tuple(found), sign)


def _multiplicative(algebra: Algebra, recurrence: Recurrence) -> Semiring | None:
    if algebra.type != FLOAT or algebra.choice not in ("sum", "max"):
        return None
    if (products := multiplicative.factors(algebra, recurrence)) is None:
        return None
    return Semiring("product", ("sum" if algebra.choice == "sum" else "product",), products)


def exponential(algebra: Algebra, recurrence: Recurrence) -> Semiring:
    """The Boltzmann weights of an additive algebra, at the inverse temperature named `BETA`."""
    beta = Param(BETA, FLOAT)

    def scaled(amount: Expr) -> Expr:
        if amount.op is ops.IF:
            return choose(amount.args[0], *map(scaled, amount.args[1:]))
        real = amount if amount.type == FLOAT else ops.TO_FLOAT(amount)
        return ops.MUL(beta, real)

    sums = additive.weights(algebra, recurrence) or ()
    weights = tuple(tuple(map(scaled, additive.addends(each))) for each in sums)
    return Semiring("exponential", ("boltzmann", "log"), weights)


def counting(recurrence: Recurrence, name: str) -> Semiring:
    """Every derivation weighs one: as a logarithm if `name` is `exponential`, else as a residue."""
    numbers = ("log",) if name == "exponential" else ("modular",)
    return Semiring(name, numbers, ((),) * len(recurrence.rules))
