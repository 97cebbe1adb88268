"""Writes names and sequences so that they cannot break the format of a file."""

_ESCAPES = {code: repr(chr(code))[1:-1] for code in (*range(32), 0x7F, 0x85, 0x2028, 0x2029)}
_FORMULA_MARKS = ("=", "+", "-", "@", '"')


def plain_field(name: str) -> str:
    """A name in a format that programs read, such as PAF or BED: only control characters change."""
    return name if name.isprintable() else name.translate(_ESCAPES)


def tsv_field(name: str) -> str:
    """A user's text as one cell: no tab or line end, and nothing that a spreadsheet would run."""
    text = plain_field(name)
    return "'" + text if text.lstrip().startswith(_FORMULA_MARKS) else text


def format_fasta(header: str, sequence: str, width: int = 60) -> str:
    """One FASTA record, wrapped, with its last line end."""
    lines = (sequence[start : start + width] for start in range(0, len(sequence), width))
    return "\n".join([">" + header.translate(_ESCAPES), *lines, ""])
