from collections.abc import Callable, Mapping, Sequence

from adp.msa.family import Array
from adp.msa.pairs import Terms

class Search:
    size: int
    def __init__(
        self,
        lengths: Sequence[int],
        pairs: Mapping[tuple[int, int], tuple[Terms, Array]],
        natural: bool,
        floor: int,
        window: int | None,
        check: Callable[[int], None],
    ) -> None: ...
    def run(self) -> tuple[int, list[int]]: ...
    def successors(self, node: int) -> list[tuple[int, int]]: ...
