"""Finds the words within an edit distance of a query.

Lossless filters take linear time, and only the words that pass them are aligned in a band.
"""

from collections.abc import Iterable

import numpy as np

from adp.errors import InputError
from adp.suggestions import unknown
from adp.text.alignment_free.qgrams import QGramIndex, qgram_profile
from adp.text.corpus import Ints, Text, length_option, same_kind, to_kind
from adp.text.matching.costs import Costs, prepare
from adp.text.suffixes.suffix_tree import SuffixTree

FILTERS = ("qgram", "maximal_matches")


class Dictionary:
    """Words, indexed by their q-grams, to be searched by edit distance.

    The q-gram distance divided by `2 * q` and the maximal matches distance are both lower bounds on
    the edit distance, so a word for which either is too large needs no alignment.

    >>> Dictionary(["kitten", "sitting", "mitten", "bitter"]).search("sitten", max_errors=1)
    [('kitten', 1), ('mitten', 1)]
    """

    def __init__(self, words: Iterable[object], q: int = 2) -> None:
        if isinstance(words, str | bytes):
            raise InputError("a dictionary takes a list of words, not one string")
        self.words = tuple(same_kind(words))
        self._index = QGramIndex(self.words or [""], q)
        self._lengths = np.array([len(word) for word in self.words], np.int64)

    def __len__(self) -> int:
        return len(self.words)

    def search(
        self, query: object, max_errors: int, *, filters: Iterable[str] = FILTERS
    ) -> list[tuple[Text, int]]:
        """`(word, distance)` for each word within `max_errors`, nearest first."""
        letters, limit = self._in_kind(query), length_option("max_errors", max_errors, 0)
        pattern = prepare(letters, letters, Costs(), limit).kernel
        found = [
            (word, int(aligned[0]))
            for word in self.candidates(letters, limit, filters=filters)
            if (aligned := pattern.align(word, limit))
        ]
        return sorted(found, key=lambda pair: pair[1])

    def candidates(
        self, query: object, max_errors: int, *, filters: Iterable[str] = FILTERS
    ) -> list[Text]:
        """The words of a fitting length that pass the `filters`: all that `search` has to align."""
        letters, limit = self._in_kind(query), length_option("max_errors", max_errors, 0)
        chosen = [filters] if isinstance(filters, str) else list(filters)
        for name in chosen:
            if name not in FILTERS:
                raise InputError(unknown("filter", name, FILTERS))
        passed = np.abs(self._lengths - len(letters)) <= limit
        if "qgram" in chosen:
            passed &= self._qgram_distances(letters) <= 2 * self._index.q * limit
        words = [self.words[number] for number in np.flatnonzero(passed).tolist()]
        if "maximal_matches" not in chosen:
            return words
        tree = SuffixTree(letters)
        return [word for word in words if len(tree._partition_marks(word)) <= limit]

    def _in_kind(self, query: object) -> Text:
        return to_kind(query, bool(self.words) and isinstance(self.words[0], bytes))

    def _qgram_distances(self, query: Text) -> Ints:
        profile = qgram_profile(query, self._index.q)
        distances = np.maximum(self._lengths - self._index.q + 1, 0) + profile.total()
        for qgram, count in profile.items():
            numbers, counts = np.unique(self._index.find(qgram).array[:, 0], return_counts=True)
            distances[numbers] -= 2 * np.minimum(counts, count)
        return distances
