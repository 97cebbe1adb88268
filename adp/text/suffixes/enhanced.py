"""A suffix array with its derived tables. Each is built in linear time when first needed."""

from collections.abc import Callable
from typing import Self

import numpy as np

from adp.lazy import cached_property
from adp.text.corpus import Corpus, Ints
from adp.text.suffixes import _queries, _sorting
from adp.text.suffixes.sorting import induced_sort

# The codes take 1 byte. The suffix array, the LCP array and its scratch table take 4 each.
BYTES_PER_LETTER = 13


class EnhancedSuffixArray:
    """The sorted suffixes of a corpus, without those that start with code 0."""

    def __init__(self, corpus: Corpus, suffixes: Ints, lcp: Ints | None = None) -> None:
        self.corpus, self.suffixes = corpus, _frozen(suffixes)
        if lcp is not None:
            self.lcp = _frozen(lcp)

    @classmethod
    def of(cls, corpus: Corpus, sort: Callable[[Ints], Ints] = induced_sort) -> Self:
        stops = len(corpus.codes) - np.count_nonzero(corpus.codes)
        return cls(corpus, sort(corpus.codes)[stops:])

    @cached_property
    def lcp(self) -> Ints:
        return _frozen(_sorting.kasai(self.corpus.codes, self.suffixes))

    @cached_property
    def inverse(self) -> Ints:
        ranks = np.full(len(self.corpus.codes) - 1, -1, np.int32)
        ranks[self.suffixes] = np.arange(len(self.suffixes), dtype=np.int32)
        return _frozen(ranks)

    @cached_property
    def minima(self) -> _queries.RangeMinima:
        return _queries.RangeMinima(self.lcp)

    def __reduce__(self) -> tuple[object, ...]:
        return EnhancedSuffixArray, (self.corpus, self.suffixes)


Enhanced = EnhancedSuffixArray  # The name in the pickles of release 0.1.0.


def _frozen(array: Ints) -> Ints:
    # Users get these arrays without a copy, and the kernels do not check their entries.
    array.flags.writeable = False
    return array
