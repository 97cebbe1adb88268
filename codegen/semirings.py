"""Reads an algebra as a semiring, which is what the vector schedules compute in."""

from collections.abc import Iterator
from typing import NamedTuple

from adp.analysis import additive
from adp.analysis.expressions import FLOAT, INT, Expr, choose, mentions, negate
from adp.analysis.recurrence import Algebra, Recurrence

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
    if algebra.type != FLOAT or algebra.choice not in ("sum", "max"):
        return None
    products = []
    for value, rule in zip(algebra.values, recurrence.rules, strict=True):
        factors = list(_factors(value))
        children = sorted(each.value for each in factors if each.op == "child")
        rest = tuple(each for each in factors if each.op != "child")
        if children != list(range(len(rule.children))) or any(mentions(f, "child") for f in rest):
            return None
        products.append(rest)
    return Semiring("product", ("sum" if algebra.choice == "sum" else "product",), tuple(products))


def _factors(value: Expr) -> Iterator[Expr]:
    if value.op == "mul":
        for each in value.args:
            yield from _factors(each)
    elif not (value.op == "const" and value.value == 1):
        yield value


def exponential(algebra: Algebra, recurrence: Recurrence) -> Semiring:
    """The Boltzmann weights of an additive algebra, at the inverse temperature named `BETA`."""
    beta = Expr("param", FLOAT, value=BETA)

    def scaled(amount: Expr) -> Expr:
        if amount.op == "if":
            return choose(amount.args[0], *map(scaled, amount.args[1:]))
        real = amount if amount.type == FLOAT else Expr("float", FLOAT, (amount,))
        return Expr("mul", FLOAT, (beta, real))

    sums = additive.weights(algebra, recurrence) or ()
    weights = tuple(tuple(map(scaled, additive.addends(each))) for each in sums)
    return Semiring("exponential", ("boltzmann", "log"), weights)


def counting(recurrence: Recurrence, name: str) -> Semiring:
    """Every derivation weighs one: as a logarithm if `name` is `exponential`, else as a residue."""
    numbers = ("log",) if name == "exponential" else ("modular",)
    return Semiring(name, numbers, ((),) * len(recurrence.rules))
