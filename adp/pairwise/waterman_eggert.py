"""The best local alignments that share no pair of letters (Waterman and Eggert 1987).

The table is kept only along the edges of its tiles. Once an alignment's pairs are forbidden, the
tiles that it crosses are filled again, and then those whose edges have changed. After a first pass
of O(mn), an alignment of length k costs about O(k^2).

>>> [each.spans for each in nonoverlapping_alignments("GATTACA", "GATTACACCGATTAC", min_score=10)]
[((0, 7), (0, 7)), ((0, 6), (9, 15))]
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from adp.io import as_text
from adp.pairwise import _kernels
from adp.pairwise.scheme import EncodedPair, check_memory, encode_and_scale, with_identities
from adp.sequences.alignment import Alignment
from adp.sequences.scoring import Number, number

Cell = tuple[int, int]

_TILE = 256
_BYTES_AN_EDGE_CELL = 16


def nonoverlapping_alignments(
    x: object,
    y: object,
    *,
    min_score: Number = 0,
    match: Number | None = None,
    mismatch: Number | None = None,
    matrix: object = None,
    gap_open: Number = -5,
    gap_extend: Number = -2,
    ignore_case: bool = True,
) -> Iterator[Alignment]:
    """Local alignments, lazily and best first, down to `min_score` and while they score above zero.

    Each is the best that pairs no two positions which an earlier one has paired.
    """
    x, y = as_text(x), as_text(y)
    pair = encode_and_scale(x, y, match, mismatch, matrix, (gap_open, gap_extend), ignore_case)
    least = min_score if min_score == -math.inf else number("min_score", min_score)
    return _alignments(x, y, _Table(pair), least)


class _Table:
    """`_across[r]` is the row of cells above tile row r, `_down[c]` the column left of column c."""

    def __init__(self, pair: EncodedPair) -> None:
        self.pair = pair
        m, n = map(len, pair.codes)
        self.shape = rows, columns = -(-m // _TILE), -(-n // _TILE)
        edges = _BYTES_AN_EDGE_CELL * ((rows + 1) * n + (columns + 1) * m)
        check_memory(edges, "this table", "align shorter parts")
        self._across = np.zeros((rows + 1, n, 2), np.int64)
        self._down = np.zeros((columns + 1, m, 2), np.int64)
        self._taken: defaultdict[Cell, list[Cell]] = defaultdict(list)
        # Each tile's best pair as (-score, i, j), so that the least is the best and the earliest.
        self.tops: dict[Cell, tuple[int, int, int]] = {}

    def update(self, tiles: Iterable[Cell]) -> None:
        """Fill these tiles, and each that a change reaches."""
        queued = set(tiles)
        pending = sorted(queued)
        while pending:
            row, column = tile = heapq.heappop(pending)
            down, across = _extent(row), _extent(column)
            below, beside, (score, i, j) = self._fill(tile, None)
            self.tops[tile] = -score, down.start + i, across.start + j
            reached = []
            if not np.array_equal(below, self._across[row + 1, across]):
                reached += [(row + 1, column), (row + 1, column + 1)]
            if not np.array_equal(beside, self._down[column + 1, down]):
                reached += [(row, column + 1)]
            self._across[row + 1, across], self._down[column + 1, down] = below, beside
            for each in reached:
                if each not in queued and each[0] < self.shape[0] and each[1] < self.shape[1]:
                    queued.add(each)
                    heapq.heappush(pending, each)

    def take(self, i: int, j: int) -> tuple[str, Cell, set[Cell]]:
        """Forbid the alignment that ends in a pair. Gives its path, its start and its tiles."""
        moves, traced, touched = np.empty((_TILE, _TILE), np.uint8), None, set()
        path: list[str] = []
        while True:
            tile, place = (i // _TILE, j // _TILE), (i % _TILE, j % _TILE)
            if tile != traced:
                self._fill(traced := tile, moves)
            move = moves.item(place)
            step = _kernels.local_column(move, path[-1]) if path else "M"
            path.append(step)
            if step == "M":
                self._taken[tile].append(place)
                touched.add(tile)
                if _kernels.local_starts(move):
                    return "".join(reversed(path)), (i, j), touched
            i, j = i - (step != "I"), j - (step != "D")

    def _fill(
        self, tile: Cell, moves: NDArray[np.uint8] | None
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], tuple[int, int, int]]:
        row, column = tile
        (x, y), down, across = self.pair.codes, _extent(row), _extent(column)
        below, beside = self._across[row, across].copy(), self._down[column, down].copy()
        corner = self._across.item(row, across.start - 1, 0) if column else 0
        taken = None
        if tile in self._taken:
            taken = np.zeros((_TILE, _TILE), np.uint8)
            taken[tuple(zip(*self._taken[tile], strict=True))] = 1
        scheme = self.pair.scheme
        top = _kernels.local_tile(x[down], y[across], scheme, corner, below, beside, taken, moves)
        return below, beside, top


def _alignments(x: str, y: str, table: _Table, min_score: Number) -> Iterator[Alignment]:
    scheme, (first, second) = table.pair.scheme, table.pair.folded
    table.update(product(range(table.shape[0]), range(table.shape[1])))
    while True:
        negated, i, j = min(table.tops.values(), default=(0, 0, 0))
        score = scheme.unscaled(-negated)
        if score <= 0 or score < min_score:
            return
        path, starts, tiles = table.take(i, j)
        operations = with_identities(path, first[starts[0] : i + 1], second[starts[1] : j + 1])
        yield Alignment.from_operations(score, x, y, operations, starts)
        table.update(tiles)


def _extent(tile: int) -> slice:
    return slice(tile * _TILE, (tile + 1) * _TILE)
