"""The letters of DNA, RNA and proteins, which of them count as equal, and their complements."""

from collections.abc import Iterable
from typing import Literal

from adp.errors import InputError
from adp.sequences.records import Record, as_text

Alphabet = Literal["DNA", "RNA", "protein", "text"]

NUCLEOTIDES = "ACGTURYSWKMBDHVN"
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWYBZJUOX*"
# The 20 standard amino acids, in the order in which substitution matrices list them.
STANDARD_AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
AMBIGUOUS_AMINO_ACIDS = {"B": "DN", "Z": "EQ", "J": "IL"}

LETTERS = {"DNA": NUCLEOTIDES, "RNA": NUCLEOTIDES, "protein": AMINO_ACIDS}
CASELESS = ("DNA", "RNA", "protein", "sequence")
# The code of a U that equals T on a track that `keeps_u`. No other letter there is in lower case.
KEPT_U = "u"

_CODES, _PARTNERS = NUCLEOTIDES + "X", "TGCAAYRSWMKVHDBNX"
_NUCLEOTIDES = (_CODES + _CODES.lower()).encode()
_TO_DNA = bytes.maketrans(_NUCLEOTIDES, (_PARTNERS + _PARTNERS.lower()).encode())
_TO_RNA = _TO_DNA.replace(b"T", b"U").replace(b"t", b"u")
# Only the rare ambiguity codes tell a nucleotide sequence from a peptide spelt in the same letters.
_MOST_AMBIGUOUS = 0.25


def upper(text: str) -> str:
    """Upper case that never changes the length: German sharp s stays as it is."""
    if text.isascii():
        return text.upper()
    return "".join(big if len(big := letter.upper()) == 1 else letter for letter in text)


def fold(text: str, kind: str) -> str:
    """The form in which letters of this kind of track are compared."""
    if kind not in CASELESS:
        return text
    return upper(text).replace("U", "T") if kind in ("DNA", "RNA") else upper(text)


def reverse_complement(sequence: object) -> str:
    """The other strand, in the same letter case. It is RNA if `sequence` has U and no T."""
    text = as_text(sequence)
    letters = text.encode("ascii", "replace")
    if unknown_letters := letters.translate(None, _NUCLEOTIDES + b"-."):
        position = letters.index(unknown_letters[0])
        raise InputError(
            f"{text[position]!r} at position {position} is no nucleotide, so it has no complement"
        )
    return letters.translate(_TO_RNA if _is_rna(letters) else _TO_DNA)[::-1].decode()


def guess_alphabet(sequences: Iterable[object]) -> Alphabet:
    """The narrowest of DNA, RNA, protein and text that fits all of `sequences`, gaps aside."""
    if isinstance(sequences, str | bytes | Record):
        sequences = [sequences]
    letters = "".join(map(as_text, sequences)).encode("ascii", "replace").translate(None, b"-.")
    unusual = letters.translate(None, b"ACGTUNacgtun")
    others = unusual.translate(None, _NUCLEOTIDES)
    if not others and len(unusual) <= _MOST_AMBIGUOUS * len(letters):
        return "RNA" if _is_rna(letters) else "DNA"
    return "protein" if unusual.replace(b"*", b"X").isalpha() else "text"


def _is_rna(letters: bytes) -> bool:
    return (b"U" in letters or b"u" in letters) and not (b"T" in letters or b"t" in letters)
