"""The scoring of a search, as tables of integers for the kernels."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from adp.errors import InputError, Warning
from adp.io import Matrix
from adp.io.matrices import load_scores, load_scoring
from adp.lazy import cached_property
from adp.search._kernels import FORBIDDEN, STOP, Extender
from adp.search.alphabets import DNA, PROTEIN, Alphabet, alphabet_named
from adp.search.packing import Floats, Ints
from adp.sequences.scaling import round_to_integers
from adp.sequences.scoring import Scoring as BaseScoring
from adp.sequences.scoring import affine_gaps, checked_score, identity_scores, matrix_for, number

# With these bounds, no sum in an X-drop extension leaves 32 bits.
_LARGEST, _STOP_SCORE = 100_000, -(1 << 28)
_SCALES = (1, 2, 4, 5, 10, 20, 100, 1000)
_GAPS = {DNA: (-7, -2), PROTEIN: (-12, -1)}


class SearchScoring:
    """The scores of letter pairs and gaps, and the letter frequencies of random sequences.

    The defaults are BLAST's: BLOSUM62 with gaps of -12 and -1 for `"protein"`, and 2, -3, -7 and -2
    for `"DNA"`. With `match` and `mismatch`, an ambiguous letter matches nothing, not even itself.
    A score of `-inf` forbids a pair, and `gap_open=-inf` is the same as `gapped=False`.
    """

    def __init__(
        self,
        alphabet: str = "protein",
        *,
        matrix: object = None,
        match: float | None = None,
        mismatch: float | None = None,
        gap_open: float | None = None,
        gap_extend: float | None = None,
        gapped: bool = True,
        frequencies: Mapping[str, float] | None = None,
    ) -> None:
        self.alphabet = alphabet_named(alphabet)
        if not gapped and (gap_open, gap_extend) != (None, None):
            raise InputError("an ungapped search takes no gap scores")
        _check_gaps_are_negative(gap_open, gap_extend)
        gap_open = _GAPS[self.alphabet][0] if gap_open is None else gap_open
        scoring = load_scoring(match, mismatch, matrix, gap_open, gap_extend)
        pairs, self._unscored = _pair_scores(self.alphabet, scoring)
        gaps = affine_gaps(scoring, *_GAPS[self.alphabet])
        self.gapped = gapped and gaps[0] > -math.inf
        if not self.gapped:
            gaps = -math.inf, _GAPS[self.alphabet][1]
        self.scale, units = _as_integers(np.append(pairs, gaps))
        self.gap_open, self.gap_extend = int(units[-2]), int(units[-1])
        self.table: Ints = np.full((STOP + 1, STOP + 1), _STOP_SCORE, np.int32)
        self.table[: len(pairs), : len(pairs)] = units[:-2].reshape(pairs.shape)
        self.frequencies = _frequencies(self.alphabet, frequencies)
        self._check_is_local()

    @property
    def standard(self) -> Ints:
        """The scores among the standard letters."""
        return self.table[: self.alphabet.size, : self.alphabet.size]

    @cached_property
    def kernel_parameters(self) -> dict[str, Any]:
        letters = self.alphabet.letters
        matrix = Matrix("search", letters, self.table[: len(letters), : len(letters)])
        return {"matrix": matrix, "gap_open": self.gap_open, "gap_extend": self.gap_extend}

    def extender(self, x: Ints, y: Ints) -> Extender:
        """X-drop extension between these codes."""
        return Extender(x, y, self.table, self.gap_open, self.gap_extend)

    def present(self, units: int) -> int | float:
        """Converts one of the kernels' integer scores back to the user's units."""
        return int(units) if self.scale == 1 else units / self.scale

    def unscored_letters(self, codes: Ints) -> set[str]:
        """The letters here that the matrix lacks."""
        return {self.alphabet.letters[code] for code in self._unscored if (codes == code).any()}

    def _check_is_local(self) -> None:
        expected = float(self.frequencies @ self.standard @ self.frequencies) / self.scale
        if expected > -1e-9:
            raise InputError(
                f"the expected score of a random pair of letters is {round(expected, 9) + 0:.3g}, "
                "and must be negative, or unrelated sequences align from end to end; "
                "lower the scores of mismatches"
            )
        possible = self.frequencies > 0
        if self.standard[possible][:, possible].max() <= 0:
            raise InputError("no pair of letters has a positive score, so nothing can be found")


Scoring = SearchScoring  # The public name.


def _pair_scores(alphabet: Alphabet, scoring: BaseScoring) -> tuple[Floats, list[int]]:
    if matrix := matrix_for(scoring, "BLOSUM62" if alphabet == PROTEIN else None):
        return _matrix_scores(alphabet, load_scores(matrix))
    match, mismatch = identity_scores(scoring)
    scores = np.full((len(alphabet.letters),) * 2, float(mismatch))
    standard = np.arange(alphabet.size)
    scores[standard, standard] = float(match)
    return scores, []


def _matrix_scores(alphabet: Alphabet, matrix: Matrix) -> tuple[Floats, list[int]]:
    """A letter that the matrix lacks is scored as X or N, or else with the lowest score."""
    known = matrix.alphabet.upper()
    if alphabet == DNA:
        if set("EFILPQ") <= set(known):
            raise InputError(
                f"the matrix {matrix.name} is for proteins, but the sequences are DNA; "
                "set the alphabet if this guess is wrong"
            )
        known = known if "T" in known else known.replace("U", "T")
    rows = np.array([known.find(letter) for letter in alphabet.letters])
    if (rows[: alphabet.size] < 0).any():
        letter = alphabet.letters[rows.argmin()]
        raise InputError(f"the matrix {matrix.name} lacks the {alphabet.name} letter {letter!r}")
    unscored = np.flatnonzero(rows < 0)
    rows[unscored] = known.find("N" if alphabet == DNA else "X")
    padded = np.pad(matrix.values.astype(float), (0, 1), constant_values=matrix.values.min())
    return padded[np.ix_(rows, rows)], unscored.tolist()


def _check_gaps_are_negative(gap_open: float | None, gap_extend: float | None) -> None:
    for name, gap in (("gap_open", gap_open), ("gap_extend", gap_extend)):
        if gap is not None and checked_score(name, gap) >= 0:
            raise InputError(
                f"{name} is {gap:g}, but scores are added, so a search needs negative gap scores. "
                "A gap of length k scores gap_open + (k - 1) * gap_extend, so BLAST's costs of "
                "11 and 1 are -12 and -1"
            )


def _as_integers(values: Floats) -> tuple[int, Ints]:
    forbidden = np.isinf(values)
    values = np.where(forbidden, 0, values)
    largest = float(np.abs(values).max())
    if largest > _LARGEST:
        raise InputError(f"a search takes scores of at most {_LARGEST:,}, not {largest:,.0f}")
    scales = (scale for scale in _SCALES if scale * largest <= _LARGEST)
    scale, units, is_exact = round_to_integers(values, scales)
    if not is_exact:
        if not (units[-2:].astype(bool) | forbidden[-2:]).all():
            raise InputError(f"a gap's score must be {-1 / scale:g} or lower")
        warnings.warn(f"scores are rounded to multiples of {1 / scale:g}", Warning, stacklevel=3)
    return scale, np.where(forbidden, FORBIDDEN, units).astype(np.int64)


def _frequencies(alphabet: Alphabet, given: Mapping[str, float] | None) -> Floats:
    letters = alphabet.letters[: alphabet.size]
    if given is None:
        given = dict(zip(letters, alphabet.frequencies, strict=True))
    values = np.array([number("a frequency", given.get(letter, 0)) for letter in letters], float)
    if not set(given) <= set(letters) or values.min() < 0 or not values.any():
        raise InputError(f"frequencies map letters among {letters} to numbers of 0 or more")
    shares: Floats = values / math.fsum(values)
    return shares
