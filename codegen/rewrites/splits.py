"""Gives the splits of an interval a table of their own.

Where rules join two nonterminals `P B` of any length, a helper `T -> P B` does that work once for
them all. If `B -> C | B x`, the helper is `T -> P C | T x`, so a split is tried only where `C` has
a value. The helper's cells also tell which splits are dominated: see `superadditive`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from adp.codegen.rewrites.superadditive import is_superadditive
from adp.codegen.rewrites.weighted import Production, WeightedGrammar, call, degree, laid_out
from adp.ir.recurrence import UNBOUNDED, Argument, Nonterminal, Size, Span

SHARED = "splits have a table of their own, which the rules share"
DISTRIBUTED = "letters beside a split are added after it"

# A rule's number, and the place of the first of two neighbouring arguments.
_Use = tuple[int, int]


def with_split_tables(grammar: WeightedGrammar, prunes: bool, distributes: bool) -> WeightedGrammar:
    """A kernel that `prunes` can skip splits. The helper may bypass B if it `distributes`."""
    pairs = dict.fromkeys(pair for pair, _ in _splits(grammar))
    for pair in pairs:
        # Each rule gives up one split at a time, since that moves its other arguments.
        uses = list({use[0]: use for each, use in _splits(grammar) if each == pair}.values())
        if uses:
            grammar = _with_table(grammar, pair, uses, prunes, distributes)
    return grammar


def _splits(grammar: WeightedGrammar) -> Iterator[tuple[tuple[int, int], _Use]]:
    """The neighbours whose boundary no guard or weight reads, in rules over intervals."""
    for number, production in enumerate(grammar.productions):
        rule = production.rule
        if production.weights is None or not _is_interval(grammar.nonterminals[rule.nonterminal]):
            continue
        read = [*production.factors, *(value for c in rule.children for _, value in c.indexes)]
        read += [end for _, low, high in rule.repeats for end in (low, high)]
        for place, (left, right) in enumerate(pairwise(rule.arguments)):
            if _is_part(left) and _is_part(right):
                ((_, cut),) = left.cuts.values()
                if all(cut not in each.variables for each in read):
                    yield (left.nonterminal, right.nonterminal), (number, place)


def _is_interval(nonterminal: Nonterminal) -> bool:
    return len(nonterminal.spans) == 1 and degree(nonterminal.spans) == 2


def _is_part(argument: Argument) -> bool:
    sizes = argument.sizes.values()
    is_plain = argument.kind == "child" and not argument.indexes
    return is_plain and all(each.low and not each.bounded for each in sizes)


def _with_table(
    grammar: WeightedGrammar,
    pair: tuple[int, int],
    uses: Sequence[_Use],
    prunes: bool,
    distributes: bool,
) -> WeightedGrammar:
    """The grammar as it was, if the table would save nothing."""
    left, right = (grammar.nonterminals[each] for each in pair)
    (first,), (second,) = left.spans, right.spans
    track, number = first.track, len(grammar.nonterminals)
    margins = [_margins(grammar, use, track) for use in uses]
    before, after = (Size(min(side), UNBOUNDED) for side in zip(*margins, strict=True))
    spans = (Span(track, first.size.then(second.size), before, after),)
    rule = grammar.productions[uses[0][0]].rule
    arguments = rule.arguments[uses[0][1] : uses[0][1] + 2]
    bare = replace(rule, indexes=(), repeats=(), guards=(), late_guards=())
    own = [Production(laid_out(bare, arguments, [track]), ())]
    ways = (_distributed(grammar, pair, spans, side) for side in (1, -1) if distributes)
    found = next(filter(None, ways), None)
    table = Nonterminal(f"{left.name}.{right.name}", spans, (), (), rule.location)
    result = grammar.with_helper(table, found or own)
    for rule_number, place in uses:
        production = grammar.productions[rule_number]
        rule = production.rule
        ends = (rule.arguments[place].cuts[track][0], rule.arguments[place + 1].cuts[track][1])
        joined = call(number, spans, {track: ends})
        kept = [*rule.arguments[:place], joined, *rule.arguments[place + 2 :]]
        result = result.replacing(
            rule_number, production._replace(rule=laid_out(rule, kept, [track]))
        )
    prunes = prunes and any(
        is_superadditive(result, part, side) for part, side in zip(pair, (1, -1), strict=True)
    )
    if not (found or prunes or uses[1:]):
        return grammar
    return result.noting(SHARED).noting(DISTRIBUTED) if found else result.noting(SHARED)


def _margins(grammar: WeightedGrammar, use: _Use, track: str) -> tuple[int, int]:
    """The least input before and after a split."""
    rule = grammar.productions[use[0]].rule
    (span,) = grammar.nonterminals[rule.nonterminal].spans
    lows = [each.sizes[track].low if each.sizes else 0 for each in rule.arguments]
    return span.before.low + sum(lows[: use[1]]), span.after.low + sum(lows[use[1] + 2 :])


def _distributed(
    grammar: WeightedGrammar, pair: tuple[int, int], spans: tuple[Span, ...], side: int
) -> list[Production] | None:
    """The helper's rules, if the part on one `side` is a single core and then short extensions."""
    other, part = pair[::side]
    track, found, cores = spans[0].track, [], 0
    for production in grammar.of(part):
        rule, outer = production.rule, f"{track}.outer{len(grammar.nonterminals)}"
        inner, arguments = rule.cuts[track][::side][0], rule.arguments[::side]
        endless = [a for a in arguments if not all(size.bounded for size in a.sizes.values())]
        if production.weights is None or rule.repeats or len(endless) != 1:
            return None
        if arguments[0].nonterminal != part:
            start, end = (outer, inner)[::side]
            cores += 1
            head = call(other, grammar.nonterminals[other].spans, {track: (start, end)})
            arguments = (head, *arguments)
        elif any(inner in each.variables for each in production.factors) or any(
            each.indexes for each in arguments
        ):
            return None
        else:
            arguments = (call(len(grammar.nonterminals), spans, arguments[0].cuts), *arguments[1:])
        found.append(production._replace(rule=laid_out(rule, arguments[::side], [track])))
    return found if cores == 1 and found[1:] else None
