"""Substitution matrices as the engines read them: by the code of each symbol."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp import errors
from adp.io import Matrix
from adp.model.inputs import Codes
from adp.sequences import alphabets


class MatrixIndex(NamedTuple):
    """`rows[code]` is a symbol's row, and the last entry serves all later codes.

    A symbol that the matrix lacks gets the row of the `stand_in` letter, or -1 if it has none.
    """

    matrix: Matrix
    rows: NDArray[np.int64]
    known: frozenset[int]
    known_ascii: bytes
    stand_in: str

    @property
    def for_proteins(self) -> bool:
        return all(letter in self.matrix.alphabet.upper() for letter in "EFILPQ")

    def check(self, inputs: Iterable[Codes]) -> None:
        """Warn once of letters that are scored as the stand-in; refuse them if there is none."""
        missing: set[int] = set()
        for codes in inputs:
            if isinstance(codes, bytes):
                missing.update(codes.translate(None, self.known_ascii))
            else:
                missing.update(set(np.unique(codes).tolist()) - self.known)
        if not missing:
            return
        letters = ", ".join(
            repr(chr(c)) if c < 0x110000 else "a token" for c in sorted(missing)[:9]
        )
        problem = f"the matrix {self.matrix.name} has no score for {letters}"
        if not self.stand_in:
            raise errors.InputError(f"{problem}; its letters are {self.matrix.alphabet}")
        errors.warn(f"{problem}, which is scored as {self.stand_in}")


def index_matrix(matrix: Matrix, caseless: bool) -> MatrixIndex:
    places: dict[Any, int] = {letter: row for row, letter in enumerate(matrix.alphabet)}
    if caseless:
        places = {letter.upper(): row for letter, row in places.items()} | places
        places = ({"T": places["U"]} if "U" in places else {}) | places
        places |= {alphabets.KEPT_U: places["T"]} if "T" in places else {}
    nucleotides = "E" not in places and all(letter in places for letter in "ACG")
    stand_in = next((each for each in ("XN" if nucleotides else "X") if each in places), "")
    codes = {ord(letter): row for letter, row in places.items() if len(letter) == 1}
    rows = np.full(max(127, *codes) + 2, places.get(stand_in, -1), dtype=np.int64)
    rows[list(codes)] = list(codes.values())
    return MatrixIndex(matrix, rows, frozenset(codes), bytes(c for c in codes if c < 128), stand_in)
