import numpy as np
from numba import njit


@njit
def least_cost(y, groups):
    n = len(y)
    sums, squares = np.zeros(n + 1), np.zeros(n + 1)
    sums[1:], squares[1:] = np.cumsum(y), np.cumsum(y * y)
    cost = np.full((groups + 1, n + 1), np.inf)
    cost[0, 0] = 0.0
    for k in range(1, groups + 1):
        for j in range(1, n + 1):
            best = np.inf
            for i in range(j):
                error = squares[j] - squares[i] - (sums[j] - sums[i]) ** 2 / (j - i)
                best = min(best, cost[k - 1, i] + error)
            cost[k, j] = best
    return cost[groups, n]


def case(solver):
    y = np.sort(np.random.default_rng(26).normal(size=1000))
    return lambda: solver(y, groups=10).score, lambda: least_cost(y, 10)


CASES = {"1,000 points, 10 groups": case}
