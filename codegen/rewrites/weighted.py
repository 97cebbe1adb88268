"""A grammar with a weight on each rule: the form that rewrites take and give."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from adp.analysis import additive, multiplicative
from adp.analysis.order import evaluation_order
from adp.analysis.resolution.rules import Grammar
from adp.codegen import cells
from adp.codegen.cells import Semiring
from adp.codegen.spec import KernelSpec
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of, children, make_tuple, product, total
from adp.ir.expressions import BOOL, TRUE, Const, Expr
from adp.ir.linear import linear
from adp.ir.recurrence import Algebra, Argument, Nonterminal, Rule, Size, Span

EMPTY = Size(0, 0)


class Production(NamedTuple):
    """A rule, whose value joins its children and its `weights`. None stands for any other value.

    Each of the `tallies` is a tuple: an amount, the number of an array, and a place in that array.
    """

    rule: Rule
    weights: tuple[Expr, ...] | None
    tallies: tuple[Expr, ...] = ()

    @property
    def factors(self) -> tuple[Expr, ...]:
        """Its guards, its weights and its tallies."""
        return (*self.rule.guards, *self.rule.late_guards, *(self.weights or ()), *self.tallies)


class WeightedGrammar(NamedTuple):
    """`joins` is the operation between weights. `notes` names the rewrites that have applied."""

    nonterminals: tuple[Nonterminal, ...]
    productions: tuple[Production, ...]
    joins: ops.Operation
    notes: tuple[str, ...] = ()

    def of(self, nonterminal: int) -> list[Production]:
        return [self.productions[k] for k in self.nonterminals[nonterminal].rules]

    def with_helper(self, helper: Nonterminal, own: Sequence[Production]) -> WeightedGrammar:
        first, number = len(self.productions), len(self.nonterminals)
        taken = sum(each.name.partition("#")[0] == helper.name for each in self.nonterminals)
        name = f"{helper.name}#{taken + 1}" if taken else helper.name
        helper = helper._replace(name=name, rules=tuple(range(first, first + len(own))))
        added = (each._replace(rule=replace(each.rule, nonterminal=number)) for each in own)
        return self._replace(
            nonterminals=(*self.nonterminals, helper), productions=(*self.productions, *added)
        )

    def replacing(self, number: int, production: Production) -> WeightedGrammar:
        before, after = self.productions[:number], self.productions[number + 1 :]
        return self._replace(productions=(*before, production, *after))

    def noting(self, note: str) -> WeightedGrammar:
        return self._replace(notes=tuple(dict.fromkeys((*self.notes, note))))


def weighted(spec: KernelSpec) -> WeightedGrammar | None:
    """None unless the join distributes over the choice, whatever the signs of the weights."""
    recurrence, algebra = spec.recurrence, spec.algebra
    weights: Sequence[tuple[Expr, ...] | None] | None
    if spec.cell is None:
        return None
    if algebra.type == BOOL:
        joins, weights = ops.AND, cells.tests(algebra, recurrence)
    elif algebra.choice == "sum":
        joins, weights = ops.MUL, multiplicative.factors(algebra, recurrence)
    elif spec.semiring is Semiring.PRODUCTS:
        return None
    else:
        sums = map(additive.split_sum, algebra.values)
        joins, weights = ops.ADD, [each and tuple(additive.addends(each[1])) for each in sums]
    if weights is None:
        return None
    tallies: list[tuple[Expr, ...]] = [()] * len(weights)
    for number, array, place, amount in spec.tallies:
        tallies[number] += (make_tuple([amount, Const(array), *place]),)
    productions = tuple(map(Production, recurrence.rules, weights, tallies))
    return WeightedGrammar(recurrence.nonterminals, productions, joins)


def as_spec(grammar: WeightedGrammar, spec: KernelSpec) -> KernelSpec:
    """The spec that asks the same question of the rewritten grammar."""
    assert spec.cell is not None, "only a semiring is rewritten"
    rules = tuple(each.rule for each in grammar.productions)
    stages = evaluation_order(Grammar(grammar.nonterminals, rules, _nullable(rules)))
    recurrence = replace(
        spec.recurrence, nonterminals=grammar.nonterminals, rules=rules, stages=stages, algebras={}
    )
    written = dict(zip(spec.recurrence.rules, spec.algebra.values, strict=True))
    values = (written.get(each.rule) or _value(each, spec.algebra) for each in grammar.productions)
    algebra = replace(spec.algebra, values=tuple(values), conditions=(TRUE,) * len(rules))
    if spec.cell.is_score:
        cell = cells.of_algebra(algebra, recurrence)
    elif algebra.choice == "sum":
        cell = replace(spec.cell, weights=((),) * len(rules))
    else:
        cell = cells.boltzmann(algebra, recurrence)
    if cell is None or cell.semiring is not spec.semiring:
        return spec
    tallies = tuple(
        (number, linear(each.args[1]).constant, each.args[2:], each.args[0])
        for number, production in enumerate(grammar.productions)
        for each in production.tallies
    )
    return replace(
        spec,
        tallies=tallies,
        recurrence=recurrence,
        algebra=algebra,
        cell=cell,
        written=spec.recurrence,
        rewrites=grammar.notes,
    )


def _value(production: Production, algebra: Algebra) -> Expr:
    below, weights = children(len(production.rule.children), algebra.type), production.weights or ()
    if algebra.type != BOOL:
        return (product if algebra.choice == "sum" else total)([*below, *weights], algebra.type)
    if algebra.choice == "max":
        return all_of([*below, *weights])
    return any_of([*below, *map(cells.negated, weights)])


def _nullable(rules: Sequence[Rule]) -> frozenset[int]:
    silent, found = [each for each in rules if not each.consumes_a_symbol], frozenset[int]()
    while True:
        more = {r.nonterminal for r in silent if all(c.nonterminal in found for c in r.children)}
        if more == found:
            return found
        found = frozenset(more)


def size_of(arguments: Iterable[Argument], track: str) -> Size:
    return reduce(Size.then, (each.sizes.get(track, EMPTY) for each in arguments), EMPTY)


def degree(spans: Iterable[Span], arguments: Sequence[Argument] | None = None) -> int:
    """The power of the input's length in a table's cells, or in the candidates of one rule."""
    found = 0
    for track, size, before, after in spans:
        inside = [size] if arguments is None else [e.sizes.get(track, EMPTY) for e in arguments]
        found += max(0, sum(not each.bounded for each in (before, *inside, after)) - 1)
    return found


def call(nonterminal: int, spans: Iterable[Span], ends: Mapping[str, tuple[str, str]]) -> Argument:
    """A use of a nonterminal between these cuts."""
    return Argument("child", None, {s.track: s.size for s in spans}, ends, None, nonterminal)


def laid_out(rule: Rule, arguments: Iterable[Argument], tracks: Iterable[str]) -> Rule:
    """The rule with other arguments, each of which knows its cuts on the tracks that it covers."""
    covering = [each for each in arguments if each.sizes]
    starts = {t: each.cuts[t][0] for each in reversed(covering) for t in each.sizes}
    cuts = {track: [starts.get(track, rule.cuts[track][0])] for track in tracks}
    placed = []
    for argument in covering:
        ends = {
            t: argument.cuts[t] if t in argument.sizes else (c[-1],) * 2 for t, c in cuts.items()
        }
        placed.append(argument._replace(cuts=ends))
        for track in argument.sizes:
            cuts[track].append(ends[track][1])
    return replace(rule, arguments=tuple(placed), cuts={t: tuple(c) for t, c in cuts.items()})
