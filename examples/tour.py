"""Find the shortest round trip: no input, and a set of cities as the bits of an index."""

from pathlib import Path

import adp

DISTANCE = [[0, 2, 9, 10], [1, 0, 6, 4], [15, 7, 0, 8], [6, 3, 12, 0]]

result = adp.load(Path(__file__).with_suffix(".adp"))(distance=DISTANCE)

print(f"length {result.score:g} through the cities", *result.best.indexes("Path")[:, 1])
