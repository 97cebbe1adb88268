"""A suffix array with the tables that are derived from it, each made when first needed."""

from collections.abc import Callable

import numpy as np

from adp.lazy import cached_property
from adp.text.corpus import Corpus, Ints
from adp.text.suffixes import _queries, _sorting
from adp.text.suffixes.sorting import induced_sort

# The codes, the suffix array, the LCP array and the table that it is made in.
BYTES_A_LETTER = 13


class Enhanced:
    """The sorted suffixes of a corpus, less those that start with code 0."""

    def __init__(self, corpus: Corpus, suffixes: Ints, lcp: Ints | None = None) -> None:
        self.corpus, self.suffixes = corpus, _frozen(suffixes)
        if lcp is not None:
            self.lcp = _frozen(lcp)

    @classmethod
    def of(cls, corpus: Corpus, sort: Callable[[Ints], Ints] = induced_sort) -> "Enhanced":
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
    def minima(self) -> _queries.Minima:
        return _queries.Minima(self.lcp)

    def __reduce__(self) -> tuple[object, ...]:
        return Enhanced, (self.corpus, self.suffixes)


def _frozen(array: Ints) -> Ints:
    # The kernels trust these arrays, and users are handed the very same ones.
    array.flags.writeable = False
    return array
