from adp.msa.consistency.library import Library
from adp.msa.family import Array

def symmetric(
    firsts: Array, seconds: Array, values: Array, size: int
) -> tuple[Array, Array, Array]: ...
def consistency_transform(
    library: Library, first: int, stop: int, shares: Array, by_minimum: bool, cutoff: float
) -> tuple[Array, Array, Array]: ...
def add_support(
    library: Library,
    rows: Array,
    columns: Array,
    factors: Array,
    their_factors: Array,
    scores: Array,
) -> None: ...
