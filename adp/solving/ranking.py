"""Lazy sequences of solutions, of any length."""

from __future__ import annotations

import operator
import sys
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from inspect import GEN_CREATED, getgeneratorstate
from itertools import count
from typing import TYPE_CHECKING, Any, SupportsIndex, overload
from weakref import WeakValueDictionary, ref

from adp import settings
from adp.errors import LimitError
from adp.solving.display import brief, format_count
from adp.solving.graph import Graph
from adp.solving.problem import Problem
from adp.solving.solution import Solution

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

_BYTES_A_SOLUTION = 600
_SHOWN = 3

# A score, and the solutions that have it. The score is None where each has its own.
Level = tuple[Any, Graph]


class Ranking:
    """Numbers the solutions of several levels. `level(k)` gives None past the last one."""

    def __init__(self, problem: Problem, level: Callable[[int], Level | None]) -> None:
        self.problem, self._level = problem, level
        self._levels: list[Level] = []
        self._starts = [0]

    def size(self, limit: int | None = None) -> int:
        """How many solutions there are, but at most `limit`."""
        while limit is None or self._starts[-1] < limit:
            if (level := self._level(len(self._levels))) is None:
                return self._starts[-1]
            end = self._starts[-1] + level[1].count
            self._levels.append(level)
            self._starts.append(end)
        return limit

    def solution(self, rank: int) -> Solution:
        """`size` has reached past this rank."""
        k = bisect_right(self._starts, rank) - 1
        score, graph = self._levels[k]
        return Solution(self.problem, graph.derivation(rank - self._starts[k]), score)

    def rank(self, solution: Solution) -> int | None:
        """Where a solution stands among the levels that `size` has reached."""
        for start, (_, graph) in zip(self._starts, self._levels, strict=False):
            rank = graph.rank(solution._steps)
            if rank is not None and self.solution(start + rank) == solution:
                return start + rank
        return None


def check_room(problem: Problem, number: int, like: Solution) -> None:
    """Refuse to hold this many solutions at once if they pass the memory budget."""
    if number * (like._steps.nbytes + _BYTES_A_SOLUTION) > problem.budget:
        raise LimitError(
            f"{format_count(number)} solutions do not fit the memory budget of "
            f"{settings.format_size(problem.budget)}; iterate without keeping them, or take fewer"
        )


class Solutions(Sequence[Solution]):
    """Iterate, slice, or index with an int of any size. A Solution is built when it is asked for.

    `size` is the length, even where that is too great for `len`.
    """

    def __init__(
        self, ranking: Ranking, limit: int | None = None, ranks: range | None = None
    ) -> None:
        self._ranking, self._limit, self._chosen = ranking, limit, ranks
        self._iterator: Callable[[], Generator[Solution, None, None] | None] = lambda: None

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def _ranks(self, needed: int | None = None) -> range:
        """The ranks in this sequence, or at least the first `needed` of them."""
        if self._chosen is not None:
            return self._chosen
        limits = [each for each in (needed, self._limit) if each is not None]
        return range(self._ranking.size(min(limits, default=None)))

    @property
    def size(self) -> int:
        ranks = self._ranks()
        return ranks.index(ranks[-1]) + 1 if ranks else 0

    def __len__(self) -> int:
        size, iterator = self.size, self._iterator()
        # `list`, `tuple` and `sorted` ask for an iterator, and then for the room to set aside.
        if size and iterator and getgeneratorstate(iterator) == GEN_CREATED:
            check_room(self._ranking.problem, size, self[0])
        if size > sys.maxsize:
            raise LimitError(
                f"{format_count(size)} solutions are too many for len() or a list; "
                "read .size, or iterate, index or slice"
            )
        return size

    def __bool__(self) -> bool:
        return bool(self._ranks(1))

    @overload
    def __getitem__(self, index: SupportsIndex) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> Solutions: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Solution | Solutions:
        if isinstance(index, slice):
            forward = all((each or 0) >= 0 for each in (index.start, index.stop, index.step))
            return Solutions(
                self._ranking, None, self._ranks(index.stop if forward else None)[index]
            )
        position = operator.index(index)
        ranks = self._ranks(position + 1 if position >= 0 else None)
        try:
            rank = ranks[position]
        except IndexError:
            raise IndexError(
                f"there is no solution {format_count(position)} among {format_count(self.size)}"
            ) from None
        return self._ranking.solution(rank)

    def __iter__(self) -> Iterator[Solution]:
        iterator = self._stream()
        self._iterator = ref(iterator)
        return iterator

    def _stream(self) -> Generator[Solution, None, None]:
        kept: WeakValueDictionary[int, Solution] = WeakValueDictionary()
        for position in count():
            if not (rest := self._ranks(position + 1)[position:]):
                return
            solution = kept[position] = self._ranking.solution(rest[0])
            if len(kept) > 2:
                check_room(self._ranking.problem, len(kept), solution)
            yield solution

    def __reversed__(self) -> Iterator[Solution]:
        return iter(self[::-1])

    def __contains__(self, value: object) -> bool:
        return self._position(value) is not None

    def count(self, value: Any) -> int:
        return int(value in self)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Where a Solution stands, found without listing the others."""
        position = self._position(value)
        if position is None or position not in range(self.size)[start:stop]:
            raise ValueError("this solution is not in the sequence")
        return position

    def _position(self, value: object) -> int | None:
        ranks = self._ranks()
        rank = self._ranking.rank(value) if isinstance(value, Solution) else None
        return ranks.index(rank) if rank is not None and rank in ranks else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solutions | list | tuple):
            return NotImplemented
        if isinstance(other, Solutions) and self._ranking is other._ranking:
            return self._ranks() == other._ranks()
        size = other.size if isinstance(other, Solutions) else len(other)
        return self.size == size and all(map(operator.eq, self, other))

    def __repr__(self) -> str:
        first: Iterable[Solution] = self[:_SHOWN]
        more = [" ..."] * bool(self[_SHOWN : _SHOWN + 1])
        return "[" + ",\n".join([*(f" {brief(each, 200)}" for each in first), *more])[1:] + "]"
