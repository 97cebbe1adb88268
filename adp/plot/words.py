"""Counts the words that two sequences share in each cell of a dot plot.

After a linear pass, each word takes time in the number of cells in which it starts.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from adp import blas
from adp.plot.figures import Array
from adp.text.suffixes.sorting import qgram_numbers

_PAIRS_AT_ONCE = 1 << 21
_WORDS_AT_ONCE = 2048
# A word in more cells than this is cheaper as a term of a matrix product than as a list of cells.
_COMMON = 4096


def shared_words(x: Array, y: Array, word: int, steps: Sequence[int], backward: bool) -> Array:
    """For each cell of `steps` letters of x and y, the number of equal words that cross it.

    If `backward`, y is given last letter first, and its positions are counted from the other end.
    """
    shape = (-(-len(x) // steps[0]), -(-len(y) // steps[1]))
    crossed = np.zeros(shape)
    if word > min(len(x), len(y)):
        return crossed
    numbers = qgram_numbers(np.concatenate([x, y]), word)
    down, across = np.arange(len(x) - word + 1), np.arange(len(y) - word + 1)
    rows, columns = down // steps[0], (len(y) - 1 - across if backward else across) // steps[1]
    starts = _count_pairs(numbers[down], rows, numbers[len(x) + across], columns, shape)
    offsets = np.unique(np.arange(word)[:, None] // steps, axis=0)
    # Views that run the way the words do.
    source, target = (each[:, :: -1 if backward else 1] for each in (starts, crossed))
    for i, j in offsets.tolist():
        target[i:, j:] += source[: shape[0] - i, : shape[1] - j]
    return crossed


class _Occurrences:
    """The cells along one side in which each word starts, word by word, and how often it does."""

    def __init__(self, words: Array, cells: Array, size: int, vocabulary: int) -> None:
        keys, self.counts = np.unique(words * size + cells, return_counts=True)
        self.words, self.cells = np.divmod(keys, size)
        self.spread = np.bincount(self.words, minlength=vocabulary)
        self.first, self.size = np.cumsum(self.spread) - self.spread, size

    def entries(self, words: Array) -> tuple[Array, Array]:
        """Lists these words' entries, as indexes into `words` and into `cells` and `counts`."""
        sizes = self.spread[words]
        owners = np.repeat(np.arange(len(words)), sizes)
        return owners, np.arange(len(owners)) + (self.first[words] - sizes.cumsum() + sizes)[owners]

    def matrix(self, words: Array) -> Array:
        matrix = np.zeros((len(words), self.size), np.float32)
        owners, entries = self.entries(words)
        matrix[owners, self.cells[entries]] = self.counts[entries]
        return matrix


@blas.one_thread()
def _count_pairs(x: Array, rows: Array, y: Array, columns: Array, shape: tuple[int, int]) -> Array:
    """How many pairs of equal words start in each cell."""
    vocabulary = int(max(x.max(), y.max())) + 1
    down = _Occurrences(x, rows, shape[0], vocabulary)
    across = _Occurrences(y, columns, shape[1], vocabulary)
    cells, counts = down.spread * across.spread, np.zeros(shape)
    common, rare = np.flatnonzero(cells > _COMMON), np.flatnonzero((cells > 0) & (cells <= _COMMON))
    for words in _parts(common, np.ones(len(common)), _WORDS_AT_ONCE):
        counts += down.matrix(words).T @ across.matrix(words)
    for words in _parts(rare, cells[rare], _PAIRS_AT_ONCE):
        _, mine = down.entries(words)
        owners, theirs = across.entries(down.words[mine])
        places = down.cells[mine[owners]] * shape[1] + across.cells[theirs]
        weights = down.counts[mine[owners]] * across.counts[theirs]
        counts += np.bincount(places, weights, counts.size).reshape(shape)
    return counts


def _parts(items: Array, costs: Array, budget: int) -> Iterator[Array]:
    yield from np.split(items, np.flatnonzero(np.diff(costs.cumsum() // budget)) + 1)
