"""Lists and counts the words that share a q-gram profile (Ukkonen, 1992).

They are the Eulerian paths of a de Bruijn graph. Listing takes polynomial time for each word, and
counting at most a cubic number of arithmetic steps in the number of vertices.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from heapq import heapify, heappop, heappush
from math import factorial, prod
from typing import Any, TypeAlias

from adp.errors import InputError
from adp.text.alignment_free.qgrams import qgram_profile
from adp.text.corpus import Text, to_text, whole_number

# Maps each vertex, a (q - 1)-gram, to the q-grams that start with it and how many are unused.
Graph: TypeAlias = dict[Any, Counter[Any]]


def words_with_profile(text: object, q: int) -> Iterator[Text]:
    """Every word at q-gram distance 0 from `text`, itself too: lazily, once each, in sorted order.

    >>> list(words_with_profile("GATTATTAATTACA", 4))
    ['GATTAATTATTACA', 'GATTATTAATTACA']
    """
    graph, first, last = _graph(text, q)
    # A path that ends where it began is a cycle, and can be read from any of its vertices.
    starts = sorted(graph) if first == last else [first]
    return (word for start in starts for word in _paths(graph, start))


def count_words_with_profile(text: object, q: int) -> int:
    """How many such words there are, exactly and without listing them, by the BEST theorem."""
    graph, first, last = _graph(text, q)
    circuits = _spanning_trees(graph, last)
    circuits *= prod(factorial(edges.total() - 1) for edges in graph.values())
    # A cycle can start at any edge. A path is closed by one extra edge from its last vertex.
    circuits *= _edge_count(graph) if first == last else graph.get(last, Counter()).total() or 1
    return circuits // prod(factorial(n) for edges in graph.values() for n in edges.values())


def _graph(text: object, q: int) -> tuple[Graph, Text, Text]:
    """The de Bruijn graph of a text, and the first and last vertex of the path that spells it."""
    letters = to_text(text)
    if whole_number("q", q, 1) > len(letters):
        raise InputError(f"q is {q}, but the text has only {len(letters)} letters")
    graph: Graph = defaultdict(Counter)
    for qgram, count in sorted(qgram_profile(letters, q).items()):
        graph[qgram[:-1]][qgram] = count
    return graph, letters[: q - 1], letters[len(letters) - q + 1 :]


def _edge_count(graph: Graph) -> int:
    return sum(edges.total() for edges in graph.values())


def _paths(graph: Graph, start: Any) -> Iterator[Text]:
    """Yields the word of each Eulerian path, by backtracking that never enters a dead end."""
    length = _edge_count(graph)
    path: list[Any] = []
    choices = [_next_edges(graph, start)]
    while choices:
        if len(path) == length:
            yield start + start[:0].join(qgram[-1:] for qgram in path)
        if (qgram := next(choices[-1], None)) is not None:
            graph[qgram[:-1]][qgram] -= 1
            path.append(qgram)
            choices.append(_next_edges(graph, qgram[1:]))
            continue
        choices.pop()
        if path:
            qgram = path.pop()
            graph[qgram[:-1]][qgram] += 1


def _next_edges(graph: Graph, vertex: Any) -> Iterator[Any]:
    """Fleury's rule: take an edge only if it is the vertex's last or the vertex stays reachable."""
    left = [qgram for qgram, count in graph.get(vertex, {}).items() if count]
    return (qgram for qgram in left if len(left) == 1 or _reaches(graph, qgram[1:], vertex))


def _reaches(graph: Graph, source: Any, target: Any) -> bool:
    seen, queue = {source}, [source]
    for vertex in queue:
        if vertex == target:
            return True
        for qgram, count in graph.get(vertex, {}).items():
            if count and qgram[1:] not in seen:
                seen.add(qgram[1:])
                queue.append(qgram[1:])
    return False


def _spanning_trees(graph: Graph, root: Text) -> int:
    """Counts the spanning trees directed to `root`, by the matrix-tree theorem and elimination.

    The vertex with the fewest neighbours is eliminated first, which keeps the graph sparse.
    """
    out: dict[Any, dict[Any, Fraction]] = {vertex: {} for vertex in graph if vertex != root}
    into: dict[Any, set[Any]] = defaultdict(set)

    def join(source: Any, target: Any, weight: Fraction) -> None:
        if source != target:
            out[source][target] = out[source].get(target, 0) + weight
            into[target].add(source)

    def fill_in(vertex: Any) -> int:
        return len(out[vertex]) * len(into[vertex])

    for vertex in out:
        for qgram, count in graph[vertex].items():
            join(vertex, qgram[1:], Fraction(count))
    queue = [(fill_in(vertex), vertex) for vertex in out]
    heapify(queue)
    trees = Fraction(1)
    while queue:
        expected, vertex = heappop(queue)
        if fill_in(vertex) > expected:
            heappush(queue, (fill_in(vertex), vertex))
            continue
        targets = out.pop(vertex)
        trees *= (degree := sum(targets.values()))
        for target in targets:
            into[target].discard(vertex)
        for source in into.pop(vertex):
            share = out[source].pop(vertex) / degree
            for target, weight in targets.items():
                join(source, target, share * weight)
    return int(trees)
