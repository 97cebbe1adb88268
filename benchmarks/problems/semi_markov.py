import numpy as np
from numba import njit


@njit
def likeliest(symbols, transition, duration, emission):
    n, states = len(symbols), len(transition)
    best = np.full((n + 1, states), -np.inf)
    for t in range(1, n + 1):
        for q in range(states):
            emitted = 0.0
            for d in range(1, min(t, duration.shape[1] - 1) + 1):
                emitted += emission[q, symbols[t - d]]
                before = 0.0 if d == t else -np.inf
                for p in range(states):
                    before = max(before, best[t - d, p] + transition[p, q])
                best[t, q] = max(best[t, q], before + duration[q, d] + emitted)
    return best[n].max()


def case(solver, states=8):
    rng = np.random.default_rng(25)
    sizes = {"transition": states, "duration": 31, "emission": 12}
    model = {name: np.log(rng.dirichlet(np.ones(n), states)) for name, n in sizes.items()}
    symbols = rng.integers(12, size=5000)
    return lambda: solver(symbols, **model).score, lambda: likeliest(symbols, **model)


CASES = {"8 states x 5,000, up to 30 long": case}
