"""The short forms for everyday jobs: thin wrappers over built-in grammars.

>>> align("GATTACA", "GATCA").score, distance("kitten", "sitting"), fold("GGGAAAUCC").score
(3, 3, 3)
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, overload

from adp import grammars
from adp.errors import InputError
from adp.io.matrices import load_costs, load_scores
from adp.pairwise.symbols import as_texts, encode_text
from adp.sequences.scoring import check_gaps, check_matrix_is_alone, checked_cutoff, checked_score
from adp.suggestions import unknown

if TYPE_CHECKING:
    from adp.solving.result import Result
    from adp.solving.solver import Solver

MODES = ("global", "local", "semiglobal", "overlap", "ends_free")
ENDS = ("x_start", "x_end", "y_start", "y_end")
METRICS = ("levenshtein", "indel", "lcs", "hamming", "osa", "damerau")

# The other modes give equal gap scores to their affine grammar, which keeps the kernels few.
_LINEAR_MODES = ("global", "local")
_DISTANCE_GRAMMARS = {
    "levenshtein": "edit_distance",
    "indel": "indel_distance",
    "lcs": "indel_distance",
    "hamming": "hamming",
    "osa": "osa",
}
_REMEMBERED = 256


def align(x: Any, y: Any, mode: str = "global", **options: Any) -> Result:
    """Align two sequences. The options are those of `aligner`."""
    return aligner(mode, **options)(x, y)


def aligner(
    mode: str = "global",
    *,
    match: float | None = None,
    mismatch: float | None = None,
    matrix: Any = None,
    gap_open: float = -5,
    gap_extend: float = -2,
    ignore_case: bool = True,
    free_ends: str | Iterable[str] | None = None,
) -> Solver:
    """A Solver that aligns two sequences.

    `mode` is `global`, `local`, `semiglobal` (all of x inside y), `overlap` (a suffix of x with a
    prefix of y) or `ends_free`. Pairs score `match` and `mismatch` (2 and -3), or by a `matrix`.
    A gap of length k scores `gap_open + (k - 1) * gap_extend`. With `ignore_case`, T and U are
    also alike in nucleotides. A score of `-inf` forbids its step.

    `free_ends` names the ends at which letters are left out for nothing, among `x_start`, `x_end`,
    `y_start` and `y_end`. It goes with the mode `global` or `ends_free`.
    """
    ends: tuple[str, ...] = ()
    if free_ends is not None:
        mode, ends = _mode_and_ends(mode, free_ends)
    if matrix is not None:
        # A file or a mapping may have changed since the last call, so its content is the key.
        matrix = load_scores(matrix)
    try:
        return _aligner(mode, ends, match, mismatch, matrix, gap_open, gap_extend, ignore_case)
    except TypeError:  # An option cannot be hashed, and the checks will say which.
        return _aligner.__wrapped__(
            mode, ends, match, mismatch, matrix, gap_open, gap_extend, ignore_case
        )


def _mode_and_ends(mode: str, free_ends: str | Iterable[str]) -> tuple[str, tuple[str, ...]]:
    """No ends are left to choose if none or all are free, since those are modes."""
    if mode not in ("global", "ends_free"):
        raise InputError(f"free ends go with the mode global or ends_free, not {mode!r}")
    if not isinstance(free_ends, Iterable):
        raise InputError(f"free_ends takes names among {', '.join(ENDS)}, not {free_ends!r}")
    given = free_ends.replace(",", " ").split() if isinstance(free_ends, str) else list(free_ends)
    for name in given:
        if name not in ENDS:
            raise InputError(unknown("end", str(name), ENDS))
    ends = tuple(each for each in ENDS if each in given)
    return ("ends_free", ()) if ends == ENDS else ("global", ends)


@lru_cache(_REMEMBERED, typed=True)
def _aligner(
    mode: str,
    ends: tuple[str, ...],
    match: float | None,
    mismatch: float | None,
    matrix: Any,
    gap_open: float,
    gap_extend: float,
    ignore_case: bool,
) -> Solver:
    if mode not in MODES:
        raise InputError(unknown("mode", mode, MODES))
    check_matrix_is_alone(matrix, match, mismatch)
    check_gaps(gap_open, gap_extend)
    pairs = _given(match=match, mismatch=mismatch, matrix=matrix)
    for name in sorted(pairs.keys() - {"matrix"}):
        if isinstance(pairs[name], float):  # The grammar would refuse it only at the first call.
            checked_score(name, pairs[name])
    if ends:
        pairs |= {f"free_{each}": True for each in ends}
        mode = "chosen_ends"
    if gap_open == gap_extend and mode in _LINEAR_MODES:
        solver = _builtin(f"{mode}_linear").bind(gap=gap_open, **pairs)
    else:
        solver = _builtin(f"{mode}_affine").bind(gap_open=gap_open, gap_extend=gap_extend, **pairs)
    return solver if ignore_case else solver.using(alphabet="text")


@overload
def distance(
    x: Any, y: Any, metric: str = ..., *, max_distance: None = ..., **costs: Any
) -> int | float: ...
@overload
def distance(
    x: Any, y: Any, metric: str = ..., *, max_distance: float, **costs: Any
) -> int | float | None: ...
def distance(
    x: Any, y: Any, metric: str = "levenshtein", *, max_distance: float | None = None, **costs: Any
) -> int | float | None:
    """The distance of two texts, or of two lists of tokens, compared exactly.

    `metric` is `levenshtein`, `indel` (also called `lcs`), `hamming`, `osa` (with flips that are
    not edited again) or `damerau` (with any flips). `levenshtein` and `osa` take the costs
    `substitution` or `matrix`, `insertion` and `deletion`, and `osa` also takes `transposition`.
    A cost of `inf` forbids its edit, and the distance is `inf` if the other edits do not suffice.
    A distance of more than `max_distance` is given as None.
    """
    if metric not in METRICS:
        raise InputError(unknown("metric", metric, METRICS))
    if costs:
        costs = _checked_costs(metric, _given(**costs))
    most = math.inf if max_distance is None else checked_cutoff("max_distance", max_distance)
    if most < 0:
        raise InputError(f"max_distance must be 0 or more, not {max_distance!r}")
    if metric == "damerau":
        from adp.pairwise.distances.damerau import damerau_distance

        return damerau_distance(x, y, max_distance=None if most == math.inf else int(most))
    if type(x) is not str or type(y) is not str:
        x, y = as_texts(x, y, keep_letters="matrix" in costs)
    result = _builtin(_DISTANCE_GRAMMARS[metric])(x, y, **costs)
    if most < math.inf and metric != "hamming" and "matrix" not in costs:
        # No edit costs less than this, if a flip counts as two. So the fewest edits give a bound.
        flip = costs.get("transposition", 1) / 2 if metric == "osa" else math.inf
        least = min(
            flip, *(costs.get(each, 1) for each in ("substitution", "insertion", "deletion"))
        )
        if most < least * (len(x) + len(y)):
            limit = int(most / least) + 1
            edits = _fewest_edits(x, y, metric in ("levenshtein", "osa"), limit)
            if edits > limit:
                return None
            if not costs and metric != "osa":
                return edits if edits <= most else None
    score: int | float = result.score
    return None if score > most else score


def _fewest_edits(x: str, y: str, substitutions: bool, limit: int) -> int:
    """It stops once they are known to be more than the limit."""
    from adp.codegen.runtime import bits

    is_ascii = x.isascii() and y.isascii()
    codes: list[Any] = [each.encode() if is_ascii else encode_text(each) for each in (x, y)]
    return bits.distance(codes[0], codes[1], substitutions, limit=limit)


def fold(rna: Any, min_loop: int = 3, **parameters: Any) -> Result:
    """Fold RNA into the nested structure with the most base pairs.

    A pair encloses at least `min_loop` bases, and `wobble=False` forbids G-U. Given any of the
    weights `gc`, `au` and `gu` (3, 2 and 1), it is the structure with the heaviest pairs.
    """
    return _builtin("nussinov")(rna, min_loop=min_loop, **parameters)


def everyday_solvers() -> Iterator[Solver]:
    """One Solver for each grammar, algebra and alphabet of the modes, the metrics and `fold`."""
    for mode in MODES:
        for gap_open in (-5, -2) if mode in _LINEAR_MODES else (-5,):
            for matrix in (None, "BLOSUM62"):
                for ignore_case in (True, False):
                    yield aligner(mode, matrix=matrix, gap_open=gap_open, ignore_case=ignore_case)
    yield from map(_builtin, sorted({*_DISTANCE_GRAMMARS.values()}))
    for name in ("edit_distance", "osa"):
        yield _builtin(name).bind(matrix={"AA": 0, "AC": 1, "CC": 0})
    yield _builtin("nussinov")
    yield _builtin("nussinov").bind(gc=3)


@cache
def _builtin(name: str) -> Solver:
    solver: Solver = getattr(grammars, name)
    return solver


def _checked_costs(metric: str, costs: dict[str, Any]) -> dict[str, Any]:
    if costs and metric not in ("levenshtein", "osa"):
        raise InputError(f"the {metric} distance takes no costs, but got {', '.join(costs)}")
    if "matrix" not in costs:
        return costs
    if "substitution" in costs:
        raise InputError("give either a matrix or a substitution cost, but not both")
    return {**costs, "matrix": load_costs(costs["matrix"], negative=False)}


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
