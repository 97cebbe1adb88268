"""A substitution matrix: a score or a cost for each pair of letters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from adp.errors import InputError, warn
from adp.sequences.alphabets import NUCLEOTIDES

if TYPE_CHECKING:
    from numpy.typing import NDArray

_LARGEST_EXACT = 2**53


@dataclass(frozen=True, eq=False, repr=False)
class Matrix:
    """A score for each ordered pair of letters: `matrix[a, b]` has `a` from the first sequence.

    `values` is a read-only array, of int64 if all scores are whole and of float64 otherwise.
    A forbidden pair has a score of `-inf`, or a cost of `inf`.
    Matrices with the same alphabet and values are equal, whatever their names.
    """

    name: str
    alphabet: str
    values: NDArray[Any]

    def __post_init__(self) -> None:
        if not self.alphabet:
            raise InputError(f"the matrix {self.name!r} is empty")
        if len(set(self.alphabet)) < len(self.alphabet):
            twice = next(each for each in self.alphabet if self.alphabet.count(each) > 1)
            raise InputError(f"the matrix {self.name!r} has the letter {twice!r} twice")
        object.__setattr__(self, "values", _checked_values(self))

    def __getitem__(self, pair: tuple[str, str]) -> int | float:
        a, b = pair
        for letter in pair:
            if len(letter) != 1 or letter not in self.alphabet:
                raise InputError(f"the matrix {self.name!r} has no letter {letter!r}")
        score: int | float = self.values.item(self.alphabet.index(a), self.alphabet.index(b))
        return score

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[type[Matrix], tuple[object, ...]]:
        return Matrix, (self.name, self.alphabet, self.values)

    def __repr__(self) -> str:
        return f"<Matrix {self.name} over {self.alphabet}>"

    def __str__(self) -> str:
        """The matrix in NCBI's layout, which `load_matrix` reads back."""
        rows = [["", *self.alphabet]]
        for letter, scores in zip(self.alphabet, self.values.tolist(), strict=True):
            rows.append([letter, *map(str, scores)])
        width = 1 + max(len(cell) for row in rows for cell in row)
        return "\n".join(
            row[0].ljust(1) + "".join(cell.rjust(width) for cell in row[1:]) for row in rows
        )

    def _key(self) -> tuple[str, str, bytes]:
        return self.alphabet, self.values.dtype.kind, self.values.tobytes()


def matrix_rows(matrix: Matrix, letters: Iterable[str], ignore_case: bool) -> dict[str, int]:
    """The row of each letter. A letter that the matrix lacks counts as X or N, with a warning."""
    alphabet = matrix.alphabet
    nucleotides = set(alphabet.upper()) <= set(NUCLEOTIDES + "X*-")
    wildcard = next((each for each in ("XN" if nucleotides else "X") if each in alphabet), None)
    rows, missing = {}, []
    for letter in sorted(letters):
        spellings = [letter, letter.upper(), letter.lower()] if ignore_case else [letter]
        if nucleotides and ignore_case and letter in "TUtu":
            spellings += "TUtu"
        known = next((each for each in spellings if len(each) == 1 and each in alphabet), None)
        if known is None:
            if wildcard is None or not letter.isalpha() or letter.upper() in alphabet:
                raise InputError(f"the matrix {matrix.name!r} has no letter {letter!r}")
            known = wildcard
            missing.append(letter)
        rows[letter] = alphabet.index(known)
    if missing:
        warn(f"the matrix {matrix.name!r} lacks {', '.join(missing)}; scored as {wildcard}")
    return rows


def _checked_values(matrix: Matrix) -> NDArray[Any]:
    import numpy as np

    size = len(matrix.alphabet)
    try:
        values = np.array(matrix.values, dtype=np.float64, order="C") + 0.0  # -0.0 becomes 0.0
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the matrix {matrix.name!r} must be a table of numbers") from None
    if values.shape != (size, size):
        raise InputError(f"the matrix {matrix.name!r} has {size} letters but shape {values.shape}")
    infinite = np.isinf(values)
    for row, column in np.argwhere(~(infinite | (np.abs(values) < _LARGEST_EXACT)))[:1]:
        raise InputError(
            f"the matrix {matrix.name!r} scores {matrix.alphabet[row]!r} with "
            f"{matrix.alphabet[column]!r} as {values[row, column]}; a score must be a number "
            "smaller than 2**53, or an infinity to forbid the pair"
        )
    are_integers = not infinite.any() and (values == np.rint(values)).all()
    checked = values.astype(np.int64) if are_integers else values
    checked.flags.writeable = False
    return checked
