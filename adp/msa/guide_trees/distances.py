"""Distances between sequences: from shared words, or from the identities in an alignment.

For k sequences of length n, a matrix of either kind takes O(k²n) time.
"""

from collections.abc import Callable

import numpy as np

from adp.errors import InputError
from adp.msa import _rows
from adp.msa.alignment import MultipleAlignment, family_of
from adp.msa.family import Array, Family
from adp.settings import check_memory

DistanceFunction = Callable[[Array, Array], Array]
"""The matrix of distances between two lists of sequences, given by their numbers."""

# Amino acids that replace each other often count as one letter, so that distant relatives still
# share words.
_CLASSES = ("AGST", "C", "DENQBZ", "FWY", "HKR", "ILMVJ", "P")
_LONGEST_WORD = 32
_SATURATED = 0.8


def kmer_distances(sequences: object, k: int | None = None) -> Array:
    """One minus the share of the shorter sequence's words of length `k` that the other has too.

    Proteins are spelt in seven classes of amino acids. By default `k` grows with the lengths.
    """
    if k is not None and not (hasattr(k, "__index__") and 1 <= k <= _LONGEST_WORD):
        raise InputError(f"k must be a whole number from 1 to {_LONGEST_WORD}, not {k!r}")
    family = Family.of(sequences)
    return _all_pairs(kmer_distance_function(family, k), len(family))


def kimura_distances(alignment: object) -> Array:
    """Substitutions for each site, estimated from the share of equal letters in each two rows."""
    alignment = MultipleAlignment.from_rows(alignment)
    distances = kimura_distance_function(family_of(alignment), alignment.layout)
    return _all_pairs(distances, len(alignment))


def _all_pairs(distances: DistanceFunction, count: int) -> Array:
    check_memory(f"the distances between {count:,} sequences", 8 * count**2)
    return distances(np.arange(count), np.arange(count))


def kmer_distance_function(family: Family, k: int | None = None) -> DistanceFunction:
    words, starts = _words(family, k)
    counts, marks = np.diff(starts), np.zeros(words.max(initial=0) + 1, np.uint8)

    def row(first: int, others: Array) -> Array:
        shared = _rows.shared_words(words, starts, first, others, marks)
        distances: Array = 1 - shared / np.minimum(counts[first], counts[others]).clip(1)
        return distances

    return lambda rows, columns: _matrix(row, rows, columns)


def kimura_distance_function(family: Family, layout: Array) -> DistanceFunction:
    coded = family.coded_rows(layout)

    def row(first: int, others: Array) -> Array:
        seen = _rows.differences(coded, first, others, len(family.letters), family.lengths)
        return corrected(family, seen)

    return lambda rows, columns: _matrix(row, rows, columns)


def corrected(family: Family, differences: Array) -> Array:
    """Corrects the shares of unequal letters for repeated changes at one site.

    The formula is Kimura's (1983), or Jukes and Cantor's (1969) for nucleotides. Near saturation,
    where it would diverge, it continues as a straight line.
    """
    seen = differences / 0.75 if family.is_nucleotide else differences + differences**2 / 5
    bounded = np.minimum(seen, _SATURATED)
    distances: Array = (seen - bounded) / (1 - _SATURATED) - np.log1p(-bounded)
    return 0.75 * distances if family.is_nucleotide else distances


def _matrix(row: Callable[[int, Array], Array], rows: Array, columns: Array) -> Array:
    if not np.array_equal(rows, columns):
        return np.array([row(first, columns) for first in rows])
    matrix = np.zeros((len(rows), len(rows)))
    for k, first in enumerate(rows):
        matrix[k, :k] = matrix[:k, k] = row(first, rows[:k])
    return matrix


def _words(family: Family, k: int | None) -> tuple[Array, Array]:
    """A number for each k-mer of each sequence, and where each sequence's numbers start.

    Each repeat of a k-mer in a sequence gets a new number, so that intersecting two sets of numbers
    counts the shared k-mers with their multiplicities.
    """
    classes = np.arange(len(family.letters))
    if family.alphabet == "protein":
        found = {letter: number for number, each in enumerate(_CLASSES) for letter in each}
        classes = np.array([found.get(letter, len(_CLASSES)) for letter in family.letters], int)
    if k is None:
        variety = 5 if family.alphabet == "protein" else min(4, max(2, len(classes)))
        k = max(1, round(np.log(1 + 8 * np.median(family.lengths)) / np.log(variety)))
    starts = np.cumsum([0, *np.maximum(family.lengths - k + 1, 0)])
    letters = classes[np.concatenate(family.codes)]
    owners = np.repeat(np.arange(len(family)), np.diff(starts))
    places = (
        np.arange(starts[-1]) + (np.cumsum(family.lengths) - family.lengths - starts[:-1])[owners]
    )
    base = int(classes.max(initial=0)) + 1
    words = word_numbers(letters, k, base)[places]
    order = np.argsort(words.astype(np.min_scalar_type(words.max(initial=0))), kind="stable")
    is_new = np.diff(words[order], prepend=-1) != 0
    repeats = _places_in_runs(is_new | (np.diff(owners[order], prepend=-1) != 0))
    room = np.maximum.reduceat(repeats, is_new.nonzero()[0]) + 1
    numbers = np.empty(len(words), np.int32)
    numbers[order] = (np.cumsum(room) - room)[np.cumsum(is_new) - 1] + repeats
    return numbers, starts


def word_numbers(letters: Array, k: int, base: int) -> Array:
    """For each place where `k` letters start, a number that only the same letters have."""
    count = max(0, len(letters) - k + 1)
    words, bound = np.zeros(count, np.int64), 1
    for offset in range(k):
        if bound * base >> 62:
            words, bound = np.unique(words, return_inverse=True)[1], count
        words, bound = words * base + letters[offset : offset + count], bound * base
    return words


def _places_in_runs(begins_run: Array) -> Array:
    places = np.arange(len(begins_run))
    within: Array = places - np.maximum.accumulate(places * begins_run)
    return within
