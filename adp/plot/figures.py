"""What all pictures share: the figure, its colours, users' text, and saving."""

import html
import io
import math
import os
import warnings
from collections.abc import Sequence
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from adp.errors import InputError
from adp.io import atomic_write
from adp.solutions.display import shortened
from adp.solving.result import Result
from adp.suggestions import unknown

Array = NDArray[Any]
_Kind = TypeVar("_Kind")

INK, GREY, PALE = "#22303c", "#8794a1", "#dfe5ea"
BLUE, ORANGE, RED, GREEN, PURPLE = "#2166ac", "#f29e2e", "#c62f3e", "#2a9d6f", "#8456b0"
# Without these, Matplotlib reads what stands between two `$` as mathematics.
VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
FORMATS = ("png", "svg", "pdf", "html")
# The most cells that an image has along a side, so that each gets a pixel or more.
RESOLUTION = 700

_DOTS_PER_INCH = 150
_POINTS_PER_LINE = 30_000


class Picture(Figure):
    """A figure that a notebook shows even though pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


def axes_for(ax: Axes | None, width: float, height: float) -> Axes:
    """The user's axes, or those of a new figure of this size in inches."""
    if ax is None:
        figure = Picture((width, height), _DOTS_PER_INCH, layout="compressed")
        FigureCanvasAgg(figure)
        ax = figure.add_subplot()
    expect(ax, Axes, "ax must be Matplotlib axes")
    ax.spines[:].set(color=GREY, linewidth=0.6)
    ax.tick_params(color=GREY, labelcolor=INK, labelsize=8, length=2.5, width=0.6)
    return ax


def finished(ax: Axes, title: str) -> Figure:
    """Sets the title of the axes, and returns the top-level figure that holds them."""
    ax.set_title(label(title, 110), fontsize=10, color=INK, pad=8, **VERBATIM)
    figure: Figure = ax.figure.figure
    return figure


def expect(value: object, kind: type[_Kind], demand: str) -> _Kind:
    if not isinstance(value, kind):
        raise InputError(f"{demand}, not {type(value).__name__}")
    return value


def best_of(given: object, wanted: str) -> Any:
    """Replaces a Result by its best solution, and returns anything else as it is."""
    if isinstance(given, Result) and (given := given.best) is None:
        raise InputError(f"this input has no solution, so there is no {wanted}")
    return given


def label(value: object, width: int = 40) -> str:
    """A user's text on one short line, without the characters that XML forbids."""
    text = shortened(str(value), width)
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def counted(count: int, noun: str, plural: str = "") -> str:
    """Writes a count with its noun, as in `1 path`, `1,200 paths` or `3.1e45 paths`."""
    if count == 1:
        return f"1 {noun}"
    exponent = int(math.log10(count or 1))
    number = f"{count:,}" if exponent < 12 else f"{count / 10**exponent:.2g}e{exponent}"
    return f"{number} {plural or noun + 's'}"


def name_axes(ax: Axes, across: str, down: str = "") -> None:
    ax.set_xlabel(label(across, 60), fontsize=9, color=INK, **VERBATIM)
    ax.set_ylabel(label(down, 60), fontsize=9, color=INK, **VERBATIM)


def add_legend(ax: Axes, colours: dict[str, str]) -> None:
    """A legend in one line under the axes, and under their labels if they have any there."""
    handles = [Patch(color=colour, label=name) for name, colour in colours.items()]
    labelled = ax.axison and ax.xaxis.get_label_position() == "bottom"
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4 if labelled else 0.5,
        ncols=len(handles),
        frameon=False,
        fontsize=8,
        handlelength=1.2,
        handleheight=0.4,
        columnspacing=1.2,
        labelcolor=INK,
    )


def draw_lines(ax: Axes, lines: Array, **style: Any) -> None:
    """Draw an array of shape (lines, points, 2). A few long paths are far quicker than many."""
    gaps = np.full((len(lines), 1, 2), np.nan)
    joined, step = np.concatenate([lines, gaps], axis=1), _POINTS_PER_LINE // lines.shape[1]
    for start in range(0, len(lines), step):
        ax.plot(*joined[start : start + step].reshape(-1, 2).T, solid_capstyle="round", **style)


def format_for(path: str | os.PathLike[str], given: str | None, known: Sequence[str]) -> str:
    """The format that is given, or else the one that the path's ending names."""
    found = given or os.path.splitext(path)[1][1:].lower() or ("svg" if path == "-" else "")
    if not found:
        raise InputError(f"end {os.fspath(path)!r} with a format: {', '.join(known)}")
    if found not in known:
        raise InputError(unknown("picture format", found, known))
    return found


def save(figure: Figure, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write a figure, whole or not at all, as `png`, `svg`, `pdf` or `html`.

    The format defaults to what the ending names. Text stays text that can be searched and edited.
    """
    expect(figure, Figure, "save takes a Matplotlib figure")
    content = rendered(figure, format_for(path, format, FORMATS))
    with atomic_write(path, "wb") as file:
        file.write(content)


def rendered(figure: Figure, format: str) -> bytes:
    """Renders a file's bytes. They hold no date and no random name, so they are reproducible."""
    if format == "html":
        title = html.escape(figure.axes[0].get_title() if figure.axes else "")
        drawing = rendered(figure, "svg")
        head = f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{title}</title>\n'
        return head.encode() + drawing[drawing.index(b"<svg") :]
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "adp", "pdf.fonttype": 42}),
        warnings.catch_warnings(),
    ):
        if format == "svg":  # The viewer's fonts will draw these letters, not Matplotlib's.
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=format, metadata=undated, bbox_inches="tight")
    return buffer.getvalue()
