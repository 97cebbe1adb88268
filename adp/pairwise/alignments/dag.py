"""The best alignment between any path of one graph and any path of another.

Gaps are affine, as in `adp.align`. With the size of a graph counted as its letters plus its edges,
time is the product of the two sizes, and an alignment takes one byte for each unit of that product.

>>> from adp.pairwise import codon_dag
>>> dag_alignment(codon_dag("MW"), "ATGTGG").rows
('ATGTGG', 'ATGTGG')
"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError
from adp.pairwise.alignments import _kernels
from adp.pairwise.alignments.graphs import Dag
from adp.pairwise.scheme import EncodedPair, check_memory, encode_and_scale, mark_matches
from adp.pairwise.symbols import Codes
from adp.sequences.alignment import Alignment
from adp.sequences.scoring import Number
from adp.suggestions import unknown

_MODES = ("global", "local", "semiglobal")
_STATES = 3


@dataclass(frozen=True)
class PathAlignment(Alignment):
    """An alignment with the vertices that it visits. A span counts letters along their labels."""

    paths: tuple[tuple[Hashable, ...], tuple[Hashable, ...]] = ((), ())


def dag_score(
    x: object,
    y: object,
    *,
    mode: str = "global",
    match: Number | None = None,
    mismatch: Number | None = None,
    matrix: object = None,
    gap_open: Number = -5,
    gap_extend: Number = -2,
    ignore_case: bool = True,
) -> Number:
    """The score of `dag_alignment`, keeping only the rows that later vertices need."""
    a, b = _NodeGraph(x), _NodeGraph(y)
    gaps = gap_open, gap_extend
    pair = encode_and_scale(a.text, b.text, match, mismatch, matrix, gaps, ignore_case)
    return _fill(a.table(pair.codes[0]), b.table(pair.codes[1]), pair, mode, 1)[0]


def dag_alignment(
    x: object,
    y: object,
    *,
    mode: str = "global",
    match: Number | None = None,
    mismatch: Number | None = None,
    matrix: object = None,
    gap_open: Number = -5,
    gap_extend: Number = -2,
    ignore_case: bool = True,
) -> PathAlignment | None:
    """The best alignment of two graphs or sequences. Pairs score by `matrix`, or else 2 and -3.

    `mode` is `"global"`, `"local"`, or `"semiglobal"`: a whole path of `x` inside a path of `y`.
    The result is None if every alignment has a step that a score of `-inf` forbids.
    """
    a, b = _NodeGraph(x), _NodeGraph(y)
    gaps = gap_open, gap_extend
    pair = encode_and_scale(a.text, b.text, match, mismatch, matrix, gaps, ignore_case)
    tables = a.table(pair.codes[0]), b.table(pair.codes[1])
    score, end, trace = _fill(*tables, pair, mode, len(tables[0]))
    if score == -math.inf:
        return None
    path, x_visits, y_visits = _kernels.dag_path(*tables, trace, mode, end)
    operations = mark_matches(
        path, a.spell(x_visits, pair.folded[0]), b.spell(y_visits, pair.folded[1])
    )
    (x_path, x_text, x_start), (y_path, y_text, y_start) = a.route(x_visits), b.route(y_visits)
    alignment = PathAlignment.from_operations(score, x_text, y_text, operations, (x_start, y_start))
    return replace(alignment, paths=(x_path, y_path))


class _NodeGraph:
    """A graph in the form that the kernel reads, in which no node has over two predecessors.

    Node 0 is the source and the last node is the sink. Any other node is a letter with one
    predecessor, or a join of two. A vertex with an empty label joins one node with itself.
    """

    def __init__(self, graph: object) -> None:
        self.graph = graph if isinstance(graph, Dag) else Dag([graph])
        self.text = "".join(self.graph.labels.values())
        self.links = [(0, -1)]
        self.owners: dict[int, tuple[Hashable, int]] = {}
        self.places: dict[int, int] = {}
        self._joins: dict[tuple[int, int], int] = {}
        starts = set(self.graph.starts)
        last: dict[Hashable, int] = {}
        for vertex, label in self.graph.labels.items():
            before = [last[tail] for tail in self.graph.predecessors[vertex]]
            node = self._join([0] * (vertex in starts) + before)
            for offset in range(len(label) or 1):
                node = self._add(node, -1 if label else node)
                self.owners[node] = vertex, offset
                if label:
                    self.places[node] = len(self.places)
            last[vertex] = node
        sink = self._join(last[vertex] for vertex in self.graph.ends)
        self._add(sink, sink)

    def table(self, codes: Codes) -> NDArray[Any]:
        """For each node: its two predecessors, its letter's code, and where its row is stored."""
        table = np.zeros((len(self.links), 4), np.int32)
        table[:, :2] = self.links
        table[list(self.places), 2] = codes
        table[:, 3] = self._slots()
        return table

    def spell(self, nodes: list[int], text: str) -> str:
        """The letters of `nodes`, taken from `self.text` or a folded copy of it."""
        return "".join(text[self.places[node]] for node in nodes if node in self.places)

    def route(self, nodes: list[int]) -> tuple[tuple[Hashable, ...], str, int]:
        """The vertices of `nodes`, their labels joined, and where in those the nodes begin."""
        owners = [self.owners[node] for node in nodes if node in self.owners]
        path = tuple(vertex for vertex, _ in groupby(vertex for vertex, _ in owners))
        text = "".join(self.graph.labels[vertex] for vertex in path)
        return path, text, owners[0][1] if owners else 0

    def _add(self, previous: int, other: int) -> int:
        self.links.append((previous, other))
        return len(self.links) - 1

    def _join(self, nodes: Iterable[int]) -> int:
        # Vertices whose lists of predecessors begin alike share those joins.
        def join_two(first: int, second: int) -> int:
            if (first, second) not in self._joins:
                self._joins[first, second] = self._add(first, second)
            return self._joins[first, second]

        return reduce(join_two, nodes)

    def _slots(self) -> list[int]:
        """A row's storage is used again once the last node that reads it is done."""
        last_reader = {tail: node for node, link in enumerate(self.links) for tail in link}
        slots, used = [0], 1
        free: list[int] = []
        for node, link in enumerate(self.links[1:], 1):
            slots.append(free.pop() if free else used)
            used = max(used, slots[-1] + 1)
            free += [slots[tail] for tail in set(link) if tail >= 0 and last_reader[tail] == node]
        return slots


def _fill(
    x: NDArray[Any], y: NDArray[Any], pair: EncodedPair, mode: str, traced_rows: int
) -> tuple[Number, tuple[int, int, int], NDArray[Any]]:
    if mode not in _MODES:
        raise InputError(unknown("mode", mode, _MODES))
    stored_rows = int(x[:, 3].max()) + 1
    advice = "ask for dag_score alone" if traced_rows > 1 else "use smaller graphs"
    check_memory((8 * _STATES * stored_rows + traced_rows) * len(y), "this alignment", advice)
    rows = np.empty((stored_rows, _STATES * len(y)), np.int64)
    trace = np.empty((traced_rows, len(y)), np.uint8)
    scheme = pair.scheme
    total, end = _kernels.dag_fill(x, y, scheme, *scheme.gaps, mode, rows, trace)
    return scheme.unscaled(total), end, trace
