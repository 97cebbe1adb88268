"""Writes alignments as FASTA, Clustal, Stockholm, PHYLIP or NEXUS."""

import io
import os
import re
from collections.abc import Sequence

from adp.errors import InputError
from adp.io import Record, format_fasta
from adp.io.writing import check_ending, format_named_by
from adp.suggestions import unknown

FORMATS = ("fasta", "clustal", "stockholm", "phylip", "nexus")

_NEXUS_LETTERS = {
    "DNA": "ACGTRYSWKMBDHVNX",
    "RNA": "ACGURYSWKMBDHVNX",
    "protein": "ACDEFGHIKLMNPQRSTVWYBZX*",
}
# A name must be one word that does not look like a comment or like the end of an alignment.
_UNFIT = r"^$|\s|^[#;!]|^//"


def format_for(path: str | os.PathLike[str], given: str | None) -> str:
    """The format that is asked for, else the one that the file's ending names, else FASTA."""
    if given is None:
        if (named := format_named_by(path)) in FORMATS:
            return str(named)
        check_ending(path, "fasta")
        return "fasta"
    if str(given).lower() not in FORMATS:
        raise InputError(unknown("format", given, FORMATS))
    return given.lower()


def check_names(names: Sequence[str], form: str) -> None:
    """Refuse names that the format would change or confuse."""
    if form == "fasta":
        return
    seen = set()
    for name in names:
        key = name.lower() if form == "nexus" else name
        if key in seen:
            raise InputError(f"{form} needs unique names, and {name!r} comes twice; write fasta")
        if re.search(_UNFIT, name):
            raise InputError(f"{form} cannot hold the name {name!r}; write fasta")
        seen.add(key)


def formatted(records: Sequence[Record], form: str, alphabet: str) -> str:
    if form == "fasta":
        headers = (f"{each.name} {each.description}".rstrip() for each in records)
        return "".join(map(format_fasta, headers, (each.sequence for each in records)))
    check_names([record.name for record in records], form)
    if not all(re.fullmatch(r"[A-Za-z*?-]+", record.sequence) for record in records):
        raise InputError(f"{form} holds only rows of one or more residues or gaps; write fasta")
    return _nexus(records, alphabet) if form == "nexus" else _through_biopython(records, form)


def _nexus(records: Sequence[Record], alphabet: str) -> str:
    if alphabet not in _NEXUS_LETTERS:
        raise InputError("nexus holds only DNA, RNA or proteins; write fasta")
    for record in records:
        if other := re.search(f"(?i)[^{_NEXUS_LETTERS[alphabet]}?-]", record.sequence):
            raise InputError(
                f"nexus has no letter {other[0]!r} in {alphabet} ({record.name!r}); write fasta"
            )
    # A name in digits alone would stand for the taxon of that number, unless it is quoted.
    names = [
        name if re.fullmatch(r"[A-Za-z][\w.]*", name) else "'" + name.replace("'", "''") + "'"
        for name in (record.name for record in records)
    ]
    width = max(map(len, names))
    rows = (f"{name:<{width}} {each.sequence}\n" for name, each in zip(names, records, strict=True))
    return (
        "#NEXUS\nbegin data;\n"
        f"dimensions ntax={len(records)} nchar={len(records[0].sequence)};\n"
        f"format datatype={alphabet.lower()} missing=? gap=-;\n"
        f"matrix\n{''.join(rows)};\nend;\n"
    )


def _through_biopython(records: Sequence[Record], form: str) -> str:
    from Bio import AlignIO
    from Bio.Align import MultipleSeqAlignment
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    # Biopython's writers cut names short and drop their punctuation, so they are given stand-ins.
    marks = [f"{{{number}}}" for number in range(len(records))]
    rows = [
        SeqRecord(Seq(record.sequence), mark, mark, record.description)
        for mark, record in zip(marks, records, strict=True)
    ]
    text = io.StringIO()
    AlignIO.write(MultipleSeqAlignment(rows), text, "phylip-relaxed" if form == "phylip" else form)
    width = max(10, *(len(record.name) for record in records)) + 1
    lines = re.sub(r"(?m)^#=GS \S+ AC .*\n", "", text.getvalue())
    return re.sub(
        r"(?m)^(#=GS )?\{(\d+)\} +",
        lambda found: (found[1] or "") + records[int(found[2])].name.ljust(width),
        lines,
    )
