"""Seeded draws of solutions."""

import math
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import islice
from operator import index
from random import Random
from typing import Any

import numpy as np

from adp.engines.interface import Weighted
from adp.errors import InputError
from adp.model.problem import Problem
from adp.solutions.derivation import Steps
from adp.solutions.ranking import Ranking, check_room
from adp.solutions.solution import Solution


def checked_count(name: str, value: Any) -> int:
    if not hasattr(value, "__index__") or index(value) < 0:
        raise InputError(f"{name} must be a whole number of 0 or more, not {value!r}")
    return index(value)


def draws(
    n: int, seed: int | None, stream: Callable[[Random], Iterator[Solution]]
) -> list[Solution]:
    """The first `n` of a stream, which is endless unless there is nothing to draw."""
    n, solutions = checked_count("n", n), stream(Random(_checked_seed(seed)))
    first = list(islice(solutions, min(n, 1)))
    if not first or n == 1:
        return first
    check_room(first[0]._problem, n, first[0])
    return [*first, *islice(solutions, n - 1)]


def uniform(ranking: Ranking, generator: Random) -> Iterator[Solution]:
    size = ranking.size()
    while size:
        yield ranking.solution(generator.randrange(size))


def weighted_derivations(
    problem: Problem, weighted: Weighted, n: int, generator: Random
) -> list[Steps]:
    """`n` independent draws by weight.

    They descend together, widest spans first, so that those which meet at an item share the work of
    listing its steps. A derivation is a list of its step and of its children's derivations.
    """
    ends = [2 * len(each.spans) + 1 for each in problem.recurrence.nonterminals]
    roots: list[list[Any]] = [[] for _ in range(n)]
    waiting, heap = {problem.root: roots}, [(0, problem.root)]
    while heap:
        _, item = heappop(heap)
        nodes, (logs, steps) = waiting.pop(item), zip(*weighted.candidates(item), strict=True)
        top = max(logs)
        weights = [math.exp(log - top) for log in logs]
        for node, step in zip(nodes, generator.choices(steps, weights, k=len(nodes)), strict=True):
            node.append(step)
            for child in problem.candidates.children(step):
                if child not in waiting:
                    end, waiting[child] = ends[child[0]], []
                    heappush(heap, (sum(child[1:end:2]) - sum(child[2:end:2]), child))
                node.append([])
                waiting[child].append(node[-1])
    return [_in_preorder(root, problem.recurrence.step_width) for root in roots]


def _in_preorder(root: list[Any], width: int) -> Steps:
    rows, pending = [], [root]
    while pending:
        step, *children = pending.pop()
        rows.append(step + (0,) * (width - len(step)))
        pending += reversed(children)
    return np.array(rows, np.int64)


def _checked_seed(seed: Any) -> int | None:
    if seed is not None and not hasattr(seed, "__index__"):
        raise InputError(f"seed must be a whole number or None, not {seed!r}")
    return None if seed is None else index(seed)
