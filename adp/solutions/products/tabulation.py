"""Runs an algebra in Python over a graph of derivations, within the memory budget."""

import math
import sys
from typing import Any

import numpy as np

from adp.model.graph import Graph
from adp.solutions.products.evaluators import Evaluator

BYTES_AN_ANSWER = 150


def tabulated(graph: Graph, evaluator: Evaluator, budget: int) -> list[Any] | None:
    """The root's values, or None if the lists that are alive at once would pass the budget."""
    offsets = graph.offsets.tolist()
    used = graph.children >= 0
    uses = np.bincount(graph.children[used], minlength=len(offsets)).tolist()
    answers: dict[int, list[Any]] = {}
    sizes: dict[int, int] = {}
    room = budget - graph.steps.nbytes - graph.children.nbytes
    for node in range(len(offsets) - 1):
        edges = slice(offsets[node], offsets[node + 1])
        rows = [[child for child in row if child >= 0] for row in graph.children[edges].tolist()]
        values: list[Any] = []
        needed = 0
        for step, children in zip(graph.steps[edges].tolist(), rows, strict=True):
            lists = [answers[child] for child in children]
            each_size = BYTES_AN_ANSWER + sum([sizes[child] for child in children])
            if (needed := needed + math.prod(map(len, lists)) * each_size) > room:
                return None
            values += evaluator.apply(step, lists) if all(lists) else ()
        values = list(filter(evaluator.is_possible, values)) if evaluator.forbids else values
        kept = answers[node] = evaluator.choose(values) if values else values
        sizes[node] = _size(kept[-1]) if kept else 0
        room -= len(kept) * (sizes[node] + BYTES_AN_ANSWER)
        for child in (child for children in rows for child in children):
            uses[child] -= 1
            if not uses[child]:
                room += len(answers.pop(child)) * (sizes.pop(child) + BYTES_AN_ANSWER)
    return answers[len(offsets) - 2]


def _size(value: Any, depth: int = 8) -> int:
    members = value if type(value) is tuple and depth else ()
    return sys.getsizeof(value) + sum([_size(member, depth - 1) for member in members])
