"""Lays out the array that holds the posterior probabilities of one function."""

from functools import lru_cache
from typing import NamedTuple

from adp.engines.interface import Tally
from adp.errors import InputError
from adp.ir.builders import add, subtract
from adp.ir.expressions import ONE, ZERO, Const, Expr, Extent, Var
from adp.ir.recurrence import Recurrence, Rule
from adp.suggestions import unknown


class Layout(NamedTuple):
    """`lengths` gives, for each axis, how long each of the function's rules needs it to be."""

    tallies: tuple[Tally, ...]
    lengths: tuple[frozenset[Expr], ...]


@lru_cache(maxsize=256)
def layout(recurrence: Recurrence, function: str, full: bool) -> Layout:
    rules = {k: rule for k, rule in enumerate(recurrence.rules) if rule.function == function}
    if not rules:
        known = dict.fromkeys(rule.function for rule in recurrence.rules if rule.function)
        raise InputError(unknown("function", function, known))
    axes = {k: _full(recurrence, rule) if full else _terminals(rule) for k, rule in rules.items()}
    if len(set(map(len, axes.values()))) > 1:
        raise InputError(
            f"the rules that apply {function!r} have different numbers of positions, so they share "
            "no array; give their functions different names"
        )
    tallies = tuple(
        Tally(k, 0, tuple(place for place, _ in rule_axes) or (ZERO,), Const(1.0))
        for k, rule_axes in axes.items()
    )
    columns = zip(*axes.values(), strict=True)
    return Layout(tallies, tuple(frozenset(length for _, length in axis) for axis in columns))


def _terminals(rule: Rule) -> list[tuple[Expr, Expr]]:
    """The place and the length of an axis for each of `Rule.terminal_cuts`."""
    lengths = [
        length
        for each in rule.arguments
        if each.kind in ("symbol", "region")
        for track in each.sizes
        for length in ([Extent(track)] if each.kind == "symbol" else [add(Extent(track), ONE)] * 2)
    ]
    return list(zip(map(Var, rule.terminal_cuts), lengths, strict=True))


def _full(recurrence: Recurrence, rule: Rule) -> list[tuple[Expr, Expr]]:
    """An axis for each cut that the others do not settle, and then for each index."""
    nonterminal, axes = recurrence.nonterminals[rule.nonterminal], list[tuple[Expr, Expr]]()
    for span in nonterminal.spans:
        cuts = rule.cuts[span.track]
        sizes = [each.sizes[span.track] for each in rule.arguments if span.track in each.sizes]
        # Cuts at a fixed distance move as one, and the first stands for them.
        free = [
            cuts[0],
            *(cut for cut, size in zip(cuts[1:], sizes, strict=True) if not size.fixed),
        ]
        free = free[span.before.fixed : len(free) - span.after.fixed]
        axes += [(Var(cut), add(Extent(span.track), ONE)) for cut in free]
    for name, (_, low, high) in zip(rule.indexes, nonterminal.indexes, strict=True):
        axes.append((subtract(Var(name), low), add(subtract(high, low), ONE)))
    return axes
