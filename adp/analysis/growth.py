"""Orders of growth: sums of products of sizes, such as O(2^n n^2)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from adp.ir import operations as ops
from adp.ir.expressions import Const, Element, Expr, Extent, Param, Reduce, nodes
from adp.ir.linear import linear

Product = tuple[str, ...]


class Order(NamedTuple):
    """A sum of products of sizes, without the products that another one outgrows."""

    products: tuple[Product, ...]

    @staticmethod
    def of(products: Iterable[Iterable[str]]) -> Order:
        counted = [
            Counter(each) for each in dict.fromkeys(tuple(sorted(p, key=_last)) for p in products)
        ]
        leading = [each for each in counted if not any(each < other for other in counted)]
        return Order(tuple(tuple(each.elements()) for each in leading))

    def __str__(self) -> str:
        return f"O({' + '.join(map(_written, self.products)) or '1'})"


def growth(size: Expr) -> Product:
    """What an int without variables grows with: lengths, parameters and the entries of arrays."""
    op, args = size.op, size.args
    if isinstance(size, Param):
        return (size.name,)
    if isinstance(size, Extent):
        return (f"len({size.name}, {size.axis})" if size.axis else f"|{size.name}|",)
    if isinstance(size, Element):
        return (f"max({size.name})",)
    if isinstance(size, Reduce) and (read := next(nodes(args[0], Element), None)):
        return (f"{size.function}({read.name})",)
    if op is ops.MUL:
        return growth(args[0]) + growth(args[1])
    if op is ops.SHIFT_LEFT:
        return growth(args[0]) + _power("2", args[1])
    if op is ops.POW:
        base, exponent = args
        if isinstance(exponent, Const):
            return growth(base) * int(exponent.value)
        return _power(
            str(base.value) if isinstance(base, Const) else _written(growth(base)), exponent
        )
    if op is ops.MIN:
        return min(map(growth, args), key=len)
    if op in (ops.FLOORDIV, ops.SHIFT_RIGHT, ops.MOD):
        return growth(args[op is ops.MOD])
    if op in (ops.ADD, ops.SUB):
        atoms = linear(size).atoms
        args = tuple(atom for atom in atoms if atoms[atom] > 0) or tuple(atoms)
    terms = Order.of(map(growth, args[op is ops.IF :])).products
    if len(terms) > 1:
        return (f"({'+'.join(sorted(map(_written, terms)))})",)
    return terms[0] if terms else ()


def _power(base: str, exponent: Expr) -> Product:
    factors = growth(exponent)
    text = _written(factors) if len(factors) == 1 else f"({_written(factors)})"
    return (f"{base}^{text}",) * bool(factors)


def _written(factors: Product) -> str:
    powers = Counter(factors).items()
    return (
        " ".join(
            name if k == 1 else f"({name})^{k}" if "^" in name else f"{name}^{k}"
            for name, k in powers
        )
        or "1"
    )


def _last(name: str) -> tuple[bool, bool, str]:
    return "^" not in name, not name.startswith("|"), name
