"""Locally collinear blocks, by greedy breakpoint elimination (Darling and others, 2004).

Each round of elimination takes O(z log z) time for z local alignments.
"""

from dataclasses import dataclass

import numpy as np

from adp.search.packing import Ints


@dataclass(frozen=True, eq=False)
class Link:
    """One local alignment of two genomes. If `reverse`, its path counts along y's other strand.

    The spans are on the forward strands.
    """

    path: Ints
    reverse: bool
    x_span: tuple[int, int]
    y_span: tuple[int, int]

    @property
    def weight(self) -> int:
        return int(self.path[:, 2].sum())


def collinear_runs(
    links: list[Link], contig_starts: tuple[Ints, Ints], min_weight: int
) -> list[list[Link]]:
    """Runs of links that follow each other in both genomes, in the order of x.

    The lightest runs are dropped, which lets their neighbours join, until each pairs `min_weight`
    letters or only one is left.
    """
    links = sorted(links, key=lambda link: link.x_span)
    rows = [(link.x_span[0], link.y_span[0], -1 if link.reverse else 1) for link in links]
    x, y, signs = np.array(rows, np.int64).reshape(-1, 3).T
    contigs = [np.searchsorted(s, at, "right") for s, at in zip(contig_starts, (x, y), strict=True)]
    kinds, weights = np.column_stack([*contigs, signs]), np.array([each.weight for each in links])
    kept = np.arange(len(links))
    while len(kept):
        ranks = np.argsort(np.argsort(y[kept]))
        breaks = np.diff(kinds[kept], axis=0).any(axis=1) | (np.diff(ranks) != signs[kept[1:]])
        numbers = np.append(0, breaks.cumsum())
        totals = np.bincount(numbers, weights[kept])
        # Runs that are about as light as the lightest go together, so that the rounds are few.
        light = totals < min(min_weight, 1.25 * totals.min())
        light[totals.argmax()] = False
        if not light.any():
            return [[links[k] for k in run] for run in np.split(kept, np.flatnonzero(breaks) + 1)]
        kept = kept[~light[numbers]]
    return []
