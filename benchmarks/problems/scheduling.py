import numpy as np
from numba import njit


@njit
def most(value, earlier):
    best = np.zeros(len(value) + 1, np.int64)
    for j in range(len(value)):
        best[j + 1] = max(best[j], best[earlier[j]] + value[j])
    return best[-1]


def case(solver, n=1_000_000):
    rng = np.random.default_rng(24)
    value = rng.integers(1, 100, n)
    earlier = np.maximum(0, np.arange(n) - rng.integers(50, size=n))
    bound = solver.bind(value=value, earlier=earlier)
    return lambda: bound().score, lambda: most(value, earlier)


CASES = {"1,000,000 jobs": case}
