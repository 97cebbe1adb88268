"""The kinds of input, and which letters each takes as the same."""

NUCLEOTIDES = "ACGTURYSWKMBDHVN"
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWYBZJUOX*"

LETTERS = {"DNA": NUCLEOTIDES, "RNA": NUCLEOTIDES, "protein": AMINO_ACIDS}
CASELESS = ("DNA", "RNA", "protein", "sequence")
# The code of a U that equals T on a track that `keeps_u`. No other letter there is in lower case.
KEPT_U = "u"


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
