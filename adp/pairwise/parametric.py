"""Parametric alignment: which alignment is optimal at each (gap_open, gap_extend), exactly.

An alignment's score is a plane over these two, and the optimum is the upper envelope of all such
planes, so it is convex (Gusfield, Balasubramanian and Naor 1994). A plane that is optimal at each
corner of a polygon is therefore optimal inside it. Each corner costs one alignment.

>>> [each.alignment.rows for each in parametric_polygons("AC", "CA", gap_open=(-9, -1))]
[('AC', 'CA'), ('-AC', 'CA-')]
"""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from adp.drawing import draw
from adp.errors import InputError
from adp.pairwise.rational import Exact, RationalAligner, Score, exact_score, fraction, with_score
from adp.sequences.alignment import Alignment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point = tuple[Fraction, Fraction]
Interval = tuple[Exact, Exact]


@dataclass(frozen=True)
class Polygon:
    """Where an alignment is optimal. `vertices` are (gap_open, gap_extend), anticlockwise.

    The alignment scores `pairs + gaps * gap_open + extensions * gap_extend`. Its own `score` is
    that at the mean of the vertices.
    """

    vertices: tuple[Point, ...]
    alignment: Alignment
    pairs: Fraction
    gaps: int
    extensions: int

    def score(self, gap_open: Exact, gap_extend: Exact) -> Score:
        """The alignment's score at any point: a Fraction, or `-inf` if its gaps are forbidden."""
        steps = (
            (self.gaps, exact_score("gap_open", gap_open)),
            (self.extensions, exact_score("gap_extend", gap_extend)),
        )
        return self.pairs + sum(count * score for count, score in steps if count)

    def _score_at(self, gap_open: Fraction, gap_extend: Fraction) -> Fraction:
        return self.pairs + self.gaps * gap_open + self.extensions * gap_extend


class Polygons(list[Polygon]):
    """The polygons that tile a range of gap scores."""

    def plot(self, **options: Any) -> "Figure":
        """The tiling, as `adp.plot.polygons` draws it."""
        return draw("polygons", self, **options)


class RayEnd(NamedTuple):
    """`alignment` is optimal from the ray's start up to `point`, where both are scored.

    `successor` ties with it there and beats it beyond. It is None at the border.
    """

    point: Point
    alignment: Alignment
    successor: Alignment | None


def parametric_polygons(
    x: object,
    y: object,
    mode: str = "global",
    *,
    gap_open: Interval = (-20, 0),
    gap_extend: Interval = (-20, 0),
    match: Exact | None = None,
    mismatch: Exact | None = None,
    matrix: object = None,
    ignore_case: bool = True,
) -> Polygons:
    """The convex polygons that tile these ranges of gap scores, from the fewest gaps up."""
    (left, right), (bottom, top) = _range("gap_open", gap_open), _range("gap_extend", gap_extend)
    box = ((left, bottom), (right, bottom), (right, top), (left, top))
    pair = RationalAligner(x, y, mode, (match, mismatch, matrix), ignore_case)
    polygons = [replace(_optimal_at(pair, box[0]), vertices=box)]
    proved = {box[0]}
    while unchecked := [(v, each) for each in polygons for v in each.vertices if v not in proved]:
        vertex, incumbent = unchecked[0]
        proved.add(vertex)
        challenger = _optimal_at(pair, vertex)
        if challenger._score_at(*vertex) > incumbent._score_at(*vertex):
            polygons = _with_challenger(polygons, replace(challenger, vertices=box))
    polygons.sort(key=lambda each: (each.gaps, each.extensions))
    return Polygons(replace(p, alignment=_alignment_at(p, _centre(p))) for p in polygons)


def ray_search(
    x: object,
    y: object,
    start: tuple[Exact, Exact],
    direction: tuple[Exact, Exact],
    mode: str = "global",
    *,
    gap_open: Interval = (-20, 0),
    gap_extend: Interval = (-20, 0),
    match: Exact | None = None,
    mismatch: Exact | None = None,
    matrix: object = None,
    ignore_case: bool = True,
) -> RayEnd:
    """How far along a ray, within these ranges, an alignment that is optimal at `start` stays so.

    Where several are optimal at `start`, it is the one that lasts longest.
    """
    origin, step = _point("start", start), _point("direction", direction)
    ranges = _range("gap_open", gap_open), _range("gap_extend", gap_extend)
    if not any(step):
        raise InputError("the direction must not be (0, 0)")
    if not all(low <= value <= high for value, (low, high) in zip(origin, ranges, strict=True)):
        raise InputError(
            f"the start {start} lies outside gap_open={gap_open} and gap_extend={gap_extend}; "
            "scores are added, so gap scores are zero or negative"
        )
    reach = min((ranges[k][step[k] > 0] - origin[k]) / step[k] for k in (0, 1) if step[k])
    border = origin[0] + reach * step[0], origin[1] + reach * step[1]
    pair = RationalAligner(x, y, mode, (match, mismatch, matrix), ignore_case)
    incumbent, end, successor = _optimal_at(pair, origin), border, None
    # Newton's method: come back from the border to where each better plane crosses this one.
    while (challenger := _optimal_at(pair, end))._score_at(*end) > incumbent._score_at(*end):
        if challenger._score_at(*origin) == incumbent._score_at(*origin):
            incumbent, end, successor = challenger, border, None
        else:
            end, successor = _crossing(incumbent, challenger, origin, end), challenger
    beyond = None if successor is None else _alignment_at(successor, end)
    return RayEnd(end, _alignment_at(incumbent, end), beyond)


def _optimal_at(pair: RationalAligner, point: Point) -> Polygon:
    score, alignment = pair.best(*point)
    runs = [int(length) for length in re.findall(r"(\d+)[ID]", alignment.cigar)]
    gaps, extensions = len(runs), sum(runs) - len(runs)
    pairs = score - gaps * point[0] - extensions * point[1]
    return Polygon((point,), alignment, pairs, gaps, extensions)


def _with_challenger(polygons: list[Polygon], challenger: Polygon) -> list[Polygon]:
    """The upper envelope with one more plane. Polygons that are left with no area are dropped."""
    kept = [_clipped(each, challenger) for each in polygons]
    for before, after in zip(polygons, kept, strict=True):
        if after is not before:
            challenger = _clipped(challenger, before)
    return [each for each in (*kept, challenger) if len(each.vertices) >= 3]


def _clipped(polygon: Polygon, challenger: Polygon) -> Polygon:
    """The part of a polygon where the challenger is no better. If it always loses, `polygon`."""
    corners = [(v, polygon._score_at(*v) - challenger._score_at(*v)) for v in polygon.vertices]
    if all(lead > 0 for _, lead in corners):
        return polygon
    kept = []
    for (here, lead), (there, next_lead) in zip(corners, corners[1:] + corners[:1], strict=True):
        if lead >= 0:
            kept.append(here)
        if lead * next_lead < 0:
            kept.append(_crossing(polygon, challenger, here, there))
    return replace(polygon, vertices=tuple(kept))


def _crossing(first: Polygon, second: Polygon, here: Point, there: Point) -> Point:
    """The point between two others at which two alignments tie."""
    lead, far_lead = (first._score_at(*each) - second._score_at(*each) for each in (here, there))
    share = lead / (lead - far_lead)
    return here[0] + share * (there[0] - here[0]), here[1] + share * (there[1] - here[1])


def _centre(polygon: Polygon) -> Point:
    count = Fraction(len(polygon.vertices))
    return sum(v[0] for v in polygon.vertices) / count, sum(v[1] for v in polygon.vertices) / count


def _alignment_at(polygon: Polygon, point: Point) -> Alignment:
    return with_score(polygon.alignment, polygon._score_at(*point))


def _point(name: str, given: tuple[Exact, Exact]) -> Point:
    try:
        first, second = given
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {given!r}") from None
    if first == -math.inf or second == -math.inf:
        raise InputError(
            f"{name} must be finite, not {given}: the gap scores are the axes of a plane here, and "
            "no point of it lies at infinity. To forbid gaps, use adp.align"
        )
    return fraction(name, first), fraction(name, second)


def _range(name: str, given: Interval) -> Point:
    low, high = _point(name, given)
    if not low < high <= 0:
        raise InputError(
            f"{name} must be a range such as (-20, 0), not {given}: "
            "scores are added, so gap scores are zero or negative"
        )
    return low, high
