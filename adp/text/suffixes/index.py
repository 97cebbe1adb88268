"""The queries that a suffix tree and a suffix array both answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from math import comb

import numpy as np

from adp.settings import check_memory
from adp.text.corpus import Corpus, Ints, Text, check_size, from_code_points, length_option
from adp.text.rows import Rows, rows_of, sorted_rows
from adp.text.suffixes import maximal
from adp.text.suffixes.enhanced import EnhancedSuffixArray


class SubstringIndex(ABC):
    """An index of all substrings of one text, or of a list of texts.

    In the answers for a list, each position is two numbers: which text, and where in it.
    """

    @property
    @abstractmethod
    def _corpus(self) -> Corpus: ...

    @property
    @abstractmethod
    def _enhanced(self) -> EnhancedSuffixArray: ...

    @abstractmethod
    def _matched_length(self, pattern: Ints) -> int: ...

    @abstractmethod
    def _occurrences(self, pattern: Ints) -> Ints:
        """Where a pattern that is not empty starts, in any order."""

    @abstractmethod
    def _matching_statistics(self, query: Ints) -> Ints: ...

    def __len__(self) -> int:
        """The number of letters."""
        return self._corpus.letters

    def __repr__(self) -> str:
        texts = f" in {len(self._corpus.starts):,} texts" if self._corpus.many else ""
        return f"<{type(self).__name__} of {len(self):,} letters{texts}>"

    def __contains__(self, pattern: object) -> bool:
        codes = self._corpus.encode(pattern)
        return self._matched_length(codes) == len(codes) - 1

    @property
    def texts(self) -> list[Text]:
        """The indexed texts."""
        corpus = self._corpus
        return list(map(corpus.decode, corpus.starts.tolist(), corpus.ends.tolist()))

    def find(self, pattern: object) -> Rows:
        """Every position at which `pattern` starts, sorted. Occurrences may overlap."""
        corpus = self._corpus
        codes = corpus.encode(pattern)
        found = self._occurrences(codes) if len(codes) > 1 else np.arange(len(corpus.codes))
        self._check_answer(len(found), 1)
        return rows_of(*corpus.coordinates(np.sort(found)))

    def count(self, pattern: object) -> int:
        """How often `pattern` occurs."""
        codes = self._corpus.encode(pattern)
        return len(self._occurrences(codes) if len(codes) > 1 else self._corpus.codes)

    def longest_prefix(self, pattern: object) -> Text:
        """The longest prefix of `pattern` that occurs."""
        corpus = self._corpus
        codes = corpus.encode(pattern)
        return from_code_points(codes[: self._matched_length(codes)] - 1, corpus.binary)

    def matching_statistics(self, query: object) -> Rows:
        """For each position of `query`, the length of the longest match that starts there."""
        codes = self._corpus.encode(query)
        check_size("matching statistics", len(codes) - 1, 8)
        return Rows(self._matching_statistics(codes))

    def distinct_substrings(self) -> int:
        """The number of different substrings, not counting the empty one."""
        total = sum(comb(stop - start + 1, 2) for start, stop in self._corpus.runs())
        return total - int(self._enhanced.lcp.sum(dtype=np.int64))

    def minimal_unique_substrings(self, min_length: int = 1) -> Rows:
        """`(start, length)` of each substring that occurs once while its proper prefixes repeat."""
        lengths = self._unique_lengths()
        starts = np.flatnonzero(lengths >= length_option("min_length", min_length))
        self._check_answer(len(starts), 2)
        return rows_of(*self._corpus.coordinates(starts), lengths[starts])

    def shortest_unique_substrings(self, min_length: int = 1) -> Rows:
        """`(start, length)` of the shortest substrings of `min_length` or more that occur once."""
        least = length_option("min_length", min_length)
        lengths = self._unique_lengths()
        for start, stop in self._corpus.runs():
            lengths[max(start, stop - least + 1) : stop] = 0
        shortest = max(least, int(lengths.min(where=lengths > 0, initial=2**31 - 1)))
        starts = np.flatnonzero((lengths > 0) & (lengths <= shortest))
        self._check_answer(len(starts), 2)
        return rows_of(*self._corpus.coordinates(starts), np.full(len(starts), shortest))

    def maximal_repeats(self, min_length: int = 1) -> Rows:
        """`(start, later start, length)` of each pair of equal substrings that cannot grow."""
        batches = maximal.repeats(self._enhanced, length_option("min_length", min_length))
        table = maximal.collect(batches, 3, "maximal repeats", "iter_maximal_repeats")
        return self._repeat_rows(sorted_rows([table]).array)

    def iter_maximal_repeats(self, min_length: int = 1) -> Iterator[Rows]:
        """The same in batches and in no set order, for answers that do not fit in memory."""
        batches = maximal.repeats(self._enhanced, length_option("min_length", min_length))
        return map(self._repeat_rows, maximal.stream(batches))

    def _check_answer(self, rows: int, columns: int) -> None:
        """Each number has 8 bytes, and is copied once."""
        check_memory("these positions", 16 * rows * (columns + self._corpus.many))

    def _repeat_rows(self, table: Ints) -> Rows:
        coordinates = self._corpus.coordinates
        return rows_of(*coordinates(table[:, 0]), *coordinates(table[:, 1]), table[:, 2])

    def _unique_lengths(self) -> Ints:
        """The length of the shortest unique substring from each position, or 0 if it has none."""
        codes, suffixes, lcp = self._corpus.codes, self._enhanced.suffixes, self._enhanced.lcp
        repeated = lcp.copy()
        np.maximum(repeated[:-1], lcp[1:], out=repeated[:-1])
        lengths = np.zeros(len(codes), np.int32)
        lengths[suffixes] = (repeated + 1) * (codes[suffixes + repeated] != 0)
        return lengths
