"""The polygons of a parametric alignment."""

from collections.abc import Iterable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from adp.errors import InputError
from adp.pairwise.parametric import Polygon
from adp.plot.figures import INK, VERBATIM, Array, axes_for, counted, finished, label, name_axes

_LONGEST_SPELT = 22
_WIDTH, _HEIGHT = 6.2, 5.6
# The inches that a letter of a label takes, across and up.
_LETTER = np.array([0.068, 0.14])


def polygons(regions: Iterable[Polygon], *, ax: Axes | None = None) -> Figure:
    """The result of `adp.pairwise.parametric_polygons` in the plane of the two gap scores.

    Where it has room, a polygon shows its alignment, or its numbers of gaps and of gap letters.
    """
    given = list(regions) if isinstance(regions, Iterable) else []
    if not given or not all(isinstance(each, Polygon) for each in given):
        raise InputError("polygons takes the result of adp.pairwise.parametric_polygons")
    corners = [np.array(each.vertices, float) for each in given]
    low, high = np.concatenate(corners).min(axis=0), np.concatenate(corners).max(axis=0)
    ax = axes_for(ax, _WIDTH + 0.7, _HEIGHT + 0.8)
    colours = colormaps["Set3"](np.arange(len(given)) % 12)
    ax.add_collection(PolyCollection(corners, fc=colours, ec=INK, linewidths=0.5))
    letter, abridged = _LETTER * (high - low) / (_WIDTH, _HEIGHT), False
    for region, points in zip(given, corners, strict=True):
        centre, shortest = _centroid(points), f"{region.gaps}/{region.gaps + region.extensions}"
        for lines in [*_captions(region), [shortest]]:
            if _contains_box(points, centre, letter * (max(map(len, lines)), len(lines))):
                style = {"size": 8, "family": "monospace", "color": INK, **VERBATIM}
                ax.text(centre[0], centre[1], "\n".join(lines), ha="center", va="center", **style)
                abridged |= lines == [shortest]
                break
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    name_axes(ax, "gap_open", "gap_extend")
    note = " (gaps/gap letters)" if abridged else ""
    return finished(ax, f"{counted(len(given), 'region')} of optimal alignments{note}")


def _captions(region: Polygon) -> list[list[str]]:
    """The possible captions of a polygon, from the most detailed to the least."""
    rows, letters = region.alignment.rows, region.gaps + region.extensions
    spelt = [[label(row) for row in rows]] if 0 < len(rows[0]) <= _LONGEST_SPELT else []
    gaps = [counted(region.gaps, "gap"), counted(letters, "letter")] if letters else ["no gap"]
    return [*spelt, gaps]


def _cross(a: Array, b: Array) -> Array:
    product: Array = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return product


def _centroid(points: Array) -> Array:
    here = points - points[0]
    there = np.roll(here, -1, axis=0)
    areas = _cross(here, there)
    centre: Array = points[0] + areas @ (here + there) / (3 * areas.sum() or 1)
    return centre


def _contains_box(points: Array, centre: Array, size: Array) -> bool:
    """Whether a convex polygon, given anticlockwise, holds this box."""
    box = centre + size / 2 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    return bool((_cross(np.roll(points, -1, axis=0) - points, box[:, None] - points) >= 0).all())
