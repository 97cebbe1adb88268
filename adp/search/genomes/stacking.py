"""Merges the pairwise alignments with one reference into a star alignment."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from adp.search.alphabets import DNA
from adp.search.packing import Ints, decode
from adp.search.paths import GapCloser, point_anchors


def clipped(path: Ints, start: int, end: int) -> Ints:
    """The part of a path that lies over these positions of x."""
    first = max(0, int(np.searchsorted(path[:, 0], start, "right")) - 1)
    near = path[first : np.searchsorted(path[:, 0], end)]
    low, high = np.maximum(near[:, 0], start), np.minimum(near[:, 0] + near[:, 2], end)
    pieces: Ints = np.column_stack([low, near[:, 1] + low - near[:, 0], high - low])[low < high]
    return pieces


def star_alignment(
    reference: Ints, others: Sequence[tuple[Ints, Ints]], closer: GapCloser
) -> list[str]:
    """The rows of the reference and of each other sequence, which comes with its path.

    Letters that several insert at one place are aligned with each other in the same way.
    """
    projections = [decode(reference, DNA)]
    inserted: dict[int, dict[int, Ints]] = defaultdict(dict)
    for row, (codes, path) in enumerate(others, 1):
        text, parts, x_end, y_end = decode(codes, DNA), [], 0, 0
        for i, j, length in [*path.tolist(), (len(reference), len(codes), 0)]:
            if j > y_end:
                inserted[i][row] = codes[y_end:j]
            parts += ["-" * (i - x_end), text[j : j + length]]
            x_end, y_end = i + length, j + length
        projections.append("".join(parts))
    rows: list[list[str]] = [[] for _ in projections]
    done = 0
    for site in sorted(inserted):
        columns = _insertion(inserted[site], closer)
        blank = "-" * max(map(len, columns.values()))
        for row, projection in enumerate(projections):
            rows[row] += [projection[done:site], columns.get(row, blank)]
        done = site
    return ["".join([*row, rest[done:]]) for row, rest in zip(rows, projections, strict=True)]


def _insertion(letters: dict[int, Ints], closer: GapCloser) -> dict[int, str]:
    longest, *rest = sorted(letters, key=lambda row: -len(letters[row]))
    centre = letters[longest]
    if not rest:
        return {longest: decode(centre, DNA)}
    others = []
    for codes in (letters[row] for row in rest):
        waypoints = point_anchors(np.array([(0, 0), (len(centre), len(codes))]))
        others.append((codes, closer.close(centre, codes, waypoints)))
    return dict(zip([longest, *rest], star_alignment(centre, others, closer), strict=True))
