"""Random grammars and expressions, and what they mean, worked out without adp."""

import math
import random
from functools import cache
from itertools import product
from typing import NamedTuple

NAMES = ("S", "A", "B")
# No bounded yield or context of these grammars is as long, so it stands for any greater length.
LONG = 100
# The lowest tree that derives the empty input has no nonterminal twice on a path.
DEEPEST = len(NAMES)


class Terminal(NamedTuple):
    track: str
    low: int
    high: float

    def __str__(self):
        if (self.low, self.high) == (1, 1):
            return self.track
        return f"{self.track}{{{self.low},{'' if self.high == math.inf else self.high}}}"


class RandomGrammar:
    """`rules` maps each nonterminal to its alternatives: lists of names and Terminals."""

    def __init__(self, generator, tracks):
        sizes = [(1, 1), (1, 1), (1, 1), (2, 2), (0, 1), (1, 3), (0, math.inf), (2, math.inf)]

        def argument(position):
            if generator.random() < 0.5:
                return Terminal(generator.choice(tracks), *generator.choice(sizes))
            # Most references lead onwards, so that many yields are bounded.
            onwards = NAMES[position + 1 :] if generator.random() < 0.7 else NAMES
            return generator.choice(onwards or [Terminal(tracks[0], 1, 1)])

        self.tracks = tracks
        self.rules = {
            name: [
                [argument(position) for _ in range(generator.randint(0, 3))]
                for _ in range(generator.randint(1, 3))
            ]
            for position, name in enumerate(NAMES)
        }

    def __repr__(self):
        lines = [f"input {', '.join(self.tracks)}: text", "grammar:"]
        for name, alternatives in self.rules.items():
            calls = (
                f"{name}{k}({', '.join(map(str, each))})" for k, each in enumerate(alternatives)
            )
            lines.append(f"    {name} -> {' | '.join(calls)}")
        return "\n".join(lines)

    def calls(self):
        return {
            (n, each) for n in NAMES for rule in self.rules[n] for each in rule if each in NAMES
        }

    def reached(self, name):
        return {name} | {callee for caller, callee in closure(self.calls()) if caller == name}

    def spanned(self, name):
        arguments = [each for n in self.reached(name) for rule in self.rules[n] for each in rule]
        used = {each.track for each in arguments if each not in NAMES}
        return [track for track in self.tracks if track in used]

    def lengths(self, track):
        """For each nonterminal, the lengths on this track of all its derivations."""
        found = dict.fromkeys(NAMES, frozenset())
        while True:
            more = {
                name: frozenset().union(*(_lengths(rule, track, found) for rule in rules))
                for name, rules in self.rules.items()
            }
            if more == found:
                return found
            found = more

    def contexts(self, track, direction):
        """The lengths that can stand before each nonterminal or, in direction -1, after it."""
        lengths, found = self.lengths(track), {"S": {0}, "A": set(), "B": set()}
        while True:
            known = sum(map(len, found.values()))
            for name in NAMES:
                for rule in (each[::direction] for each in self.rules[name]):
                    for k in (k for k, each in enumerate(rule) if each in NAMES):
                        passed = _lengths(rule[:k], track, lengths)
                        found[rule[k]] |= _sums(frozenset(found[name]), passed)
            if known == sum(map(len, found.values())):
                return found

    def can_be_empty(self, arguments, depth=DEEPEST):
        """Whether a tree no deeper than this derives the empty input from these arguments."""
        return all(
            depth > 0 and any(self.can_be_empty(r, depth - 1) for r in self.rules[each])
            if each in NAMES
            else each.low == 0
            for each in arguments
        )

    def same_span_calls(self):
        """The pairs in which a rule of the first can leave all of its input to the second."""
        return {
            (name, each)
            for name in NAMES
            for rule in self.rules[name]
            for k, each in enumerate(rule)
            if each in NAMES and self.can_be_empty(rule[:k] + rule[k + 1 :])
        }

    def is_complete(self):
        """Whether every nonterminal is reached and derives something, and every track is read."""
        used = self.reached("S") == set(NAMES) and self.spanned("S") == list(self.tracks)
        return used and all(self.lengths(self.tracks[0]).values())

    def has_empty_cycle(self):
        return any(caller == callee for caller, callee in closure(self.same_span_calls()))

    def count(self, *lengths):
        """How many derivations inputs of these lengths have."""

        @cache
        def ways(arguments, left):
            if not arguments:
                return int(not any(left))
            total = 0
            for own in product(*(range(n + 1) for n in left)):
                rest = tuple(n - k for n, k in zip(left, own, strict=True))
                parts = [(arguments[:1], own), (arguments[1:], rest)]
                if all(any(size) or self.can_be_empty(part) for part, size in parts):
                    total += ways_of_one(arguments[0], own) * ways(arguments[1:], rest)
            return total

        def ways_of_one(argument, own):
            if argument in NAMES:
                return sum(ways(tuple(rule), own) for rule in self.rules[argument])
            size = own[self.tracks.index(argument.track)]
            return int(size == sum(own) and argument.low <= size <= argument.high)

        return ways_of_one("S", lengths)


@cache
def complete_grammars(tracks, number=150):
    generator, found = random.Random(tracks), []
    while len(found) < number:
        if (grammar := RandomGrammar(generator, tracks)).is_complete():
            found.append(grammar)
    return found


def valid_grammars(tracks):
    return [each for each in complete_grammars(tracks) if not each.has_empty_cycle()]


def closure(pairs):
    """The transitive closure of a relation."""
    more = pairs | {(a, d) for a, b in pairs for c, d in pairs if b == c}
    return pairs if more == pairs else closure(more)


def bounds(lengths):
    return min(lengths), math.inf if LONG in lengths else max(lengths)


def _lengths(arguments, track, known):
    total = frozenset([0])
    for each in arguments:
        if each in NAMES:
            total = _sums(total, known[each])
        elif each.track == track:
            total = _sums(total, frozenset(range(each.low, min(each.high, LONG) + 1)))
    return total


@cache
def _sums(first, second):
    return frozenset(min(a + b, LONG) for a in first for b in second)


def random_expressions(number, leaves, forms, depth=3):
    """Different texts, in which each `{}` of a form is filled with a smaller expression."""
    generator, found = random.Random(number), {}

    def grown(levels):
        if not levels or generator.random() < 0.2:
            return generator.choice(leaves)
        form = generator.choice(forms)
        return f"({form.format(*(grown(levels - 1) for _ in range(form.count('{}'))))})"

    while len(found) < number:
        found[grown(depth)] = None
    return list(found)


def python(expression, **values):
    """Python's own value of an expression."""
    functions = {name: getattr(math, name) for name in ("log", "exp", "sqrt", "floor", "ceil")}
    return eval(expression, {**functions, "inf": math.inf, **values})
