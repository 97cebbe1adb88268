"""Divide-and-conquer alignment (Stoye 1998), and its iteration (Reinert, Stoye and Will 2000).

A cut takes O(k²n²) time for k sequences of length n, plus a branch-and-bound search. That search
and the alignment of each block are exponential in k at worst.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from adp.msa.exact.search import check_size, optimal_layout
from adp.msa.family import Array
from adp.msa.pairs import Span, all_pairwise_scores, whole_spans
from adp.msa.scores import weighted_pairs
from adp.msa.task import Budget, MethodResult, Task

_LONGEST_BLOCK = 40
_FIRST_BLOCK = 8


@dataclass(frozen=True)
class Part:
    """A span of each sequence, and the two halves that it was cut into."""

    spans: list[Span]
    halves: tuple["Part", ...]

    @property
    def length(self) -> int:
        return max(stop - start for start, stop in self.spans)

    def blocks(self, longest: int) -> list["Part"]:
        """The largest parts in which no span is longer than this."""
        if self.length <= longest:
            return [self]
        return [block for half in self.halves for block in half.blocks(longest)]


def divide_and_conquer(task: Task, longest: int = _LONGEST_BLOCK) -> MethodResult:
    """Cut at C-optimal positions until the blocks are short, and align each block optimally."""
    blocks = _divided(task, whole_spans(task), longest).blocks(longest)
    layouts = [optimal_layout(task, block.spans) for block in task.track("Blocks", blocks)]
    return np.hstack(layouts), None


def improving_layouts(task: Task, start: Array) -> Iterator[tuple[Array, int]]:
    """`start` and ever better layouts, with their scores. The last one is optimal."""
    best = layout_score(task, start)
    yield start, best
    whole = _divided(task, whole_spans(task), _FIRST_BLOCK)
    solved: dict[tuple[Span, ...], Array] = {}
    longest, blocks = _FIRST_BLOCK, None
    while blocks != [whole]:
        blocks = whole.blocks(longest)
        keys = [tuple(block.spans) for block in blocks]
        for spans in task.track(f"Blocks of up to {longest}", keys):
            if spans not in solved:
                solved[spans] = optimal_layout(task, spans)
        layout = np.hstack([solved[spans] for spans in keys])
        if (score := layout_score(task, layout)) > best:
            best = score
            yield layout, score
        longest *= 2


def layout_score(task: Task, layout: Array) -> int:
    return weighted_pairs(task.family.coded_rows(layout), task.scheme, task.pair_weights[0])


def optimal_cut(task: Task, spans: Sequence[Span], first: int) -> list[int]:
    """The cut through the middle of sequence `first` whose pairs' additional costs sum to least."""
    costs = {}
    for (p, q), terms in all_pairwise_scores(task, spans).items():
        task.budget.check()
        costs[p, q] = terms.additional_costs()[1]
        costs[q, p] = costs[p, q].T
    middle = (spans[first][1] - spans[first][0] + 1) // 2
    cut = _CutSearch(costs, task.budget).run(first, middle, len(spans))
    return [start + cut[p] for p, (start, _) in enumerate(spans)]


def _divided(task: Task, spans: list[Span], longest: int) -> Part:
    check_size(task)
    lengths = [stop - start for start, stop in spans]
    if max(lengths) <= longest:
        return Part(spans, ())
    cut = optimal_cut(task, spans, lengths.index(max(lengths)))
    starts, stops = zip(*spans, strict=True)
    halves = zip(starts, cut, strict=True), zip(cut, stops, strict=True)
    return Part(spans, tuple(_divided(task, list(half), longest) for half in halves))


class _CutSearch:
    """Finds the best cut by branch and bound, one sequence at a time.

    For each sequence that is not cut yet, `open_` holds its candidate positions and their costs
    against the sequences that are.
    """

    def __init__(self, costs: Mapping[tuple[int, int], Array], budget: Budget) -> None:
        self.costs, self.budget = costs, budget
        self.least, self.best = np.inf, dict[int, int]()

    def run(self, first: int, middle: int, count: int) -> dict[int, int]:
        rows = {q: self.costs[first, q][middle] for q in range(count) if q != first}
        self.branch({first: middle}, 0, {q: (np.arange(len(row)), row) for q, row in rows.items()})
        return self.best

    def branch(
        self, cut: dict[int, int], spent: int, open_: dict[int, tuple[Array, Array]]
    ) -> None:
        self.budget.check()
        if not open_:
            self.least, self.best = spent, cut
            return
        slack = self.least - spent - sum(costs.min() for _, costs in open_.values())
        kept = {q: costs - costs.min() < slack for q, (_, costs) in open_.items()}
        open_ = {q: (places[kept[q]], costs[kept[q]]) for q, (places, costs) in open_.items()}
        p = min(open_, key=lambda q: len(open_[q][0]))
        places, costs = open_.pop(p)
        after = {
            q: more + self.costs[p, q][places[:, None], theirs]
            for q, (theirs, more) in open_.items()
        }
        bounds = spent + costs + sum(each.min(axis=1) for each in after.values())
        for k in np.argsort(bounds, kind="stable"):
            if bounds[k] >= self.least:
                break
            narrowed = {q: (open_[q][0], each[k]) for q, each in after.items()}
            self.branch(cut | {p: int(places[k])}, spent + costs[k], narrowed)
