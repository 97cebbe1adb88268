"""The outside pass in plain Python, over the inside tables of any engine."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from adp.engines.interface import Tally, Weighted
from adp.errors import OutOfRange
from adp.ir.recurrence import Item, Step
from adp.model.graph import Graph
from adp.model.interpreter import Function, Interpreter
from adp.model.objective import Objective
from adp.model.problem import Problem

# The logs of weights keep enough digits if no step's passes the first of these, as in
# float_lanes.h, and if the whole stays within the second.
HEAVIEST_STEP, _LARGEST_LOG = 2.0**20, 2.0**30


def checked_log_z(log_z: float | None) -> float:
    """Raises `OutOfRange` unless probabilities can be told from logs of this size."""
    if log_z is None or not abs(log_z) <= _LARGEST_LOG:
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


def tally(
    problem: Problem,
    objective: Objective,
    weighted: Weighted,
    tallies: tuple[Tally, ...],
    arrays: Sequence[NDArray[np.float64]],
) -> None:
    build = _code_interpreter(problem, objective).function
    adders: dict[int, list[tuple[int, list[Function], Function]]] = {}
    for rule, array, place, amount in tallies:
        names = problem.recurrence.rules[rule].variables
        indexes = [build(each, names) for each in place]
        adders.setdefault(rule, []).append((array, indexes, build(amount, names)))
    for step, probability in posteriors(problem, weighted):
        for array, indexes, gain in adders.get(step[0], ()):
            where = tuple(index(step, ()) for index in indexes)
            arrays[array][where] += probability * gain(step, ())


def _code_interpreter(problem: Problem, objective: Objective) -> Interpreter:
    """Runs expressions that read the codes of symbols, as kernels do."""
    codes = {
        name: list(each.codes) if not isinstance(each.codes, np.ndarray) else each.codes.tolist()
        for name, each in zip(problem.lengths, problem.inputs, strict=True)
    }
    return Interpreter({**objective.values, **codes}, problem.shown, ropes=False)
