"""Directed acyclic graphs whose paths spell sequences, and the ones that biology supplies."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product
from typing import Any

from adp.errors import InputError
from adp.io import as_text
from adp.sequences.alphabets import AMBIGUOUS_AMINO_ACIDS, AMINO_ACIDS
from adp.sequences.arrays import items_of
from adp.suggestions import unknown

Interval = tuple[int, int]

_AMBIGUOUS = AMBIGUOUS_AMINO_ACIDS | {"X": AMINO_ACIDS[:20]}
_RECODED = {"U": ["TGA"], "O": ["TAG"]}


class Dag:
    """Vertices with labels of any length, and edges between them.

    `labels` maps each vertex to its text; a list numbers them from 0. A path runs from one of
    `starts` to one of `ends`: by default, the vertices with no edge in, and those with none out.
    The attributes keep only the vertices on such a path, in topological order.
    """

    def __init__(
        self,
        labels: Mapping[Any, object] | Sequence[object],
        edges: Iterable[tuple[Hashable, Hashable]] = (),
        *,
        starts: Iterable[Hashable] | None = None,
        ends: Iterable[Hashable] | None = None,
    ) -> None:
        if not isinstance(labels, Mapping | Sequence) or not labels:
            raise InputError("a graph needs a mapping or a list with at least one label")
        given = dict(labels.items() if isinstance(labels, Mapping) else enumerate(labels))
        before = _predecessors(given, edges)
        tails = {tail for each in before.values() for tail in each}
        first = _known(given, starts, [vertex for vertex in given if not before[vertex]])
        last = _known(given, ends, [vertex for vertex in given if vertex not in tails])
        useful = _on_some_path(_topological_order(before), before, set(first), set(last))
        if not useful:
            raise InputError("the graph has no path from a start to an end")
        self.labels = {vertex: as_text(given[vertex]) for vertex in useful}
        self.predecessors = {
            vertex: tuple(tail for tail in before[vertex] if tail in self.labels)
            for vertex in useful
        }
        self.starts = tuple(vertex for vertex in first if vertex in self.labels)
        self.ends = tuple(vertex for vertex in last if vertex in self.labels)

    def __repr__(self) -> str:
        edges = sum(map(len, self.predecessors.values()))
        return f"<Dag of {len(self.labels)} vertices and {edges} edges>"


def codon_dag(protein: object, *, table: int | str = 1) -> Dag:
    """The graph whose paths are all the DNA that codes for `protein` under an NCBI genetic code.

    A vertex is (position in the protein, codon).
    """
    codons = codons_by_amino_acid(table)
    columns = []
    for position, letter in enumerate(as_text(protein)):
        if letter.upper() not in codons:
            raise InputError(f"{letter!r} at position {position} is no amino acid")
        columns.append([(position, codon) for codon in codons[letter.upper()]])
    labels = {vertex: vertex[1] for column in columns for vertex in column}
    edges = (edge for left, right in pairwise(columns) for edge in product(left, right))
    return Dag(labels or [""], edges)


def splicing_graph(
    genome: object,
    exons: Iterable[Interval],
    junctions: Iterable[tuple[Interval, Interval]] | None = None,
) -> Dag:
    """The graph whose paths are transcripts. A vertex is an exon, (start, end) in `genome`.

    `junctions` are the pairs of exons that may follow each other. Without them, every chain of
    exons that do not overlap is a path.
    """
    text = as_text(genome)
    ordered = sorted((_exon(exon, len(text)) for exon in exons), key=lambda exon: exon[::-1])
    labels = {exon: text[exon[0] : exon[1]] for exon in ordered}
    if not labels:
        raise InputError("a splicing graph needs at least one exon")
    if junctions is None:
        edges = [(left, right) for right in labels for left in labels if left[1] <= right[0]]
        return Dag(labels, edges, starts=labels, ends=labels)
    edges = [(_exon(a, len(text)), _exon(b, len(text))) for a, b in map(_ends_of, junctions)]
    for left, right in edges:
        if left[1] > right[0]:
            raise InputError(f"exon {right} cannot follow {left}: it starts before that one ends")
    return Dag(labels, edges)


def alignment_dag(rows: Iterable[object]) -> Dag:
    """The graph of an alignment: its rows, and their mosaics. A vertex is (column, letter)."""
    texts = [as_text(row) for row in items_of(getattr(rows, "rows", rows))]
    if isinstance(rows, str) or len(set(map(len, texts))) != 1:
        raise InputError("an alignment must be one or more rows of the same length")
    paths = [[each for each in enumerate(text) if each[1] not in "-."] for text in texts]
    paths = [path or [(0, "")] for path in paths]
    return Dag(
        {vertex: vertex[1] for path in paths for vertex in path},
        (edge for path in paths for edge in pairwise(path)),
        starts=[path[0] for path in paths],
        ends=[path[-1] for path in paths],
    )


def codons_by_amino_acid(table: int | str) -> dict[str, list[str]]:
    """The codons of each amino acid, ambiguity code and `*` under an NCBI genetic code."""
    from Bio.Data import CodonTable

    by_name = CodonTable.unambiguous_dna_by_name
    code = CodonTable.unambiguous_dna_by_id.get(table) or by_name.get(table)
    if code is None:
        known = by_name if isinstance(table, str) else map(str, CodonTable.unambiguous_dna_by_id)
        raise InputError(unknown("genetic code", table, known))
    codons = {"*": list(code.stop_codons)}
    for codon, letter in code.forward_table.items():
        codons.setdefault(letter, []).append(codon)
    for letter, meanings in _AMBIGUOUS.items():
        codons[letter] = [codon for meaning in meanings for codon in codons[meaning]]
    return codons | _RECODED


def _exon(exon: Any, length: int) -> Interval:
    start, end = _ends_of(exon)
    if not (
        hasattr(start, "__index__") and hasattr(end, "__index__") and 0 <= start < end <= length
    ):
        raise InputError(f"an exon is (start, end) with 0 <= start < end <= {length}, not {exon!r}")
    return int(start), int(end)


def _ends_of(pair: Any) -> tuple[Any, Any]:
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise InputError(f"expected a pair, not {pair!r}") from None
    return first, second


def _known(
    labels: Mapping[Any, object], vertices: Iterable[Hashable] | None, default: list[Hashable]
) -> list[Hashable]:
    listed = default if vertices is None else list(vertices)
    for vertex in listed:
        if not isinstance(vertex, Hashable) or vertex not in labels:
            raise InputError(f"the graph has no vertex {vertex!r}")
    return list(dict.fromkeys(listed))


def _predecessors(
    labels: Mapping[Any, object], edges: Iterable[tuple[Hashable, Hashable]]
) -> dict[Hashable, dict[Hashable, None]]:
    # Dictionaries are sets that keep their order, so ties fall the same way in every run.
    before: dict[Hashable, dict[Hashable, None]] = {vertex: {} for vertex in labels}
    for edge in map(_ends_of, edges):
        _known(labels, edge, [])
        before[edge[1]][edge[0]] = None
    return before


def _topological_order(before: Mapping[Hashable, Iterable[Hashable]]) -> list[Hashable]:
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError as error:
        cycle = error.args[1]
        shown = " -> ".join(map(repr, cycle[:12])) + (" -> ..." if len(cycle) > 12 else "")
        raise InputError(f"the graph has a cycle: {shown}") from None


def _on_some_path(
    order: list[Hashable],
    before: Mapping[Hashable, Iterable[Hashable]],
    reached: set[Hashable],
    reaching: set[Hashable],
) -> list[Hashable]:
    for vertex in order:
        if not reached.isdisjoint(before[vertex]):
            reached.add(vertex)
    for vertex in reversed(order):
        if vertex in reaching:
            reaching.update(before[vertex])
    return [vertex for vertex in order if vertex in reached and vertex in reaching]
