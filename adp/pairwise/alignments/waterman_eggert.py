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
from adp.pairwise.alignments import _kernels
from adp.pairwise.scheme import EncodedPair, check_memory, encode_and_scale, mark_matches
from adp.sequences.alignment import Alignment
from adp.sequences.scoring import Number, number

Cell = tuple[int, int]

_TILE = 256
# A cell has one score for each way to end: in a pair, a deletion or an insertion. Its traceback
# has two bits for each, which name the state before it, or say that the alignment begins here.
_STATES, _BEGIN = "MDI", 3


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
    """The tiles' edges: `_across[r]` lies above tile row r, and `_down[c]` left of column c."""

    def __init__(self, pair: EncodedPair) -> None:
        self.pair = pair
        m, n = map(len, pair.codes)
        self.shape = rows, columns = -(-m // _TILE), -(-n // _TILE)
        kind = np.dtype(np.int32 if pair.scheme.bound < 2**31 else np.int64)
        edges = len(_STATES) * kind.itemsize * (rows * n + columns * m)
        check_memory(edges, "this table", "align shorter parts")
        self._across = np.zeros((rows, 1 + n, len(_STATES)), kind)
        self._down = np.zeros((columns, m, len(_STATES)), kind)
        self._taken: defaultdict[Cell, list[Cell]] = defaultdict(list)
        # Each tile's best pair as (-score, i, j), so that the least is the best and the earliest.
        self.best_pairs: dict[Cell, tuple[int, int, int]] = {}

    def update(self, tiles: Iterable[Cell]) -> None:
        """Fills these tiles, and then every tile whose upper or left edge has changed."""
        queued = set(tiles)
        pending = sorted(queued)
        while pending:
            row, column = tile = heapq.heappop(pending)
            down, across = _extent(row), _extent(column)
            below, beside, (score, i, j) = self._fill(tile, None)
            self.best_pairs[tile] = -score, down.start + i, across.start + j
            reached = []
            if row + 1 < self.shape[0] and _replace(self._across[row + 1, 1:][across], below):
                reached += [(row + 1, column), (row + 1, column + 1)]
            if column + 1 < self.shape[1] and _replace(self._down[column + 1, down], beside):
                reached += [(row, column + 1)]
            for each in reached:
                if each not in queued and each[1] < self.shape[1]:
                    queued.add(each)
                    heapq.heappush(pending, each)

    def take(self, i: int, j: int) -> tuple[str, Cell, set[Cell]]:
        """Forbids the alignment that ends at (i, j), and returns its path, start and tiles."""
        trace, traced, touched = np.empty((_TILE, 1 + _TILE), np.uint8), None, set()
        path, state = [], 0
        while True:
            tile, place = (i // _TILE, j // _TILE), (i % _TILE, 1 + j % _TILE)
            if tile != traced:
                self._fill(traced := tile, trace)
            step, state = _STATES[state], trace.item(place) >> 2 * state & 3
            path.append(step)
            if step == "M":
                self._taken[tile].append(place)
                touched.add(tile)
                if state == _BEGIN:
                    return "".join(reversed(path)), (i, j), touched
            i, j = i - (step != "I"), j - (step != "D")

    def _fill(
        self, tile: Cell, trace: NDArray[np.uint8] | None
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], tuple[int, int, int]]:
        """The last row and column of a tile, and its best pair."""
        row, column = tile
        down, across = _extent(row), _extent(column)
        x, y = self.pair.codes[0][down], self.pair.codes[1][across]
        rows = np.empty((2, 1 + len(y), len(_STATES)), np.int64)
        rows[0] = self._across[row, across.start : across.stop + 1]
        beside, taken = self._down[column, down].astype(np.int64), None
        if tile in self._taken:
            taken = np.zeros((_TILE, 1 + _TILE), np.uint8)
            taken[tuple(zip(*self._taken[tile], strict=True))] = 1
        top = _kernels.local_tile(x, y, self.pair.scheme, rows, beside, taken, trace)
        return rows[len(x) % 2, 1:], beside, top


def _alignments(x: str, y: str, table: _Table, min_score: Number) -> Iterator[Alignment]:
    scheme, (first, second) = table.pair.scheme, table.pair.folded
    table.update(product(range(table.shape[0]), range(table.shape[1])))
    while True:
        negated, i, j = min(table.best_pairs.values(), default=(0, 0, 0))
        score = scheme.unscaled(-negated)
        if score <= 0 or score < min_score:
            return
        path, starts, tiles = table.take(i, j)
        operations = mark_matches(path, first[starts[0] : i + 1], second[starts[1] : j + 1])
        yield Alignment.from_operations(score, x, y, operations, starts)
        table.update(tiles)


def _replace(edge: NDArray[np.int64], cells: NDArray[np.int64]) -> bool:
    """Stores the cells in the edge of a tile, and says whether a positive score has changed."""
    cells = np.maximum(cells, 0)
    changed = bool((edge != cells).any())
    edge[:] = cells
    return changed


def _extent(tile: int) -> slice:
    return slice(tile * _TILE, (tile + 1) * _TILE)
