"""RNA secondary structures as arcs, as chords of a circle, and as a mountain."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from adp.errors import InputError
from adp.io import Record, as_text
from adp.plot.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    VERBATIM,
    Array,
    add_legend,
    axes_for,
    best_of,
    counted,
    draw_lines,
    finished,
    label,
    name_axes,
)
from adp.solutions.solution import Solution

_OPENERS = dict(zip(")]}>abcd", "([{<ABCD", strict=True))
_UNPAIRED = ".-_,:~"
_KINDS = {"CG": "G-C", "AU": "A-U", "GU": "G-U"}
_COLOURS = {"G-C": BLUE, "A-U": GREEN, "G-U": ORANGE, "other": GREY, "pseudoknot": PURPLE}
_MOST_LETTERED = 130
_CURVE = np.linspace(0, 1, 48)


class _Fold(NamedTuple):
    """A structure, with a row (i, j) for each pair. `letters` and `name` are empty if unknown."""

    name: str
    letters: str
    length: int
    pairs: Array

    @property
    def title(self) -> str:
        facts = f"{counted(self.length, 'base')}, {counted(len(self.pairs), 'pair')}"
        return f"{label(self.name)}: {facts}" if self.name else facts

    @property
    def shows_letters(self) -> bool:
        return bool(self.letters) and self.length <= _MOST_LETTERED

    @property
    def line_width(self) -> float:
        return float(np.clip(150 / self.length, 0.4, 1.8))


def arcs(
    structure: object, sequence: object = None, *, below: object = None, ax: Axes | None = None
) -> Figure:
    """An arc for each base pair. `below` is a second structure, drawn under the line.

    A structure is the Result or a Solution of a fold, a Record that has one, or dot-bracket text,
    whose `sequence` may be given.
    """
    fold = _fold_of(structure, sequence)
    folds = [fold] if below is None else [fold, _fold_of(below, fold.letters or None)]
    if folds[-1].length != fold.length:
        raise InputError(f"the structures have {fold.length} and {folds[-1].length} bases")
    width = float(np.clip(0.2 * fold.length, 4, 9.5))
    # Arcs are flattened half circles, whose feet leave room for the letters.
    foot = fold.length / width * (0.09 if fold.shows_letters else 0.01)
    heights = [0.35 * np.diff(each.pairs).max(initial=2) + 2 * foot for each in folds]
    ax = axes_for(ax, width, width * sum(heights) / fold.length + 1.5)
    key: dict[str, str] = {}
    for each, sign in zip(folds, (1, -1), strict=False):
        middle, span = each.pairs.mean(axis=1)[:, None], np.diff(each.pairs)
        across = middle + span / 2 * np.cos(np.pi * _CURVE)
        up = sign * (foot + 0.35 * span * np.sin(np.pi * _CURVE))
        key |= _draw_pairs(ax, each, np.stack([across, up], axis=2))
    if fold.shows_letters:
        _draw_letters(ax, fold, np.arange(fold.length) * (1 + 0j), 72 * width / fold.length)
    else:
        ax.plot([0, fold.length - 1], [0, 0], color=INK, linewidth=0.8)
    ax.set(ylim=(-heights[1] if below is not None else -1.5 * foot, heights[0]), yticks=[])
    _along_sequence(ax, fold, "")
    ax.spines["left"].set_visible(False)
    _add_pair_legend(ax, key)
    if below is None:
        return finished(ax, fold.title)
    shared = {*map(tuple, fold.pairs.tolist())} & {*map(tuple, folds[1].pairs.tolist())}
    return finished(
        ax, f"{fold.title} above, {len(folds[1].pairs):,} below, {len(shared):,} in both"
    )


def circle(structure: object, sequence: object = None, *, ax: Axes | None = None) -> Figure:
    """The bases clockwise on a circle, with a chord for each pair. See `arcs` for the arguments."""
    fold = _fold_of(structure, sequence)
    ax = axes_for(ax, 5.8, 6.2)

    def on_circle(positions: Array) -> Array:
        # A gap at the top separates the two ends.
        points: Array = 1j * np.exp(-2j * np.pi * (0.015 + 0.97 * (positions + 0.5) / fold.length))
        return points

    left, right = (on_circle(fold.pairs[:, [k]]) for k in (0, 1))
    # A longer chord bends nearer to the centre, so nested ones never cross.
    control = (left + right) / 2 * (1 - abs(left - right) / 2)
    chords = (1 - _CURVE) ** 2 * left + 2 * _CURVE * (1 - _CURVE) * control + _CURVE**2 * right
    key = _draw_pairs(ax, fold, np.stack([chords.real, chords.imag], axis=2))
    backbone = on_circle(np.linspace(0, fold.length - 1, 300))
    ax.plot(backbone.real, backbone.imag, color=INK, linewidth=0.8)
    if fold.shows_letters:
        _draw_letters(ax, fold, 1.05 * on_circle(np.arange(fold.length)), 900 / fold.length)
    marks = np.array(MaxNLocator(12, steps=[1, 2, 5, 10], integer=True).tick_values(0, fold.length))
    marks = marks[(marks >= 0) & (marks < 0.99 * fold.length)]
    radius = 1.15 if fold.shows_letters else 1.1
    for mark, point in zip(marks, radius * on_circle(marks), strict=True):
        ax.text(
            point.real, point.imag, f"{mark:,.0f}", size=7, color=GREY, ha="center", va="center"
        )
    ax.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    ax.set_axis_off()
    _add_pair_legend(ax, key)
    return finished(ax, fold.title)


def mountain(structure: object, sequence: object = None, *, ax: Axes | None = None) -> Figure:
    """How many pairs enclose each boundary between bases. See `arcs` for the arguments."""
    fold = _fold_of(structure, sequence)
    ax = axes_for(ax, float(np.clip(0.2 * fold.length, 4.5, 9.5)), 3.2)
    slopes = np.zeros(fold.length + 1, int)
    slopes[fold.pairs[:, 0] + 1], slopes[fold.pairs[:, 1] + 1] = 1, -1
    boundaries, heights = np.arange(fold.length + 1) - 0.5, slopes.cumsum()
    ax.fill_between(boundaries, heights, color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(boundaries, heights, color=BLUE, linewidth=max(fold.line_width, 0.9))
    top = 1.05 * max(heights.max(), 1)
    if fold.shows_letters:
        _draw_letters(ax, fold, np.arange(fold.length) - 0.05j * top, 620 / fold.length)
    ax.set_ylim(-0.1 * top * fold.shows_letters, top)
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    _along_sequence(ax, fold, "enclosing pairs")
    return finished(ax, fold.title)


def _fold_of(given: object, sequence: object) -> _Fold:
    name, letters = "", ""
    given = best_of(given, "structure")
    if isinstance(given, Solution):
        first = next(iter(given._problem.shown.values()))
        letters, given = first if isinstance(first, str) else "", given.evaluate("structure")
    elif isinstance(given, Record):
        if given.structure is None:
            raise InputError(f"the record {given.name!r} has no structure; fold it with adp.fold")
        name, letters, given = given.name, given.sequence, given.structure
    if not isinstance(given, str):
        raise InputError(
            "a structure is dot-bracket text, a Record with one, or the Result or a Solution of a "
            f"fold, not {type(given).__name__}"
        )
    letters = letters if sequence is None else as_text(sequence)
    if not given:
        raise InputError("the structure is empty, so there is nothing to draw")
    if letters and len(letters) != len(given):
        raise InputError(f"the structure has {len(given)} bases, but the sequence {len(letters)}")
    return _Fold(name, letters, len(given), _pairs_of(given))


def _pairs_of(structure: str) -> Array:
    waiting: dict[str, list[int]] = {opener: [] for opener in _OPENERS.values()}
    pairs = []
    for position, mark in enumerate(structure):
        if mark in waiting:
            waiting[mark].append(position)
        elif mark in _OPENERS:
            if not waiting[_OPENERS[mark]]:
                raise InputError(f"the structure's {mark!r} at position {position} closes nothing")
            pairs.append((waiting[_OPENERS[mark]].pop(), position))
        elif mark not in _UNPAIRED:
            raise InputError(
                f"{mark!r} at position {position} is no dot or bracket; "
                "to draw a sequence, fold it first with adp.fold"
            )
    for mark, positions in waiting.items():
        if positions:
            raise InputError(f"the structure's {mark!r} at position {positions[0]} is never closed")
    return np.array(sorted(pairs), int).reshape(-1, 2)


def _kinds_of(fold: _Fold) -> list[str]:
    """Classifies each pair. A pair that crosses an earlier nested pair is a pseudoknot."""
    kinds: list[str] = []
    ends: list[int] = []
    for i, j in fold.pairs.tolist():
        while ends and ends[-1] < i:
            ends.pop()
        if ends and ends[-1] < j:
            kinds.append("pseudoknot")
            continue
        ends.append(j)
        bases = (fold.letters[i] + fold.letters[j] if fold.letters else "").upper()
        kinds.append(_KINDS.get("".join(sorted(bases.replace("T", "U"))), "other"))
    return kinds


def _draw_pairs(ax: Axes, fold: _Fold, curves: Array) -> dict[str, str]:
    """Draws a curve for each pair, and returns the colours that belong in the legend."""
    kinds, key = np.array(_kinds_of(fold), str), dict[str, str]()
    for kind, colour in _COLOURS.items():
        plain = kind == "other" and not fold.letters
        chosen = curves[kinds == kind]
        draw_lines(ax, chosen, color=BLUE if plain else colour, linewidth=fold.line_width)
        key |= {kind: colour} if len(chosen) and not plain else {}
    return key


def _add_pair_legend(ax: Axes, key: dict[str, str]) -> None:
    if key:
        add_legend(ax, {kind: colour for kind, colour in _COLOURS.items() if kind in key})


def _draw_letters(ax: Axes, fold: _Fold, points: Array, room: float) -> None:
    """`room` is the distance between letters, in points."""
    style = {"size": min(9, room), "color": INK, "ha": "center", "va": "center", **VERBATIM}
    for letter, point in zip(fold.letters, points, strict=True):
        ax.text(point.real, point.imag, label(letter), family="monospace", in_layout=False, **style)


def _along_sequence(ax: Axes, fold: _Fold, height: str) -> None:
    ax.set_xlim(-1, fold.length)
    ax.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=True))
    ax.spines[["top", "right"]].set_visible(False)
    name_axes(ax, "position", height)
