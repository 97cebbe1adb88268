from collections.abc import Callable

from adp.msa.family import Array

class Table:
    size: int
    def __init__(
        self,
        lengths: Array,
        columns: Array,
        offsets: Array,
        transitions: Array,
        openings: Array,
        free_ends: bool,
    ) -> None: ...
    def fill(self, check: Callable[[int], None]) -> int: ...
    def successors(self, node: int) -> list[tuple[int, int]]: ...
