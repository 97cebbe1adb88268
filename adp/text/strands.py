"""The two strands of a nucleotide sequence."""

from adp.errors import InputError
from adp.io import reverse_complement
from adp.suggestions import unknown
from adp.text.corpus import Text, to_kind, to_str

_SIGNS = {"forward": "+", "reverse": "-", "both": "+-", "+": "+", "-": "-"}


def signs_of(strand: str) -> str:
    """Converts the name of a strand to `+`, `-` or, for both strands, `+-`."""
    if not isinstance(strand, str) or strand not in _SIGNS:
        raise InputError(unknown("strand", strand, ("forward", "reverse", "both")))
    return _SIGNS[strand]


def other_strand(sequence: Text, partner: Text) -> Text:
    """The reverse complement of `sequence`, to be compared with `partner`.

    If `sequence` has neither T nor U, the partner says which of them pairs with A.
    """
    letters = to_str(sequence)
    other = reverse_complement(letters)
    if not _has(letters, "TtUu") and _has(partner, "Uu") and not _has(partner, "Tt"):
        other = other.replace("T", "U").replace("t", "u")
    return to_kind(other, isinstance(sequence, bytes))


def complements(sequence: Text, other: Text) -> dict[str, str]:
    """Maps each nucleotide code to its complement, which for A is U if either text holds a U."""
    codes = "ACGTURYKMSWBDHVN"
    partners = reverse_complement(codes)[::-1]
    if _has(sequence, "Uu") or _has(other, "Uu"):
        partners = partners.replace("T", "U")
    return dict(zip(codes + codes.lower(), partners + partners.lower(), strict=True))


def _has(text: Text, letters: str) -> bool:
    return any(letter in text for letter in to_kind(letters, isinstance(text, bytes)))
