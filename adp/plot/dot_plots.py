"""Draws dot plots, which mark the words that two sequences share."""

import math
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from adp.errors import InputError
from adp.io import as_text, guess_alphabet, reverse_complement
from adp.plot.figures import BLUE, RED, Array, add_legend, finished
from adp.plot.grids import Side, draw_cells, grid_axes, steps_for
from adp.plot.words import shared_words
from adp.text.corpus import code_points

_RESOLUTION = 350
_MOST_BY_CHANCE = 500
_LONGEST_DEFAULT_WORD = 32


def dots(
    x: object,
    y: object = None,
    word: int | None = None,
    *,
    both_strands: bool | None = None,
    ignore_case: bool = True,
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """A dot at (i, j) where `x[i]` and `y[j]` are part of a shared word of `word` letters.

    `y` is `x` by default. The default word is just long enough that chance gives few dots.
    Nucleotides are compared on both strands by default, with T and U alike; N matches nothing.
    """
    inputs = [x, x if y is None else y]
    texts = [as_text(each) for each in inputs]
    if not all(texts):
        raise InputError("a dot plot needs sequences that are not empty")
    if word is not None and (not isinstance(word, Integral) or word < 1):
        raise InputError(f"word must be a whole number of 1 or more, not {word!r}")
    if names is not None and (isinstance(names, str) or len(names) != 2):
        raise InputError(f"names must be a list of two, not {names!r}")
    names = names or [_name(inputs[0], "x"), _name(inputs[1], "x" if y is None else "y")]
    nucleotides = guess_alphabet(texts) in ("DNA", "RNA")
    strands = [texts[1]]
    if nucleotides if both_strands is None else both_strands:
        strands.append(reverse_complement(texts[1]))
    first = _codes(texts[0], ignore_case, nucleotides, unknown=-1)
    others = [_codes(each, ignore_case, nucleotides, unknown=-2) for each in strands]
    word = int(word or _word_for(first, others[0]))
    steps = steps_for([len(each) for each in texts], _RESOLUTION)
    layers = [shared_words(first, each, word, steps, k > 0) for k, each in enumerate(others)]
    rows, columns = (Side(name, len(text), text) for name, text in zip(names, texts, strict=True))
    ax = grid_axes(ax, rows, columns)
    draw_cells(ax, _coloured(layers, exact=max(steps) == 1), steps)
    if len(layers) > 1:
        add_legend(ax, {"same strand": BLUE, "opposite strand": RED})
    return finished(ax, f"Shared words of {word} letters" if word > 1 else "Equal letters")


def _name(sequence: object, default: str) -> str:
    """The name of a Record or of a Biopython SeqRecord."""
    name = getattr(sequence, "id", None) or getattr(sequence, "name", default)
    return default if name == "<unknown id>" else str(name)


def _codes(text: str, ignore_case: bool, nucleotides: bool, unknown: int) -> Array:
    # `str.upper` could change the length, since some letters have capitals of two characters.
    capitals = {ord(c): c.upper() for c in set(text) if ignore_case and len(c.upper()) == 1}
    text = text.translate(capitals)
    if nucleotides:
        text = text.replace("U", "T").replace("u", "t")
    codes = code_points(text).astype(np.int32)
    return np.where(np.isin(codes, list(b"Nn")), unknown, codes) if nucleotides else codes


def _word_for(x: Array, y: Array) -> int:
    (mine, down), (theirs, across) = (np.unique(each, return_counts=True) for each in (x, y))
    _, i, j = np.intersect1d(mine, theirs, return_indices=True)
    cells = len(x) * len(y)
    chance = float(down[i] @ across[j]) / cells
    if not 0 < chance < 1:
        return 1
    allowed = min(2 * max(len(x), len(y)), _MOST_BY_CHANCE)
    word = math.ceil(math.log(allowed / cells) / math.log(chance))
    return max(1, min(word, _LONGEST_DEFAULT_WORD, len(x), len(y)))


def _coloured(layers: list[Array], exact: bool) -> Array:
    """Blends the strands' colours. A cell of many letters is darker the more words cross it."""
    every = np.concatenate([each[each > 0] for each in layers])
    full = 1 if exact or not every.size else np.percentile(every, 80)
    image = np.ones((*layers[0].shape, 3))
    for counts, colour in zip(layers, (BLUE, RED), strict=False):
        shade = np.where(counts > 0, np.clip(counts / full, 0.3, 1), 0)
        image *= 1 - shade[..., None] * (1 - np.array(to_rgb(colour)))
    return image
