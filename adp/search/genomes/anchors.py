"""Anchors: exact matches between genomes, and the clusters that chaining makes of them.

Matches come from a suffix array of the genomes, and z of them are chained in O(z log z) time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adp.search._kernels import STOP
from adp.search.alphabets import DNA
from adp.search.chaining import local_chains
from adp.search.masking import masked
from adp.search.packing import Ints, Packed
from adp.text import mems, mums

# A longer gap between two anchors is not aligned at once, but extended into and anchored anew.
LONGEST_GAP = 1000

_LETTERS = DNA.letters[: DNA.size].encode().ljust(256, b"N")
# A repeat is masked if its copies, one from each genome, can be chosen in more ways than this.
_MOST_CHOICES = 400
# In a chain, a matched letter makes up for skipping this many.
_SKIPS_A_MATCH = 32
# Anchors on either side of an indel often overlap a little.
_MOST_OVERLAP = 16


class Cluster(NamedTuple):
    """Collinear anchors that lie near each other. If `reverse`, y counts along the other strand."""

    weight: int
    reverse: bool
    anchors: Ints


def find_anchors(genomes: Sequence[Ints], min_length: int, unique: bool) -> list[Ints]:
    """The matches that all genomes share on either strand: multi-MUMs, or else multi-MEMs.

    For each genome but the first, rows of a start in the first, a start in this one's forward
    strand, a length, and 1 or -1 for the strand.
    """
    copies = None if unique else max(2, round(_MOST_CHOICES ** (1 / len(genomes))))
    texts = [_Text(codes, min_length, copies) for codes in genomes]
    find, count = mums if unique else mems, len(genomes)
    letters = [text.letters for text in texts]
    table = find(letters, min_length=min_length, strand="both", wildcards=b"N").array
    starts = [text.positions(table[:, k]) for k, text in enumerate(texts)]
    return [
        np.column_stack([starts[0], starts[k], table[:, count], table[:, count + k]])
        for k in range(1, count)
    ]


def clusters_of(anchors: Ints, y_length: int) -> list[Cluster]:
    """Chains on both strands, cut at their long gaps, heaviest first."""
    clusters = []
    for reverse in (False, True):
        own = anchors[(anchors[:, 3] < 0) == reverse, :3]
        if not len(own):
            continue
        if reverse:
            own[:, 1] = y_length - own[:, 1] - own[:, 2]
        shortened = own.copy()
        shortened[:, 2] -= np.minimum(own[:, 2] // 2, _MOST_OVERLAP)
        chains, _ = local_chains(shortened, shortened[:, 2] * _SKIPS_A_MATCH, 0, 1)
        order = np.lexsort((own[:, 0], chains))
        own, chains = own[order], chains[order]
        gaps = (own[1:, :2] - own[:-1, :2] - own[:-1, 2:]).max(axis=1)
        cuts = np.flatnonzero((np.diff(chains) != 0) | (gaps > LONGEST_GAP)) + 1
        weights = np.add.reduceat(own[:, 2], np.append(0, cuts)).tolist()
        parts = zip(weights, np.split(own, cuts), strict=True)
        clusters += [Cluster(weight, reverse, part) for weight, part in parts]
    return sorted(clusters, key=lambda cluster: -cluster.weight)


class _Text:
    """The stretches of standard letters that could hold an anchor, with an N between them.

    Given `copies`, words that occur that often are N too.
    """

    def __init__(self, codes: Ints, min_length: int, copies: int | None) -> None:
        edges = np.flatnonzero(np.diff(codes < DNA.size, prepend=False, append=False))
        spans = edges.reshape(-1, 2)
        spans = spans[spans[:, 1] - spans[:, 0] >= min_length]
        parts = (codes[start:end].tobytes() for start, end in spans.tolist())
        joined = bytes([STOP]).join(parts)
        if copies:
            whole = Packed.of_codes([joined], DNA)
            joined = masked(whole, copies)[whole.starts[0] : whole.ends[0]].tobytes()
        self.letters = joined.translate(_LETTERS)
        sizes = spans[:, 1] - spans[:, 0] + 1
        self._starts = sizes.cumsum() - sizes
        self._shifts = spans[:, 0] - self._starts

    def positions(self, places: Ints) -> Ints:
        """From places in the text to positions in the codes."""
        found: Ints = places + self._shifts[np.searchsorted(self._starts, places, "right") - 1]
        return found
