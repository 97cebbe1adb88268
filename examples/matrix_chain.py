"""Choose the order of a matrix product: splits of one track."""

from pathlib import Path

import adp

matrix_chain = adp.load(Path(__file__).with_suffix(".adp"))
result = matrix_chain([30, 35, 15, 5, 10, 20, 25])

print(f"The best of {result.total} orders takes {result.score} multiplications:")
print(result.best.brackets)
