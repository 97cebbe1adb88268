"""Diagrams of boxes and arrows, which Graphviz lays out and Matplotlib draws."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path

from adp.errors import Error
from adp.plot.figures import GREY, INK, PALE, VERBATIM, axes_for, finished

_FONT_SIZE = 9
# In inches: a letter's width, a line's height, a text's margins, and a figure's longest side.
_LETTER, _LINE, _PADDING, _LONGEST = 0.076, 0.155, 0.14, 24
_POINTS_PER_INCH = 72


class Box(NamedTuple):
    """The first line is a coloured heading. The lines hold only printable characters."""

    lines: list[str]
    colour: str


@dataclass
class Diagram:
    """An arrow joins two boxes by their numbers. In a tree, children keep their order."""

    title: str
    is_tree: bool
    boxes: list[Box] = field(default_factory=list)
    arrows: list[tuple[int, int]] = field(default_factory=list)

    def add(self, colour: str, *lines: str) -> int:
        self.boxes.append(Box(list(lines), colour))
        return len(self.boxes) - 1


def digraph(diagram: Diagram) -> Any:
    try:
        import graphviz
    except ImportError:
        raise Error("diagrams need Graphviz; install it with: pip install 'adp[plot]'") from None
    graph = graphviz.Digraph()
    if diagram.is_tree:
        graph.attr(ordering="out", nodesep="0.1", ranksep="0.16")
    else:
        graph.attr(nodesep="0.35", ranksep="0.4")
    graph.attr("node", shape="box", style="rounded,filled", penwidth="0", fixedsize="true")
    graph.attr("node", fontname="monospace", fontsize=str(_FONT_SIZE))
    graph.attr("edge", color=GREY, arrowsize="0.6", dir="none" if diagram.is_tree else "forward")
    for number, (lines, colour) in enumerate(diagram.boxes):
        # Graphviz gives meaning to backslashes, to entities, and to a label within <>.
        heading, *body = (graphviz.escape(line).replace("&", "&amp;") for line in lines)
        text = heading + r"\n" * bool(body) + "".join(line + r"\l" for line in body)
        width, height = _LETTER * max(map(len, lines)) + _PADDING, _height(len(lines))
        size = {"width": f"{width:.2f}", "height": f"{height:.2f}"}
        graph.node(str(number), graphviz.nohtml(text), fillcolor=colour, **size)
    graph.edges((str(tail), str(head)) for tail, head in diagram.arrows)
    return graph


def _height(lines: int) -> float:
    return _LINE * lines + (_PADDING if lines > 1 else _PADDING / 2)


def drawn(diagram: Diagram, ax: Axes | None) -> Figure:
    layout = _laid_out(digraph(diagram))
    _, _, width, height = map(float, layout["bb"].split(","))
    scale = min(1, _LONGEST * _POINTS_PER_INCH / max(width, height))
    inches = np.array([width, height]) * scale / _POINTS_PER_INCH
    if ax is not None:
        room = np.array(ax.get_window_extent().size) / ax.figure.dpi
        scale *= min(room / inches)
    ax = axes_for(ax, max(inches[0], 2.5) + 0.2, inches[1] + 0.5)
    for edge in layout.get("edges", []):
        for stroke in (*edge["_draw_"], *edge.get("_hdraw_", [])):
            if stroke["op"] == "b":
                codes = [Path.MOVETO, *[Path.CURVE4] * (len(stroke["points"]) - 1)]
                curve = Path(stroke["points"], codes)
                ax.add_artist(PathPatch(curve, fill=False, color=GREY, linewidth=0.8 * scale))
            elif stroke["op"] == "P":
                ax.add_artist(Polygon(stroke["points"], color=GREY, linewidth=0))
    for node in layout["objects"]:
        _draw_box(ax, diagram.boxes[int(node["name"])], node, _FONT_SIZE * scale)
    ax.set(xlim=(-2, width + 2), ylim=(-2, height + 2), aspect="equal")
    ax.set_axis_off()
    return finished(ax, diagram.title)


def _draw_box(ax: Axes, box: Box, node: dict[str, str], font_size: float) -> None:
    x, y = map(float, node["pos"].split(","))
    width, height = (float(node[side]) * _POINTS_PER_INCH for side in ("width", "height"))
    left, top, head = x - width / 2, y + height / 2, _height(1) * _POINTS_PER_INCH
    for depth, colour in ((height, PALE), (head, box.colour))[len(box.lines) == 1 :]:
        shape = "round,pad=0,rounding_size=4"
        ax.add_artist(FancyBboxPatch((left, top - depth), width, depth, shape, color=colour, lw=0))
    style = {"size": font_size, "family": "monospace", "color": INK, "in_layout": False, **VERBATIM}
    ax.text(x, top - head / 2, box.lines[0], ha="center", va="center_baseline", **style)
    for k, line in enumerate(box.lines[1:], 1):
        down = head + (_PADDING / 4 + _LINE * (k - 0.5)) * _POINTS_PER_INCH
        ax.text(
            left + _PADDING / 2 * _POINTS_PER_INCH, top - down, line, va="center_baseline", **style
        )


def _laid_out(graph: Any) -> Any:
    import graphviz

    try:
        return json.loads(graph.pipe(format="json", quiet=True), strict=False)
    except graphviz.ExecutableNotFound:
        raise Error(
            "drawing a diagram needs the program 'dot', which adp[plot] cannot install: get "
            "Graphviz from your system's packages, or write DOT text (adp.plot.to_dot, -o NAME.dot)"
        ) from None
    except graphviz.CalledProcessError as error:
        raise Error(f"Graphviz could not lay out the diagram: {error}") from None
