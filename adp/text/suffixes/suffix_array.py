"""The suffix array: a substring index that is built in linear time and takes 13 bytes a letter."""

import os
from collections.abc import Callable, Sequence
from typing import Self

from adp.errors import InputError
from adp.suggestions import unknown
from adp.text.corpus import Corpus, Ints, Text, length_option
from adp.text.rows import Rows
from adp.text.suffixes import _queries, sorting, storage
from adp.text.suffixes.enhanced import BYTES_PER_LETTER, EnhancedSuffixArray
from adp.text.suffixes.index import SubstringIndex
from adp.text.suffixes.suffix_tree import order_from_tree

# Each construction, and the bytes a letter that it needs.
METHODS: dict[str, tuple[Callable[[Ints], Ints], int]] = {
    "sais": (sorting.induced_sort, BYTES_PER_LETTER),
    "manber_myers": (sorting.manber_myers, 40),
    "skew": (sorting.skew, 48),
    "tree": (order_from_tree, 44),
}

# A file of this size is checked in a few milliseconds.
_ALWAYS_VERIFIED = 1 << 24


class SuffixArray(SubstringIndex):
    """The suffixes of a text, or of a list of texts, in sorted order.

    `method` is `"sais"` (induced sorting, linear time), `"manber_myers"`, `"skew"` or `"tree"`. The
    letters in `wildcards`, such as `"N"`, match nothing. `ignore_case` reads a to z as A to Z, in
    patterns too. `names` label the texts in a saved index.
    A search takes O(m log n) time for a pattern of length m.

    >>> index = SuffixArray("abbab")
    >>> index.suffixes.tolist(), index.lcp.tolist(), index.find("ab")
    ([3, 0, 4, 2, 1], [0, 2, 0, 1, 1], [0, 3])
    """

    def __init__(
        self,
        text: object,
        method: str = "sais",
        *,
        wildcards: Text = "",
        ignore_case: bool = False,
        names: Sequence[str] | None = None,
    ) -> None:
        if method not in METHODS:
            raise InputError(unknown("method", method, METHODS))
        sort, bytes_each = METHODS[method]
        corpus = Corpus.of(text, "a suffix array", bytes_each, wildcards, bool(ignore_case))
        count = len(corpus.starts)
        self.names = tuple(map(str, range(count) if names is None else names))
        if len(self.names) != count:
            raise InputError(f"there are {len(self.names)} names for {count} texts")
        self._arrays = EnhancedSuffixArray.of(corpus, sort)
        self._unverified: storage.MappedIndex | None = None

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, verify: bool = False) -> Self:
        """A saved index, mapped into memory so that a search reads only the pages that it needs.

        The arrays' checksums are compared now if the file is small or `verify` is set, and else
        before the first query that reads a whole array.
        """
        stored = storage.read(path)
        index = cls.__new__(cls)
        index._arrays, index.names, index._unverified = stored.index, stored.names, stored
        if verify or stored.size <= _ALWAYS_VERIFIED:
            index._verify()
        return index

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the index with its text. The file appears complete or not at all."""
        storage.write(path, self._enhanced, self.names)

    @property
    def suffixes(self) -> Ints:
        """The start of each suffix, smallest suffix first. The empty suffix is left out.

        Several texts count as one, with a gap of one position after each.
        """
        return self._enhanced.suffixes

    @property
    def inverse(self) -> Ints:
        """The rank of the suffix at each position, or -1 at a gap or a wildcard."""
        return self._enhanced.inverse

    @property
    def lcp(self) -> Ints:
        """For each rank, the length of the prefix shared with the rank before. The first is 0."""
        return self._enhanced.lcp

    def lcp_intervals(self, min_length: int = 0) -> Rows:
        """`(length, first rank, end rank)` of each branching node, children before parents."""
        return Rows(_queries.lcp_intervals(self.lcp, length_option("min_length", min_length, 0)))

    def __getstate__(self) -> dict[str, object]:
        return {"names": self.names, "_arrays": self._enhanced, "_unverified": None}

    @property
    def _corpus(self) -> Corpus:
        return self._arrays.corpus

    @property
    def _enhanced(self) -> EnhancedSuffixArray:
        self._verify()
        return self._arrays

    def _verify(self) -> None:
        if self._unverified:
            self._unverified.verify()
            self._unverified = None

    def _matched_length(self, pattern: Ints) -> int:
        return _queries.search(self._corpus.codes, self._arrays.suffixes, pattern)[0]

    def _occurrences(self, pattern: Ints) -> Ints:
        length, first, end = _queries.search(self._corpus.codes, self._arrays.suffixes, pattern)
        return self._arrays.suffixes[first : end if length == len(pattern) - 1 else first]

    def _matching_statistics(self, query: Ints) -> Ints:
        index = self._enhanced
        return _queries.matching_statistics(
            index.corpus.codes, index.suffixes, index.inverse, index.minima, query
        )
