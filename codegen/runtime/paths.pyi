import numpy as np
from numpy.typing import NDArray

def count_derivations(offsets: NDArray[np.int64], children: NDArray[np.int64]) -> list[int]: ...
def unrank(
    offsets: NDArray[np.int64], children: NDArray[np.int64], counts: list[int], rank: int
) -> list[int]: ...
