"""The two alphabets of a search, and the codes of their letters."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from adp.errors import InputError
from adp.io import Record, guess_alphabet
from adp.lazy import cached_property
from adp.search._kernels import STOP
from adp.sequences.alphabets import STANDARD_AMINO_ACIDS, warn_if_close
from adp.suggestions import unknown

FOREIGN = 0xFF

# No protein this long is spelt in A, C, G and T alone.
_SURELY_DNA = 50


@dataclass(frozen=True)
class Alphabet:
    """The letters of a search, in which a letter's code is its index in `letters`.

    The standard letters come first, and `frequencies` gives their shares in random sequences. A
    seed word holds standard letters only.
    """

    name: str
    letters: str
    frequencies: tuple[float, ...]
    longest_word: int

    @property
    def size(self) -> int:
        return len(self.frequencies)

    @property
    def wildcards(self) -> bytes:
        """The codes that no word holds."""
        return bytes(range(self.size, STOP + 1))

    @cached_property
    def encoding(self) -> bytes:
        """For `bytes.translate`: from a letter to its code, and from a zero byte to `STOP`."""
        codes = {letter: code for code, letter in enumerate(self.letters)} | {"\0": STOP}
        codes.setdefault("U", codes["T"])
        return bytes(codes.get(chr(byte).upper(), FOREIGN) for byte in range(256))

    @cached_property
    def decoding(self) -> bytes:
        return self.letters.encode().ljust(256, b"X")


DNA: Alphabet = Alphabet("DNA", "ACGTRYKMSWBDHVNX", (0.25,) * 4, 31)
# The frequencies are those of Robinson and Robinson (1991), which BLAST uses too.
PROTEIN: Alphabet = Alphabet(
    "protein",
    STANDARD_AMINO_ACIDS + "BJZUOX*",
    (
        *(0.07805, 0.05129, 0.04487, 0.05364, 0.01925, 0.04264, 0.06295, 0.07377, 0.02199, 0.05142),
        *(0.09019, 0.05744, 0.02243, 0.03856, 0.05203, 0.07120, 0.05841, 0.01330, 0.03216, 0.06441),
    ),
    12,
)


def alphabet_named(name: str) -> Alphabet:
    known = {"dna": DNA, "rna": DNA, "protein": PROTEIN}
    if not isinstance(name, str) or name.lower() not in known:
        raise InputError(unknown("alphabet", name, ("DNA", "protein")))
    return known[name.lower()]


def shared_alphabet(queries: Sequence[Record], targets: Sequence[Record]) -> Alphabet:
    """The alphabet of the queries and of a database's first records, which must agree."""
    asked, held = _guess(queries), _guess(targets)
    alphabet = held or asked or DNA
    if asked not in (None, alphabet):
        raise _mismatch("the queries are", asked, alphabet)
    if alphabet == PROTEIN:
        for query in queries:
            if len(query.sequence) >= _SURELY_DNA and _guess([query]) is DNA:
                raise _mismatch(f"the query {query.name!r} is", DNA, alphabet)
    warn_if_close([each.sequence for each in (*queries, *targets)], alphabet.name)
    return alphabet


def _guess(records: Sequence[Record]) -> Alphabet | None:
    """The alphabet of some records, or None if they have too few different letters to tell."""
    sequences = [record.sequence for record in records]
    if (kind := guess_alphabet(sequences)) == "text":
        for record in records:
            if found := re.search(r"[^A-Za-z*]", record.sequence):
                raise InputError(
                    f"{record.name!r} has {found[0]!r} at position {found.start()}, "
                    "which is no letter of DNA or protein"
                )
    if kind not in ("DNA", "RNA"):
        return None if all(not each.strip("NXnx") for each in sequences) else PROTEIN
    present = [any(a in each or a.lower() in each for each in sequences) for a in "ACGTU"]
    return DNA if sum(present) > 2 else None


def _mismatch(subject: str, asked: Alphabet | None, held: Alphabet) -> InputError:
    return InputError(
        f"{subject} {asked and asked.name}, but the database is {held.name}; translate the DNA "
        "first, or set the alphabet if this guess is wrong"
    )
