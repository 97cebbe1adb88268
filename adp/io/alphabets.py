"""What kind of letters a sequence holds."""

from collections.abc import Iterable
from typing import Literal

from adp.errors import InputError
from adp.io.records import Record, as_text

Alphabet = Literal["DNA", "RNA", "protein", "text"]

_CODES = "ACGTURYKMSWBDHVNX"
_PARTNERS = "TGCAAYRMKSWVHDBNX"
_NUCLEOTIDES = (_CODES + _CODES.lower()).encode()
_TO_DNA = bytes.maketrans(_NUCLEOTIDES, (_PARTNERS + _PARTNERS.lower()).encode())
_TO_RNA = _TO_DNA.replace(b"T", b"U").replace(b"t", b"u")
# Only the rare ambiguity codes tell a nucleotide sequence from a peptide spelt in the same letters.
_MOST_AMBIGUOUS = 0.25


def reverse_complement(sequence: object) -> str:
    """The other strand, in the same letter case. It is RNA if `sequence` has U and no T."""
    text = as_text(sequence)
    letters = text.encode("ascii", "replace")
    if strangers := letters.translate(None, _NUCLEOTIDES + b"-."):
        position = letters.index(strangers[0])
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
