"""Cuts the pairwise alignments with one reference into blocks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from adp.search.genomes.blocks import Block, Genome, Segment
from adp.search.genomes.collinear import Link
from adp.search.genomes.stacking import clipped, star_alignment
from adp.search.packing import Ints, Packed, other_strand
from adp.search.paths import GapCloser, endpoints_of


class Member(NamedTuple):
    """A link of the reference with one genome, and the number of its collinear run."""

    genome: int
    run: int
    link: Link


class Merger:
    """Makes the blocks of one reference after another, and numbers them as it goes."""

    def __init__(self, genomes: Sequence[Genome], packed: Sequence[Packed], closer: GapCloser):
        self._packed, self._closer = packed, closer
        self._contigs = [list(genome.contigs) for genome in genomes]
        self._collinear = -1

    def blocks(
        self, reference: int, members: list[Member], least_rows: int, shortest: int
    ) -> Iterator[Block]:
        """A block ends wherever a link does. One that is cut shorter than `shortest` is dropped."""
        runs: dict[int, int] = {}
        for start, end, present in _stretches(members):
            parts = [(each, clipped(each.link.path, start, end)) for each in present]
            parts = [(each, path) for each, path in parts if len(path)]
            is_whole = all(each.link.x_span == (start, end) for each in present)
            if 1 + len(parts) < least_rows or (end - start < shortest and not is_whole):
                continue
            agreements = {runs[each.genome] == each.run for each, _ in parts if each.genome in runs}
            if agreements != {True}:
                self._collinear, runs = self._collinear + 1, {}
            runs.update((each.genome, each.run) for each, _ in parts)
            yield self._block(reference, start, end, parts)

    def _block(
        self, reference: int, start: int, end: int, parts: list[tuple[Member, Ints]]
    ) -> Block:
        x = self._packed[reference].codes[start:end]
        places, others = [(reference, start, end, "+")], []
        for (genome, _, link), path in parts:
            codes, (_, low, _, high) = self._packed[genome].codes, endpoints_of(path)
            path = path - np.array([start, low, 0])
            if link.reverse:
                low, high = len(codes) - high, len(codes) - low
            y = codes[low:high]
            others.append(
                (np.frombuffer(other_strand(y.tobytes()), np.uint8) if link.reverse else y, path)
            )
            places.append((genome, low, high, "+-"[link.reverse]))
        rows = star_alignment(x, others, self._closer)
        score = sum(self._score(x, y, path) for y, path in others)
        segments = (self._segment(*place, row) for place, row in zip(places, rows, strict=True))
        return Block(tuple(segments), self._collinear, self._closer.scoring.present(score))

    def _score(self, x: Ints, y: Ints, path: Ints) -> int:
        from_end_to_end = np.vstack([(0, 0, 0), path, (len(x), len(y), 0)])
        return int(self._closer.runs(x, y, from_end_to_end)[:, 2].sum())

    def _segment(self, genome: int, start: int, end: int, strand: str, row: str) -> Segment:
        packed = self._packed[genome]
        contig = int(packed.number_at(np.array(start)))
        origin = int(packed.starts[contig])
        name = self._contigs[genome][contig]
        return Segment(genome, name, start - origin, end - origin, strand, row)


def _stretches(members: list[Member]) -> Iterator[tuple[int, int, list[Member]]]:
    """Each stretch of the reference between two ends of links, and the links that cover it."""
    waiting = sorted(members, key=lambda each: each.link.x_span, reverse=True)
    present: list[Member] = []
    for start, end in pairwise(sorted({edge for each in members for edge in each.link.x_span})):
        present = [each for each in present if each.link.x_span[1] > start]
        while waiting and waiting[-1].link.x_span[0] == start:
            present.append(waiting.pop())
        yield start, end, sorted(present, key=lambda each: each.genome)
