"""NEXUS, MSF, MAF and PIR, which Biopython parses once their white space is regular."""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from Bio import Align, AlignIO, SeqIO
from Bio.Nexus.Nexus import Nexus

from adp.errors import Error
from adp.io.decoding import join_within_limit
from adp.io.lines import FormatError
from adp.sequences.records import Record


def parse_nexus(pieces: Iterable[str]) -> Iterator[Record]:
    """The rows of the one matrix, with its match character filled in."""
    text = _regular(pieces)
    text = text[text.upper().index("#NEXUS") :]
    with _faults_of("NEXUS"):
        if len(re.findall(r"(?i)\bbegin\s+(?:data|characters)\s*;", text)) > 1:
            raise ValueError("it has several blocks of characters")
        nexus = Nexus(io.StringIO("#NEXUS" + text[len("#NEXUS") :]))
        if not nexus.matrix:
            raise ValueError("it has no matrix of characters")
        names = zip(nexus.unaltered_taxlabels, nexus.taxlabels, strict=True)
        rows = [(name, str(nexus.matrix[key]).replace(nexus.gap, "-")) for name, key in names]
    return (Record(*row) for row in rows)


def parse_msf(pieces: Iterable[str]) -> Iterator[Record]:
    """The rows of a GCG alignment, whose first line is optional."""
    text = re.sub(r"(?m)^.*\bMSF: ?(.*)", r"PileUp\n MSF: \1\n", _regular(pieces), count=1)
    text = re.sub(r"(?m)^//\n+", "//\n\n", text[max(0, text.find("PileUp\n MSF: ")) :])
    with _faults_of("MSF"):
        rows = Align.read(io.StringIO(re.sub(r"(?m)^#.*\n", "", text)), "msf")
        return iter([Record(each.id, rows[k]) for k, each in enumerate(rows.sequences)])


def parse_maf(pieces: Iterable[str]) -> Iterator[Record]:
    """Each row of each block."""
    with _faults_of("MAF"):
        for block in AlignIO.parse(io.StringIO(_regular(pieces)), "maf"):
            yield from (Record(row.id, str(row.seq)) for row in block)


def parse_pir(pieces: Iterable[str]) -> Iterator[Record]:
    """Each entry, without the `*` that ends it."""
    text = re.sub(r"(?m)^(?:#|[CR];).*\n", "", _regular(pieces))
    with _faults_of("PIR"):
        entries = list(SeqIO.parse(io.StringIO(text[text.index(">") :]), "pir"))
        for entry in entries:
            if found := re.search(r"[^A-Za-z*?.~-]", letters := str(entry.seq)):
                raise ValueError(f"{found[0]!r} does not belong in the sequence {entry.id!r}")
            yield Record(entry.id, letters, entry.description)


def _regular(pieces: Iterable[str]) -> str:
    lines = join_within_limit(pieces, "the file").split("\n")
    return "".join(" ".join(line.split()) + "\n" for line in lines) + "\n"


@contextmanager
def _faults_of(kind: str) -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError):
        raise
    except Exception as error:  # On a damaged file, these parsers raise errors of many types.
        cause = " ".join(str(error).split())[:200] or "it is damaged or cut short"
        raise FormatError(1, f"cannot read this {kind} file: {cause}") from None
