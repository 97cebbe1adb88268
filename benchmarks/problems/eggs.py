import numpy as np
from numba import njit


@njit
def fewest(eggs, floors):
    drops = np.zeros((eggs + 1, floors + 1), np.int64)
    drops[0, 1:] = floors + 1
    for e in range(1, eggs + 1):
        for n in range(1, floors + 1):
            best = floors + 1
            for k in range(1, n + 1):
                best = min(best, 1 + max(drops[e - 1, k - 1], drops[e, n - k]))
            drops[e, n] = best
    return drops[eggs, floors]


def case(solver):
    return lambda: solver(eggs=8, floors=1500).score, lambda: fewest(8, 1500)


CASES = {"8 eggs, 1,500 floors": case}
