import numpy as np
from numba import njit


@njit
def revenue(price):
    best = np.zeros(len(price), np.int64)
    for n in range(1, len(price)):
        most = 0
        for k in range(1, n + 1):
            most = max(most, best[n - k] + price[k])
        best[n] = most
    return best[-1]


def case(solver):
    price = np.random.default_rng(21).integers(1, 20, 5001).cumsum() - 20
    price[:2] = 0, 1
    return lambda: solver(price=price).score, lambda: revenue(price)


CASES = {"length 5,000": case}
