"""Pictures laid out as a matrix: rows run down, and columns run across, labelled on top."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import MaxNLocator

from adp.errors import InputError
from adp.model.problem import Problem
from adp.plot.figures import GREY, INK, VERBATIM, Array, axes_for, label, name_axes

_MOST_LABELLED = 60
_LARGEST_CELL, _LONGEST_SIDE = 0.36, 6.0
_MOST_OBLONG = 5


class Side(NamedTuple):
    """The rows or the columns of a grid. `symbols` label them, if there are few enough."""

    name: str
    size: int
    symbols: Sequence[Any] | None = None


def track_names(problem: Problem, names: Sequence[str] | None) -> dict[str, str]:
    """Labels each track with the name that the user gave its input, or else the track's name."""
    tracks = list(problem.lengths)
    if names is not None and (isinstance(names, str) or len(names) != len(tracks)):
        raise InputError(f"names must be a list with one for each of {', '.join(tracks)}")
    return dict(zip(tracks, names or tracks, strict=True))


def grid_axes(ax: Axes | None, rows: Side, columns: Side) -> Axes:
    """Axes on which cell (i, j) is centred at x = j and y = i."""
    down, across = max(rows.size, 1), max(columns.size, 1)
    longest = max(down, across)
    cell = min(_LARGEST_CELL, _LONGEST_SIDE / longest)
    # A thin grid gets oblong cells, so that it does not shrink to a line.
    height, width = (
        min(n * _LARGEST_CELL, cell * max(n, longest / _MOST_OBLONG)) for n in (down, across)
    )
    ax = axes_for(ax, max(width, 2.5) + 1.7, max(height, 1) + 1.4)
    ax.set(xlim=(-0.5, across - 0.5), ylim=(down - 0.5, -0.5), autoscale_on=False)
    ax.set_box_aspect(height / width)
    ax.xaxis.tick_top()
    ax.xaxis.set_label_position("top")
    name_axes(ax, columns.name, rows.name)
    for axis, side, room in ((ax.xaxis, columns, width), (ax.yaxis, rows, height)):
        if side.symbols is None or side.size > _MOST_LABELLED:
            axis.set_major_locator(MaxNLocator(max(2, int(room)), integer=True))
            axis.set_major_formatter("{x:,.0f}")
            continue
        texts = [label(f"{each:g}" if type(each) is float else each, 14) for each in side.symbols]
        upright = axis is ax.xaxis and max(map(len, texts), default=0) > 2
        size = min(9, 65 * room / max(side.size, 1))
        axis.set_ticks(range(side.size), texts, size=size, rotation=90 * upright, **VERBATIM)
        axis.set_tick_params(length=0)
    return ax


def draw_cells(ax: Axes, cells: Array, steps: Sequence[int] = (1, 1), **style: Any) -> Any:
    """An image in which each cell stands for `steps` rows and columns of the grid."""
    down, across = (size * step for size, step in zip(cells.shape, steps, strict=False))
    extent = (-0.5, max(across, 1) - 0.5, max(down, 1) - 0.5, -0.5)
    return ax.imshow(
        cells, extent=extent, origin="upper", aspect="auto", interpolation="nearest", **style
    )


def add_colorbar(ax: Axes, image: ScalarMappable, name: str) -> None:
    bar = ax.figure.colorbar(image, ax=ax, fraction=0.05, pad=0.03, aspect=28)
    bar.set_label(label(name), fontsize=8, color=INK, **VERBATIM)
    bar.ax.tick_params(color=GREY, labelcolor=INK, labelsize=7, length=2)
    bar.ax.spines[:].set_visible(False)


def steps_for(shape: Sequence[int], most: int) -> list[int]:
    """How many rows and columns must share a cell, if there may be `most` cells on a side."""
    return [max(1, -(-size // most)) for size in shape]


def pooled(values: Array, steps: Sequence[int]) -> Array:
    """The greatest value of each block."""
    for axis, step in enumerate(steps):
        if step > 1:
            values = np.maximum.reduceat(values, np.arange(0, values.shape[axis], step), axis)
    return values
