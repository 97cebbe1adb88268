from collections.abc import Callable, Sequence

from adp.msa.exact.triples import Bounds, Triples
from adp.msa.family import Array
from adp.msa.pairs import PairwiseScores

class Search:
    size: int
    def __init__(
        self,
        lengths: Sequence[int],
        bounds: Bounds,
        triples: Triples | None,
        natural: bool,
        window: int | None,
        check: Callable[[int], None],
    ) -> None: ...
    def solve(self, most_nodes: int = ...) -> bool: ...
    def best(self) -> tuple[int, list[int]]: ...
    def successors(self, node: int) -> list[tuple[int, int]]: ...

def runs_within(ab: Array, ac: Array, bc: Array, limit: int) -> Array: ...
def fill_penalties(
    bounds: Sequence[tuple[PairwiseScores, Array]],
    runs: Array,
    table: Array,
    states: Array,
    transitions: Array,
    natural: bool,
) -> None: ...
