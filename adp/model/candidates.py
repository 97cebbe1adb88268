"""The search space in plain Python: which items exist, and which steps may derive each."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product

from adp.errors import EvaluationError
from adp.ir.builders import all_of
from adp.ir.recurrence import Item, Recurrence, Rule, Size, Span, Step
from adp.model.interpreter import Interpreter


class Candidates:
    def __init__(
        self, recurrence: Recurrence, lengths: Mapping[str, int], run: Interpreter
    ) -> None:
        self._recurrence, self._lengths = recurrence, lengths
        self.ranges = [
            [
                range(run.function(low)((), ()), run.function(high)((), ()) + 1)
                for _, low, high in each.indexes
            ]
            for each in recurrence.nonterminals
        ]
        self._rules = [
            _RuleSteps(k, rule, self.ranges, run) for k, rule in enumerate(recurrence.rules)
        ]
        groups = (group for stage in recurrence.stages for group in stage if group.descending)
        self._recursive = {member for group in groups for member in group.members}

    def items(self, nonterminal: int) -> Iterator[Item]:
        """The cells of a table: spans of a fitting size that leave room for their context."""
        spans = self._recurrence.nonterminals[nonterminal].spans
        places = [list(_places(span, self._lengths[span.track])) for span in spans]
        for ends, indexes in product(product(*places), product(*self.ranges[nonterminal])):
            yield (nonterminal, *chain(*ends), *indexes)

    def steps(self, item: Item) -> Iterator[Step]:
        """The steps that fit an item and pass their early guards, in the order of solutions.

        A step is a candidate if each of its `children` has a value and it `holds`.
        """
        for rule in self._recurrence.nonterminals[item[0]].rules:
            steps = self._rules[rule].steps(item)
            yield from filter(self._may_hold, steps) if item[0] in self._recursive else steps

    def _may_hold(self, step: Step) -> bool:
        """A late guard can break a cycle, so it is tried early. Its errors are put off."""
        try:
            return self.holds(step)
        except EvaluationError:
            return True

    def children(self, step: Sequence[int]) -> list[Item]:
        return [
            (name, *[step[slot] for slot in slots]) for name, slots in self._rules[step[0]].children
        ]

    def holds(self, step: Step) -> bool:
        """Try the guards that may fail."""
        return bool(self._rules[step[0]].late_guard(step, ()))


def _places(span: Span, length: int) -> Iterator[tuple[int, int]]:
    for start in range(span.before.low, min(span.before.high, length) + 1):
        first = max(start + span.size.low, length - span.after.high)
        last = min(start + span.size.high, length - span.after.low)
        yield from ((start, end) for end in range(first, last + 1))


def _cuts(sizes: Sequence[Size], start: int, end: int) -> Iterator[tuple[int, ...]]:
    """The ways to cut a span into pieces of these sizes."""
    if not sizes:
        yield from [(start,)] * (start == end)
        return
    first = max(start + sizes[0].low, end - sum(size.high for size in sizes[1:]))
    last = min(start + sizes[0].high, end - sum(size.low for size in sizes[1:]))
    for cut in range(first, last + 1):
        yield from ((start, *rest) for rest in _cuts(sizes[1:], cut, end))


class _RuleSteps:
    def __init__(
        self, number: int, rule: Rule, ranges: list[list[range]], run: Interpreter
    ) -> None:
        names = rule.variables
        self._number = number
        self._sizes = [
            [a.sizes[track] for a in rule.arguments if track in a.sizes] for track in rule.cuts
        ]
        self._repeats = [
            (run.function(low, names), run.function(high, names)) for _, low, high in rule.repeats
        ]
        self._guard = run.function(all_of(rule.guards), names)
        self._indexes = [
            (run.function(value, names), allowed)
            for child in rule.children
            for (_, value), allowed in zip(child.indexes, ranges[child.nonterminal], strict=True)
        ]
        self.late_guard = run.function(all_of(rule.late_guards), names)
        self.children = [(child.nonterminal, rule.slots(child)) for child in rule.children]

    def steps(self, item: Item) -> Iterator[Step]:
        head = (self._number, *item[1 + 2 * len(self._sizes) :])
        ways = [_cuts(sizes, *item[1 + 2 * k : 3 + 2 * k]) for k, sizes in enumerate(self._sizes)]
        # The bounds of a repeat may read the cuts, which follow it in a step.
        unset = (0,) * len(self._repeats)
        steps = [(*head, *unset, *chain(*cuts)) for cuts in product(*ways)]
        for slot, (low, high) in enumerate(self._repeats, len(head)):
            steps = sorted(
                (*step[:slot], t, *step[slot + 1 :])
                for step in steps
                for t in range(low(step, ()), high(step, ()) + 1)
            )
        for step in steps:
            if not self._guard(step, ()):
                continue
            for value, allowed in self._indexes:
                step = (*step, value(step, ()))
                if step[-1] not in allowed:
                    break
            else:
                yield step
