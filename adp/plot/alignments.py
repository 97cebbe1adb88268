"""Draws a coloured alignment: as blocks of letters if it is small, and else as an overview."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, AffineDeltaTransform

from adp.errors import InputError
from adp.msa.alignment import MultipleAlignment
from adp.plot.figures import (
    GREY,
    INK,
    VERBATIM,
    Array,
    axes_for,
    best_of,
    counted,
    finished,
    label,
    name_axes,
)
from adp.sequences.alignment import Alignment
from adp.solutions.solution import Solution
from adp.text.corpus import code_points

_BASES = {"A": "#7ccf8f", "C": "#7db7ee", "G": "#f7c35f", "TU": "#f28e8a"}
_RESIDUES = {
    "AILMFWV": "#7db7ee",
    "KR": "#f28e8a",
    "DE": "#cf9be6",
    "NQST": "#7ccf8f",
    "C": "#f5b5d0",
    "G": "#f7b267",
    "P": "#ece263",
    "HY": "#6fd3d0",
}
_OTHER = "#c3ccd4"
_GAP = ord("-")
_BLOCK, _MOST_LINES, _MOST_NAMED = 80, 130, 60
# A letter's width and height in inches, and the lines left between blocks for a ruler and bars.
_ACROSS, _DOWN, _BETWEEN = 0.105, 0.15, 4
_MOST_BARS = 400
_MOST_PIXELS = 2000


def alignment(
    aligned: object,
    *,
    columns: tuple[int, int] | None = None,
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """A multiple or pairwise alignment, or its rows, coloured by base or by kind of amino acid.

    Letters outside their column's commonest kind are pale. A bar gives the share of rows that have
    the column's commonest letter. `columns` is the start and end of the part to show.
    """
    family = _as_multiple_alignment(aligned)
    names = family.names if names is None else names
    if isinstance(names, str) or len(names) != len(family):
        raise InputError(f"names must be a list with one for each of the {len(family)} rows")
    start, end = _window(columns, family.width)
    text = "".join(row[start:end] for row in family.rows)
    codes = code_points(text).reshape(len(family), -1)
    palette = {"protein": _RESIDUES, "text": {}}.get(family.alphabet, _BASES)
    colours, shares = _coloured(codes, palette)
    if -(-(end - start) // _BLOCK) * (len(family) + _BETWEEN) <= _MOST_LINES:
        ax = _blocks(ax, codes, colours, shares, names, start)
    else:
        ax = _overview(ax, colours, shares, names, start)
    ax.spines[:].set_visible(False)
    ax.tick_params(axis="y", length=0)
    size = f"{counted(len(family), 'sequence')}, {counted(family.width, 'column')}"
    return finished(ax, size)


def _as_multiple_alignment(aligned: Any) -> MultipleAlignment:
    aligned = best_of(aligned, "alignment")
    if isinstance(aligned, Solution):
        aligned = dict(zip(aligned._problem.lengths, aligned.evaluate("rows"), strict=False))
    elif isinstance(aligned, Alignment):
        aligned = dict(zip("xy", aligned.rows, strict=True))
    return MultipleAlignment.from_rows(aligned)


def _window(columns: Any, width: int) -> tuple[int, int]:
    if not width:
        raise InputError("the alignment has no columns, so there is nothing to draw")
    match columns:
        case None:
            return 0, width
        case (Integral() as start, Integral() as end) if 0 <= int(start) < min(int(end), width):
            return int(start), min(int(end), width)
    raise InputError(f"columns must be a start and a later end, from 0 to {width}, not {columns!r}")


def _coloured(codes: Array, palette: dict[str, str]) -> tuple[Array, Array]:
    """The colour of each cell, and the share of each column's commonest letter."""
    if palette:
        codes = np.where((codes >= ord("a")) & (codes <= ord("z")), codes - 32, codes)
    kind_of = np.full(max(int(codes.max()), 127) + 1, len(palette), np.uint8)
    for kind, letters in enumerate(palette):
        kind_of[list(letters.encode())] = kind
    kind_of[_GAP] = len(palette) + 1
    kinds = kind_of[codes]
    tallies = np.array([(kinds == kind).sum(axis=0) for kind in range(len(palette) + 1)])
    # Every kind that ties is pale, so that a mismatch of two rows shows in both.
    leads = (tallies == tallies.max(axis=0)).sum(axis=0) == 1
    strong = (kinds == tallies.argmax(axis=0)) & leads
    full = np.array([to_rgb(each) for each in (*palette.values(), _OTHER, "white")])
    shades = (255 * np.array([1 - 0.25 * (1 - full), full])).astype(np.uint8)
    commonest = np.zeros(codes.shape[1], int)
    for code in np.flatnonzero(np.bincount(codes[codes != _GAP])):
        commonest = np.maximum(commonest, (codes == code).sum(axis=0))
    return shades[strong.astype(np.uint8), kinds], commonest / len(codes)


def _blocks(
    ax: Axes | None, codes: Array, colours: Array, shares: Array, names: Sequence[str], start: int
) -> Axes:
    (count, width), pitch = codes.shape, len(codes) + _BETWEEN
    firsts, across = range(0, width, _BLOCK), min(width, _BLOCK)
    margin = 0.07 * max(len(label(name, 30)) for name in names) + 0.3
    ax = axes_for(ax, max(across * _ACROSS + margin, 2.5), len(firsts) * pitch * _DOWN + 0.5)
    for block, first in enumerate(firsts):
        top, part = block * pitch, slice(first, first + _BLOCK)
        edges = np.arange(len(shares[part]) + 1) - 0.5
        ax.pcolormesh(edges, top + np.arange(count + 1) - 0.5, colours[:, part])
        floor = top + count + 1.2
        ax.stairs(floor - 1.4 * shares[part], edges, baseline=floor, fill=True, color=_OTHER)
        for k in range(-(start + first) % 10, len(edges) - 1, 10):
            ax.text(k, top - 0.7, f"{start + first + k:,}", size=6, color=GREY, ha="center")
    rows, columns = np.indices(codes.shape)
    _draw_letters(ax, codes, np.stack([columns % _BLOCK, columns // _BLOCK * pitch + rows], axis=2))
    lines = [block * pitch + row for block in range(len(firsts)) for row in range(count)]
    ax.set_yticks(lines, [label(name, 30) for name in names] * len(firsts), size=7, **VERBATIM)
    ax.set(xlim=(-0.5, across - 0.5), ylim=(len(firsts) * pitch - 2.5, -1.5), xticks=[])
    ax.set_aspect(_DOWN / _ACROSS)
    return ax


def _draw_letters(ax: Axes, codes: Array, places: Array) -> None:
    """Draws copies of one outline for each distinct letter, as thousands of texts would be slow."""
    font = FontProperties(family="DejaVu Sans Mono", size=1)
    advance, _, _ = text_to_path.get_text_width_height_descent("M", font, ismath=False)
    fit = Affine2D().translate(-advance / 2, -0.36).scale(1.1, -1.1 * _ACROSS / _DOWN)
    for code in np.unique(codes).tolist():
        if (letter := chr(code)).isspace():
            continue
        outline = TextPath((0, 0), letter if letter.isprintable() else "?", prop=font)
        stamps = PathCollection(
            [fit.transform_path(outline)],
            offsets=places[codes == code],
            offset_transform=ax.transData,
            transform=AffineDeltaTransform(ax.transData),  # type: ignore[arg-type]
            facecolors=GREY if code == _GAP else INK,
            linewidths=0,
            in_layout=False,
        )
        ax.add_collection(stamps, autolim=False)


def _overview(
    ax: Axes | None, colours: Array, shares: Array, names: Sequence[str], start: int
) -> Axes:
    count, width, _ = colours.shape
    height = float(np.clip(count * 0.13, 0.6, 6.5))
    ax = axes_for(ax, 10, height + 1.9)
    extent = (start - 0.5, start + width - 0.5, count - 0.5, -0.5)
    shown = colours[:: -(-count // _MOST_PIXELS), :: -(-width // _MOST_PIXELS)]
    smoothing = "nearest" if count <= _MOST_NAMED else "antialiased"
    ax.imshow(shown, extent=extent, origin="upper", aspect="auto", interpolation=smoothing)
    edges = np.append(np.arange(0, width, -(-width // _MOST_BARS)), width)
    means = np.add.reduceat(shares, edges[:-1]) / np.diff(edges)
    bars = 0.7 * count / height
    floor = -0.5 - 0.1 * bars
    ax.stairs(floor - bars * means, start + edges - 0.5, baseline=floor, fill=True, color=GREY)
    named = range(count) if count <= _MOST_NAMED else range(0, count, -(-count // 25))
    texts = ["conservation", *(label(names[row], 30) for row in named)]
    ax.set_yticks([floor - bars / 2, *named], texts, size=7, **VERBATIM)
    ax.set(xlim=extent[:2], ylim=(count - 0.5, floor - bars))
    ax.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=True))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    name_axes(ax, "column", "" if named.step == 1 else f"one name in {named.step} is shown")
    return ax
