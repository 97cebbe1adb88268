"""BLAT (Kent, 2002): clumps of hits in an index of the database's non-overlapping words.

The index takes time linear in the database, and a query O(h log h) for its h hits.
"""

from collections.abc import Iterator

import numpy as np

from adp.search.alphabets import DNA
from adp.search.buckets import in_full_buckets
from adp.search.masking import seed_codes
from adp.search.methods.method import SeededMethod, Task, word_length
from adp.search.packing import Ints, Packed
from adp.search.statistics.significance import Significance
from adp.text import QGramIndex
from adp.text.corpus import length_option

# The hits of a clump are this near in their diagonals, and in their positions for each hit.
_GAP_LIMIT, _WINDOW_LIMIT = 2, 100
# Words that are more frequent than this, and than chance explains, are left out.
_MOST_COPIES = 1024


class Blat(SeededMethod):
    """A clump needs `min_hits` hits. With `one_mismatch`, a word may differ in one letter."""

    target_letters = 1 << 23

    def __init__(
        self,
        significance: Significance,
        *,
        word: int | None = None,
        min_hits: int | None = None,
        one_mismatch: bool = False,
        mask: bool = True,
    ) -> None:
        super().__init__(significance)
        self.word = word_length(word, self.alphabet, dna=11, protein=5)
        default = 2 if self.alphabet == DNA else 1
        self.min_hits = length_option("min_hits", default if min_hits is None else min_hits)
        self.one_mismatch, self.mask = one_mismatch, mask
        self.shortest_query = (self.min_hits + 1) * self.word - 1

    def prepare(self, targets: Packed) -> QGramIndex:
        text, wildcards = targets.codes.tobytes(), self.alphabet.wildcards
        return QGramIndex(text, self.word, step=self.word, wildcards=wildcards)

    def segments(self, task: Task) -> Ints:
        seeds = seed_codes(task.queries, self.word, self.mask)
        by_chance = len(task.targets.codes) // self.word // self.alphabet.size**self.word
        most = _MOST_COPIES + 4 * by_chance
        hits = np.concatenate(
            [task.prepared.hits(each.tobytes(), most).array for each in self._spellings(seeds)]
        )
        diagonals, reach = hits[:, 1] - hits[:, 0], _WINDOW_LIMIT * self.min_hits
        clumped = in_full_buckets(diagonals, _GAP_LIMIT, hits[:, 1], reach, self.min_hits)
        segments = self.segments_around(task, hits[clumped], self.word)
        triggers = self.triggers(task)[task.queries.number_at(segments[:, 0])]
        passed: Ints = segments[segments[:, 3] >= triggers]
        return passed

    def _spellings(self, codes: Ints) -> Iterator[Ints]:
        """The queries, and then copies in which every word has one letter changed."""
        yield codes
        size = self.alphabet.size
        for offset in range(self.word if self.one_mismatch else 0):
            letters = codes[offset :: self.word]
            for change in range(1, size):
                changed = codes.copy()
                changed[offset :: self.word] = np.where(
                    letters < size, (letters + change) % size, letters
                )
                yield changed
