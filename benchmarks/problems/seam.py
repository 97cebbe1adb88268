import numpy as np
from numba import njit


@njit
def cheapest(energy):
    old, new = energy[0].copy(), np.empty(energy.shape[1])
    for i in range(1, len(energy)):
        for j in range(len(old)):
            best = min(old[max(0, j - 1)], old[j], old[min(len(old) - 1, j + 1)])
            new[j] = best + energy[i, j]
        old, new = new, old
    return old.min()


def case(solver):
    energy = np.random.default_rng(28).random((1000, 1500))
    bound = solver.bind(energy=energy)
    return lambda: bound().score, lambda: cheapest(energy)


CASES = {"1,000 x 1,500 pixels": case}
