import numpy as np
from numba import njit


@njit
def shortest(source, target, length, nodes, hops):
    old = np.full(nodes, np.inf)
    old[0] = 0.0
    for _ in range(hops):
        new = old.copy()
        for e in range(len(source)):
            new[target[e]] = min(new[target[e]], old[source[e]] + length[e])
        old = new
    return old[-1]


def case(solver, nodes=5000, edges=40_000):
    rng = np.random.default_rng(27)
    source, target = rng.integers(nodes, size=(2, edges))
    graph = {"source": source, "target": target, "length": rng.random(edges), "nodes": nodes}
    return lambda: solver(**graph, hops=100).score, lambda: shortest(**graph, hops=100)


CASES = {"5,000 nodes, 40,000 edges, 100 hops": case}
