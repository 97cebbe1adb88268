"""Match two signals that run at different speeds: tracks of numbers."""

from pathlib import Path

import adp

SLOW = [0.0, 0.0, 1.0, 2.0, 2.0, 1.0, 0.0]
FAST = [0.0, 1.0, 2.5, 0.75, 0.0]

warp = adp.load(Path(__file__).with_suffix(".adp"))
best = warp(SLOW, FAST).best

print(f"distance {best.score}")
print(best.path)
