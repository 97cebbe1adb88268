"""Reads a two-track linear grammar as an automaton, whose steps are the columns of an alignment."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from adp.analysis import additive
from adp.analysis.encoding import Encoder, TokenCodes, token_literals
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import all_of, subtract
from adp.ir.expressions import (
    INT,
    TRUE,
    ZERO,
    Const,
    Element,
    Expr,
    Var,
    inputs_of,
    rewrite,
    variables,
)
from adp.ir.recurrence import Algebra, Recurrence, Rule
from adp.model.interpreter import Interpreter

# What a step consumes: a letter of the first track, of the second, of both, or nothing.
DELETE, INSERT, PAIR, EMPTY = range(4)
# The state before the first step. The others are nonterminals, or places inside a rule.
START = -1

_LETTERS = Var("letter.0"), Var("letter.1")
_MOST_RULES, _LONGEST_RUN = 128, 32


class Step(NamedTuple):
    """Its guard and its weight read parameters, and the letters that it consumes."""

    source: int
    target: int
    kind: int
    guard: Expr = TRUE
    weight: Expr = ZERO


class Automaton(NamedTuple):
    """It accepts in state 0. A track is read `backwards` if the grammar grows from its end."""

    steps: tuple[Step, ...]
    backwards: tuple[bool, ...]

    @property
    def only_compares(self) -> bool:
        """Whether its steps ask nothing of the letters but whether two are equal."""
        tests = {op(*pair) for op in (ops.EQ, ops.NE) for pair in (_LETTERS, _LETTERS[::-1])}
        exprs = (expr for step in self.steps for expr in (step.guard, step.weight))
        return not any(variables(rewrite(e, lambda n: TRUE if n in tests else n)) for e in exprs)

    def weighers(self, values: Mapping[str, Any]) -> list[Callable[[int, int], int | None]]:
        """For each step, its weight for two letters' codes, or None where its guard fails."""
        build, names = Interpreter(values, {}, ropes=False).function, [e.name for e in _LETTERS]

        def weigher(step: Step) -> Callable[[int, int], int | None]:
            guard, weight = build(step.guard, names), build(step.weight, names)
            return lambda a, b: int(weight((0, a, b), ())) if guard((0, a, b), ()) else None

        return list(map(weigher, self.steps))


@lru_cache(maxsize=256)
def automaton(recurrence: Recurrence, algebra: Algebra) -> Automaton | str:
    """Or else the reason why the grammar is none."""
    weights, rules = additive.weights(algebra, recurrence), recurrence.rules
    if len(recurrence.tracks) != 2:
        return "the grammar does not have two tracks"
    if weights is None or algebra.type != INT:
        return "the scores are not sums of integers or decimals"
    if len(rules) > _MOST_RULES or any(
        r.indexes or r.repeats or len(r.children) > 1 for r in rules
    ):
        return "the rules are not a few steps from one state to the next"
    places = count(len(recurrence.nonterminals))
    try:
        pairs = zip(rules, weights, strict=True)
        steps = [step for rule, w in pairs for step in _steps(recurrence, rule, w, places)]
        return Automaton(tuple(steps), tuple(_backwards(rules, t.name) for t in recurrence.tracks))
    except NotApplicable as reason:
        return str(reason)


def _backwards(rules: tuple[Rule, ...], track: str) -> bool:
    sides = set()
    for rule in (each for each in rules if each.children and track in each.children[0].sizes):
        child = next(k for k, each in enumerate(rule.arguments) if each.kind == "child")
        for k, argument in enumerate(rule.arguments):
            if k != child and track in argument.sizes and argument.sizes[track].high:
                sides.add(k < child)
    if len(sides) > 1:
        raise NotApplicable("the grammar grows at both ends of a track")
    return True in sides


def _steps(recurrence: Recurrence, rule: Rule, weight: Expr, places: Iterator[int]) -> list[Step]:
    """A rule that takes several letters of one track passes through places of its own."""
    known: dict[Expr, Expr] = {}
    counts, loops = [0, 0], list[int]()
    for argument in (each for each in rule.arguments if each.kind != "child"):
        for track, size in argument.sizes.items():
            side = [each.name for each in recurrence.tracks].index(track)
            start, end = map(Var, argument.cuts[track])
            if size.bounded and not size.fixed:
                raise NotApplicable("a rule takes a region whose length has an upper bound")
            counts[side] += size.low
            loops += [side] * (not size.bounded)
            known |= {subtract(end, start): Const(size.low)} if size.fixed else {}
            known |= {Element(track, INT, (start,)): _LETTERS[side]} if size.high == 1 else {}
    kinds = [PAIR] if counts == [1, 1] else [DELETE] * counts[0] + [INSERT] * counts[1]
    if (all(counts) and counts != [1, 1]) or len(kinds) > _LONGEST_RUN:
        raise NotApplicable("a rule pairs several letters at once")
    encoder = Encoder(recurrence.tracks, rule, TokenCodes(token_literals(recurrence)))

    def resolved(expr: Expr) -> Expr:
        expr = rewrite(encoder.number(expr), lambda node: known.get(node, node))
        allowed = {each.name for each in _LETTERS} if len(kinds) == 1 else set()
        tracks = {track.name for track in recurrence.tracks}
        if variables(expr) - allowed or not tracks.isdisjoint(inputs_of(expr)):
            raise NotApplicable("a score or a guard depends on more than a column's letters")
        return expr

    guard = resolved(all_of((*rule.guards, *rule.late_guards)))
    source = rule.children[0].nonterminal if rule.children else START
    steps = [Step(source, next(places), kinds[0] if kinds else EMPTY, guard, resolved(weight))]
    for kind in kinds[1:]:
        steps.append(Step(steps[-1].target, next(places), kind))
    for side in loops:
        place = next(places)
        steps += [Step(steps[-1].target, place, EMPTY), Step(place, place, side)]
    return [*steps, Step(steps[-1].target, rule.nonterminal, EMPTY)]
