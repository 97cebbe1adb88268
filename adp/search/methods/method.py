"""What a search method is, and the extension stage that all methods but the exact one share."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from adp.errors import InputError
from adp.search import _kernels
from adp.search.alphabets import DNA, PROTEIN, Alphabet
from adp.search.packing import Ints, Packed
from adp.search.paths import point_anchors
from adp.search.statistics.significance import Significance
from adp.text.corpus import whole_number


class Task(NamedTuple):
    """Some queries, one for each strand, against one part of the database.

    `cutoffs` holds each query's least useful score, and `most` limits the alignments of one pair.
    """

    queries: Packed
    targets: Packed
    prepared: Any
    cutoffs: Ints
    most: int


class Found(NamedTuple):
    """An alignment of a query and a target through `anchors`, which scores `score` or more."""

    query: int
    target: int
    score: int
    anchors: Ints


class Method(ABC):
    """A method's options are the keywords of its constructor."""

    #: A shorter query could be missed by the seeds, and is searched exactly.
    shortest_query = 0
    #: How many letters of queries and of the database make one task.
    query_letters, target_letters = 1 << 13, 1 << 21

    def __init__(self, significance: Significance) -> None:
        self.significance, self.scoring = significance, significance.scoring
        self.alphabet = self.scoring.alphabet

    def prepare(self, targets: Packed) -> Any:
        """What all tasks on this part of the database share, such as an index."""
        return None

    @abstractmethod
    def find(self, task: Task) -> list[Found]: ...


class Bits(NamedTuple):
    """The X-drops of the three extensions, and the scores that lead from each to the next."""

    ungapped_drop: float
    trigger: float
    first_drop: float
    promising: float
    drop: float


_BITS_FROM_GAPS = 3
_BITS = {PROTEIN: Bits(7, 22, 15, 26, 25), DNA: Bits(20, 27, 30, 32, 100)}


class SeededMethod(Method):
    """Seeds and filters in its own way, and extends what is left by the X-drop algorithm."""

    def __init__(self, significance: Significance) -> None:
        super().__init__(significance)
        bits = _BITS[self.alphabet]
        self.ungapped_drop, self.first_drop, self.drop = map(significance.law.drop_of, bits[::2])
        self.trigger = significance.ungapped.score_of(bits.trigger)
        self.promising = significance.law.score_of(bits.promising)

    @abstractmethod
    def segments(self, task: Task) -> Ints:
        """What passes the filter: rows of a query start, a target start, a length and a score."""

    def find(self, task: Task) -> list[Found]:
        segments = self.segments(task)
        queries = task.queries.number_at(segments[:, 0])
        pairs = queries * len(task.targets) + task.targets.number_at(segments[:, 1])
        order = np.lexsort((segments[:, 0], segments[:, 1], -segments[:, 3], pairs))
        bounds = np.flatnonzero(np.diff(pairs[order], prepend=-1, append=-1))
        cutoffs = task.cutoffs[queries[order][bounds[:-1]]]
        extender = self.scoring.extender(task.queries.codes, task.targets.codes)
        extents, waypoints = extender.extend_segments(
            segments[order], bounds, cutoffs, self.first_drop, self.promising, self.drop, task.most
        )
        queries = task.queries.number_at(extents[:, 1])
        targets = task.targets.number_at(extents[:, 2])
        origins = np.column_stack([task.queries.starts[queries], task.targets.starts[targets]])
        rows = np.column_stack([queries, targets, extents[:, [0, 5, 6]]]).tolist()
        return [
            Found(query, target, score, point_anchors(waypoints[first:end] - origin))
            for (query, target, score, first, end), origin in zip(rows, origins, strict=True)
        ]

    def segments_around(self, task: Task, hits: Ints, word: int) -> Ints:
        """Word hits, as rows of a query and a target position, extended without gaps."""
        ordered = hits[np.argsort((hits[:, 1] - hits[:, 0] << 31) + hits[:, 0])]
        codes = task.queries.codes, task.targets.codes
        return _kernels.extend_hits(*codes, self.scoring.table, ordered, word, self.ungapped_drop)

    def triggers(self, task: Task) -> Ints:
        """For each query, the ungapped score from which a segment is extended with gaps."""
        # If the cutoff is low, a segment somewhat below it may still reach it with gaps.
        needed = task.cutoffs - self.significance.law.drop_of(_BITS_FROM_GAPS)
        triggers: Ints = np.clip(needed, 1, self.trigger)
        return triggers


def word_length(given: int | None, alphabet: Alphabet, *, dna: int, protein: int) -> int:
    if given is None:
        return dna if alphabet == DNA else protein
    if whole_number("word", given, 1) > alphabet.longest_word:
        raise InputError(
            f"a {alphabet.name} word has at most {alphabet.longest_word} letters, not {given}"
        )
    return int(given)


def exact_words(codes: Ints, word: int, alphabet: Alphabet) -> Ints:
    """Rows of each word of these codes and its position."""
    words = _kernels.words(codes, word, alphabet.size)
    positions = np.flatnonzero(words >= 0)
    return np.column_stack([words[positions], positions])
