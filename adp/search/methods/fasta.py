"""FASTA (Pearson and Lipman, 1988): hot spots, joined into diagonal runs, joined into chains.

A hot spot is a shared word. Time is linear in the hot spots, plus O(z log z) for z runs.
"""

from collections import Counter

import numpy as np

from adp.search import _kernels
from adp.search.alphabets import DNA, PROTEIN
from adp.search.chaining import local_chains
from adp.search.masking import seed_codes
from adp.search.methods.method import SeededMethod, Task, exact_words, word_length
from adp.search.packing import Ints
from adp.search.statistics.significance import Significance
from adp.text import QGramIndex

# What a letter of a hot spot earns in a run, where each letter between hot spots costs 1.
_REWARDS = {DNA: 4, PROTEIN: 12}
# A run may be this far below the trigger and still be chained.
_WEAKEST_BITS = 4
# Beyond a gap's opening, a link costs one gap extension for this many letters that it skips.
_LETTERS_AN_EXTENSION = 8


def diagonal_counts(x: object, y: object, q: int) -> dict[int, int]:
    """The number of hot spots, or shared q-grams, on each diagonal `j - i` that has any.

    >>> diagonal_counts("freizeit", "zeitgeist", 2)
    {-4: 3, -1: 1, 0: 1, 3: 1}
    """
    hits = QGramIndex(y, q).hits(x).array
    return dict(sorted(Counter((hits[:, 1] - hits[:, 0]).tolist()).items()))


def fasta_score(x: object, y: object, q: int) -> int:
    """The most hot spots on any one diagonal."""
    return max(diagonal_counts(x, y, q).values(), default=0)


class Fasta(SeededMethod):
    """The runs of each chain that scores well enough are extended with gaps."""

    query_letters, target_letters = 1 << 13, 1 << 19

    def __init__(
        self, significance: Significance, *, word: int | None = None, mask: bool = True
    ) -> None:
        super().__init__(significance)
        self.word, self.mask = word_length(word, self.alphabet, dna=6, protein=2), mask
        self.shortest_query = 2 * self.word

    def segments(self, task: Task) -> Ints:
        seeds = seed_codes(task.queries, self.word, self.mask)
        entries = exact_words(seeds, self.word, self.alphabet)
        lookup = _kernels.WordTable(entries, self.word, self.alphabet.size)
        triggers = self.triggers(task)
        leeway = self.significance.law.drop_of(_WEAKEST_BITS)
        weakest = max(1, min(self.trigger - leeway, triggers.min()))
        codes = task.queries.codes, task.targets.codes
        runs = _kernels.diagonal_runs(
            *codes, self.scoring.table, lookup, _REWARDS[self.alphabet], int(weakest)
        )
        queries = task.queries.number_at(runs[:, 0])
        pairs = queries * len(task.targets) + task.targets.number_at(runs[:, 1])
        passed: Ints = runs[self._chain_scores(runs, pairs) >= triggers[queries]]
        return passed

    def _chain_scores(self, runs: Ints, pairs: Ints) -> Ints:
        # Each pair's runs are moved right of the last pair's and below them, so no chain has both.
        shifts = np.unique(pairs, return_inverse=True)[1] << 31
        fragments = np.column_stack([runs[:, 0] + shifts, runs[:, 1] - shifts, runs[:, 2]])
        weights = runs[:, 3] * _LETTERS_AN_EXTENSION
        join = -self.scoring.gap_open * _LETTERS_AN_EXTENSION
        _, scores = local_chains(fragments, weights, join, -self.scoring.gap_extend)
        return scores // _LETTERS_AN_EXTENSION
