"""Maximal repeats and maximal exact matches, in time linear in the text and the answer.

The suffixes that share their first `min_length` letters form a block of the suffix array. Each
maximal match is one choice of suffixes from a block that do not all follow the same letter, and its
length is their common prefix. With a block sorted by that letter, the choices form Cartesian
products of ranges. So they can be counted before they are listed, and listed in batches.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from adp.errors import LimitError
from adp.settings import check_memory
from adp.text.corpus import Ints
from adp.text.suffixes import _queries
from adp.text.suffixes.enhanced import EnhancedSuffixArray

_BATCH = 1 << 16
_LETTER_BITS = 21
# A table is held, sorted and copied into its final form.
_COPIES = 3
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


@dataclass(frozen=True)
class RangeProducts:
    """Tuples of suffixes, as Cartesian products of ranges of `ranks`. In product p, the range of
    item i starts at `firsts[i, p]` and has `sizes[i, p]` entries."""

    index: EnhancedSuffixArray
    ranks: Ints
    firsts: Ints
    sizes: Ints
    unordered: bool = False

    @property
    def count(self) -> float:
        with np.errstate(over="ignore"):
            return float(self.sizes.prod(axis=0, dtype=float).sum())

    def tables(self) -> Iterator[Ints]:
        """Yields the tuples in batches. A row is each suffix's position and the match's length."""
        if self.count >= 2.0**62:
            raise LimitError("there are over 10^18 maximal matches; raise min_length")
        volumes = self.sizes.prod(axis=0)
        ends = np.cumsum(volumes)
        for start in range(0, total := int(volumes.sum()), _BATCH):
            numbers = np.arange(start, min(start + _BATCH, total))
            product = np.searchsorted(ends, numbers, "right")
            numbers -= ends[product] - volumes[product]
            chosen = []
            for firsts, sizes in zip(self.firsts, self.sizes, strict=True):
                numbers, digits = np.divmod(numbers, sizes[product])
                chosen.append(self.ranks[firsts[product] + digits])
            yield self._table(np.array(chosen))

    def _table(self, ranks: Ints) -> Ints:
        positions = self.index.suffixes[ranks]
        if self.unordered:
            positions.sort(axis=0)
        lengths = self.index.minima.common_lengths(ranks.min(axis=0), ranks.max(axis=0))
        return np.column_stack([*positions, lengths])


def repeats(index: EnhancedSuffixArray, min_length: int) -> Iterator[RangeProducts]:
    """Finds maximal repeats, pairing each suffix with those in its block after a greater letter."""
    for ranks, blocks in _blocks(index, min_length):
        ranks, keys = _by_left_letter(index, ranks, blocks)
        in_order = np.arange(len(ranks))
        others = np.where(_letter(keys), np.searchsorted(keys, keys, "right"), in_order + 1)
        sizes = np.searchsorted(blocks, blocks, "right") - others
        firsts, sizes = np.array([in_order, others]), np.array([np.ones_like(sizes), sizes])
        yield RangeProducts(index, ranks, firsts, sizes, unordered=True)


def matches(index: EnhancedSuffixArray, starts: Ints, min_length: int) -> Iterator[RangeProducts]:
    """Finds maximal exact matches among the parts of the corpus that begin at `starts`."""
    k = len(starts)
    for ranks, blocks in _blocks(index, min_length):
        parts = np.searchsorted(starts, index.suffixes[ranks], "right") - 1
        ranks, keys = _by_left_letter(index, ranks, blocks * k + parts)
        groups = keys >> _LETTER_BITS
        present = np.bincount(np.unique(groups) // k)
        first_keys = np.unique(keys[(groups % k == 0) & (present[groups // k] == k)])
        # For each letter that precedes a suffix of the first part, find each part's range in the
        # block, and the range within it of the suffixes that follow the same letter.
        wanted = first_keys + (np.arange(k)[:, None] << _LETTER_BITS)
        first, end = (np.searchsorted(groups, wanted >> _LETTER_BITS, side) for side in _SIDES)
        same_first, same_end = (np.searchsorted(keys, wanted, side) for side in _SIDES)
        # Nothing comes before the start of a text, so it differs even from another start.
        same_end[1:] = np.where(_letter(first_keys), same_end[1:], same_first[1:])
        for part in range(1, k):
            # This part is the first to follow another letter: a smaller one, or a greater.
            for low, high in ((first, same_first), (same_end, end)):
                firsts = np.vstack([same_first[:part], low[part], first[part + 1 :]])
                sizes = np.vstack([same_end[:part], high[part], end[part + 1 :]]) - firsts
                filled = sizes.all(axis=0)
                yield RangeProducts(index, ranks, firsts[:, filled], sizes[:, filled])


def stream(batches: Iterable[RangeProducts]) -> Iterator[Ints]:
    return (table for products in batches for table in products.tables())


def collect(batches: Iterable[RangeProducts], columns: int, what: str, streaming: str) -> Ints:
    """Joins all rows in one table. Raises `LimitError` as soon as their count is too high."""
    tables, count = [np.empty((0, columns), np.int64)], 0.0
    advice = f"raise min_length or ADP_MEMORY, or stream them with {streaming}"
    for products in batches:
        count += products.count
        check_memory(f"{count:,.0f} or more {what}", count * columns * 8 * _COPIES, advice)
        tables.extend(products.tables())
    return np.concatenate(tables)


def _blocks(index: EnhancedSuffixArray, min_length: int) -> Iterator[tuple[Ints, Ints]]:
    """Yields, in batches, the ranks of the blocks that hold a match and each rank's block."""
    rank = 0
    while rank < len(index.suffixes):
        bounds, rank = _queries.left_diverse_blocks(
            index.corpus.codes, index.suffixes, index.lcp, min_length, rank, _BATCH
        )
        if len(bounds):
            sizes = bounds[:, 1] - bounds[:, 0]
            blocks = np.repeat(np.arange(len(sizes)), sizes)
            yield np.arange(len(blocks)) + (bounds[:, 1] - np.cumsum(sizes))[blocks], blocks


def _by_left_letter(index: EnhancedSuffixArray, ranks: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """Sorts the ranks by group and then by the letter before the suffix. Returns the keys too."""
    # Position -1 is the last, which holds the 0 that ends the corpus.
    keys = groups << _LETTER_BITS | index.corpus.codes[index.suffixes[ranks] - 1]
    order = np.argsort(keys, kind="stable")
    return ranks[order], keys[order]


def _letter(keys: Ints) -> Ints:
    return keys & ((1 << _LETTER_BITS) - 1)
