"""pseudoknot.adp beside a plain loop, which grows each helix from its outer ends."""

import numba
import numpy as np

BONDS = np.array([[0, 0, 0, 2], [0, 0, 3, 0], [0, 3, 0, 1], [2, 0, 1, 0]])  # A C G U
KNOT_COST = 4
NONE = -(10**6)


@numba.njit
def helix(x, i, j):
    """The length and the bonds of the longest helix whose outer pair is x[i] and x[j - 1]."""
    length = bonds = 0
    while 2 * length + 2 <= j - i and BONDS[x[i + length], x[j - 1 - length]]:
        bonds += BONDS[x[i + length], x[j - 1 - length]]
        length += 1
    return length, bonds


@numba.njit
def best_knot(x, s, i, j):
    """The first helix closes x[i:q], and the second x[p:j]."""
    best = NONE
    for q in range(i + 7, j - 2):
        a, a_bonds = helix(x, i, q)
        if a < 2:
            continue
        for p in range(i + a + 1, q - a - 1):
            b, b_bonds = helix(x, p, j)
            if b >= 2 and p + b <= q - a and q < j - b:
                loops = s[i + a, p] + s[p + b, q - a] + s[q, j - b]
                best = max(best, loops + 2 * (a_bonds + b_bonds) - KNOT_COST)
    return best


@numba.njit
def fold(x):
    n = len(x)
    s, knot = np.zeros((n + 1, n + 1), np.int32), np.full((n + 1, n + 1), NONE, np.int32)
    for i in range(n - 1, -1, -1):
        for j in range(i + 1, n + 1):
            knot[i, j] = best_knot(x, s, i, j)
            best = s[i, j - 1]
            for k in range(i, j - 4):
                best = max(best, s[i, k] + knot[k, j])
                if BONDS[x[k], x[j - 1]]:
                    best = max(best, s[i, k] + s[k + 1, j - 1] + BONDS[x[k], x[j - 1]])
            s[i, j] = best
    return s[0, n]


def score(sequence):
    x = np.array(["ACGU".index(a) for a in sequence])
    return lambda solver: (lambda: solver(sequence).score, lambda: fold(x))


RNA = "".join(np.random.default_rng(14).choice(list("ACGU"), 120))
CASES = {f"{n} bases": score(RNA[:n]) for n in (60, 120)}
