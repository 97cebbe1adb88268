import numpy as np
from numba import njit


@njit
def longest(x):
    best = np.ones(len(x), np.int64)
    for j in range(len(x)):
        for i in range(j):
            if x[i] < x[j]:
                best[j] = max(best[j], best[i] + 1)
    return best.max()


def case(solver):
    x = np.random.default_rng(20).integers(1_000_000, size=3000)
    return lambda: solver(x).score, lambda: longest(x)


CASES = {"3,000 numbers": case}
