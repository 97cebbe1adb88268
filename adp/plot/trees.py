"""Guide trees and other rooted trees, with branches to scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from adp.errors import InputError
from adp.msa.alignment import MultipleAlignment
from adp.msa.trees import tree_for
from adp.plot.figures import (
    BLUE,
    INK,
    PALE,
    VERBATIM,
    axes_for,
    counted,
    draw_lines,
    finished,
    label,
    name_axes,
)

_MOST_NAMED = 80


def tree(source: object, *, ax: Axes | None = None) -> Figure:
    """An `adp.msa.Tree`, an alignment's tree, a Biopython tree, Newick text or a Newick file.

    Of more than 80 leaves, only evenly spaced ones are named.
    """
    if isinstance(source, MultipleAlignment) and (source := source.tree) is None:
        raise InputError("this alignment has no tree; make one with adp.msa.upgma")
    shape = tree_for(source)
    leaves, lengths = shape.leaves(), np.maximum(shape.lengths, 0)
    depths, rows = np.zeros(len(lengths)), np.zeros(len(lengths))
    rows[leaves] = np.arange(len(leaves))
    for node in reversed(shape.inner_nodes):
        below = list(shape.children[node])
        depths[below] = depths[node] + lengths[below]
    lines = []
    for node in shape.inner_nodes:
        first, *_, last = children = shape.children[node]
        rows[node] = (rows[first] + rows[last]) / 2
        lines.append([(depths[node], rows[first]), (depths[node], rows[last])])
        lines += [[(depths[node], rows[each]), (depths[each], rows[each])] for each in children]
    step = -(-len(leaves) // _MOST_NAMED)
    named, right = leaves[::step], 1.02 * (depths.max() or 1)
    ax = axes_for(ax, 7, 1.2 + len(named) * (0.2 if len(named) <= 30 else 0.125))
    guides = [[(depths[leaf], rows[leaf]), (right, rows[leaf])] for leaf in named]
    draw_lines(ax, np.array(guides), color=PALE, linewidth=0.6)
    width = float(np.clip(120 / len(leaves), 0.35, 1.3))
    draw_lines(ax, np.array(lines).reshape(-1, 2, 2), color=BLUE, linewidth=width)
    ax.yaxis.tick_right()
    texts = [label(shape.names[leaf]) for leaf in named]
    ax.set_yticks(rows[named], texts, size=8 if len(named) <= 30 else 7, color=INK, **VERBATIM)
    ax.tick_params(axis="y", length=0)
    ax.set(xlim=(-0.02 * right, right), ylim=(len(leaves) - 1 + 0.7 * step, -0.7 * step))
    ax.spines[["left", "right", "top"]].set_visible(False)
    name_axes(ax, "distance from the root")
    note = f", one in {step} named" if step > 1 else ""
    return finished(ax, counted(len(leaves), "leaf", "leaves") + note)
