"""The outside pass in plain Python, over the inside tables of any engine."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.engines.interface import Places, Tally, Weighted
from adp.errors import NotApplicable, OutOfRange
from adp.ir.recurrence import Item, Step
from adp.model import axes
from adp.model.graph import Graph
from adp.model.objective import Objective
from adp.model.problem import Problem

# The logs of weights keep enough digits if no step's passes the first of these, as in
# float_lanes.h, and if the whole stays within the second.
HEAVIEST_STEP, LARGEST_LOG = 2.0**20, 2.0**30


def checked_log_z(log_z: float | None) -> float:
    """Raises `OutOfRange` unless probabilities can be told from logs of this size."""
    if log_z is None or not abs(log_z) <= LARGEST_LOG:
        raise OutOfRange
    return float(log_z)


def log_sum(logs: Sequence[float]) -> float:
    """The log of a sum, from the logs of its terms."""
    top = max(logs)
    return top + math.log(sum(math.exp(each - top) for each in logs)) if math.isfinite(top) else top


def shares(weighted: Weighted, item: Item) -> list[tuple[float, Step]]:
    """The probability of each possible step, given that the item is used."""
    found = [(log, step) for log, step in weighted.candidates(item) if log > -math.inf]
    whole = log_sum([log for log, _ in found])
    return [(math.exp(log - whole), step) for log, step in found]


def posteriors(problem: Problem, weighted: Weighted) -> Iterator[tuple[Step, float]]:
    """Each step that a derivation can take, and how often one takes it on average."""
    if not math.isfinite(weighted.log_z):
        return
    known: dict[Item, list[tuple[float, Step]]] = {}

    def edges(item: Item) -> list[tuple[Step, list[Item]]]:
        known[item] = shares(weighted, item)
        return [(step, problem.candidates.children(step)) for _, step in known[item]]

    graph = Graph.explored(problem.recurrence, problem.root, edges, problem.budget)
    items = {len(graph.offsets) - 2: problem.root}
    flow = {problem.root: 1.0}
    for node in reversed(range(len(graph.offsets) - 1)):
        below = graph.children[graph.offsets[node] : graph.offsets[node + 1]].tolist()
        for (share, step), nodes in zip(known[items[node]], below, strict=True):
            probability = flow[items[node]] * share
            for number, child in zip(nodes, problem.candidates.children(step), strict=False):
                items[number], flow[child] = child, flow.get(child, 0.0) + probability
            yield step, probability


class OutsidePass:
    """The questions of `Weighted` that follow from its `candidates`, for a class that has those."""

    _problem: Problem
    _objective: Objective

    def walk(self, work: object) -> Any:
        raise NotApplicable("the tables are not compiled")

    def marginals(self: Any, places: Places) -> NDArray[np.float64]:
        found, array = self.sparse_marginals(places, 0), np.zeros(places.size)
        array[list(found)] = list(found.values())
        return array

    def sparse_marginals(self: Any, places: Places, cutoff: float) -> dict[int, float]:
        sums: dict[int, float] = defaultdict(float)
        for step, probability in posteriors(self._problem, self):
            if strides := places.strides.get(step[0]):
                sums[strides[0] + sum(map(operator.mul, strides[1:], step[1:]))] += probability
        return sums

    def posterior(self: Any, nonterminal: int) -> NDArray[np.float64]:
        shape = axes.shape(self._problem, nonterminal)
        places = Places(axes.cell_strides(self._problem, nonterminal), math.prod(shape))
        array: NDArray[np.float64] = self.marginals(places)
        return array.reshape(shape)

    def tally(self, tallies: tuple[Tally, ...], arrays: Sequence[NDArray[np.float64]]) -> None:
        raise NotApplicable("only kernels read the codes of symbols")
