"""How time and memory grow with the input."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from adp.ir.expressions import Element, Expr, Extent, Param, variables, walk
from adp.ir.recurrence import Nonterminal, Range, Recurrence, Rule, Span


class Order(NamedTuple):
    """A sum of products of sizes, without the products that another one outgrows."""

    products: tuple[tuple[str, ...], ...]

    @staticmethod
    def of(products: Iterable[Iterable[str]]) -> Order:
        counted = [
            Counter(each) for each in dict.fromkeys(tuple(sorted(p, key=_last)) for p in products)
        ]
        leading = [each for each in counted if not any(each < other for other in counted)]
        return Order(tuple(tuple(each.elements()) for each in leading))

    def __str__(self) -> str:
        def product(factors: tuple[str, ...]) -> str:
            powers = Counter(factors).items()
            return " ".join(name if k == 1 else f"{name}^{k}" for name, k in powers) or "1"

        return f"O({' + '.join(map(product, self.products)) or '1'})"


def _last(name: str) -> tuple[bool, str]:
    return not name.startswith("|"), name


def table_factors(nonterminal: Nonterminal) -> list[str]:
    """One size for each axis of the table that grows with the input."""
    lengths = [f"|{span.track}|" for span in nonterminal.spans for _ in range(_free_ends(span))]
    return [*lengths, *_range_factors(nonterminal.indexes, ())]


@lru_cache(maxsize=256)
def time_order(recurrence: Recurrence) -> Order:
    return Order.of(_rule_factors(recurrence, rule) for rule in recurrence.rules)


@lru_cache(maxsize=256)
def memory_order(recurrence: Recurrence) -> Order:
    """The size of all tables in full."""
    return Order.of(map(table_factors, recurrence.nonterminals))


def _free_ends(span: Span) -> int:
    return max(0, sum(not part.bounded for part in (span.before, span.size, span.after)) - 1)


def _sizes(bound: Expr) -> list[str]:
    """What a bound grows with: lengths and parameters, or else the numbers that it reads."""
    nodes = list(walk(bound))
    scalars = [node.name for node in nodes if isinstance(node, Param)]
    lengths = [f"|{node.name}|" for node in nodes if isinstance(node, Extent)]
    return scalars + lengths or [node.name for node in nodes if isinstance(node, Element)]


def _range_factors(ranges: Iterable[Range], outer: Iterable[Range]) -> list[str]:
    enclosing = {each.name: each for each in outer}
    factors = []
    for each in ranges:
        ends = [*_sizes(each.low), *_sizes(each.high)]
        indexes = [
            enclosing[v] for v in variables(each.low) | variables(each.high) if v in enclosing
        ]
        names = dict.fromkeys([*ends, *_range_factors(indexes, ())])
        if names:
            factors.append("+".join(names).join("()") if len(names) > 1 else next(iter(names)))
    return factors


def _rule_factors(recurrence: Recurrence, rule: Rule) -> list[str]:
    nonterminal = recurrence.nonterminals[rule.nonterminal]
    factors = _range_factors((*nonterminal.indexes, *rule.repeats), nonterminal.indexes)
    for span in nonterminal.spans:
        sizes = [each.sizes[span.track] for each in rule.arguments if span.track in each.sizes]
        endless = sum(not size.bounded for size in (span.before, *sizes, span.after))
        factors += [f"|{span.track}|"] * max(0, endless - 1)
    return factors
