"""Pictures. Each function returns a Matplotlib figure, and draws into `ax` if it is given one.

No function uses pyplot or needs a display.
"""

from importlib.util import find_spec

from adp.errors import Error

if find_spec("matplotlib") is None:
    raise Error("pictures need Matplotlib; install it with: pip install 'adp[plot]'")

from adp.plot.alignments import alignment
from adp.plot.diagrams import derivation, grammar, to_dot
from adp.plot.dot_plots import dots
from adp.plot.figures import save
from adp.plot.genome_blocks import genomes
from adp.plot.parametric import polygons
from adp.plot.posteriors import posterior
from adp.plot.structures import arcs, circle, mountain
from adp.plot.tables import table
from adp.plot.trees import tree

__all__ = [
    "alignment",
    "arcs",
    "circle",
    "derivation",
    "dots",
    "genomes",
    "grammar",
    "mountain",
    "polygons",
    "posterior",
    "save",
    "table",
    "to_dot",
    "tree",
]
