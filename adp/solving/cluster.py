"""Runs the parts of a batch on an executor.

Tasks are sized by their work. A worker analyses a grammar once, and reads its own range of a plain
FASTA file. On Dask, the solver and the parts of a Batch in memory are sent once and stay there.
"""

from __future__ import annotations

import io
import math
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from adp.codegen.workload import Workload
from adp.errors import Error
from adp.lazy import cached_property
from adp.model.dicts import as_arrays
from adp.model.program import Program
from adp.solving.batch import Batch, parts
from adp.solving.parts import Case, Part

# Guesses, in nanoseconds, at the fixed cost of a member and at the cost of each of its candidates.
_MEMBER, _CANDIDATE = 1e3, 0.1
# A task should be worth many times what scheduling it takes, but not hold up the last worker.
_SHORTEST_TASK, _LONGEST_TASK = 2e7, 1e9
_LARGEST_RANGE = 16 << 20
_SAMPLE = 256

_Futures = dict[Any, Any]
# For each Dask client, what it holds for each Solver and each Batch.
_held: WeakKeyDictionary[Any, WeakKeyDictionary[Any, _Futures]] = WeakKeyDictionary()
_pickled: WeakKeyDictionary[Program, bytes] = WeakKeyDictionary()


class _FileRange(NamedTuple):
    """The records of a FASTA file that begin from `start` up to `end`."""

    path: str
    size: int
    start: int
    end: int

    def batch(self) -> Batch:
        from adp.io import read_sequences

        with open(self.path, "rb") as file:
            if os.fstat(file.fileno()).st_size != self.size:
                raise OSError("the worker has another file of this name")
            file.seek(self.start)
            data = file.read(self.end - self.start)
        return Batch([record.sequence for record in read_sequences(io.BytesIO(data))])


class _Task:
    """Holds its own arguments, which a scheduler would otherwise search for keys of its own."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._function, self._arguments = function, arguments
        # Dask shows tasks under this name, and learns from it how long they take.
        self.__name__ = f"adp{function.__name__}"

    def __call__(self, *resolved: Any) -> Any:
        return self._function(*self._arguments, *resolved)


def _same(value: Any) -> Any:
    return value


@lru_cache(maxsize=16)
def _program(pickled: bytes) -> Program:
    program: Program = pickle.loads(pickled)
    return program


def _answer(
    question: Callable[..., Any], case: Case, arguments: Sequence[Any], pickled: bytes, *given: Any
) -> Any:
    """`given` has the case's Batches, and then any further arguments of the question."""
    count = len(case.batches)
    batches = [each.batch() if isinstance(each, _FileRange) else each for each in given[:count]]
    return question(Part(_program(pickled), case.with_batches(batches)), *arguments, *given[count:])


class Cluster:
    def __init__(self, program: Program) -> None:
        self._program, self._executor = program, program.options.executor
        self._is_dask = hasattr(self._executor, "nthreads") and hasattr(self._executor, "scatter")

    @cached_property
    def _workers(self) -> int:
        if self._is_dask:
            return max(1, sum(self._executor.nthreads().values()))
        return int(getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1)

    def _sent(self, owner: Any, key: Any, make: Callable[[], Any]) -> Any:
        """A value for tasks. On Dask it is a future, which lives as long as its owner does."""
        if not self._is_dask:
            return make()
        known = _held.setdefault(self._executor, WeakKeyDictionary()).setdefault(owner, {})
        if key not in known or known[key].cancelled():
            known[key] = self._executor.submit(_Task(_same, make()), pure=False)
        return known[key]

    def _solver(self) -> Any:
        program = self._program
        if program not in _pickled:
            options = replace(program.options, executor=None)
            _pickled[program] = pickle.dumps(Program(program.grammar, options, program.parameters))
        return self._sent(program, "solver", lambda: _pickled[program])

    def _costs(self, case: Case, others: Batch | None = None) -> Any:
        """A guess at each member's nanoseconds."""
        count, program = len(case.batches[0]), self._program
        lengths = [_lengths(each, count) for each in case.inputs]
        lengths += (
            [] if others is None else [np.full(count, others._sizes.sum() // max(1, len(others)))]
        )
        workload = Workload(program.recurrence, [], as_arrays(program.parameters))
        each = _MEMBER + _CANDIDATE * workload.candidates_of(
            np.array(lengths).reshape(len(lengths), count)
        )
        return each * (1 if others is None else len(others))

    def _task_count(self, work: float) -> int:
        workers = self._workers
        rounds = math.ceil(work / workers / _LONGEST_TASK)
        return max(1, min(workers * rounds, int(work / _SHORTEST_TASK)))

    def _cuts(self, costs: Any) -> list[tuple[int, int]]:
        if not len(costs):
            return [(0, 0)]
        total = np.cumsum(costs)
        shares = np.linspace(0, total[-1], self._task_count(total[-1]) + 1)[1:-1]
        cuts = [0, *np.unique(np.searchsorted(total, shares) + 1).tolist(), len(total)]
        return [(a, b) for a, b in pairwise(cuts) if a < b]

    def _slices(self, batches: Sequence[Batch], costs: Any, keep: bool) -> Iterator[list[Any]]:
        for start, end in self._cuts(costs):
            yield [
                self._sent(b, (start, end), lambda b=b, s=start, e=end: b._sliced(s, e))  # type: ignore[misc]
                if keep
                else b._sliced(start, end)
                for b in batches
            ]

    def answers(
        self, case: Case, question: Callable[..., Any], arguments: Sequence[Any]
    ) -> Iterator[Any]:
        done = 0
        if ranges := self._file_ranges(case):
            # A worker may be unable to read its range, and it cannot number the members for an
            # error. Then the rest of the file is read here, and sent.
            try:
                for answer in self._run(case, question, arguments, ([each] for each in ranges)):
                    yield answer
                    done += 1
                return
            except (OSError, Error):
                done = sum(len(each.batch()) for each in ranges[:done])
        in_memory = all(each._path is None for each in case.batches)
        pieces = (
            piece
            for part in parts(case.batches, skipped=done)
            for piece in self._slices(part, self._costs(case.with_batches(part)), in_memory)
        )
        yield from self._run(case, question, arguments, pieces)

    def rows(self, batch: Batch, question: Callable[[Part, Batch], Any]) -> Iterator[Any]:
        """For blocks of the members in turn, `question(block, all members)`."""
        case, whole = Case([batch], {}), self._sent(batch, "whole", lambda: batch)
        blocks = self._slices([batch], self._costs(case, batch), keep=False)
        return self._run(case, question, (), ([*each, whole] for each in blocks))

    def _run(
        self,
        case: Case,
        question: Callable[..., Any],
        arguments: Sequence[Any],
        pieces: Iterable[list[Any]],
    ) -> Iterator[Any]:
        solver, most, out = self._solver(), 4 * self._workers, deque[Any]()
        hollow = case.with_batches([Batch(()) for _ in case.batches])
        options = {"pure": False} if self._is_dask else {}
        try:
            for piece in pieces:
                given = [self._argument(each) for each in piece]
                task = _Task(_answer, question, hollow, arguments)
                out.append(self._executor.submit(task, solver, *given, **options))
                if len(out) >= most:
                    yield out.popleft().result()
            while out:
                yield out.popleft().result()
        finally:
            for future in out:
                future.cancel()

    def _argument(self, value: Any) -> Any:
        """Dask would take a named tuple apart."""
        if self._is_dask and isinstance(value, _FileRange):
            return self._executor.submit(_Task(_same, value), pure=False)
        return value

    def _file_ranges(self, case: Case) -> list[_FileRange]:
        (batch, *others) = case.batches
        if others or batch._path is None or not os.path.isfile(batch._path):
            return []
        path, size = os.path.abspath(batch._path), os.path.getsize(batch._path)
        with open(path, "rb") as file:
            if file.read(1) != b">":
                return []
            sample = Batch(islice(batch, _SAMPLE))
            letters = max(1, sum(map(len, sample)))
            work = self._costs(case.with_batches([sample])).sum() * size / letters
            count = max(self._task_count(work), math.ceil(size / _LARGEST_RANGE))
            starts = sorted(
                {_next_record(file, size * k // count) for k in range(1, count)} - {size}
            )
        ends = zip(chain([0], starts), chain(starts, [size]), strict=True)
        return [_FileRange(path, size, start, end) for start, end in ends]


def _lengths(given: Any, count: int) -> Any:
    if isinstance(given, Batch):
        return given._sizes
    return np.full(count, len(given) if hasattr(given, "__len__") else 1)


def _next_record(file: io.BufferedReader, position: int) -> int:
    """Where the first record after this position begins, or else the end of the file."""
    file.seek(position)
    file.readline()
    while line := file.readline():
        if line.startswith(b">"):
            return file.tell() - len(line)
    return file.tell()
