"""Aligns two genomes, so that no letter of either is in two alignments."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from adp.search import _kernels
from adp.search.genomes.anchors import clusters_of, find_anchors
from adp.search.genomes.collinear import Link, collinear_runs
from adp.search.packing import Ints, Packed, other_strand
from adp.search.paths import GapCloser, endpoints_of, high_scoring_parts, point_anchors
from adp.search.statistics.extreme_values import Gumbel

# How many alignments as good as one that is kept may be expected by chance.
_EVALUE = 1e-6
_SHORTEST_ANCHOR, _SHORTEST_GAP = 8, 30
_ROUNDS = 3


@dataclass(frozen=True)
class Settings:
    """`drop` is the fall in score that ends an alignment, in the units of the scoring scheme."""

    closer: GapCloser
    law: Gumbel
    drop: int
    min_length: int
    min_weight: int
    progress: Callable[[int], None]


class PairAligner:
    """Aligns the clusters of anchors, heaviest first.

    The letters of each alignment are overwritten by `STOP`, which also marks the ends of contigs,
    so that no later alignment can cross them.
    """

    def __init__(self, x: Packed, y: Packed, settings: Settings) -> None:
        self._settings, self._contig_starts = settings, (x.starts, y.starts)
        self._x = x.codes.copy()
        other = np.frombuffer(other_strand(y.codes.tobytes()), np.uint8)
        self._y = {False: y.codes.copy(), True: other.copy()}
        self._links: list[Link] = []

    def align(self, anchors: Ints, with_repeats: bool) -> list[list[Link]]:
        """The collinear runs. `with_repeats` looks for MEMs in what is unaligned at the end."""
        x, y = self._x, self._y[False]
        self._add(anchors, len(x) * len(y))
        tried: set[tuple[int, ...]] = set()
        for _ in range(_ROUNDS):
            gaps = [gap for gap in self._gaps() if gap not in tried]
            tried.update(gaps)
            for gap in gaps:
                self._anchor_within(*gap)
        if with_repeats:
            self._add(find_anchors([x, y], self._settings.min_length, False)[0], len(x) * len(y))
        return self._runs()

    def _runs(self) -> list[list[Link]]:
        return collinear_runs(self._links, self._contig_starts, self._settings.min_weight)

    def _gaps(self) -> Iterator[tuple[int, int, int, int]]:
        for run in self._runs():
            for before, after in pairwise(run):
                low, high = sorted([before.y_span, after.y_span])
                if min(after.x_span[0] - before.x_span[1], high[0] - low[1]) >= _SHORTEST_GAP:
                    yield before.x_span[1], after.x_span[0], low[1], high[0]

    def _anchor_within(self, x_start: int, x_end: int, y_start: int, y_end: int) -> None:
        """In a gap, shorter matches are unique, and are unlikely to be there by chance."""
        area = (x_end - x_start) * (y_end - y_start)
        length = min(self._settings.min_length, max(_SHORTEST_ANCHOR, round(math.log(area, 4)) + 1))
        parts = self._x[x_start:x_end], self._y[False][y_start:y_end]
        self._add(find_anchors(parts, length, True)[0] + np.array([x_start, y_start, 0, 0]), area)

    def _add(self, anchors: Ints, area: int) -> None:
        least = self._settings.law.score_of(math.log2(2 * area / _EVALUE))
        # An alignment of unrelated letters has many short stretches of positive score, to be
        # dropped.
        weakest = _SHORTEST_ANCHOR * int(self._settings.closer.scoring.standard.diagonal().min())
        for _, reverse, cluster in clusters_of(anchors, len(self._y[False])):
            for part in self._free_parts(cluster, reverse):
                cores = sorted(self._closed(part, reverse, weakest), key=lambda c: -c[0])
                for score, core in cores:
                    self._extend(core, score, reverse, least)

    def _extend(self, core: Ints, score: int, reverse: bool, least: int) -> None:
        drop = self._settings.drop
        extender = self._settings.closer.scoring.extender(self._x, self._y[reverse])
        for part in self._free_parts(core, reverse):
            i, j, x_end, y_end = endpoints_of(part)
            left_score, left = extender.extend_from(i, j, -1, drop)
            right_score, right = extender.extend_from(x_end, y_end, 1, drop)
            if left_score + score + right_score >= least:
                anchors = np.concatenate([point_anchors(left), part, point_anchors(right)])
                for _, path in self._closed(anchors, reverse, least):
                    self._keep(path, reverse)

    def _free_parts(self, anchors: Ints, reverse: bool) -> Iterator[Ints]:
        """Yields the runs of anchors that no `STOP` interrupts, checking anew before each."""
        waiting = [anchors]
        while waiting:
            free = _kernels.free_parts(self._x, self._y[reverse], waiting.pop())
            cuts = np.flatnonzero(free[:, 3])
            if len(cuts) == 1:
                yield free[:, :3].copy()
            elif len(cuts):
                parts = np.split(free[:, :3].copy(), cuts[1:])
                waiting += sorted(parts, key=lambda part: int(part[:, 2].sum()))

    def _closed(self, anchors: Ints, reverse: bool, least: int) -> Iterator[tuple[int, Ints]]:
        closer, x, y = self._settings.closer, self._x, self._y[reverse]
        path = closer.close(x, y, anchors)
        return high_scoring_parts(path, closer.runs(x, y, path), self._settings.drop, least)

    def _keep(self, path: Ints, reverse: bool) -> None:
        x_start, start, x_end, end = endpoints_of(path)
        size = len(self._y[reverse])
        spans = {reverse: (start, end), not reverse: (size - end, size - start)}
        self._x[x_start:x_end] = _kernels.STOP
        for strand, (start, end) in spans.items():
            self._y[strand][start:end] = _kernels.STOP
        self._links.append(Link(path, reverse, (x_start, x_end), spans[False]))
        self._settings.progress(end - start)
