"""Represents an alignment as a path, which is an array with a row for each ungapped piece.

A row holds a start in x, a start in y and a length. What lies between two pieces is a gap.
"""

from collections.abc import Iterator

import numpy as np

from adp.search import _kernels
from adp.search.alphabets import Alphabet
from adp.search.packing import Ints, decode
from adp.search.scoring import Scoring
from adp.search.solvers import Aligners, best_path

KINDS = "=XID"
MATCH, MISMATCH, INSERTION, DELETION = range(4)


class GapCloser:
    """Joins the pieces of a path by optimal global alignments."""

    def __init__(self, scoring: Scoring) -> None:
        self.scoring = scoring
        self._best_pair = int(scoring.table.max())
        self._aligners = Aligners("global", scoring)

    def close(self, x: Ints, y: Ints, anchors: Ints) -> Ints:
        """The path through `anchors`, which are in order, do not overlap, and may be empty."""
        starts = anchors[:-1, :2] + anchors[:-1, 2:]
        sizes = anchors[1:, :2] - starts
        straight = np.column_stack([starts, sizes.min(axis=1)])
        # Stretches of equal length need no gap, unless a second alignment can make up for opening
        # two.
        ceiling = (straight[:, 2] - 1) * self._best_pair + 2 * self.scoring.gap_open
        scores = _kernels.diagonal_scores(x, y, self.scoring.table, straight)
        level = sizes[:, 0] == sizes[:, 1]
        settled = (straight[:, 2] == 0) | (level & (scores >= ceiling))
        parts, alphabet = [anchors], self.scoring.alphabet
        for gap in np.flatnonzero(~settled).tolist():
            (i, j), (down, across) = starts[gap].tolist(), sizes[gap].tolist()
            texts = decode(x[i : i + down], alphabet), decode(y[j : j + across], alphabet)
            result = self._aligners.for_length(min(down, across))(*texts)
            # A score costs far less than a traceback, and mostly shows that no gap is needed.
            if level[gap] and result.score == scores[gap]:
                settled[gap] = True
            else:
                parts.append(best_path(result) + np.array([i, j, 0]))
        pieces = np.concatenate([*parts, straight[settled]])
        pieces = pieces[pieces[:, 2] > 0]
        return merge_adjacent(pieces[np.argsort(pieces[:, 0])])

    def runs(self, x: Ints, y: Ints, path: Ints) -> Ints:
        """Rows of a kind of column, a count of them and their score."""
        scoring = self.scoring
        return _kernels.column_runs(x, y, scoring.table, scoring.gap_open, scoring.gap_extend, path)


def point_anchors(waypoints: Ints) -> Ints:
    """Anchors of no length, at these points."""
    return np.column_stack([waypoints, np.zeros(len(waypoints), np.int64)])


def merge_adjacent(pieces: Ints) -> Ints:
    """The same path, in which pieces that touch are one."""
    apart = np.ones(len(pieces), bool)
    apart[1:] = (pieces[1:, :2] != pieces[:-1, :2] + pieces[:-1, 2:]).any(axis=1)
    firsts = np.flatnonzero(apart)
    return np.column_stack([pieces[firsts, :2], np.add.reduceat(pieces[:, 2], firsts)])


def endpoints_of(path: Ints) -> tuple[int, int, int, int]:
    """The start in x and in y, and the end in x and in y."""
    (i, j, _), (last_i, last_j, length) = path[0].tolist(), path[-1].tolist()
    return i, j, last_i + length, last_j + length


def high_scoring_parts(path: Ints, runs: Ints, drop: int, least: int) -> Iterator[tuple[int, Ints]]:
    """The score and the path of each part that scores `least` or more.

    A part begins and ends with a positive score, and never falls by `drop` in between.
    """
    steps = runs[:, 1:2] * (runs[:, :1] != np.array([INSERTION, DELETION]))
    pieces = np.column_stack([path[0, :2] + steps.cumsum(axis=0) - steps, steps.min(axis=1)])
    for first, end in _kernels.high_scoring_stretches(
        runs[:, 2].copy(), drop, max(least, 1)
    ).tolist():
        own = pieces[first:end]
        yield int(runs[first:end, 2].sum()), merge_adjacent(own[own[:, 2] > 0])


def rows_of(x: Ints, y: Ints, path: Ints, alphabet: Alphabet) -> tuple[str, str]:
    x_start, y_start, x_end, y_end = endpoints_of(path)
    top, bottom = decode(x[x_start:x_end], alphabet), decode(y[y_start:y_end], alphabet)
    upper, lower, x_done, y_done = [], [], 0, 0
    for i, j, length in (path - np.array([x_start, y_start, 0])).tolist():
        upper += [top[x_done:i], "-" * (j - y_done), top[i : i + length]]
        lower += ["-" * (i - x_done), bottom[y_done : j + length]]
        x_done, y_done = i + length, j + length
    return "".join(upper), "".join(lower)


def cigar_of(runs: Ints) -> str:
    return "".join([f"{length}{KINDS[kind]}" for kind, length in runs[:, :2].tolist()])
