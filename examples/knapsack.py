"""Pack a knapsack: a nonterminal with an index."""

from pathlib import Path

import adp

ITEMS = {"rope": (3, 4), "stove": (4, 5), "tent": (5, 6), "map": (2, 3), "boat": (6, 7)}

knapsack = adp.load(Path(__file__).with_suffix(".adp"))
weights, values = zip(*ITEMS.values(), strict=True)
result = knapsack(weights, values=values, capacity=10)

print(f"{result.total} choices fit, and the best are worth {result.score}:")
for solution in result.optimal:
    print(", ".join(list(ITEMS)[k] for k in solution.positions("take")[:, 0]))
