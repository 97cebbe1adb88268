"""Trees from distances: UPGMA, and neighbour joining (Saitou and Nei 1987)."""

from collections.abc import Callable, Sequence

import numpy as np

from adp.errors import InputError
from adp.msa.family import Array
from adp.msa.trees import Tree, walk

Graph = dict[int, dict[int, float]]

_MOST_AT_ONCE = 2500
_SEEDS = 100


def upgma(distances: object, names: Sequence[str] | None = None) -> Tree:
    """Join the two clusters with the least mean distance until one is left. Time is O(k²)."""
    return _upgma(*_checked(distances, names))


def _upgma(matrix: Array, names: tuple[str, ...]) -> Tree:
    count = len(names)
    np.fill_diagonal(matrix, np.inf)
    nodes, sizes, heights = list(range(count)), [1] * count, [0.0] * count
    children: list[tuple[int, ...]] = [()] * count
    lengths = [0.0] * (2 * count - 1)
    chain = [0]
    # Mutual nearest neighbours stay so whatever else is joined, so they may be joined at once.
    while len(children) < len(lengths):
        a = chain[-1]
        b = int(matrix[a].argmin())
        if len(chain) < 2 or matrix[a, b] < matrix[a, chain[-2]]:
            chain.append(b)
            continue
        a, b = sorted((chain.pop(), chain.pop()))
        heights.append(float(matrix[a, b]) / 2)
        children.append((nodes[a], nodes[b]))
        for child in children[-1]:
            lengths[child] = max(0.0, heights[-1] - heights[child])
        mean = (sizes[a] * matrix[a] + sizes[b] * matrix[b]) / (sizes[a] + sizes[b])
        matrix[a], matrix[:, a], matrix[:, b] = mean, mean, np.inf
        nodes[a], sizes[a] = len(children) - 1, sizes[a] + sizes[b]
        chain = chain or [a]
    return Tree(names, tuple(children), tuple(lengths))


def neighbour_joining(distances: object, names: Sequence[str] | None = None) -> Tree:
    """The tree that additive distances come from, rooted at its midpoint. Time is O(k³)."""
    matrix, names = _checked(distances, names)
    nodes = list(range(len(names)))
    edges: Graph = {node: {} for node in nodes}
    while (count := len(nodes)) > 2:
        remoteness = matrix.sum(axis=1) / (count - 2)
        adjusted = matrix - remoteness - remoteness[:, None]
        np.fill_diagonal(adjusted, np.inf)
        a, b = sorted(divmod(int(adjusted.argmin()), count))
        apart = float(matrix[a, b])
        to_a = max(0.0, min(apart, float(apart + remoteness[a] - remoteness[b]) / 2))
        joint = len(edges)
        link(edges, joint, nodes[a], to_a)
        link(edges, joint, nodes[b], max(0.0, apart - to_a))
        matrix[a] = matrix[:, a] = (matrix[a] + matrix[b] - apart) / 2
        matrix[b] = matrix[-1]
        matrix[:, b] = matrix[:, -1]
        nodes[a], nodes[b] = joint, nodes[-1]
        matrix, nodes = matrix[:-1, :-1], nodes[:-1]
    if len(nodes) == 2:
        link(edges, nodes[0], nodes[1], max(0.0, float(matrix[0, 1])))
    return midpoint_rooted(names, edges)


def link(edges: Graph, a: int, b: int, length: float) -> None:
    edges.setdefault(a, {})[b] = edges.setdefault(b, {})[a] = length


def midpoint_rooted(names: Sequence[str], edges: Graph) -> Tree:
    """The tree with its root halfway between its two farthest leaves. Changes `edges`."""
    if len(names) == 1:
        return Tree(tuple(names), ((),), (0.0,))
    end = 0
    for _ in range(2):
        start, above = end, dict(walk(edges, end))
        depths = depths_from(edges, start)
        end = max((leaf for leaf in range(len(names)) if leaf != start), key=depths.__getitem__)
    half, node = depths[end] / 2, end
    while (parent := above[node]) is not None and depths[parent] > half:
        node = parent
    assert parent is not None
    del edges[node][parent], edges[parent][node]
    root = max(edges) + 1
    link(edges, root, parent, half - depths[parent])
    link(edges, root, node, depths[node] - half)
    return Tree.from_edges(names, edges, root)


def depths_from(edges: Graph, start: int, away_from: int | None = None) -> dict[int, float]:
    """The distance to each node that is reached from `start`."""
    depths = {start: 0.0}
    for node, parent in walk(edges, start, away_from)[1:]:
        assert parent is not None
        depths[node] = depths[parent] + edges[parent][node]
    return depths


def scalable_upgma(measure: Callable[[Array, Array], Array], names: Sequence[str]) -> Tree:
    """UPGMA on `measure(rows, columns)`, with an approximation for thousands of sequences.

    A large set is partitioned by the nearest of some seed sequences, so that its full distance
    matrix is never held. The trees of the parts then replace the leaves of the seeds' tree.
    """
    count = len(names)
    if count <= _MOST_AT_ONCE:
        return _upgma(measure(np.arange(count), np.arange(count)), tuple(names))
    edges: Graph = {leaf: {} for leaf in range(count)}

    def cluster(members: Array) -> tuple[int, float]:
        """The root of the members' tree, and its height."""
        if len(members) <= _MOST_AT_ONCE:
            seeds, tops = members, [(int(each), 0.0) for each in members]
        else:
            seeds, parts = _partition(measure, members)
            tops = list(map(cluster, parts))
        tree = upgma(measure(seeds, seeds))
        for below in tree.children[len(seeds) :]:
            height = max(tops[child][1] + tree.lengths[child] for child in below)
            tops.append((len(edges), height))
            edges[len(edges)] = {tops[child][0]: height - tops[child][1] for child in below}
        return tops[-1]

    return Tree.from_edges(names, edges, cluster(np.arange(count))[0])


def _partition(
    measure: Callable[[Array, Array], Array], members: Array
) -> tuple[Array, list[Array]]:
    chosen = np.linspace(0, len(members) - 1, _SEEDS).astype(int)
    distances = measure(members[chosen], members)
    # Tied sequences go to the seeds in turn, or identical sequences would all fall into one part.
    tied = distances == distances.min(axis=0)
    turn = np.arange(len(members)) % tied.sum(axis=0)
    nearest = (tied.cumsum(axis=0, dtype=np.int16) > turn).argmax(axis=0)
    nearest[chosen] = np.arange(_SEEDS)
    return members[chosen], [members[nearest == seed] for seed in range(_SEEDS)]


def _checked(distances: object, names: Sequence[str] | None) -> tuple[Array, tuple[str, ...]]:
    try:
        matrix = np.array(distances, dtype=float)
    except (TypeError, ValueError):
        raise InputError("distances must be a square matrix of numbers") from None
    if matrix.ndim != 2 or not matrix.size or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"distances must be a square matrix, not of shape {matrix.shape}")
    if not np.isfinite(matrix).all() or matrix.min() < 0 or not np.allclose(matrix, matrix.T):
        raise InputError("distances must be finite, symmetric and not negative")
    names = [f"seq{k + 1}" for k in range(len(matrix))] if names is None else names
    if len(names) != len(matrix):
        raise InputError(f"there are {len(names)} names for {len(matrix)} rows of distances")
    np.fill_diagonal(matrix, 0)
    return np.minimum(matrix, matrix.T), tuple(names)
