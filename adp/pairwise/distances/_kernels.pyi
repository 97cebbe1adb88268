from typing import Any

from numpy.typing import NDArray

from adp.pairwise.scheme import Scheme
from adp.pairwise.symbols import Codes

def weighted_band(
    x: Codes, y: Codes, scheme: Scheme, insertion: int, deletion: int, margin: int, most: int
) -> int: ...
def lcs_thresholds(
    starts: NDArray[Any], stops: NDArray[Any], positions: NDArray[Any], thresholds: NDArray[Any]
) -> int: ...
def damerau_band(x: Codes, y: Codes, most: int) -> int: ...
