"""Writes alignments as FASTA, Clustal, Stockholm or PHYLIP."""

import io
import os
import re
from collections.abc import Sequence

from adp.errors import InputError
from adp.io import Record, format_fasta
from adp.suggestions import unknown

FORMATS = ("fasta", "clustal", "stockholm", "phylip")

_ENDINGS = {
    **dict.fromkeys((".aln", ".clw", ".clustal"), "clustal"),
    **dict.fromkeys((".sto", ".sth", ".stk", ".stockholm"), "stockholm"),
    **dict.fromkeys((".phy", ".phylip"), "phylip"),
}
# A name must be one word that does not look like a comment or like the end of an alignment.
_UNFIT = r"^$|\s|^[#;!]|^//"


def format_for(path: str | os.PathLike[str], given: str | None) -> str:
    """The format that is asked for, else the one that the file's ending names, else FASTA."""
    if given is None:
        return _ENDINGS.get(os.path.splitext(path)[1].lower(), "fasta")
    if str(given).lower() not in FORMATS:
        raise InputError(unknown("format", given, FORMATS))
    return given.lower()


def check_names(names: Sequence[str], form: str) -> None:
    """Refuse names that the format would change or confuse."""
    if form == "fasta":
        return
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"{form} needs unique names, and {name!r} comes twice; write fasta")
        if re.search(_UNFIT, name):
            raise InputError(f"{form} cannot hold the name {name!r}; write fasta")
        seen.add(name)


def formatted(records: Sequence[Record], form: str) -> str:
    if form == "fasta":
        headers = (f"{each.name} {each.description}".rstrip() for each in records)
        return "".join(map(format_fasta, headers, (each.sequence for each in records)))
    check_names([record.name for record in records], form)
    if not all(re.fullmatch(r"[A-Za-z*?-]+", record.sequence) for record in records):
        raise InputError(f"{form} holds only rows of one or more residues or gaps; write fasta")
    return _through_biopython(records, form)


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
