from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.pairwise.scheme import Scheme
from adp.pairwise.symbols import Codes

def running_maxima(
    x: Codes, y: Codes, scheme: Scheme, gap_open: int, gap_extend: int, trace: bytearray
) -> int: ...
def running_maxima_path(trace: bytearray, m: int, n: int) -> str: ...
def dag_fill(
    x_nodes: NDArray[Any],
    y_nodes: NDArray[Any],
    scheme: Scheme,
    gap_open: int,
    gap_extend: int,
    mode: str,
    rows: NDArray[Any],
    trace: NDArray[Any],
) -> tuple[int, tuple[int, int, int]]: ...
def dag_path(
    x_nodes: NDArray[Any],
    y_nodes: NDArray[Any],
    trace: NDArray[Any],
    mode: str,
    end: tuple[int, int, int],
) -> tuple[str, list[int], list[int]]: ...
def local_tile(
    x: Codes,
    y: Codes,
    scheme: Scheme,
    rows: NDArray[np.int64],
    column: NDArray[np.int64],
    taken: NDArray[np.uint8] | None,
    trace: NDArray[np.uint8] | None,
) -> tuple[int, int, int]: ...
