"""Finds what sequences have in common: MUMs, MEMs and the longest common substring.

All three use one suffix array of all the sequences, and take time linear in it and the answer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from adp.errors import InputError
from adp.text.corpus import Corpus, Ints, Text, is_many, length_option, same_kind, whole_number
from adp.text.rows import Rows, sorted_rows
from adp.text.strands import other_strand, signs_of
from adp.text.suffixes import _queries, maximal
from adp.text.suffixes.enhanced import BYTES_PER_LETTER, EnhancedSuffixArray


def mums(
    *sequences: object, min_length: int = 20, strand: str = "forward", wildcards: Text = ""
) -> Rows:
    """Maximal unique matches: substrings that occur once in each sequence and cannot be extended.

    Each row is a start in every sequence and then the length, in sorted order. `strand` is
    `"forward"`, `"reverse"` or `"both"`, and applies to every sequence but the first. Starts are
    always on the forward strand. With `"both"`, a row ends in 1 or -1 for each of those sequences.
    The letters in `wildcards`, such as `"N"`, match nothing.

    Two sequences are compared one strand at a time, as by MUMmer. With more, and `"both"`, a match
    must be unique over the two strands together, as in Mauve.

    >>> mums("ccttcgt", "ctgtcgt", min_length=2)
    [(1, 0, 2), (3, 3, 4)]
    """
    comparisons = _comparisons(sequences, min_length, strand, wildcards)
    return sorted_rows([each.unique_matches() for each in comparisons])


def mems(
    *sequences: object, min_length: int = 20, strand: str = "forward", wildcards: Text = ""
) -> Rows:
    """Maximal exact matches: as `mums`, but one for every choice of occurrences, unique or not.

    >>> mems("abab", "bab", min_length=2)
    [(0, 1, 2), (1, 0, 3)]
    """
    comparisons = _comparisons(sequences, min_length, strand, wildcards)
    return sorted_rows([each.exact_matches() for each in comparisons])


def iter_mems(
    *sequences: object, min_length: int = 20, strand: str = "forward", wildcards: Text = ""
) -> Iterator[Rows]:
    """The rows of `mems` in batches and in no set order, for answers that do not fit in memory."""
    comparisons = _comparisons(sequences, min_length, strand, wildcards)
    return (Rows(table) for each in comparisons for table in each.stream_matches())


def longest_common_substring(*texts: object, at_least: int | None = None) -> Text:
    """The longest string in all the texts, or in `at_least` of them. Ties go to the smallest.

    >>> longest_common_substring("banana", "ananas", "cabana")
    'ana'
    """
    given = _unpacked(texts)
    corpus = Corpus.of(given, "a suffix array", BYTES_PER_LETTER)
    quorum = len(given) if at_least is None else whole_number("at_least", at_least, 1)
    if quorum > len(given):
        raise InputError(f"at_least is {quorum}, but there are only {len(given)} texts")
    if quorum == 1:
        return min(given, key=lambda text: (-len(text), text))
    index = EnhancedSuffixArray.of(corpus)
    start, length = _queries.longest_common(index.suffixes, index.lcp, corpus.starts, quorum)
    return corpus.decode(start, start + length)


@dataclass(frozen=True)
class _Comparison:
    """A corpus of the first sequence, followed by the strands `signs` of each other sequence."""

    corpus: Corpus
    signs: str
    show_strands: bool
    min_length: int

    @property
    def starts(self) -> Ints:
        """Where each sequence, with all its strands, begins."""
        return np.append(0, self.corpus.starts[1 :: len(self.signs)])

    def unique_matches(self) -> Ints:
        index = EnhancedSuffixArray.of(self.corpus)
        arrays = self.corpus.codes, index.suffixes, index.lcp, self.starts
        return self._in_sequences(_queries.unique_matches(*arrays, self.min_length))

    def exact_matches(self) -> Ints:
        batches = maximal.matches(EnhancedSuffixArray.of(self.corpus), self.starts, self.min_length)
        table = maximal.collect(batches, len(self.starts) + 1, "MEMs", "iter_mems")
        return self._in_sequences(table)

    def stream_matches(self) -> Iterator[Ints]:
        batches = maximal.matches(EnhancedSuffixArray.of(self.corpus), self.starts, self.min_length)
        return map(self._in_sequences, maximal.stream(batches))

    def _in_sequences(self, table: Ints) -> Ints:
        """Converts positions in the corpus to positions on each sequence's forward strand."""
        positions, lengths = table[:, 1:-1], table[:, -1:]
        pieces = self.corpus.sequence_of(positions)
        forward = np.array([sign == "+" for sign in self.signs])[(pieces - 1) % len(self.signs)]
        starts = np.where(
            forward,
            positions - self.corpus.starts[pieces],
            self.corpus.ends[pieces] - positions - lengths,
        )
        strands = [np.where(forward, 1, -1)] if self.show_strands else []
        return np.hstack([table[:, :1], starts, lengths, *strands])


def _comparisons(
    sequences: Sequence[object], min_length: int, strand: str, wildcards: Text
) -> list[_Comparison]:
    min_length = length_option("min_length", min_length)
    signs, texts = signs_of(strand), _unpacked(sequences)
    if len(texts) < 2:
        raise InputError(f"matches are between two or more sequences, and {len(texts)} was given")
    first, *others = texts
    comparisons = []
    # One strand at a time takes two thirds of the memory.
    for chosen in signs if len(others) == 1 else [signs]:
        pieces = [
            text if sign == "+" else other_strand(text, first) for text in others for sign in chosen
        ]
        corpus = Corpus.of([first, *pieces], "a suffix array", BYTES_PER_LETTER, wildcards)
        comparisons.append(_Comparison(corpus, chosen, len(signs) == 2, min_length))
    return comparisons


def _unpacked(given: Sequence[Any]) -> list[Text]:
    """The texts, whether they came as arguments or as one list."""
    if given and isinstance(given[-1], int):
        raise InputError(f"{given[-1]} is no sequence; options such as min_length go by name")
    return same_kind(given[0] if len(given) == 1 and is_many(given[0]) else given)
