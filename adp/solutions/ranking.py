"""Lazy sequences of solutions, of any length."""

from __future__ import annotations

import operator
import sys
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload
from weakref import ref

from adp import settings
from adp.errors import LimitError
from adp.model.graph import Graph
from adp.model.problem import Problem
from adp.solutions.display import brief, format_count
from adp.solutions.solution import Solution

if TYPE_CHECKING:
    from collections.abc import Callable

_BYTES_A_SOLUTION = 600
_SHOWN, _WATCHED = 3, 32

# A score, and the solutions that have it. The score is None where each has its own.
Level = tuple[Any, Graph]


class Ranking:
    """Numbers the solutions of several levels. `level(k)` gives None past the last one."""

    def __init__(self, problem: Problem, level: Callable[[int], Level | None]) -> None:
        self.problem, self._level = problem, level
        # By number: a level's first rank, its end, and the level. Each is stored in one step.
        self._known: dict[int, tuple[int, int, Level]] = {}
        self._latest: tuple[int, int, Any] = 0, 0, (None, None)

    @property
    def known_size(self) -> int:
        """How many solutions the levels have that `size` has reached."""
        return self._known[len(self._known) - 1][1] if self._known else 0

    def size(self, limit: int | None = None) -> int:
        """How many solutions there are, but at most `limit`."""
        while True:
            number = len(self._known)
            start = self._known[number - 1][1] if number else 0
            if limit is not None and start >= limit:
                return limit
            if (level := self._level(number)) is None:
                return start
            self._known.setdefault(number, (start, start + level[1].count, level))

    def graphs(self) -> list[Graph]:
        """All the solutions, level by level."""
        self.size()
        return [self._known[number][2][1] for number in range(len(self._known))]

    def solution(self, rank: int) -> Solution:
        """`size` has reached past this rank."""
        start, end, (score, graph) = self._latest
        if not start <= rank < end:
            known = self._known
            number = bisect_right(range(len(known)), rank, key=lambda k: known[k][0]) - 1
            start, _, (score, graph) = self._latest = known[number]
        return Solution(self.problem, graph.forest.derivation(graph.root, rank - start), score)

    def rank(self, solution: Solution) -> int | None:
        """Where a solution stands among the levels that `size` has reached."""
        for start, _, (_, graph) in map(self._known.__getitem__, range(len(self._known))):
            rank = graph.rank(solution._steps)
            if rank is not None and self.solution(start + rank) == solution:
                return start + rank
        return None


def check_room(problem: Problem, number: int, like: Solution) -> None:
    """Refuse to hold this many solutions at once if they pass the memory budget."""
    if number * (like._derivation.nbytes + _BYTES_A_SOLUTION) > problem.budget:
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
        self._iterator: Callable[[], _Iterator | None] = lambda: None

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
        if size and iterator and iterator.position == 0:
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
        iterator = _Iterator(self)
        self._iterator = ref(iterator)
        return iterator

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


class _Iterator(Iterator[Solution]):
    """Unlike a generator, it can go on after Ctrl-C has interrupted it."""

    def __init__(self, solutions: Solutions) -> None:
        self._solutions, self.position = solutions, 0
        self._ranking, self._ready = solutions._ranking, 0
        self._ranks: Sequence[int] = ()
        # One in every `_stride` solutions is watched, to see whether the caller keeps them.
        self._watched: list[ref[Solution]] = []
        self._stride = 1

    def __next__(self) -> Solution:
        position = self.position
        if position >= self._ready:
            self._solutions._ranks(position + 1)
            self._ranks = self._solutions._ranks(self._ranking.known_size)
            self._ready = len(self._ranks[: sys.maxsize])
            if position >= self._ready:
                raise StopIteration
        solution = self._ranking.solution(self._ranks[position])
        if not position % self._stride:
            self._watch(solution)
        self.position = position + 1
        return solution

    def _watch(self, solution: Solution) -> None:
        problem = self._ranking.problem
        self._watched = [each for each in self._watched if each() is not None]
        if len(self._watched) > 1:
            check_room(problem, (len(self._watched) - 1) * self._stride + 1, solution)
        if not self.position:
            size = solution._derivation.nbytes + _BYTES_A_SOLUTION
            self._stride = 1 + problem.budget // size // _WATCHED
        self._watched.append(ref(solution))
