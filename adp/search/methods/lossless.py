"""QUASAR (Burkhardt and others, 1999) and SWIFT (Rasmussen, Stoye and Myers, 2006).

Both rest on the q-gram lemma: n letters that match with e errors share `n + 1 - q * (e + 1)`
q-grams. They keep the hits wherever that many come together, and every hit kept is extended.

After a suffix array of the database is built, a query takes O(h log h) time for its h hits.
"""

import math
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from adp.errors import InputError, Warning
from adp.search import _kernels
from adp.search.alphabets import DNA, Alphabet
from adp.search.buckets import in_full_buckets
from adp.search.methods.method import SeededMethod, Task, word_length
from adp.search.packing import Ints, Packed
from adp.search.statistics.significance import Significance
from adp.sequences.scaling import exact
from adp.sequences.scoring import number
from adp.settings import check_memory
from adp.text import SuffixArray
from adp.text.corpus import length_option

_HITS_AT_ONCE = 1 << 20
_BYTES_A_HIT = 80


class Intervals(NamedTuple):
    """A suffix array, and the word that starts each suffix: a word's positions are one interval."""

    words: Ints
    suffixes: Ints


class LosslessFilter(SeededMethod):
    word: int

    def __init__(self, significance: Significance) -> None:
        super().__init__(significance)
        self.first_drop = self.drop

    @abstractmethod
    def passes(self, hits: Ints) -> Ints:
        """Which hits, as rows of a query and a target position, could be part of a match."""

    def prepare(self, targets: Packed) -> Intervals:
        suffixes = SuffixArray(targets.codes.tobytes(), wildcards=self.alphabet.wildcards).suffixes
        words = _kernels.words(targets.codes, self.word, self.alphabet.size)[suffixes]
        return Intervals(words[words >= 0], suffixes[words >= 0])

    def segments(self, task: Task) -> Ints:
        return np.concatenate(
            [self.segments_around(task, hits, self.word) for hits in self.kept_hits(task)]
        )

    def kept_hits(self, task: Task) -> Iterator[Ints]:
        """The hits that pass the filter, for a few queries at a time."""
        queries, index = task.queries, task.prepared
        words = _kernels.words(queries.codes, self.word, self.alphabet.size)
        firsts = np.searchsorted(index.words, words)
        counts = np.searchsorted(index.words, words, "right") - firsts
        totals = np.add.reduceat(counts, queries.starts)
        for query in np.flatnonzero(totals > _HITS_AT_ONCE):
            own = slice(queries.starts[query], queries.ends[query])
            self._leave_out_repeats(words[own], counts[own], len(index.words))
        batches = np.cumsum(np.add.reduceat(counts, queries.starts)) // _HITS_AT_ONCE
        bounds = queries.starts[np.flatnonzero(np.diff(batches, prepend=-1))]
        for start, end in pairwise([*bounds, len(words)]):
            sizes = counts[start:end]
            total = int(sizes.sum())
            advice = "use a longer word, or raise ADP_MEMORY"
            check_memory(f"{total:,} q-gram hits", total * _BYTES_A_HIT, advice)
            ranks = np.arange(total) + np.repeat(firsts[start:end] + sizes - sizes.cumsum(), sizes)
            hits = np.column_stack([np.repeat(np.arange(start, end), sizes), index.suffixes[ranks]])
            yield hits[self.passes(hits)]

    def _leave_out_repeats(self, words: Ints, counts: Ints, target_size: int) -> None:
        """Where repeats would give a query quadratically many hits, set the worst counts to 0."""
        agreement = float(self.scoring.frequencies @ self.scoring.frequencies)
        by_chance = len(words) * target_size * agreement**self.word
        budget = _HITS_AT_ONCE + target_size + 4 * (len(words) + by_chance)
        if counts.sum() <= budget:
            return
        _, places, copies = np.unique(words, return_inverse=True, return_counts=True)
        costs = copies[places] * counts
        order = np.argsort(costs)
        limit = costs[order[np.searchsorted(counts[order].cumsum(), budget, "right")]]
        counts[costs >= limit] = 0
        warnings.warn(
            "a query shares so many repeats with the database that its most frequent words were "
            "left out, so matches within those repeats may be lost; the exact method finds them",
            Warning,
            stacklevel=2,
        )


class Quasar(LosslessFilter):
    """Loses no `min_length` letters of a query that match with at most `max_errors` errors."""

    def __init__(
        self,
        significance: Significance,
        *,
        word: int | None = None,
        min_length: int | None = None,
        max_errors: int = 3,
    ) -> None:
        super().__init__(significance)
        self.shortest_query = self.window = _least_length(min_length, self.alphabet)
        self.errors = length_option("max_errors", max_errors, 0)
        self.word, self.threshold = _word_and_threshold(
            word, self.alphabet, lambda q: _shared(self.window, q, self.errors)
        )

    def passes(self, hits: Ints) -> Ints:
        reach = self.window - self.word
        return in_full_buckets(hits[:, 1], reach + self.errors, hits[:, 0], reach, self.threshold)


class Swift(LosslessFilter):
    """Loses no match of n >= `min_length` query letters with up to `error_rate * n` errors."""

    def __init__(
        self,
        significance: Significance,
        *,
        word: int | None = None,
        min_length: int | None = None,
        error_rate: float | None = None,
    ) -> None:
        super().__init__(significance)
        self.shortest_query = least = _least_length(min_length, self.alphabet)
        default = 0.05 if self.alphabet == DNA else 0.15
        rate = exact(number("error_rate", default if error_rate is None else error_rate))
        if not 0 < rate < 1:
            raise InputError(f"error_rate must be between 0 and 1, not {error_rate}")
        # The lemma gives least either at the least length, or where one more error is allowed.
        lengths = least, math.ceil((math.floor(rate * least) + 1) / rate)

        def threshold(q: int) -> int:
            return min(_shared(n, q, math.floor(rate * n)) for n in lengths) if q * rate < 1 else 0

        self.word, self.threshold = _word_and_threshold(word, self.alphabet, threshold)
        # Each match has that many hits in a parallelogram of `errors` + 1 diagonals.
        self.errors = math.floor((2 * self.threshold + self.word - 3) / (1 / rate - self.word))

    def passes(self, hits: Ints) -> Ints:
        diagonals, reach = hits[:, 1] - hits[:, 0], self.threshold - 1 + self.word * self.errors
        return in_full_buckets(diagonals, self.errors, hits[:, 0], reach, self.threshold)


def _shared(length: int, q: int, errors: int) -> int:
    return length + 1 - q * (errors + 1)


def _least_length(given: int | None, alphabet: Alphabet) -> int:
    default = 50 if alphabet == DNA else 30
    return length_option("min_length", default if given is None else given)


def _word_and_threshold(
    given: int | None, alphabet: Alphabet, threshold: Callable[[int], int]
) -> tuple[int, int]:
    """The word given, or the longest up to the usual one with which no match can be lost."""
    wanted = word_length(given, alphabet, dna=11, protein=4)
    word = next((q for q in range(wanted, 0, -1) if threshold(q) > 0), 0)
    if not word or (given is not None and word < given):
        shorter = f", or use a word of {word}" if word else ""
        raise InputError(
            f"a match with this many errors need not share a word of {wanted} letters; "
            f"allow fewer errors, raise min_length{shorter}"
        )
    return word, threshold(word)
