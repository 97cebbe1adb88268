"""The table of any grammar, with the paths of all its optimal solutions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from adp.model import axes
from adp.model.problem import Problem
from adp.plot import cells
from adp.plot.figures import (
    INK,
    ORANGE,
    RED,
    RESOLUTION,
    Array,
    add_legend,
    counted,
    draw_lines,
    expect,
    finished,
)
from adp.plot.grids import Side, add_colorbar, draw_cells, grid_axes, steps_for, track_names
from adp.solutions.display import brief
from adp.solving.result import Result

_SHADES = LinearSegmentedColormap.from_list("table", ["#ffffff", "#dcebf5", "#8fbfe0"])
_MOST_SHADED = 10_000_000
_MOST_NUMBERED = 26
_MOST_EXACT_MOVES = 100_000
_RING = 0.38


def table(
    result: Result,
    nonterminal: str | None = None,
    *,
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The table, with the path of `result.best` in red and all other optimal paths in orange.

    A cell shows the value of `nonterminal`, or else the best of all that have that cell. Past ten
    million cells, only the paths are drawn. `names` label the inputs.
    """
    expect(result, Result, "table takes the Result of a Solver")
    problem, space = result._problem, result._space
    space.require_order()
    plane = cells.plane_for(problem.recurrence, nonterminal)
    rows, columns, origin = _sides(problem, plane, track_names(problem, names))
    ax = grid_axes(ax, rows, columns)
    longest = max(rows.size, columns.size)
    values = (
        _values(result, plane, nonterminal) if rows.size * columns.size <= _MOST_SHADED else None
    )
    numbered = values is not None and longest <= _MOST_NUMBERED
    if values is not None:
        _shade(ax, values, numbered, nonterminal or problem.program.algebra_name)
    if space.graph is None or result.best is None:
        return finished(ax, "This input has no solution")
    every, first = (
        cells.moves_of(problem.recurrence, plane, steps) - origin
        for steps in (cells.live_steps(space.graph), result.best._steps)
    )
    others = _without(every, first, longest)
    width = float(np.clip(60 / longest, 0.8, 2.2))
    for moves, colour in ((others, ORANGE), (first, RED)):
        # A wider line beneath stays visible where the paths are less than a pixel apart.
        wider = 3 if colour == ORANGE and longest > RESOLUTION and len(moves) < longest else 1
        _trace(ax, moves, colour, width * wider, numbered)
    if len(others):
        add_legend(ax, {"first optimal path": RED, "the others": ORANGE})
    score = f"{result.score:.6g}" if isinstance(result.score, float) else brief(result.score, 30)
    return finished(ax, f"Score {score}, {counted(result.count, 'optimal solution')}")


def _sides(problem: Problem, plane: cells.Plane, names: dict[str, str]) -> tuple[Side, Side, Array]:
    """The rows, the columns, and the column and row at which they begin."""
    sides, starts = [], []
    for axis, values in zip(plane.axes, _ranges(problem, plane), strict=True):
        if axis.kind == "index":
            sides.append(Side(axis.name, len(values), values if values.start else None))
        else:
            # A position lies between symbols. Its label is the nearest symbol inside the span.
            symbols = list(problem.shown[axis.name])
            twice = sum(each.name == axis.name for each in plane.axes) > 1
            name = f"{axis.kind} in {names[axis.name]}" if twice else names[axis.name]
            padded = ["", *symbols] if axis.kind == "end" else [*symbols, ""]
            sides.append(Side(name, len(values), padded))
        starts.append(values.start)
    if len(sides) == 1:
        members = [problem.recurrence.nonterminals[k].name for k in plane.members]
        sides, starts = [Side("", len(members), members), *sides], [0, *starts]
    return sides[0], sides[1], np.array(starts[::-1])


def _ranges(problem: Problem, plane: cells.Plane) -> list[range]:
    """The range of each axis that covers the tables of all the plane's nonterminals."""
    each_axis = zip(*(axes.ranges(problem, k)[:2] for k in plane.members), strict=True)
    return [range(min(r.start for r in own), max(r.stop for r in own)) for own in each_axis]


def _values(result: Result, plane: cells.Plane, nonterminal: str | None) -> Array | None:
    """The cells' values, with NaN for none. Returns None for non-numbers or over two axes."""
    problem = result._problem
    algebra, whole = problem.program.main.algebra, _ranges(problem, plane)
    if algebra.type not in axes.DTYPES:
        return None
    layers: list[Array] = []
    for number in plane.members:
        name, own = problem.recurrence.nonterminals[number].name, axes.ranges(problem, number)
        if len(own) > 2:
            return None
        layer = np.full([len(each) for each in whole], np.nan, np.float64)
        if nonterminal in (None, name):
            pairs = zip(own, whole, strict=True)
            place = tuple(slice(r.start - w.start, r.start - w.start + len(r)) for r, w in pairs)
            layer[place] = np.ma.filled(result.table(name).astype(float), np.nan)
        if layers and len(whole) == 2:
            layer = (np.fmax if algebra.choice == "max" else np.fmin)(layers.pop(), layer)
        layers.append(layer)
    return layers[0] if len(whole) == 2 else np.array(layers)


def _shade(ax: Axes, values: Array, numbered: bool, name: str) -> None:
    steps = steps_for(values.shape, RESOLUTION)
    image = draw_cells(ax, values[:: steps[0], :: steps[1]], steps, cmap=_SHADES)
    if not numbered:
        add_colorbar(ax, image, name)
        return
    places = np.argwhere(~np.isnan(values)).tolist()
    texts = [f"{values[i, j] + 0:.{6 if values[i, j].is_integer() else 3}g}" for i, j in places]
    cell = min(26, 430 / max(values.shape))
    size = min(8, 1.15 * cell / max([3, *map(len, texts)]))
    for (i, j), text in zip(places, texts, strict=True):
        shown = text.replace("-", "\N{MINUS SIGN}")
        ax.text(
            j, i, shown, size=size, color=INK, ha="center", va="center_baseline", in_layout=False
        )


def _without(moves: Array, others: Array, longest: int) -> Array:
    """The distinct moves that are not among `others`. Very many are first rounded to pixels."""
    if len(moves) > _MOST_EXACT_MOVES:
        (step,) = steps_for([longest], RESOLUTION)
        moves = moves // step * step
    as_one = np.dtype((np.void, 4 * moves.itemsize))
    keys, known = (np.ascontiguousarray(m).reshape(-1, 4).view(as_one) for m in (moves, others))
    return np.setdiff1d(keys, known).view(moves.dtype).reshape(-1, 2, 2)


def _trace(ax: Axes, moves: Array, colour: str, width: float, numbered: bool) -> None:
    """Draws the moves. If cells show numbers, each gets a ring, and lines stop at the rings."""
    lines = moves[(moves[:, 0] != moves[:, 1]).any(axis=1)].astype(float)
    if numbered:
        run = lines[:, 1] - lines[:, 0]
        margin = _RING * run / np.hypot(*run.T)[:, None]
        lines += np.stack([margin, -margin], axis=1)
        centres = np.unique(moves.reshape(-1, 2), axis=0)
        turn = np.linspace(0, 2 * np.pi, 33)
        rings = centres[:, None] + _RING * np.column_stack([np.cos(turn), np.sin(turn)])
        draw_lines(ax, rings, color=colour, linewidth=width / 2)
    draw_lines(ax, lines, color=colour, linewidth=width)
