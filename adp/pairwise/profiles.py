"""Alignment against the columns of a family, through the profile and jumping grammars.

Time is O(mn) for m columns and n letters.

>>> family = Profile.from_rows(["GATTACA", "GACTACA", "GAC-ACA"])
>>> profile_alignment(family, "GACTAA").best.rows
('GACTACA', 'GACTA-A')
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from adp import blas, grammars
from adp.errors import InputError
from adp.io import as_text, guess_alphabet
from adp.pairwise.families import aligned_rows
from adp.pairwise.scheme import encode_and_scale
from adp.sequences.scoring import Number, check_gaps
from adp.suggestions import unknown

if TYPE_CHECKING:
    from adp.solving.result import Result


@dataclass(frozen=True, eq=False)
class Profile:
    """`frequencies[i, k]` is the share of rows that have the k-th letter of A to Z in column i.

    `consensus` has each column's commonest letter. In nucleotides, U is counted as T.
    """

    consensus: str
    frequencies: NDArray[np.float64]

    @classmethod
    def from_rows(cls, rows: object) -> Self:
        """The profile of aligned rows, or of an alignment file. Columns of gaps alone drop out."""
        codes = _family(rows)
        letters = np.frombuffer(ascii_uppercase.encode(), np.uint8)
        counts = np.stack([(codes == letter).sum(axis=0) for letter in letters], axis=1)
        counts = counts[counts.any(axis=1)]
        return cls(letters[counts.argmax(axis=1)].tobytes().decode(), counts / len(codes))

    @blas.one_thread()
    def scores(
        self,
        letters: str,
        match: Number | None = None,
        mismatch: Number | None = None,
        matrix: object = None,
    ) -> NDArray[np.float64]:
        """What each column scores against A to Z: the mean over its rows, with 0 for a gap.

        Only `letters` are scored, so the matrix need not know the others. A column scores `-inf`
        against a letter that any of its rows is forbidden to pair with.
        """
        own = _present(self)
        pair = encode_and_scale(own, letters, match, mismatch, matrix, (0, 0), ignore_case=True)
        scheme, (first, second) = pair.scheme, map(np.asarray, pair.codes)
        if scheme.width:
            pairs = np.reshape(scheme.table, (scheme.width, -1))[np.ix_(first, second)]
        else:
            pairs = np.where(first[:, None] == second, scheme.same, scheme.different)
        scores = np.zeros_like(self.frequencies)
        shares = self.frequencies[:, _places(own)]
        forbidden = (shares > 0) @ (pairs < -scheme.bound)
        scores[:, _places(letters)] = np.where(forbidden, -np.inf, shares @ pairs / scheme.scale)
        return scores


def profile_alignment(
    profile: Profile,
    other: object,
    mode: str = "global",
    *,
    match: Number | None = None,
    mismatch: Number | None = None,
    matrix: object = None,
    gap_open: Number = -5,
    gap_extend: Number = -2,
) -> Result:
    """Align a profile with a sequence (`global` or `local`) or with another profile (`global`).

    A solution's rows show each profile as its consensus.
    """
    check_gaps(gap_open, gap_extend)
    gaps = {"gap_open": gap_open, "gap_extend": gap_extend}
    modes = ("global",) if isinstance(other, Profile) else ("global", "local")
    if mode not in modes:
        raise InputError(unknown("mode", mode, modes))
    if isinstance(other, Profile):
        scores = profile.scores(_present(other), match, mismatch, matrix)
        used = other.frequencies.any(axis=0)
        columns = {"profile": scores[:, used], "frequencies": other.frequencies[:, used]}
        return grammars.profile_profile(profile.consensus, other.consensus, **columns, **gaps)
    sequence = as_text(other).upper()
    # The grammar reads U as T where both are nucleotides.
    letters = "".join(sorted({*sequence, *sequence.replace("U", "T")}))
    scores = profile.scores(letters, match, mismatch, matrix)
    solver = grammars.local_profile if mode == "local" else grammars.global_profile
    return solver(profile.consensus, sequence, profile=scores, **gaps)


def jumping_alignment(x: object, rows: object, **parameters: Any) -> Result:
    """Align `x` along one row of a family at a time. The parameters are those of `jumping`."""
    family = _family(rows)
    return grammars.jumping(x, range(family.shape[1]), family=family, **parameters)


def _family(alignment: object) -> NDArray[np.uint8]:
    rows = aligned_rows(alignment)
    if not rows:
        raise InputError("a family needs at least one row")
    letters = "".join(rows).replace(".", "-").replace("~", "-")
    _places(set(letters) - {"-"})
    if guess_alphabet(rows) in ("DNA", "RNA"):
        letters = letters.replace("U", "T")
    return np.frombuffer(letters.encode(), np.uint8).reshape(len(rows), len(rows[0]))


def _present(profile: Profile) -> str:
    return "".join(ascii_uppercase[k] for k in np.flatnonzero(profile.frequencies.any(axis=0)))


def _places(letters: Collection[str]) -> list[int]:
    if unknown_letters := set(letters) - set(ascii_uppercase):
        raise InputError(f"a profile has the letters A to Z, and not {min(unknown_letters)!r}")
    return [ord(letter) - ord("A") for letter in letters]
