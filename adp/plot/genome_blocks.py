"""The blocks of a genome alignment, as ribbons from each genome to the next."""

from itertools import accumulate, pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from adp.plot.figures import (
    INK,
    VERBATIM,
    Array,
    axes_for,
    counted,
    draw_lines,
    expect,
    finished,
    label,
    name_axes,
)
from adp.search.genomes.blocks import GenomeAlignment, Segment

_BOX = 0.11
_DOWN = np.linspace(0, 1, 16)
_EASED = _DOWN**2 * (3 - 2 * _DOWN)


def genomes(aligned: GenomeAlignment, *, ax: Axes | None = None) -> Figure:
    """A line for each genome, with its contigs end to end and a colour for each collinear block.

    Blocks on the reverse strand hang below the line, and the ribbon of an inversion twists.
    """
    expect(aligned, GenomeAlignment, "genomes takes the result of adp.search.align_genomes")
    count = len(aligned.genomes)
    ax = axes_for(ax, 9.5, 1.2 + min(1.1 * count, 12))
    origins = [
        dict(zip(each.contigs, accumulate(each.contigs.values(), initial=0), strict=False))
        for each in aligned.genomes
    ]

    def ends(segment: Segment) -> tuple[int, int]:
        """The segment's two ends along its line, swapped if it is on the reverse strand."""
        origin = origins[segment.genome][segment.contig]
        start, end = origin + segment.start, origin + segment.end
        return (start, end) if segment.strand == "+" else (end, start)

    boxes, box_colours, ribbons, ribbon_colours = [], [], [], []
    for block in aligned.blocks:
        colour = colormaps["tab10"](block.collinear % 10)
        for segment in block.segments:
            (a, b), line = ends(segment), segment.genome
            edge = line - _BOX if segment.strand == "+" else line + _BOX
            boxes.append([(a, line), (b, line), (b, edge), (a, edge)])
            box_colours.append(colour)
        for upper, lower in pairwise(block.segments):
            ribbons.append(_ribbon(ends(upper), ends(lower), upper.genome, lower.genome))
            ribbon_colours.append(colour)
    ax.add_collection(PolyCollection(ribbons, fc=ribbon_colours, alpha=0.3, linewidths=0))
    ax.add_collection(PolyCollection(boxes, fc=box_colours, linewidths=0))
    for line, genome in enumerate(aligned.genomes):
        borders = [*origins[line].values(), genome.length]
        ticks = [[(each, line - 1.3 * _BOX), (each, line + 1.3 * _BOX)] for each in borders]
        backbone = [(0, line), (genome.length, line)]
        draw_lines(ax, np.array([backbone, *ticks]), color=INK, linewidth=0.6)
    shares = zip(aligned.genomes, aligned.coverage, strict=True)
    texts = [f"{label(genome.name, 30)}\n{share:.0%} aligned" for genome, share in shares]
    ax.set_yticks(range(count), texts, **VERBATIM)
    ax.tick_params(axis="y", length=0)
    longest = max(each.length for each in aligned.genomes)
    ax.set(xlim=(-0.005 * longest, 1.005 * longest), ylim=(count - 0.7, -0.3))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.spines[["left", "right", "top"]].set_visible(False)
    name_axes(ax, "position")
    identity = f" at {aligned.identity:.1%} identity" if aligned.blocks else ""
    return finished(ax, counted(len(aligned.blocks), "block") + identity)


def _ribbon(upper: tuple[int, int], lower: tuple[int, int], top: int, bottom: int) -> Array:
    heights = top + _BOX + (bottom - top - 2 * _BOX) * _DOWN
    first, second = (a + (b - a) * _EASED for a, b in zip(upper, lower, strict=True))
    return np.column_stack([np.r_[first, second[::-1]], np.r_[heights, heights[::-1]]])
