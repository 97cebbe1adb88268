"""What the cells of a kernel's tables hold, and in which machine numbers."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from adp.analysis import additive, multiplicative
from adp.codegen.ir.nodes import CLAMPS
from adp.ir import operations as ops
from adp.ir.builders import all_of, children, choose, conjuncts, convert, negate
from adp.ir.expressions import BOOL, FALSE, FLOAT, INT, ZERO, Child, Const, Expr, Param, mentions
from adp.ir.recurrence import Algebra, Recurrence

# Parameters that the engine adds: an ensemble's inverse temperature, and the modulus of a count.
BETA, MODULUS = "ensemble.beta", "count.modulus"


class Lanes(NamedTuple):
    """One of the number systems in lanes.h.

    Narrow ones are tried only while no parameter passes `largest_parameter`. Where scores grow with
    the input, the inputs must also have at most `most_symbols`.
    """

    name: str
    size: int
    description: str
    largest_parameter: int | None = None
    most_symbols: int | None = None


INT8 = Lanes("int8", 1, "8-bit integers that saturate", 31, 64)
INT16 = Lanes("int16", 2, "16-bit integers that saturate", 1000, 8000)
RELATIVE16 = Lanes("relative16", 2, "16-bit integers relative to a moving base", 24, 8000)
INT32 = Lanes("int32", 4, "32-bit integers")
INT64 = Lanes("int64", 8, "64-bit integers")
TRUTH8, TRUTH16, TRUTH32 = (
    Lanes(f"truth{bits}", bits // 8, f"truth values in {bits} bits") for bits in (8, 16, 32)
)
FLOAT64 = Lanes("float", 8, "doubles")
SUMS = Lanes("sum", 8, "doubles")
PRODUCTS = Lanes("product", 8, "doubles")
EXPONENTIALS = Lanes("boltzmann", 8, "doubles")
LOGARITHMS = Lanes("log", 8, "doubles with an exponent of any size")
RESIDUES = Lanes("modular", 8, "residues")
# Not a vector at all.
CHECKED = Lanes("", 8, "one 64-bit number at a time, with every operation checked")


class Semiring(Enum):
    INT_SUMS = "max and + on integers"
    FLOAT_SUMS = "max and + on floats"
    TRUTH = "or and and, on truth values"
    PRODUCTS = "+ or max, and * on floats"
    BOLTZMANN = "+ and * on the exponentials of the weights"
    MODULAR = "+ and * on residues"

    @property
    def is_max_plus(self) -> bool:
        return self in (Semiring.INT_SUMS, Semiring.FLOAT_SUMS)

    @property
    def has_int_lanes(self) -> bool:
        return self in (Semiring.INT_SUMS, Semiring.TRUTH)


@dataclass(frozen=True, eq=False)
class CellType:
    """A cell as an element of a semiring, which is what the vector schedules compute in.

    A candidate is the product of its children and its rule's `weights`. `sign` is -1 where the
    weights were negated, to turn `min` into `max`. `lanes` can hold it, the narrowest first.
    """

    semiring: Semiring
    lanes: tuple[Lanes, ...]
    weights: tuple[tuple[Expr, ...], ...]
    sign: int = 1

    @property
    def is_score(self) -> bool:
        """Whether it holds the algebra's own values, and not weights or counts of derivations."""
        return self.semiring not in (Semiring.BOLTZMANN, Semiring.MODULAR)

    def weight_of(self, value: Expr) -> Expr:
        """A value of the algebra as a weight. The better truth value is 0, and the worse -1."""
        if self.semiring is Semiring.TRUTH:
            return choose(value, *(ZERO, Const(-1))[:: self.sign])
        return value if self.sign > 0 else negate(value)


@lru_cache(maxsize=256)
def of_algebra(algebra: Algebra, recurrence: Recurrence) -> CellType | None:
    """The algebra as a semiring, if it is one."""
    sign = 1 if algebra.choice == "max" else -1
    if (passed := tests(algebra, recurrence)) is not None:
        marks = tuple((choose(all_of(own), ZERO, Const(-1)),) * bool(own) for own in passed)
        return CellType(Semiring.TRUTH, (TRUTH8, TRUTH16, TRUTH32), marks, sign)
    if (sums := additive.weights(algebra, recurrence)) is not None:
        weights = tuple(tuple(additive.addends(w if sign > 0 else negate(w))) for w in sums)
        return _max_plus(algebra, (INT8, INT16, INT32, INT64), weights)
    if (clamped := _clamped_weights(algebra, recurrence, sign)) is not None:
        # A lower bound must tell a low value from none at all, which lanes that saturate cannot.
        return _max_plus(algebra, (INT32, INT64), clamped)
    products = multiplicative.factors(algebra, recurrence)
    if products is None or algebra.type != FLOAT or algebra.choice == "min":
        return None
    return CellType(Semiring.PRODUCTS, (SUMS if algebra.choice == "sum" else PRODUCTS,), products)


def tests(algebra: Algebra, recurrence: Recurrence) -> tuple[tuple[Expr, ...], ...] | None:
    """For `max bool`, the tests that each rule joins to all its children by `and`.

    `min bool` is its dual, with `or`. Its tests are negated, so they hold for the better value.
    """
    if algebra.type != BOOL or algebra.choice not in ("max", "min"):
        return None
    found: list[tuple[Expr, ...]] = []
    for value, rule in zip(algebra.values, recurrence.rules, strict=True):
        parts = conjuncts(_conjunction(value if algebra.choice == "max" else negated(value)))
        below = {each for each in parts if mentions(each, Child)}
        wanted = children(len(rule.children), BOOL)
        if FALSE in parts:
            found.append((FALSE,))
        elif below == set(wanted if algebra.choice == "max" else map(negated, wanted)):
            found.append(tuple(each for each in parts if each not in below))
        else:
            return None
    return tuple(found)


def negated(test: Expr) -> Expr:
    if isinstance(test, Const):
        return Const(not test.value)
    if test.op is ops.IF:
        return choose(test.args[0], *map(negated, test.args[1:]))
    if test.op is ops.OR:
        return all_of(map(negated, test.args))
    return test.args[0] if test.op is ops.NOT else ops.NOT(test)


def _conjunction(value: Expr) -> Expr:
    """The same value, with what both cases of a condition have in common taken out of it."""
    if value.op is ops.AND:
        return all_of(map(_conjunction, value.args))
    if value.op is not ops.IF or not mentions(value, Child):
        return value
    test, then, otherwise = value.args[0], *map(_conjunction, value.args[1:])
    if FALSE in (then, otherwise):
        return all_of([_conjunction(test), then] if then != FALSE else [negated(test), otherwise])
    shared = [e for e in conjuncts(then) if e in conjuncts(otherwise) and mentions(e, Child)]
    rest = (all_of(e for e in conjuncts(case) if e not in shared) for case in (then, otherwise))
    return all_of([*shared, choose(test, *rest)])


def _max_plus(
    algebra: Algebra, int_lanes: tuple[Lanes, ...], weights: tuple[tuple[Expr, ...], ...]
) -> CellType:
    sign = 1 if algebra.choice == "max" else -1
    if algebra.type == INT:
        return CellType(Semiring.INT_SUMS, int_lanes, weights, sign)
    return CellType(Semiring.FLOAT_SUMS, (FLOAT64,), weights, sign)


def _clamped_weights(
    algebra: Algebra, recurrence: Recurrence, sign: int
) -> tuple[tuple[Expr, ...], ...] | None:
    """For sums that are held to a bound, as in `max(0, s + w)` or `max(s, distance)`.

    The bound stands among the weights, under one of the `CLAMPS`.
    """
    if algebra.choice not in ("max", "min") or algebra.type not in (INT, FLOAT):
        return None

    def signed(amount: Expr) -> Expr:
        return amount if sign > 0 else negate(amount)

    found = []
    for value, rule in zip(algebra.values, recurrence.rules, strict=True):
        clamps = []
        if value.op in (ops.MIN, ops.MAX) and additive.split_sum(value) is None:
            clamp = CLAMPS[value.op is not (ops.MAX if sign > 0 else ops.MIN)]
            bound, value = sorted(value.args, key=lambda each: mentions(each, Child))
            if mentions(bound, Child):
                return None
            clamps.append(clamp(signed(bound)))
        split = additive.split_sum(value)
        if split is None or split[0] != list(range(len(rule.children))):
            return None
        found.append((*additive.addends(signed(split[1])), *clamps))
    return tuple(found)


@lru_cache(maxsize=256)
def boltzmann(algebra: Algebra, recurrence: Recurrence) -> CellType:
    """The Boltzmann weights of an additive algebra, at the inverse temperature named `BETA`."""

    def scaled(amount: Expr) -> Expr:
        if amount.op is ops.IF:
            return choose(amount.args[0], *map(scaled, amount.args[1:]))
        return ops.MUL(Param(BETA, FLOAT), convert(amount, FLOAT))

    sums = additive.weights(algebra, recurrence) or ()
    weights = tuple(tuple(map(scaled, additive.addends(each))) for each in sums)
    return CellType(Semiring.BOLTZMANN, (EXPONENTIALS, LOGARITHMS), weights)


@lru_cache(maxsize=256)
def counts(recurrence: Recurrence) -> tuple[CellType, CellType]:
    """Numbers of derivations: as logarithms, and as residues."""
    weights = ((),) * len(recurrence.rules)
    return (
        CellType(Semiring.BOLTZMANN, (LOGARITHMS,), weights),
        CellType(Semiring.MODULAR, (RESIDUES,), weights),
    )
