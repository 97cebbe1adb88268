"""Finds the children that can cover all that their rule covers, by its guards and ranges."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from adp.analysis.resolution.rules import Grammar
from adp.ir import operations as ops
from adp.ir.builders import subtract, total
from adp.ir.expressions import INT, ONE, Expr, Var, substitute
from adp.ir.linear import Linear, difference, inequalities
from adp.ir.polyhedra import feasible, opposite
from adp.ir.recurrence import Argument, Range, Rule


class Recursion(NamedTuple):
    """A rule's use of a child that covers the rule's whole span.

    `guards` and `repeats` are the rule's, with every boundary at one end of the span. `known`
    holds the inequalities that follow from them.
    """

    rule: Rule
    child: Argument
    guards: tuple[Expr, ...]
    repeats: tuple[Range, ...]
    known: tuple[Linear, ...]


def recursions(grammar: Grammar, rule: Rule) -> Iterator[Recursion]:
    for child in rule.children:
        others = (each for each in rule.arguments if each is not child)
        if not all(_can_vanish(each, grammar.nullable) for each in others):
            continue
        ends = _ends(rule, child)
        if (known := _known(grammar, rule, ends)) is not None:
            guards = tuple(substitute(each, ends) for each in (*rule.guards, *rule.late_guards))
            yield Recursion(rule, child, guards, _placed(rule.repeats, ends), known)


def with_true_nullability(grammar: Grammar) -> Grammar:
    """Finds the nonterminals that their guards keep from being empty, and tells their users so."""
    nullable = frozenset[int]()
    rules = [
        rule
        for rule in grammar.rules
        if all(_can_vanish(each, grammar.nullable) for each in rule.arguments)
        and _known(grammar, rule, _ends(rule, None)) is not None
    ]
    while nullable != (
        found := frozenset(
            rule.nonterminal
            for rule in rules
            if all(child.nonterminal in nullable for child in rule.children)
        )
    ):
        nullable = found
    # One that covers no input on any track is left alone, since its parents could never use it.
    never_empty = {
        k
        for k in grammar.nullable - nullable
        if any(span.size.high for span in grammar.nonterminals[k].spans)
    }

    def guarded(rule: Rule) -> Rule:
        children = [each for each in rule.children if each.nonterminal in never_empty]
        if not children or len(rule.children) < 2:
            return rule
        return replace(rule, guards=(*map(_covers_input, children), *rule.guards))

    rules = list(map(guarded, grammar.rules))
    return grammar._replace(rules=tuple(rules), nullable=grammar.nullable - never_empty)


def bounds(ranges: Sequence[Range]) -> list[Linear]:
    """The inequalities that keep variables within their ranges."""
    return [
        side
        for name, low, high in ranges
        for side in (difference(Var(name), low), difference(high, Var(name)))
    ]


def _covers_input(child: Argument) -> Expr:
    lengths = [subtract(*map(Var, child.cuts[track][::-1])) for track in child.sizes]
    return ops.GE(total(lengths, INT), ONE)


def _can_vanish(argument: Argument, nullable: frozenset[int]) -> bool:
    if argument.kind == "child":
        return argument.nonterminal in nullable
    return all(size.low == 0 for size in argument.sizes.values())


def _ends(rule: Rule, child: Argument | None) -> dict[str, Expr]:
    """Where the rule's boundaries lie if nothing but the child covers any input."""
    ends: dict[str, Expr] = {}
    for track, cuts in rule.cuts.items():
        first_end = (
            cuts.index(child.cuts[track][1]) if child and track in child.sizes else len(cuts)
        )
        ends |= {cut: Var(cuts[0 if k < first_end else -1]) for k, cut in enumerate(cuts)}
    return ends


def _placed(ranges: Sequence[Range], ends: Mapping[str, Expr]) -> tuple[Range, ...]:
    return tuple(Range(name, substitute(a, ends), substitute(b, ends)) for name, a, b in ranges)


def _known(grammar: Grammar, rule: Rule, ends: Mapping[str, Expr]) -> tuple[Linear, ...] | None:
    """What the ranges and the early guards say with these boundaries, or None if they must fail."""
    if not (rule.guards or rule.repeats or rule.indexes):
        return ()
    guards = [substitute(each, ends) for each in rule.guards]
    known = bounds([*grammar.nonterminals[rule.nonterminal].indexes, *_placed(rule.repeats, ends)])
    known += [side for guard in guards for side in inequalities(guard) or ()]
    is_possible = feasible(known) and all(_may_hold(each, known) for each in guards)
    return tuple(known) if is_possible else None


def _may_hold(test: Expr, known: Sequence[Linear], outcome: bool = True) -> bool:
    if test.op is ops.NOT:
        return _may_hold(test.args[0], known, not outcome)
    if test.op in (ops.AND, ops.OR):
        needs = all if (test.op is ops.AND) == outcome else any
        return needs(_may_hold(each, known, outcome) for each in test.args)
    if test.op is ops.NE and test.args[0].type == INT:
        return _may_hold(ops.EQ(*test.args), known, not outcome)
    if (sides := inequalities(test)) is None:
        return True
    if outcome:
        return feasible([*known, *sides])
    return any(feasible([*known, opposite(each)]) for each in sides)
