"""Optimal sums of pairs that visit only a part of the table: A*, and Carrillo and Lipman (1988).

For k sequences of length n, the bounds take O(k²n²) time, and the search O(2^k n^k) at worst.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from adp.errors import LimitError
from adp.msa.exact._search import Search
from adp.msa.exact.optima import layout_of
from adp.msa.exact.triples import Bounds, Triples, triples_for
from adp.msa.family import Array
from adp.msa.pairs import (
    UNREACHABLE,
    PairwiseScores,
    Span,
    all_pairwise_scores,
    table_bytes,
    whole_spans,
)
from adp.msa.task import Budget, Task

Pairs = Mapping[tuple[int, int], PairwiseScores]

_MOST_SEQUENCES = 32
_LONGEST = 1 << 26
_WORTH_TRIPLES = range(4, 13)
# A search that passes the first number of nodes restarts with the second number of cells in the
# tables of the triples.
_RESTARTS = ((200_000, 1_000_000), (1_500_000, 10_000_000))
_BYTES_A_NODE = 256  # With room for the tables, so that a small budget gets to try the triples.


def astar(pairs: Pairs, lengths: Sequence[int], natural: bool, budget: Budget) -> Search:
    """A* guided by the optima of all pairs. A hard search restarts with those of all triples."""
    bounds = {}
    for pair, terms in pairs.items():
        budget.check()
        bounds[pair] = terms, terms.suffix_scores()
    # About the price of one gap in one row: a narrower window costs time, and a wider one memory.
    gaps = sum(-terms.opening - int(terms.gaps[0].min(initial=0)) for terms in pairs.values())
    window = gaps // len(lengths)
    search = _search(bounds, None, lengths, natural, window, budget)
    for nodes, cells in _RESTARTS if len(lengths) in _WORTH_TRIPLES else ():
        if search.solve(min(nodes, budget.memory // _BYTES_A_NODE)):
            break
        del search
        triples = triples_for(bounds, len(lengths), natural, budget, cells)
        search = _search(bounds, triples, lengths, natural, window, budget)
        del triples
    return search


def astar_between(task: Task, spans: Sequence[Span]) -> Search:
    """A* on a span of each of the task's sequences."""
    check_size(task)
    lengths = [stop - start for start, stop in spans]
    return astar(
        all_pairwise_scores(task, spans), lengths, not task.scheme.quasi_natural, task.budget
    )


def optimal_layout(task: Task, spans: Sequence[Span]) -> Array:
    return layout_of(astar_between(task, spans).best()[1], len(spans))


def carrillo_lipman(task: Task, known_score: int) -> Search:
    """Visits only the cells that every pair's bound admits to an alignment with this score."""
    pairs = all_pairwise_scores(task, whole_spans(task))
    optima = {pair: pairs[pair].additional_costs() for pair in task.track("Bounds", pairs)}
    slack = sum(optimum for optimum, _ in optima.values()) - known_score
    barriers = {
        pair: (pairs[pair], np.where(costs > slack, UNREACHABLE, 0)[..., None].repeat(3, axis=-1))
        for pair, (_, costs) in optima.items()
    }
    lengths = task.family.lengths.tolist()
    return _search(barriers, None, lengths, not task.scheme.quasi_natural, None, task.budget)


def check_size(task: Task) -> None:
    if len(task.family) > _MOST_SEQUENCES or task.family.lengths.max() >= _LONGEST:
        raise LimitError(
            f"{task.budget.job} takes at most {_MOST_SEQUENCES} sequences of under {_LONGEST} "
            "letters; use the method 'iterative' or 'auto'"
        )


def _search(
    bounds: Bounds,
    triples: Triples | None,
    lengths: Sequence[int],
    natural: bool,
    window: int | None,
    budget: Budget,
) -> Search:
    tables = table_bytes([length + 1 for length in lengths]) + (triples.size if triples else 0)
    return Search(
        lengths, bounds, triples, natural, window, lambda size: budget.check(tables + size)
    )
