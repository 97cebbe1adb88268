"""Scales scores or costs to integers for the kernels, so that ties between decimals are exact."""

import math
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import eq

from adp.errors import LimitError
from adp.io import Matrix, guess_alphabet
from adp.io.matrices import load_scoring
from adp.pairwise.symbols import Codes, encode_text
from adp.sequences.alphabets import fold
from adp.sequences.matrix import matrix_rows
from adp.sequences.scaling import common_denominator, exact
from adp.sequences.scoring import Number, checked_score, forbidding_weight, identity_scores
from adp.settings import format_size, memory_budget

_LARGEST_SUM = 1 << 59
# Rounding must leave the largest value at least this many units.
_LEAST_PRECISION = 10**6


@dataclass(frozen=True)
class Scheme:
    """Two codes score `table[a * width + b]`, or `same` or `different` if `width` is 0.

    All values, including `gaps`, are the user's times `scale`. An infinite weight is replaced by a
    finite one that is so large that a sum passes `bound` if and only if it has a forbidden step.
    """

    table: "array[int]"
    width: int
    same: int
    different: int
    gaps: tuple[int, int]
    scale: int
    is_integer: bool
    bound: int

    def unscaled(self, total: int) -> Number:
        """A sum of the scheme's values, in the user's units."""
        if abs(total) > self.bound:
            return math.copysign(math.inf, total)
        return total if self.is_integer else total / self.scale


@dataclass(frozen=True)
class EncodedPair:
    """Two texts as codes, with their scores. Letters match where the `folded` texts are equal."""

    scheme: Scheme
    codes: tuple[Codes, Codes]
    folded: tuple[str, str]


def encode_and_scale(
    x: str,
    y: str,
    match: Number | None,
    mismatch: Number | None,
    matrix: object,
    gaps: tuple[Number, Number],
    ignore_case: bool,
) -> EncodedPair:
    """Check an alignment's options, and encode its texts."""
    scoring = load_scoring(match, mismatch, matrix, *gaps)
    gaps = checked_score("gap_open", gaps[0]), checked_score("gap_extend", gaps[1])
    kind = "text"
    if ignore_case:
        kind = "DNA" if guess_alphabet([x, y]) in ("DNA", "RNA") else "sequence"
    folded, steps = (fold(x, kind), fold(y, kind)), len(x) + len(y)
    if scoring.matrix is None:
        same, different = (checked_score("a score", each) for each in identity_scores(scoring))
        codes = encode_text(folded[0]), encode_text(folded[1])
        return EncodedPair(scheme_of((same, different), gaps, steps), codes, folded)
    codes = encode_by(scoring.matrix, x, y, ignore_case)
    return EncodedPair(scheme_of(scoring.matrix, gaps, steps), codes, folded)


def scheme_of(
    pairs: Matrix | tuple[Number, Number], gaps: tuple[Number, Number], steps: int
) -> Scheme:
    """Scales a matrix, or a match and a mismatch score, for sums of at most `steps` values.

    All infinite values must have the same sign.
    """
    width = len(pairs.alphabet) if isinstance(pairs, Matrix) else 0
    values = [*gaps, *(_entries(pairs) if isinstance(pairs, Matrix) else pairs)]
    finite = [value for value in values if abs(value) != math.inf]
    is_integer, forbids = all(isinstance(value, int) for value in finite), len(finite) < len(values)
    steps += 2
    scale, units = _scaled(
        finite, steps * forbidding_weight(steps) if forbids else steps, is_integer
    )
    bound = steps * max(map(abs, units.values()), default=0)
    units |= {math.inf: forbidding_weight(bound), -math.inf: -forbidding_weight(bound)}
    first, second, *rest = (units[value] for value in values)
    table = array("q", rest)
    return Scheme(table, width, table[0], table[-1], (first, second), scale, is_integer, bound)


def encode_by(matrix: Matrix, x: str, y: str, ignore_case: bool) -> tuple[Codes, Codes]:
    """Both texts with each letter replaced by its row in the matrix."""
    rows = str.maketrans(matrix_rows(matrix, {*x, *y}, ignore_case))
    return encode_text(x.translate(rows)), encode_text(y.translate(rows))


def check_memory(size: int, job: str, advice: str) -> None:
    """Refuse a table that would pass the memory budget, before it is allocated."""
    if size > (budget := memory_budget()):
        raise LimitError(
            f"{job} needs {format_size(size)}, and the budget is {format_size(budget)}; "
            f"raise ADP_MEMORY, or {advice}"
        )


def mark_matches(path: str, x: str, y: str) -> str:
    """Replaces each M in a path of M, D and I through `x` and `y` by `=` or `X`."""
    columns: list[str] = []
    i = j = 0
    for run in re.findall("M+|D+|I+", path):
        x_end, y_end = i + len(run) * (run[0] != "I"), j + len(run) * (run[0] != "D")
        are_equal = map(eq, x[i:x_end], y[j:y_end])
        columns += map("X=".__getitem__, are_equal) if run[0] == "M" else run
        i, j = x_end, y_end
    return "".join(columns)


def _entries(matrix: Matrix) -> list[Number]:
    """The values of a matrix, as ints if only infinities make it one of floats."""
    values: list[Number] = matrix.values.ravel().tolist()
    if matrix.values.dtype.kind == "f" and all(math.isinf(v) or v % 1 == 0 for v in values):
        return [value if math.isinf(value) else int(value) for value in values]
    return values


def _scaled(
    values: Sequence[Number], terms: int, is_integer: bool
) -> tuple[int, dict[Number, int]]:
    """A scale at which a sum of `terms` values cannot overflow, and each value times that scale."""
    fractions = {value: exact(value) for value in set(values)}
    largest = max([Fraction(1, 10**300), *map(abs, fractions.values())])
    room = _LARGEST_SUM // terms // largest
    scale = common_denominator(fractions.values())
    if scale > room:
        if is_integer or room * largest < _LEAST_PRECISION:
            raise LimitError("these scores are too large: their sum could overflow 64 bits")
        scale = room  # Long decimals, such as logarithms, keep as many digits as there is room for.
    return scale, {value: round(each * scale) for value, each in fractions.items()}
