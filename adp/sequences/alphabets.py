"""The letters of DNA, RNA and proteins, which of them count as equal, and their complements."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Literal

from adp.errors import InputError, Warning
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
# With this share of plain bases, a few foreign letters are more likely faults than amino acids.
_NEARLY_ALL = 0.9
_PLAIN = b"ACGTUNacgtun"
_TO_T, _TO_U = str.maketrans("Uu", "Tt"), str.maketrans("Tt", "Uu")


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
    unusual = letters.translate(None, _PLAIN)
    others = unusual.translate(None, _NUCLEOTIDES)
    if not others and len(unusual) <= _MOST_AMBIGUOUS * len(letters):
        return "RNA" if _is_rna(letters) else "DNA"
    return "protein" if unusual.replace(b"*", b"X").isalpha() else "text"


def guess_family_alphabet(sequences: Sequence[str]) -> Alphabet:
    """As `guess_alphabet`, except that `?` among residues is one that is unknown."""
    known = "".join(sequences).replace("?", "")
    alphabet = guess_alphabet(known)
    is_words = alphabet == "protein" and not known.isupper()
    return guess_alphabet(sequences) if is_words else alphabet


def warn_if_close(sequences: Sequence[str], alphabet: str) -> None:
    """Warns if the letters from which `alphabet` was guessed would fit another nearly as well."""
    text = "".join(sequences)
    letters = text.encode("ascii", "replace").translate(None, b"-.?").upper()
    unusual = letters.translate(None, _PLAIN)
    foreign = unusual.translate(None, _NUCLEOTIDES)
    reason = None
    if alphabet == "text":
        signs = unusual.translate(None, AMINO_ACIDS.encode())
        are_residues = text.isupper() or are_nucleotides(text)
        if signs and are_residues and b" " not in signs and len(signs) <= len(letters) / 5:
            reason = f"only because of signs such as {chr(signs[0])!r}"
    elif alphabet != "protein":
        bases = set(letters.replace(b"U", b"T")) & set(b"ACGT") if unusual else None
        if bases is not None and len(bases) < 4:
            reason = "but it may be a protein of few different amino acids"
    elif unusual and len(unusual) <= (1 - _NEARLY_ALL if foreign else 0.5) * len(letters):
        odd = chr((foreign or unusual)[0])
        reason = f"because of letters such as {odd!r}, but most letters are nucleotides"
    if reason:
        message = f"the alphabet was taken to be {alphabet}, {reason}"
        warnings.warn(f"{message}; set it with --alphabet, or alphabet= in Python", Warning, 3)


def are_nucleotides(text: str) -> bool:
    """Whether `text` is DNA or RNA, apart from a few foreign letters such as X."""
    unusual = text.encode("ascii", "replace").translate(None, _PLAIN)
    return len(unusual) <= (1 - _NEARLY_ALL) * len(text) or guess_alphabet(text) in ("DNA", "RNA")


def spelt_as(text: str, rna: bool) -> str:
    """`text` with U for every T if `rna`, and else with T for every U."""
    return text.translate(_TO_U if rna else _TO_T)


def has_base(text: str, base: str) -> bool:
    """Whether `text` holds the capital letter `base` in either case."""
    return base in text or base.lower() in text


def _is_rna(letters: bytes) -> bool:
    return (b"U" in letters or b"u" in letters) and not (b"T" in letters or b"t" in letters)
