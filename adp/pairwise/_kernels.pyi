from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.pairwise.scheme import Scheme
from adp.pairwise.symbols import Codes

def furthest_reaching(
    x: Codes, y: Codes, substitutions: bool, most: int, fronts: list[tuple[int, bytes]] | None
) -> int: ...
def weighted_band(
    x: Codes, y: Codes, scheme: Scheme, insertion: int, deletion: int, spare: int, most: int
) -> int: ...
def lcs_thresholds(
    starts: NDArray[Any], stops: NDArray[Any], positions: NDArray[Any], thresholds: NDArray[Any]
) -> int: ...
def damerau_band(x: Codes, y: Codes, most: int) -> int: ...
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
    corner: int,
    across: NDArray[np.int64],
    down: NDArray[np.int64],
    taken: NDArray[np.uint8] | None,
    moves: NDArray[np.uint8] | None,
) -> tuple[int, int, int]: ...
def local_column(move: int, following: str) -> str: ...
def local_starts(move: int) -> bool: ...
