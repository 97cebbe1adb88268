import numpy as np
from numba import njit


@njit
def fewest(s):
    best = np.zeros(len(s) + 1, np.int64)
    for j in range(1, len(s) + 1):
        best[j] = j
        for i in range(j):
            k = 0
            while k < j - i and s[i + k] == s[j - 1 - k]:
                k += 1
            if k == j - i:
                best[j] = min(best[j], best[i] + 1)
    return best[-1]


def case(solver):
    s = "".join(np.random.default_rng(23).choice(list("abc"), 2000))
    return lambda: solver(s).score, lambda: fewest(np.frombuffer(s.encode(), np.uint8))


CASES = {"2,000 letters": case}
