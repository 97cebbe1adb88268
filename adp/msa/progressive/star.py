"""Centre-star alignment (Gusfield 1993): at most twice the optimal cost, if costs are a metric.

Time is O(k²n²) for k sequences of length n.
"""

from itertools import combinations

import numpy as np

from adp.msa._blocks import interleaved
from adp.msa.family import Array
from adp.msa.grammars import matches
from adp.msa.pairs import BYTES_A_CELL, pairwise_scores
from adp.msa.task import MethodResult, Task
from adp.solving.result import Result


def centre_star(task: Task) -> MethodResult:
    """Align every sequence to the one that scores best against all the others."""
    count, lengths = len(task.family), task.family.lengths
    totals = np.zeros(count, object)
    for p, q in task.track("Pairs", list(combinations(range(count), 2))):
        totals[[p, q]] += pairwise(task, p, q).score
    centre = int(totals.argmax())
    everything = np.arange(lengths[centre])[:, None].repeat(2, axis=1)
    paired = [
        everything if q == centre else matches(pairwise(task, centre, q))
        for q in task.track("Star", range(count))
    ]
    return _joined(paired, lengths, lengths[centre]), None


def pairwise(task: Task, p: int, q: int) -> Result:
    """The global alignments of two of the task's sequences."""
    x, y = task.family.codes[p], task.family.codes[q]
    task.scheme.check_sum(len(x) + len(y))
    task.budget.check(BYTES_A_CELL * len(x) * len(y))
    return pairwise_scores(task.scheme, x, y).solved()


def _joined(paired: list[Array], lengths: Array, centre_length: int) -> Array:
    """Merges along the centre. Slot `2i + 1` is its letter `i`, and `2i` the gap before that."""
    slots = []
    for pairs, length in zip(paired, lengths, strict=True):
        centre_columns, columns = interleaved(pairs, centre_length, length)
        slots.append(2 * np.searchsorted(centre_columns, columns))
        slots[-1][pairs[:, 1]] += 1
    widths = np.max([np.bincount(each, minlength=2 * centre_length + 1) for each in slots], axis=0)
    starts = np.cumsum(widths) - widths
    layout = np.zeros((len(slots), widths.sum()), bool)
    for row, each in zip(layout, slots, strict=True):
        row[starts[each] + np.arange(len(each)) - np.searchsorted(each, each)] = True
    return layout
