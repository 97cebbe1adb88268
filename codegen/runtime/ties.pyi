import numpy as np
from numpy.typing import NDArray

def fixed_point(term: float, fraction_bits: int) -> tuple[int, int]: ...

class Ties:
    kept: NDArray[np.bool_]
    root: int
    def __init__(
        self,
        offsets: NDArray[np.int64],
        children: NDArray[np.int64],
        terms: NDArray[np.float64],
        sign: int,
        error_bits: int,
    ) -> None: ...
    def widest(self, fraction_bits: int) -> int | float: ...
    def value(self, node: int) -> float: ...
