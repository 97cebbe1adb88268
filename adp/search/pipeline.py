"""A database search: stream the database past the queries, then align and rank what was found."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from adp.errors import Warning
from adp.io import Record
from adp.search.hits import Hit
from adp.search.methods.exact import Exact
from adp.search.methods.method import Found, Method, Task
from adp.search.packing import Floats, Packed, encode, in_batches, other_strand
from adp.search.paths import GapCloser, endpoints_of
from adp.search.ranking import Candidate, Limits, Ranking
from adp.search.statistics.significance import HIGHEST_FACTOR, Evalues
from adp.search.threads import ordered_map


@dataclass(frozen=True)
class Settings:
    """`strands` is `+`, `-` or `+-`."""

    strands: str
    limits: Limits
    composition: bool
    threads: int


class _Block(NamedTuple):
    """Queries that are searched together. Each strand of each is one sequence of `packed`."""

    method: Method
    packed: Packed
    rankings: list[Ranking]


class _Job(NamedTuple):
    turn: int
    block: _Block
    task: Task
    names: list[str]
    first_target: int


class Pipeline:
    """One search, to be run once."""

    def __init__(self, method: Method, settings: Settings, queries: list[Record]) -> None:
        self._method, self._settings, self._significance = method, settings, method.significance
        self._unscored: set[str] = set()
        self._target_lengths: Floats = np.zeros(1)
        exact = method if isinstance(method, Exact) else Exact(method.significance)
        served: dict[Method, list[Record]] = {method: [], exact: []}
        choices = [exact if len(q.sequence) < method.shortest_query else method for q in queries]
        for choice, query in zip(choices, queries, strict=True):
            served[choice].append(query)
        blocks = {
            choice: [self._block(choice, batch) for batch in in_batches(own, choice.query_letters)]
            for choice, own in served.items()
        }
        self._blocks = [block for own in blocks.values() for block in own]
        turns = {
            choice: iter([r for b in own for r in b.rankings]) for choice, own in blocks.items()
        }
        self._rankings = [next(turns[choice]) for choice in choices]

    def run(self, targets: Iterable[Record], progress: Callable[[int], None]) -> list[Hit]:
        """Searches the targets, and calls `progress` with each number of letters finished."""
        threads, strands = self._settings.threads, len(self._settings.strands)
        for job, candidates in ordered_map(self._candidates, self._jobs(targets), threads):
            for query, own in candidates.items():
                job.block.rankings[query].add(own, int(job.task.cutoffs[query * strands]))
            letters = int((job.task.targets.ends - job.task.targets.starts).sum())
            progress((letters + job.turn) // len(self._blocks))
        if self._unscored:
            unscored = ", ".join(sorted(self._unscored))
            message = f"the matrix has no score for {unscored}; scored as an unknown letter"
            warnings.warn(message, Warning, stacklevel=3)
        closer, evalues = GapCloser(self._method.scoring), self._evalues_so_far()
        tables = ordered_map(lambda r: r.hits(closer, evalues(r.length)), self._rankings, threads)
        return [hit for hits in tables for hit in hits]

    def _block(self, method: Method, queries: list[Record]) -> _Block:
        signs = self._settings.strands
        forward = (encode(query, method.alphabet) for query in queries)
        parts = [
            codes if sign == "+" else other_strand(codes) for codes in forward for sign in signs
        ]
        packed = Packed.of_codes(parts, method.alphabet)
        self._unscored |= method.scoring.unscored_letters(packed.codes)
        lengths = packed.known_lengths[:: len(signs)].tolist()
        rankings = []
        for number, (query, length) in enumerate(zip(queries, lengths, strict=True)):
            strands = {sign: packed[number * len(signs) + k] for k, sign in enumerate(signs)}
            rankings.append(Ranking(query.name, strands, length, self._settings.limits))
        return _Block(method, packed, rankings)

    def _jobs(self, targets: Iterable[Record]) -> Iterator[_Job]:
        settings, first = self._settings, 0
        methods = {block.method for block in self._blocks}
        for records in in_batches(targets, self._method.target_letters):
            packed = Packed.of(records, self._method.alphabet)
            names = [record.name for record in records]
            self._unscored |= self._method.scoring.unscored_letters(packed.codes)
            self._target_lengths = self._target_lengths + self._significance.effective_length(
                packed.known_lengths
            )
            # E-values only grow with the database, so what fails now would fail at the end.
            cutoff = cache(partial(self._cutoff, self._evalues_so_far()))
            prepared = {method: method.prepare(packed) for method in methods}
            most = settings.limits.per_target
            for turn, block in enumerate(self._blocks):
                cutoffs = np.repeat(
                    [cutoff(r.length) for r in block.rankings], len(settings.strands)
                )
                task = Task(block.packed, packed, prepared[block.method], cutoffs, most)
                yield _Job(turn, block, task, names, first)
            first += len(records)

    def _evalues_so_far(self) -> Callable[[int], Evalues]:
        """From the length of a query to its E-values."""
        effective_length = self._target_lengths * len(self._settings.strands)
        return cache(partial(self._significance.evalues, target_lengths=effective_length))

    def _cutoff(self, evalues: Callable[[int], Evalues], length: int) -> int:
        """The least score that could be reported."""
        factor = HIGHEST_FACTOR if self._settings.composition else 1
        return max(1, math.ceil(evalues(length).cutoff(self._settings.limits.evalue) / factor))

    def _candidates(self, job: _Job) -> tuple[_Job, dict[int, list[Candidate]]]:
        found = job.block.method.find(job.task)
        factors = np.ones(len(found))
        if found and self._settings.composition:
            queries, targets = np.array([each[:2] for each in found]).T
            counts = job.task.queries.counts(queries), job.task.targets.counts(targets)
            factors = self._significance.factors(*counts)
        by_query, strands = defaultdict(list), len(self._settings.strands)
        for each, factor in zip(found, factors.tolist(), strict=True):
            by_query[each.query // strands].append(self._candidate(job, each, factor))
        return job, by_query

    def _candidate(self, job: _Job, found: Found, factor: float) -> Candidate:
        strands, target = self._settings.strands, job.task.targets[found.target]
        start, end = endpoints_of(found.anchors)[1::2]
        return Candidate(
            strand=strands[found.query % len(strands)],
            target=job.first_target + found.target,
            name=job.names[found.target],
            target_length=len(target),
            offset=start,
            letters=target[start:end].copy(),
            anchors=found.anchors - np.array([0, start, 0]),
            score=found.score,
            factor=factor,
        )
