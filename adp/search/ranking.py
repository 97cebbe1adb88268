"""The best alignments of one query so far, and the hits that they become."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from adp.search.hits import Hit
from adp.search.packing import Ints
from adp.search.paths import INSERTION, GapCloser, cigar_of, endpoints_of, rows_of
from adp.search.statistics.significance import Evalues
from adp.sequences.alignment import Alignment

_OTHER_SIDE = str.maketrans("ID", "DI")


class Limits(NamedTuple):
    """The highest E-value, the most targets for a query, and the most alignments with each."""

    evalue: float
    targets: int
    per_target: int


@dataclass(frozen=True, slots=True)
class Candidate:
    """An alignment that is known only by its anchors and its score.

    `letters` is the part of the target that it spans, which starts at `offset` and to which the
    anchors refer. `factor` corrects the score for the composition of the sequences.
    """

    strand: str
    target: int
    name: str
    target_length: int
    offset: int
    letters: Ints
    anchors: Ints
    score: int
    factor: float

    @property
    def adjusted_score(self) -> float:
        return self.score * self.factor


class Ranking:
    """Keeps the best candidates of one query, in memory that does not grow with the database.

    `strands` has the query's codes by their sign, and `length` counts its standard letters.
    """

    def __init__(self, name: str, strands: dict[str, Ints], length: int, limits: Limits) -> None:
        self._name, self._strands, self.length, self._limits = name, strands, length, limits
        self._candidates: list[Candidate] = []
        self._prune_above = 64

    def add(self, candidates: list[Candidate], least_score: int) -> None:
        """All candidates in one target must come in one call, since they stay or go together."""
        self._candidates += candidates
        if len(self._candidates) > self._prune_above:
            best = self._best(each for each in self._candidates if each.score >= least_score)
            self._candidates = [each for own in best for each in own]
            self._prune_above = 2 * len(self._candidates) + 64

    def hits(self, closer: GapCloser, evalues: Evalues) -> list[Hit]:
        """Best first, with those of one target together."""
        least = evalues.cutoff(self._limits.evalue)
        groups = []
        for own in self._best(each for each in self._candidates if each.adjusted_score >= least):
            # A candidate's score was an estimate, so the limit and the order are applied again.
            hits = (self._hit(each, closer, evalues) for each in own)
            if kept := [hit for hit in hits if hit.evalue <= self._limits.evalue]:
                groups.append(sorted(kept, key=lambda hit: -hit.bit_score))
        return [hit for hits in sorted(groups, key=lambda hits: -hits[0].bit_score) for hit in hits]

    def _best(self, candidates: Iterable[Candidate]) -> list[list[Candidate]]:
        by_target: dict[int, list[Candidate]] = {}
        for each in sorted(candidates, key=lambda c: (-c.adjusted_score, c.target, c.offset)):
            if each.target in by_target or len(by_target) < self._limits.targets:
                by_target.setdefault(each.target, []).append(each)
        return [own[: self._limits.per_target] for own in by_target.values()]

    def _hit(self, candidate: Candidate, closer: GapCloser, evalues: Evalues) -> Hit:
        query, target, scoring = self._strands[candidate.strand], candidate.letters, closer.scoring
        path = closer.close(query, target, candidate.anchors)
        runs = closer.runs(query, target, path)
        score = int(runs[:, 2].sum())
        i, j, query_end, target_end = endpoints_of(path)
        rows = rows_of(query, target, path, scoring.alphabet)
        spans = (candidate.offset + j, candidate.offset + target_end), (i, query_end)
        cigar, adjusted_score = (
            cigar_of(runs).translate(_OTHER_SIDE),
            _rescaled(runs, candidate.factor),
        )
        return Hit(
            query=self._name,
            target=candidate.name,
            strand=candidate.strand,
            bit_score=evalues.law.bit_score(adjusted_score),
            evalue=evalues.of(adjusted_score),
            alignment=Alignment(scoring.present(score), rows[::-1], spans, cigar),
            query_length=len(query),
            target_length=candidate.target_length,
            _nucleotides=scoring.alphabet.name == "DNA",
        )


def _rescaled(runs: Ints, factor: float) -> float:
    """The score after the correction for composition.

    A factor below 1 shrinks the scores of pairs but not of gaps, so an alignment that depends on
    the bias falls apart. Its best part then counts.
    """
    if factor >= 1:
        return factor * float(runs[:, 2].sum())
    totals = np.append(0, np.where(runs[:, 0] < INSERTION, factor, 1) * runs[:, 2]).cumsum()
    return float((totals - np.minimum.accumulate(totals)).max())
