"""A database search: stream the database past the queries, then align and rank what was found."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from adp.errors import Warning
from adp.io import Record
from adp.search.exact import Exact
from adp.search.hits import Hit
from adp.search.method import Found, Method, Task
from adp.search.packing import Ints, Packed, encode, in_batches, other_strand
from adp.search.paths import GapCloser
from adp.search.ranking import Candidate, Ranking
from adp.search.threads import ordered_map


@dataclass(frozen=True)
class Settings:
    """`strands` is `+`, `-` or `+-`."""

    strands: str
    evalue: float
    max_targets: int
    max_per_target: int
    composition: bool
    threads: int


class _Block(NamedTuple):
    """Queries that are searched together. Each strand of each is one sequence of `packed`."""

    method: Method
    packed: Packed
    known_lengths: Ints
    rankings: list[Ranking]


class _Job(NamedTuple):
    block: _Block
    task: Task
    names: list[str]
    first_target: int


class Pipeline:
    """One search, to be run once."""

    def __init__(self, method: Method, settings: Settings, queries: list[Record]) -> None:
        self._method, self._settings, self._significance = method, settings, method.significance
        self._rankings: dict[int, Ranking] = {}
        self._unscored: set[str] = set()
        self._target_room = 0.0
        exact = method if isinstance(method, Exact) else Exact(method.significance)
        served: dict[Method, list[int]] = {method: [], exact: []}
        for number, query in enumerate(queries):
            served[exact if len(query.sequence) < method.shortest_query else method].append(number)
        self._blocks = [
            block
            for each, numbers in served.items()
            for block in self._blocks_of(each, numbers, queries)
        ]

    def run(self, targets: Iterable[Record], progress: Callable[[int], None]) -> list[Hit]:
        """`progress` is told of the database's letters as they are done with."""
        threads, strands = self._settings.threads, len(self._settings.strands)
        for job, candidates in ordered_map(self._candidates, self._jobs(targets), threads):
            for query, own in candidates.items():
                job.block.rankings[query].add(own, int(job.task.cutoffs[query * strands]))
            letters = int((job.task.targets.ends - job.task.targets.starts).sum())
            progress(-(-letters // len(self._blocks)))
        if self._unscored:
            letters_named = ", ".join(sorted(self._unscored))
            message = f"the matrix has no score for {letters_named}; scored as an unknown letter"
            warnings.warn(message, Warning, stacklevel=3)
        return self._hits()

    def _blocks_of(
        self, method: Method, numbers: list[int], queries: list[Record]
    ) -> Iterator[_Block]:
        settings, unranked = self._settings, iter(numbers)
        limits = settings.max_targets, settings.max_per_target
        for batch in in_batches((queries[number] for number in numbers), method.query_letters):
            forward = (encode(query, method.alphabet) for query in batch)
            parts = [
                x if sign == "+" else other_strand(x) for x in forward for sign in settings.strands
            ]
            packed = Packed.of_codes(parts, method.alphabet)
            self._unscored |= method.scoring.unscored_letters(packed.codes)
            sequences = (packed[number] for number in range(len(packed)))
            rankings = [
                Ranking(query, dict(zip(settings.strands, sequences, strict=False)), *limits)
                for query in batch
            ]
            self._rankings.update((next(unranked), ranking) for ranking in rankings)
            yield _Block(method, packed, packed.known_lengths, rankings)

    def _jobs(self, targets: Iterable[Record]) -> Iterator[_Job]:
        first = 0
        methods = {block.method for block in self._blocks}
        for records in in_batches(targets, self._method.target_letters):
            packed = Packed.of(records, self._method.alphabet)
            names = [record.name for record in records]
            self._unscored |= self._method.scoring.unscored_letters(packed.codes)
            # E-values only grow with the database, so what fails now would fail at the end.
            self._target_room += self._significance.target_room(packed.known_lengths)
            prepared = {method: method.prepare(packed) for method in methods}
            for block in self._blocks:
                cutoffs = self._significance.cutoffs(self._spaces(block), self._settings.evalue)
                most = self._settings.max_per_target
                task = Task(block.packed, packed, prepared[block.method], cutoffs, most)
                yield _Job(block, task, names, first)
            first += len(records)

    def _spaces(self, block: _Block) -> Ints:
        one_strand = self._significance.spaces(block.known_lengths, self._target_room)
        return one_strand * len(self._settings.strands)

    def _candidates(self, job: _Job) -> tuple[_Job, dict[int, list[Candidate]]]:
        found = job.block.method.find(job.task)
        discounts = np.ones(len(found))
        if found and self._settings.composition:
            queries, targets = np.array([each[:2] for each in found]).T
            counts = job.task.queries.counts(queries), job.task.targets.counts(targets)
            discounts = self._significance.discounts(*counts)
        by_query, strands = defaultdict(list), len(self._settings.strands)
        for each, discount in zip(found, discounts.tolist(), strict=True):
            by_query[each.query // strands].append(self._candidate(job, each, discount))
        return job, by_query

    def _candidate(self, job: _Job, found: Found, discount: float) -> Candidate:
        strands, target = self._settings.strands, job.task.targets[found.target]
        start, end = int(found.anchors[0, 1]), int(found.anchors[-1, 1:].sum())
        return Candidate(
            strand=strands[found.query % len(strands)],
            target=job.first_target + found.target,
            name=job.names[found.target],
            target_length=len(target),
            offset=start,
            letters=target[start:end].copy(),
            anchors=found.anchors - np.array([0, start, 0]),
            score=found.score,
            discount=discount,
        )

    def _hits(self) -> list[Hit]:
        settings, law = self._settings, self._significance.law
        closer = GapCloser(self._method.scoring)
        limits: dict[Ranking, tuple[float, int]] = {}
        for block in self._blocks:
            spaces = self._spaces(block)[:: len(settings.strands)]
            cutoffs = self._significance.cutoffs(spaces, settings.evalue)
            own = zip(spaces.tolist(), cutoffs.tolist(), strict=True)
            limits.update(zip(block.rankings, own, strict=True))
        rankings = (self._rankings[number] for number in sorted(self._rankings))
        tables = ordered_map(lambda r: r.hits(closer, law, *limits[r]), rankings, settings.threads)
        return [hit for hits in tables for hit in hits if hit.evalue <= settings.evalue]
