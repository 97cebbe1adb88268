"""BLAST (Altschul and others, 1990 and 1997): hits of similar words, extended by X-drop.

Time is linear in the database, the word hits and the cells that the extensions visit.
"""

import math

from adp.errors import InputError, LimitError
from adp.search import _kernels
from adp.search.alphabets import PROTEIN
from adp.search.masking import seed_codes
from adp.search.methods.method import SeededMethod, Task, exact_words, word_length
from adp.search.packing import Ints
from adp.search.statistics.significance import Significance
from adp.sequences.scoring import number
from adp.settings import memory_budget

# The default threshold in nats, which is 11 for words of three letters under BLOSUM62.
_NATS, _NATS_A_LETTER = 0.65, 0.95
# The neighbours of one word are listed without a memory check, so their number is bounded here.
_MOST_WORDS = 1 << 24
_BYTES_A_NEIGHBOUR = 100


class Blast(SeededMethod):
    """A word of the target is a hit if it equals one of the query, or scores `threshold` with it.

    With `two_hit`, a hit is extended only if another lies up to 40 letters back on its diagonal,
    and to the right only if the extension to the left reaches that one.
    """

    def __init__(
        self,
        significance: Significance,
        *,
        word: int | None = None,
        threshold: float | None = None,
        two_hit: bool | None = None,
        mask: bool = True,
    ) -> None:
        super().__init__(significance)
        self.word, self.mask = word_length(word, self.alphabet, dna=9, protein=3), mask
        is_protein = self.alphabet == PROTEIN
        self.two_hit = is_protein if two_hit is None else two_hit
        self.shortest_query = self.word * (1 + self.two_hit)
        if is_protein:
            self.query_letters, self.target_letters = 1 << 14, 1 << 20
        else:
            self.query_letters, self.target_letters = 1 << 17, 1 << 22
        can_list = self.alphabet.size**self.word <= _MOST_WORDS
        self.threshold = None
        if threshold is not None:
            if not can_list:
                raise InputError(f"words of {self.word} letters are too long to have a threshold")
            units = math.ceil(number("threshold", threshold) * self.scoring.scale)
            self.threshold = max(-(2**40), min(units, 2**40))
        elif is_protein and can_list:
            nats = _NATS + _NATS_A_LETTER * self.word
            self.threshold = round(nats / significance.ungapped.lambda_)

    def segments(self, task: Task) -> Ints:
        seeds = seed_codes(task.queries, self.word, self.mask)
        lookup = _kernels.WordTable(self.neighbourhood(seeds), self.word, self.alphabet.size)
        triggers = self.triggers(task)
        codes, least = (task.queries.codes, task.targets.codes), int(triggers.min())
        segments = _kernels.blast_segments(
            *codes, self.scoring.table, lookup, self.two_hit, self.ungapped_drop, least
        )
        passed: Ints = segments[segments[:, 3] >= triggers[task.queries.number_at(segments[:, 0])]]
        return passed

    def neighbourhood(self, codes: Ints) -> Ints:
        """Rows of a word and a position that it seeds."""
        if self.threshold is None:
            return exact_words(codes, self.word, self.alphabet)
        most = min(memory_budget() // _BYTES_A_NEIGHBOUR, 2**30)
        entries = _kernels.neighbourhood(
            codes, self.scoring.table, self.word, self.alphabet.size, self.threshold, most
        )
        if entries is None:
            raise LimitError(
                f"the queries' words have over {most:,} neighbours, more than the memory budget "
                "holds; raise the threshold, shorten the word, or raise ADP_MEMORY"
            )
        return entries
