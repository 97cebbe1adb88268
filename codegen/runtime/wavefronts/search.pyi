from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

BLOCK_ROWS: int
END_MARK: int

class Model:
    def __init__(
        self,
        mismatch: int,
        gaps: Sequence[Sequence[tuple[int, int]]],
        leading: Sequence[int | None],
        trailing: Sequence[int | None],
    ) -> None: ...

class Search:
    cost: int
    bound: int
    def __init__(self, model: Model, x: bytes, y: bytes) -> None: ...
    def work_for(self, cost: float) -> float: ...
    def follow_beam(self, most_work: float, useful_work: float) -> None: ...
    def run(self, most_work: float, room: int = 0) -> None: ...
    def corridor(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
