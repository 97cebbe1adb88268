"""Find where a series changes its level: sums over a region."""

from pathlib import Path

import adp

changepoint = adp.load(Path(__file__).with_suffix(".adp"))
result = changepoint([1.1, 0.9, 1.0, 5.2, 4.8, 5.0, 5.1, 2.0, 2.1], penalty=1.0)

print("segments:", *(f"{start}..{end}" for start, end in result.best.positions("segment")))
