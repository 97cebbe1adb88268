"""Seeded draws of solutions."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from operator import index
from random import Random
from typing import Any

from adp.codegen.runtime.tables import draw
from adp.errors import InputError
from adp.model.problem import Problem
from adp.solutions.partition import Partition
from adp.solutions.ranking import Ranking, check_room
from adp.solutions.solution import Solution

_STEPS_AT_ONCE = 2_000_000
# The most steps that a draw is taken to have for each symbol, before one has been seen.
_STEPS_A_SYMBOL = 4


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


def by_weight(
    problem: Problem, partition: Partition, n: int, generator: Random
) -> Iterator[Solution]:
    """`n` draws, in blocks. Which ones they are depends on neither `n` nor the blocks."""
    bare, seed, done = Problem(problem.program, problem.inputs), generator.getrandbits(64), 0
    steps = _STEPS_A_SYMBOL * (1 + sum(problem.lengths.values()))
    while done < n:
        count = max(1, min(n - done, min(_STEPS_AT_ONCE, problem.budget // 400) // steps))
        block = partition.with_shares(partial(draw, seed=seed, first=done, count=count))
        yield from [Solution(bare, derivation) for derivation in block]
        done, steps = done + count, len(block[0])


def _checked_seed(seed: Any) -> int | None:
    if seed is not None and not hasattr(seed, "__index__"):
        raise InputError(f"seed must be a whole number or None, not {seed!r}")
    return None if seed is None else index(seed)
