import numpy as np
from numpy.typing import NDArray

from adp.codegen.schedules.bits.proof import UnitCost
from adp.model.inputs import Codes

BLOCK_ROWS: int

def live_rows(
    x: NDArray[np.uint32], y: NDArray[np.uint32], size: int, substitutions: bool, limit: int
) -> list[tuple[int, int, bytes]]: ...
def distance(
    first: Codes, second: Codes, substitutions: bool, vectors: bool = True, limit: int | None = None
) -> int: ...

class Strings:
    def __init__(
        self, letters: NDArray[np.uint32], offsets: NDArray[np.int64], size: int
    ) -> None: ...

def paired_distances(
    first: Strings,
    rows: NDArray[np.int64],
    second: Strings,
    columns: NDArray[np.int64],
    limits: NDArray[np.int64],
    substitutions: bool,
    found: NDArray[np.int64],
) -> None: ...
def scores_in_lanes(
    texts: Strings,
    rows: NDArray[np.int64],
    patterns: Strings,
    columns: NDArray[np.int64],
    lane_bits: int,
    costs: UnitCost,
    scores: NDArray[np.int64],
    vectors: bool = True,
) -> None: ...
def furthest_reaching(
    first: bytes,
    second: bytes,
    wide: bool,
    substitutions: bool,
    limit: int,
    fronts: list[tuple[int, bytes]] | None,
) -> int: ...
