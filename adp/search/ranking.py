"""The best alignments of one query so far, and the hits that they become."""

from collections import defaultdict
from dataclasses import dataclass

from adp.io import Record
from adp.pairwise.alignment import Alignment
from adp.search.extreme_values import Gumbel
from adp.search.hits import Hit
from adp.search.packing import Ints, decode
from adp.search.paths import GapCloser, cigar_of, corners_of

_OTHER_SIDE = str.maketrans("ID", "DI")


@dataclass(frozen=True, slots=True)
class Candidate:
    """An alignment whose gaps are yet to be closed. Of its target it keeps only `letters`, which
    start at `offset`, and to which the anchors refer."""

    strand: str
    target: int
    name: str
    target_length: int
    offset: int
    letters: Ints
    anchors: Ints
    score: int
    discount: float

    @property
    def worth(self) -> float:
        return self.score * self.discount


class Ranking:
    """Holds little more than will be reported, however large the database."""

    def __init__(self, query: Record, strands: dict[str, Ints], targets: int, each: int) -> None:
        self._query, self._strands = query, strands
        self._most_targets, self._most_each = targets, each
        self._candidates: list[Candidate] = []
        self._crowded = 64

    def add(self, candidates: list[Candidate], cutoff: int) -> None:
        """All candidates in one target must come in one call, since they stay or go together."""
        self._candidates += candidates
        if len(self._candidates) > self._crowded:
            self._candidates = self._best(cutoff)
            self._crowded = 2 * len(self._candidates) + 64

    def hits(self, closer: GapCloser, law: Gumbel, space: float, cutoff: int) -> list[Hit]:
        """Best first, with those of one target together, and so not yet cut at an E-value."""
        by_target = defaultdict(list)
        for candidate in self._best(cutoff):
            by_target[candidate.target].append(self._hit(candidate, closer, law, space))
        groups = [sorted(hits, key=lambda hit: -hit.bit_score) for hits in by_target.values()]
        return [hit for hits in sorted(groups, key=lambda hits: -hits[0].bit_score) for hit in hits]

    def _best(self, cutoff: int) -> list[Candidate]:
        by_target: dict[int, list[Candidate]] = {}
        for each in sorted(self._candidates, key=lambda c: (-c.worth, c.target, c.offset)):
            # A cutoff is a whole score that is rounded up, and a discounted score need not be.
            if each.score < cutoff or each.worth <= cutoff - 1:
                continue
            if each.target in by_target or len(by_target) < self._most_targets:
                by_target.setdefault(each.target, []).append(each)
        return [each for own in by_target.values() for each in own[: self._most_each]]

    def _hit(self, candidate: Candidate, closer: GapCloser, law: Gumbel, space: float) -> Hit:
        query, scoring = self._strands[candidate.strand], closer.scoring
        path = closer.close(query, candidate.letters, candidate.anchors)
        runs = closer.runs(query, candidate.letters, path)
        score = int(runs[:, 2].sum())
        i, j, query_end, end = corners_of(path)
        top, bottom = (
            decode(each, scoring.alphabet)
            for each in (candidate.letters[j:end], query[i:query_end])
        )
        cigar = cigar_of(runs).translate(_OTHER_SIDE)
        rows = Alignment.from_cigar(score, top, bottom, cigar).rows
        spans = (candidate.offset + j, candidate.offset + end), (i, query_end)
        worth = score * candidate.discount
        return Hit(
            *(self._query.name, candidate.name, candidate.strand),
            *(law.bit_score(worth), law.evalue(worth, space, 1)),
            Alignment(scoring.present(score), rows, spans, cigar),
            *(len(query), candidate.target_length),
        )
