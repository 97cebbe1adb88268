"""Smith-Waterman search on the batch kernels, with no seed or filter, in O(mn) time."""

import heapq
from bisect import bisect_right, insort
from collections.abc import Iterator
from typing import Any

import numpy as np

import adp
from adp.lazy import cached_property
from adp.search.methods.method import Found, Method, Task
from adp.search.packing import Ints, Packed, decode
from adp.search.paths import endpoints_of
from adp.search.solvers import Aligners, best_path

# A long target is cut into windows, to fill the lanes and to keep each traceback small.
_LEAST_OVERLAP, _OVERLAPS_A_WINDOW = 1024, 4


class Windows:
    """Overlapping windows of the targets. Any alignment up to a given length lies in one."""

    def __init__(self, targets: Packed) -> None:
        self._targets = targets
        self._longest = int((targets.ends - targets.starts).max())
        self._cuts: dict[int, tuple[Ints, Any]] = {}

    def holding(self, length: int) -> tuple[Ints, Any]:
        """Rows of a target, a start and an end, and the same stretches as a Batch."""
        overlap = min(max(_LEAST_OVERLAP, 1 << length.bit_length()), self._longest + 1)
        if overlap not in self._cuts:
            size, targets = _OVERLAPS_A_WINDOW * overlap, self._targets
            spans = [
                (number, start, min(start + size, end))
                for number, end in enumerate((targets.ends - targets.starts).tolist())
                for start in range(0, max(end - overlap, 1), size - overlap)
            ]
            texts = [decode(targets[k][start:end], targets.alphabet) for k, start, end in spans]
            self._cuts[overlap] = np.array(spans), adp.Batch(texts)
        return self._cuts[overlap]


class Exact(Method):
    """The best local alignment, then the best in what is left of the target, and so on."""

    query_letters, target_letters = 1, 1 << 22

    def prepare(self, targets: Packed) -> Windows:
        return Windows(targets)

    def find(self, task: Task) -> list[Found]:
        return [each for query in range(len(task.queries)) for each in self._search(task, query)]

    def _search(self, task: Task, query: int) -> Iterator[Found]:
        codes, cutoff = task.queries[query], int(task.cutoffs[query])
        ceiling = int(np.maximum(self.scoring.table.max(axis=1), 0)[codes].sum())
        if ceiling < cutoff:
            return
        # Gaps that cost more than all pairs can gain are in no local alignment.
        gaps = max(0, (ceiling + self.scoring.gap_open) // -self.scoring.gap_extend + 1)
        spans, batch = task.prepared.holding(len(codes) + gaps)
        text = decode(codes, self.alphabet)
        scores = self._aligners.for_length(len(text)).scores(text, batch).astype(np.int64)
        waiting: dict[int, list[tuple[int, int, int]]] = {}
        for target, start, end, score in np.column_stack([spans, scores])[
            scores >= cutoff
        ].tolist():
            heapq.heappush(waiting.setdefault(target, []), (-score, start, end))
        for target, heap in waiting.items():
            for score, path in self._disjoint(text, task.targets[target], heap, cutoff, task.most):
                yield Found(query, target, score, path)

    def _disjoint(
        self, query: str, target: Ints, heap: list[tuple[int, int, int]], cutoff: int, most: int
    ) -> Iterator[tuple[int, Ints]]:
        """Yields alignments that share no letter of the target, best first.

        The heap holds (-score, start, end) for windows. A window that overlaps an alignment already
        taken is replaced by its free parts, which are scored again.
        """
        solver = self._aligners.for_length(len(query))
        taken: list[tuple[int, int]] = []
        while heap and len(taken) < most:
            negated, start, end = heap[0]
            parts = _free_parts(start, end, taken)
            if parts == [(start, end)]:
                path = best_path(solver(query, decode(target[start:end], self.alphabet)))
                path[:, 1] += start
                insort(taken, endpoints_of(path)[1::2])
                yield -negated, path
                continue
            heapq.heappop(heap)
            for start, end in parts:
                score = solver(query, decode(target[start:end], self.alphabet)).score
                if score >= cutoff:
                    heapq.heappush(heap, (-score, start, end))

    @cached_property
    def _aligners(self) -> Aligners:
        return Aligners("local", self.scoring)


def _free_parts(start: int, end: int, taken: list[tuple[int, int]]) -> list[tuple[int, int]]:
    parts = []
    for low, high in taken[bisect_right(taken, start, key=lambda span: span[1]) :]:
        if low >= end:
            break
        parts.append((start, low))
        start = high
    return [(low, high) for low, high in [*parts, (start, end)] if low < high]
