from adp.msa.family import Array

def interleaved(pairs: Array, x_length: int, y_length: int) -> tuple[Array, Array]: ...
def add_rows(sums: Array, places: Array, rows: Array, weight: float) -> None: ...
def gap_arrays(
    occupancy: Array,
    resistance: Array,
    gap: float,
    edge: float,
    full_resistance: int,
    free_ends: bool,
) -> Array: ...
