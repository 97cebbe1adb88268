"""The signs by which a file's first lines tell its format."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module

from adp.errors import InputError
from adp.io.bare import has_structure, is_bare_sequence
from adp.io.fasta import parse_fasta
from adp.io.lines import content_lines
from adp.sequences.records import Record

Parser = Callable[[Iterable[str]], Iterator[Record]]

_COMMENTS = r"(?:[#;].*\n\s*)*?"
_PIR = r">(?:P1|F1|DL|DC|RL|RC);(?!size=)|>(?:D1|N1|N3|XX);.*\n.*\n[^>*]+\*"

# Each pattern sees the start of the file.
_DECLARED = (
    (rf"{_COMMENTS}(?:{_PIR})", "biopython_formats", "parse_pir"),
    (rf"(?i){_COMMENTS}#NEXUS\b", "biopython_formats", "parse_nexus"),
    (rf"{_COMMENTS}##maf\s", "biopython_formats", "parse_maf"),
    (r"(?i)(?:.*\n){0,50}?[ \t]*#\s*STOCKHOLM\s+1", "alignments", "parse_stockholm"),
    (
        r"!![AN]A_MULTIPLE|(?:.*\n){0,50}?.*\bMSF:\s*\d+\s+Type:",
        "biopython_formats",
        "parse_msf",
    ),
)
# Each pattern sees the start of the file without its comments and blank lines.
_UNDECLARED = (
    (r"@(?:.*\n)+?\+|@.*\n[A-Za-z]+\n?\Z", "fastq", "parse_fastq"),
    (r"(?i)(?:.*\n){0,12}LOCUS\s.*\d\s+(?:bp|aa)\b|LOCUS {4}", "flat_files", "parse_flat_file"),
    (r"(?i)ID\s.*\d\s+(?:bp|aa)\.", "flat_files", "parse_flat_file"),
    (
        r"(?i:CLUSTAL\b|CLUSTAL[WXO]|.*in ClustalW? format)"
        r"|(?i:MUSCLE|PROBCONS|MSAPROBS|Biopython).*(?i:multiple sequence alignment)",
        "alignments",
        "parse_clustal",
    ),
    (r"(?:track .*\n)?a\b.*\ns\s+\S+\s+\d+\s+\d+\s+[-+]\s", "biopython_formats", "parse_maf"),
    (r"\d+\b.*\n1\s+[A-Za-z](?:[^\S\n]+\d+){4}\b", "base_pairs", "parse_ct"),
    (
        r"(?i)(?:[a-z].*\n){0,6}1\s+[ACGTUN]\s+\d+\n2\s+[ACGTUN]\s+\d+\n",
        "base_pairs",
        "parse_bpseq",
    ),
    (
        r"[1-9]\d{0,8}[^\S\n]+[1-9]\d{0,9}(?:[^\S\n]+(?:[A-Z]{1,3}|[is]))*\n"
        r"(?:.*[A-Za-z]{2}|\S+\n[A-Z?-]{4})",
        "alignments",
        "parse_phylip",
    ),
)
_REFUSED = {
    r"@(HD|SQ|RG|PG)\t[A-Z]{2}:|@CO\t": "SAM",
    r"\S+\t\d+\t\S+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t\S+\t": "SAM",
    r"##fileformat=VCF|#CHROM\tPOS\t": "VCF",
    rf"(?i){_COMMENTS}#MEGA\b(?![^>]*\n>)": "MEGA",
    r"\{\\rtf": "rich text",
    r"%PDF": "PDF",
    r"(?i)<!DOCTYPE html|<html": "a web page",
}
# These are read as plain text, which a user may well want to search or compare.
_NOT_SEQUENCES = {
    r"^##gff-version|^([^\t\n]+\t){3}\d+\t\d+\t\S+\t[-+.?]\t[012.]\t": "GFF or GTF",
    r"^\S+(\t\d+){3}\t[-+]\t\S+(\t\d+){6}": "PAF",
    r"^\S+\t\S+\t[\d.]+(\t\d+){7}\t": "a BLAST table",
    r"\A((#|track|browser).*\n)*(chr|scaffold|contig|N[CTWZ]_)\S*\t\d+\t\d+\b": "BED",
    r"^H\tVN:Z:|^S\t\S+\t[ACGTN*]+(\t|$)": "GFA",
    r"^(ATOM  |HETATM)[ \d]{4}\d |^SEQRES +\d|^_atom_site\.": "PDB or mmCIF",
    r"\AHMMER\d|\AINFERNAL\d": "a profile of HMMER or Infernal",
    r"\AT?BLAST[NPX] \d": "a BLAST report",
    r"^# Program: \w+\n# Rundate": "an EMBOSS report",
    r"Length: *\d+ .*Check: *\d+ +\.\.$": "GCG",
    r"\A\d+ \S+ \d+ \d+ \S+ \d+ \d+ [-+] -?\d+$": "AXT",
    r"\A\((?=[^;]*,)[^\s;]*\)[^\s;()]*;$": "a Newick tree",
    r'(?s)\A[\[{]\s*["\[{].*"[A-Z]{8,}"': "JSON",
    r"\A<\?xml": "XML",
}
_RESIDUES = r"\b(?:[ACGTUN][ACGTUN?-]{5,}|[acgtun]{8,}|[AC-IK-NP-TV-Y?]{20,})\b"
_PEPTIDE_CELL = r"(?:^|[\t,;|])\"?[AC-IK-NP-TVWY]{5,}\"?(?:$|[\t,;|])|^\S+ +[AC-IK-NP-TVWY]{7,}$"


def parser_for(head: str, name: str, title: str, bare: bool) -> Parser | None:
    """The parser for a file that starts with `head`, or None if the file is plain text.

    Records with no name are called after `title`. Unless `bare`, a file must declare its format.
    """
    start = head.lstrip()
    if not start:
        raise InputError(f"{name} is empty")
    if "\0" in head:
        raise InputError(f"{name} is a binary file, not text")
    fasta = partial(parse_fasta, name=name)
    if start[0] == ">" and not re.match(_PIR, start):
        # With nothing but headers, the sequences may stand beside the names.
        return fasta if re.search(r"\n[^>\n]", start) else _table(head, title, name) or fasta
    for pattern, kind in _REFUSED.items():
        if re.match(pattern, start):
            raise InputError(f"{name} is {kind}, which adp does not read; convert it to FASTA")
    lines = content_lines(start)
    for text, formats in ((start, _DECLARED), ("\n".join(lines), _UNDECLARED)):
        for pattern, module, function in formats:
            if re.match(pattern, text):
                parse: Callable[..., Iterator[Record]]
                parse = getattr(import_module(f"adp.io.{module}"), function)
                return partial(parse, title=title) if module == "base_pairs" else parse
    if _has_fasta_header(lines):
        return fasta
    if not bare or has_structure(lines) or _other_format(start):
        return None
    return _table(head, title, name)


def resemblance(head: str) -> str | None:
    """What a file that is read as plain text seems to be, if it is not prose."""
    if kind := _other_format(head.lstrip()):
        return kind
    lines = content_lines(head)[:100]
    if len(lines) == 1 and re.search(r"(?i)\w\"?[\t,;]\"?seq(uence)?\"?($|[\t,;])", lines[0]):
        return "a table with no rows"
    found = [re.findall(f"{_RESIDUES}|{_PEPTIDE_CELL}", line) for line in lines]
    in_most_lines = sum(map(bool, found)) > max(1, len(lines) / 3)
    letters = sum(len(word) for words in found for word in words)
    if not in_most_lines and letters <= 0.6 * sum(map(len, lines)):
        return None
    if all(re.search(r"[\t,;|]|^\S+ +\S+$", line) for line in lines[-2:]):
        return "a table, but no single column is clearly the sequences (head one 'sequence')"
    return "sequences in an unknown layout"


def _other_format(start: str) -> str | None:
    start = start[:4000]
    return next(
        (kind for sign, kind in _NOT_SEQUENCES.items() if re.search(sign, start, re.M)), None
    )


def _table(head: str, title: str, name: str) -> Parser | None:
    from adp.io.sequence_tables import find_layout, parse_table

    layout = find_layout(head)
    return partial(parse_table, layout=layout, title=title, name=name) if layout else None


def _has_fasta_header(lines: list[str]) -> bool:
    """Whether a `>` line comes first or has residues under it, unlike a quotation in prose."""
    for index, line in enumerate(lines):
        if line.startswith(">"):
            below = re.split(r"\s[;#]", "".join(lines[index + 1 : index + 2]))[0]
            return index == 0 or below.isalpha() or is_bare_sequence(below)
    return False
