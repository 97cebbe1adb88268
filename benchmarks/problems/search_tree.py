import numpy as np
from numba import njit


@njit
def fewest(chances):
    n = len(chances)
    cost, sums = np.zeros((n + 1, n + 1)), np.zeros(n + 1)
    sums[1:] = np.cumsum(chances)
    for i in range(n - 1, -1, -1):
        for j in range(i + 1, n + 1):
            best = np.inf
            for k in range(i, j):
                best = min(best, cost[i, k] + cost[k + 1, j])
            cost[i, j] = best + sums[j] - sums[i]
    return cost[0, n]


def case(solver):
    chances = np.random.default_rng(22).dirichlet(np.ones(300))
    return lambda: solver(chances).score, lambda: fewest(chances)


CASES = {"300 keys": case}
