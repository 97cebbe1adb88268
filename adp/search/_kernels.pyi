from adp.search.packing import Ints

FORBIDDEN: int
STOP: int
PADDING: int

class WordTable:
    def __init__(self, entries: Ints, length: int, letters: int) -> None: ...

class Extender:
    def __init__(
        self, query: Ints, target: Ints, table: Ints, gap_open: int, gap_extend: int
    ) -> None: ...
    def extend_from(self, i: int, j: int, step: int, drop: int) -> tuple[int, Ints]: ...
    def extend_segments(
        self,
        segments: Ints,
        bounds: Ints,
        cutoffs: Ints,
        first_drop: int,
        promising: int,
        drop: int,
        most: int,
    ) -> tuple[Ints, Ints]: ...

def words(codes: Ints, length: int, letters: int) -> Ints: ...
def neighbourhood(
    query: Ints, table: Ints, length: int, letters: int, threshold: int, most: int
) -> Ints | None: ...
def extend_hits(
    query: Ints, target: Ints, table: Ints, hits: Ints, length: int, drop: int
) -> Ints: ...
def blast_segments(
    query: Ints, target: Ints, table: Ints, lookup: WordTable, two_hit: bool, drop: int, least: int
) -> Ints: ...
def diagonal_runs(
    query: Ints, target: Ints, table: Ints, lookup: WordTable, reward: int, least: int
) -> Ints: ...
def chain_scores(
    by_start: Ints,
    by_end: Ints,
    ready: Ints,
    places: Ints,
    limits: Ints,
    weights: Ints,
    entering: Ints,
    leaving: Ints,
) -> tuple[Ints, Ints]: ...
def chain_ends(best_first: Ints, before: Ints) -> Ints: ...
def free_parts(x: Ints, y: Ints, anchors: Ints) -> Ints: ...
def diagonal_scores(x: Ints, y: Ints, table: Ints, pieces: Ints) -> Ints: ...
def column_runs(
    x: Ints, y: Ints, table: Ints, gap_open: int, gap_extend: int, pieces: Ints
) -> Ints: ...
def high_scoring_stretches(scores: Ints, drop: int, least: int) -> Ints: ...
