"""Scores or costs as whole numbers, so that ties between decimals are exact in the kernels."""

import math
import warnings
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from adp.errors import InputError, LimitError, Warning
from adp.io import Matrix, guess_alphabet
from adp.pairwise.symbols import Codes, encode_text
from adp.pairwise.weights import Number, check_gaps, checked_score, load_scores, stand_in
from adp.settings import format_size, memory_budget

_LARGEST_SUM = 1 << 59
# Rounding must leave the largest value at least this many units.
_LEAST_PRECISION = 10**6


@dataclass(frozen=True)
class Scheme:
    """A pair of codes is worth `table[a * width + b]`, or with no width `same` or `different`.

    All values, `gaps` too, are the user's times `scale`. A finite weight stands in for an infinite
    one, and is so large that a sum is beyond `bound` just if it has a forbidden step.
    """

    table: "array[int]"
    width: int
    same: int
    different: int
    gaps: tuple[int, int]
    scale: int
    whole: bool
    bound: int

    def unscaled(self, total: int) -> Number:
        """A sum of the scheme's values, in the user's units."""
        if abs(total) > self.bound:
            return math.copysign(math.inf, total)
        return total if self.whole else total / self.scale


@dataclass(frozen=True)
class Scoring:
    """Two texts under an alignment's scores. `folded` are the texts as compared for identity."""

    scheme: Scheme
    codes: tuple[Codes, Codes]
    folded: tuple[str, str]


def scoring_for(
    x: str,
    y: str,
    match: Number | None,
    mismatch: Number | None,
    matrix: object,
    gaps: tuple[Number, Number],
    ignore_case: bool,
) -> Scoring:
    """Check an alignment's options, and encode its texts."""
    check_gaps(*gaps)
    gaps = checked_score("gap_open", gaps[0]), checked_score("gap_extend", gaps[1])
    folded = _folded(x, y) if ignore_case else (x, y)
    steps = len(x) + len(y)
    if matrix is None:
        same = checked_score("match", 2 if match is None else match)
        different = checked_score("mismatch", -3 if mismatch is None else mismatch)
        codes = encode_text(folded[0]), encode_text(folded[1])
        return Scoring(scheme_of((same, different), gaps, steps), codes, folded)
    if match is not None or mismatch is not None:
        raise InputError("give either a matrix, or match and mismatch, but not both")
    table = load_scores(matrix)
    return Scoring(scheme_of(table, gaps, steps), encode_by(table, x, y, ignore_case), folded)


def scheme_of(
    pairs: Matrix | tuple[Number, Number], gaps: tuple[Number, Number], steps: int
) -> Scheme:
    """The scheme of a matrix or of (same, different), for sums of at most `steps` values.

    Those that are infinite must have one sign.
    """
    width = len(pairs.alphabet) if isinstance(pairs, Matrix) else 0
    values = [*gaps, *(_entries(pairs) if isinstance(pairs, Matrix) else pairs)]
    finite = [value for value in values if abs(value) != math.inf]
    whole, forbids = all(isinstance(value, int) for value in finite), len(finite) < len(values)
    steps += 2
    scale, units = _scaled(finite, steps * stand_in(steps) if forbids else steps, whole)
    bound = steps * max(map(abs, units.values()), default=0)
    units |= {math.inf: stand_in(bound), -math.inf: -stand_in(bound)}
    first, second, *rest = (units[value] for value in values)
    table = array("q", rest)
    return Scheme(table, width, table[0], table[-1], (first, second), scale, whole, bound)


def encode_by(matrix: Matrix, x: str, y: str, ignore_case: bool) -> tuple[Codes, Codes]:
    """Each letter's place in the matrix. One that it lacks counts as X, or N, with a warning."""
    alphabet = matrix.alphabet
    nucleotides = set(alphabet.upper()) <= set("ACGTURYKMSWBDHVNX*-")
    wildcard = next((each for each in ("XN" if nucleotides else "X") if each in alphabet), None)
    places, strangers = {}, []
    for letter in sorted({*x, *y}):
        spellings = [letter, letter.upper(), letter.lower()] if ignore_case else [letter]
        if nucleotides and ignore_case and letter in "TUtu":
            spellings += "TUtu"
        known = next((each for each in spellings if len(each) == 1 and each in alphabet), None)
        if known is None:
            if wildcard is None or not letter.isalpha() or letter.upper() in alphabet:
                raise InputError(f"the matrix {matrix.name!r} has no letter {letter!r}")
            known = wildcard
            strangers.append(letter)
        places[ord(letter)] = alphabet.index(known)
    if strangers:
        message = f"the matrix {matrix.name!r} lacks {', '.join(strangers)}; scored as {wildcard}"
        warnings.warn(message, Warning, stacklevel=4)
    return encode_text(x.translate(places)), encode_text(y.translate(places))


def exact(value: Number) -> Fraction:
    """The decimal that was typed: one tenth for 0.1."""
    return Fraction(value if isinstance(value, int) else repr(value))


def check_memory(size: int, job: str, advice: str) -> None:
    """Refuse a table that would pass the memory budget, before it is allocated."""
    if size > (budget := memory_budget()):
        raise LimitError(
            f"{job} needs {format_size(size)}, and the budget is {format_size(budget)}; "
            f"raise ADP_MEMORY, or {advice}"
        )


def with_identities(path: str, x: str, y: str) -> str:
    """A path of M, D and I through `x` and `y`, with each M told as `=` or `X`."""
    top, bottom = iter(x), iter(y)
    columns = []
    for step in path:
        a, b = step != "I" and next(top), step != "D" and next(bottom)
        columns.append("X="[a == b] if step == "M" else step)
    return "".join(columns)


def _folded(x: str, y: str) -> tuple[str, str]:
    capitals = {ord(each): each.upper() for each in {*x, *y} if len(each.upper()) == 1}
    if guess_alphabet([x, y]) in ("DNA", "RNA"):
        capitals |= {ord("U"): "T", ord("u"): "T"}
    return x.translate(capitals), y.translate(capitals)


def _entries(matrix: Matrix) -> list[Number]:
    """The values of a matrix, as ints if only infinities make it one of floats."""
    values: list[Number] = matrix.values.ravel().tolist()
    if matrix.values.dtype.kind == "f" and all(math.isinf(v) or v % 1 == 0 for v in values):
        return [value if math.isinf(value) else int(value) for value in values]
    return values


def _scaled(values: Sequence[Number], terms: int, whole: bool) -> tuple[int, dict[Number, int]]:
    """A scale that leaves room for a sum of `terms` values, and each value times it."""
    fractions = {value: exact(value) for value in set(values)}
    largest = max([Fraction(1, 10**300), *map(abs, fractions.values())])
    room = _LARGEST_SUM // terms // largest
    scale = math.lcm(*(each.denominator for each in fractions.values()))
    if scale > room:
        if whole or room * largest < _LEAST_PRECISION:
            raise LimitError("these scores are too large: their sum could overflow 64 bits")
        scale = room  # Long decimals, such as logarithms, keep as many digits as there is room for.
    return scale, {value: round(each * scale) for value, each in fractions.items()}
