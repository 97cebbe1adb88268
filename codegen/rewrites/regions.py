"""Gives a region of any length a helper table that takes one step a letter.

The rule `A -> f(B, x{1,}, C)` becomes `A -> f(H, C)` with `H -> B x | H x`, as in Gotoh's
algorithm. This needs each guard and weight to read only what lies before the region, only what lies
after it, or one letter of it at a time. The mirror image puts the region and `C` into the helper.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from adp.analysis.band import BAND
from adp.codegen.rewrites.letters import Letters
from adp.codegen.rewrites.weighted import (
    Production,
    WeightedGrammar,
    call,
    degree,
    laid_out,
    size_of,
)
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import add, conjuncts
from adp.ir.expressions import Const, Expr, Var, can_fail, inputs_of, substitute
from adp.ir.recurrence import UNBOUNDED, Argument, Nonterminal, Rule, Size, Span

NOTE = "a region is covered one letter at a time, in a helper table"
_LETTER = Size(1, 1)
# Factors for the helper's least length, for each further letter, and for the rest of the rule.
_Parts = tuple[list[Expr], list[Expr], list[Expr]]


def with_stepped_regions(grammar: WeightedGrammar) -> WeightedGrammar:
    number = 0
    while number < len(grammar.productions):
        for region in sorted(_regions(grammar, number), key=lambda each: degree(each.spans)):
            try:
                grammar = region.stepped()
                break
            except NotApplicable:
                continue
        else:
            number += 1
    return grammar


def _regions(grammar: WeightedGrammar, number: int) -> Iterator[_Region]:
    """The ways to step a region that lower the rule's order of growth, and need no larger table."""
    rule, weights, _ = grammar.productions[number]
    for place, argument in enumerate(rule.arguments if weights is not None else ()):
        if argument.kind == "region" and not any(s.bounded for s in argument.sizes.values()):
            sides = (_Region(grammar, number, place, side) for side in (1, -1))
            yield from (each for each in sides if each.pays())


class _Region:
    """The helper covers `inner` and then the region, going in the direction `side`."""

    def __init__(self, grammar: WeightedGrammar, number: int, place: int, side: int) -> None:
        self.grammar, self.number, self.side = grammar, number, side
        self.rule = rule = grammar.productions[number].rule
        self.parent, self.region = grammar.nonterminals[rule.nonterminal], rule.arguments[place]
        ((self.track, size),) = self.region.sizes.items()
        start, end = self.region.cuts[self.track]
        # The helper's last step covers one letter between the same two cuts as the region.
        letters = Letters(start, end, size.low, Var(start))
        asked = filter(None, map(letters.least_under, rule.guards))
        self.letters = letters._replace(least=max([size.low, *asked]))
        self.inner = list(rule.arguments[place::-side][:0:-1])
        self.outer: list[Argument] = []
        for each in rule.arguments[place::side][1:]:
            passed = {self.track, *(track for other in self.outer for track in other.sizes)}
            commutes = each.kind != "child" and passed.isdisjoint(each.sizes)
            (self.inner if commutes else self.outer).append(each)
        self.covered = [*self.inner, self._sized(Size(self.letters.least, UNBOUNDED))]
        tracks = {track for each in self.covered for track in each.sizes}
        self.spans = tuple(self._span(s) for s in self.parent.spans if s.track in tracks)
        in_order = self.covered[::side]
        ends = {t: [a.cuts[t] for a in in_order if t in a.sizes] for t in tracks}
        self.ends = {track: (cuts[0][0], cuts[-1][1]) for track, cuts in ends.items()}

    def _sized(self, size: Size) -> Argument:
        return self.region._replace(sizes={self.track: size})

    def _span(self, span: Span) -> Span:
        near, far = (span.before, span.after)[:: self.side]
        far = far.then(size_of(self.outer, span.track))
        far = Size(far.low, UNBOUNDED) if span.track == self.track else far
        return Span(span.track, size_of(self.covered, span.track), *(near, far)[:: self.side])

    def pays(self) -> bool:
        outer = [call(-1, self.spans, self.ends), *self.outer]
        after = max(degree(self.spans, self.inner), degree(self.parent.spans, outer))
        largest = max(degree(each.spans) for each in self.grammar.nonterminals)
        # A traceback searches a grid for the best end by the cells that the user's rule reads.
        picks_an_end = len(self.parent.spans) == 2 and not degree(self.parent.spans)
        return (
            not picks_an_end
            and not size_of(self.inner, self.track).bounded
            and max(after, degree(self.spans)) < degree(self.parent.spans, self.rule.arguments)
            and degree(self.spans) <= largest
        )

    def stepped(self) -> WeightedGrammar:
        """Raises `NotApplicable` if a guard or a weight ties the two sides of the region."""
        grammar, rule, letters, side = self.grammar, self.rule, self.letters, self.side
        band = [each for each in rule.guards if BAND in inputs_of(each)]
        if band and not self._stays_in_band():
            raise NotApplicable
        tests = [e for e in (*rule.guards, *rule.late_guards) if letters.least_under(e) is None]
        guards = self._parted([each for each in tests if each not in band], letters.test)
        per_letter = {ops.ADD: letters.addend, ops.MUL: letters.factor, ops.AND: letters.test}
        weights = self._parted(
            grammar.productions[self.number].weights or (), per_letter[grammar.joins]
        )
        tallies = self._parted(grammar.productions[self.number].tallies, letters.tally)
        indexes = tuple((f"{name}.helper", Var(name)) for name in rule.indexes)
        helper = call(len(grammar.nonterminals), self.spans, self.ends)._replace(indexes=indexes)
        inside = (self.ends[self.track][::side][0], self.region.cuts[self.track][::side][0])
        shorter = helper._replace(cuts={**self.ends, self.track: _pair(inside[::side])})
        least = self._sized(Size(letters.least, letters.least))
        tracks, late = [each.track for each in self.spans], self._repeats_late
        shapes = (
            laid_out(self._repeating(not late), [*self.inner, least][::side], tracks),
            laid_out(self._repeating(False), [shorter, self._sized(_LETTER)][::side], tracks),
            laid_out(self._repeating(late), self._outside(helper)[::side], rule.cuts),
        )
        first, further, rest = (
            Production(_guarded(shape, [*band, *own]), tuple(amounts), tuple(counts))
            for shape, own, amounts, counts in zip(shapes, guards, weights, tallies, strict=True)
        )
        name = f"{self.parent.name.partition('.')[0]}.{rule.function or 'region'}"
        table = Nonterminal(name, self.spans, self.parent.indexes, (), rule.location)
        return (
            grammar.with_helper(table, [first, further]).replacing(self.number, rest).noting(NOTE)
        )

    def _outside(self, helper: Argument) -> list[Argument]:
        """What the rule keeps. Raises `NotApplicable` if an index would be out of sight."""
        for arguments, known in ((self.inner, self._inner_names), (self.outer, self._outer_names)):
            if any(v.variables - known for each in arguments for _, v in each.indexes):
                raise NotApplicable
        return [helper, *self.outer]

    @property
    def _repeats_late(self) -> bool:
        return any(each.indexes for each in self.outer)

    def _repeating(self, repeats: bool) -> Rule:
        known = self._outer_names if self._repeats_late else self._inner_names
        if any((low.variables | high.variables) - known for _, low, high in self.rule.repeats):
            raise NotApplicable
        return replace(self.rule, repeats=self.rule.repeats * repeats)

    def _names(self, arguments: Iterable[Argument], repeats: bool) -> set[str]:
        found = {*self.rule.indexes, *(each.name for each in self.rule.repeats if repeats)}
        for each in arguments:
            found.update(cut for track in each.sizes for cut in each.cuts[track])
            found.update(name for name, _ in each.indexes)
        return found

    @property
    def _inner_names(self) -> set[str]:
        return self._names(self.inner, not self._repeats_late)

    @property
    def _outer_names(self) -> set[str]:
        return self._names([call(-1, self.spans, self.ends), *self.outer], self._repeats_late)

    def _from_ends(self) -> Mapping[str, Expr]:
        """The helper's inner cuts that lie at a fixed distance from one of its ends."""
        found: dict[str, Expr] = {}
        for track, ends in self.ends.items():
            for side in (1, -1) if track != self.track else (self.side,):
                distance, end = 0, Var(ends[::side][0])
                for each in self.covered[:: self.side * side]:
                    if track in each.sizes:
                        if not each.sizes[track].fixed:
                            break
                        distance += side * each.sizes[track].low
                        found[each.cuts[track][::side][1]] = add(end, Const(distance))
        return {
            cut: at for cut, at in found.items() if all(cut not in e for e in self.ends.values())
        }

    def _parted(self, factors: Sequence[Expr], per_letter: Callable[[Expr], Expr | None]) -> _Parts:
        parts: _Parts = ([], [], [])
        first, further, rest = parts
        visible = self._from_ends()
        in_step = {*self.rule.indexes, self.letters.start}
        in_step |= {cut for ends in self.ends.values() for cut in ends}
        for factor in factors:
            if factor.variables <= self._inner_names:
                first.append(factor)
            elif (outside := substitute(factor, visible)).variables <= self._outer_names:
                rest.append(outside)
            else:
                step = per_letter(factor)
                step = step and substitute(step, visible)
                known = self._inner_names | {self.letters.start, self.letters.end}
                if step is None or step.variables - in_step or factor.variables - known:
                    raise NotApplicable
                first.append(self.letters.at_least_length(factor))
                further.append(step)
        return parts

    def _stays_in_band(self) -> bool:
        """A run of letters between two cells of a band passes through no cell outside it."""
        (child, *others), rules = self.inner, self.grammar.of
        if others or self.outer or child.kind != "child" or len(child.sizes) != 2:
            return False
        return any(BAND in inputs_of(each) for each in rules(child.nonterminal)[0].rule.guards)


def _pair(cuts: Sequence[str]) -> tuple[str, str]:
    return cuts[0], cuts[1]


def _guarded(rule: Rule, tests: Sequence[Expr]) -> Rule:
    guards = [part for each in tests for part in conjuncts(each)]
    early = tuple(each for each in guards if not can_fail(each))
    return replace(rule, guards=early, late_guards=tuple(filter(can_fail, guards)))
