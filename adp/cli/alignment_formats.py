"""Prints the results of `adp align` in each of its formats."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from adp.cli.output import NOTHING_ALLOWED, print_json
from adp.errors import InputError, warn
from adp.io import Record, tsv_field
from adp.sequences import sam
from adp.sequences.alignment import Alignment
from adp.solving.result import Result

_PLACE_COLUMNS = ("x_start", "x_end", "y_start", "y_end", "identity", "cigar")


class Format(StrEnum):
    TEXT = "text"
    TSV = "tsv"
    FASTA = "fasta"
    SAM = "sam"
    PAF = "paf"
    JSON = "json"


class Hit(NamedTuple):
    """Two records and their result. `query` is the strand of the second that was aligned."""

    first: Record
    second: Record
    query: str
    reverse: bool
    result: Result


def header(form: Format, references: Sequence[Record], count: bool, aligned: bool) -> str:
    """The text that comes before the first result."""
    if form is Format.TSV:
        columns = ["x", "y", "strand", "score", *["count"] * count, *_PLACE_COLUMNS * aligned]
        return "\t".join(columns) + "\n"
    if form is not Format.SAM:
        return ""
    for name, times in Counter(each.name for each in references).items():
        if times > 1:
            raise InputError(f"SAM needs each reference to have its own name, and {name!r} repeats")
    text = sam.sam_header({each.name: len(each.sequence) for each in references})
    for name in [each.name for each in references if sam.reference_name(each.name) != each.name][
        :1
    ]:
        warn(f"SAM forbids the name {name!r}, so it is written as {sam.reference_name(name)!r}")
    return text


def print_hit(
    hit: Hit, alignment: Alignment | None, form: Format, count: bool, aligned: bool, secondary: bool
) -> None:
    """Print one alignment or, given none, the score. `secondary` marks all but a query's first.

    `aligned` says that alignments were asked for. If there is none, all of them are forbidden.
    """
    names = hit.first.name, hit.second.name
    qualities = hit.second.qualities
    if form is Format.SAM and sam.read_name(names[1]) != names[1]:
        warn("some names of reads were changed: SAM allows 254 ASCII characters, and no '@'")
    if form in (Format.TEXT, Format.TSV, Format.JSON):
        score = hit.result.score if alignment is None else alignment.score
        facts = {"x": names[0], "y": names[1], "strand": "+-"[hit.reverse], "score": score}
        facts |= {"count": hit.result.count} if count else {}
        printer = {Format.TSV: _print_row, Format.JSON: _print_object}.get(form, _print_text)
        printer(facts, alignment, aligned)
    elif alignment is None:
        if form is Format.SAM and not secondary:
            unmapped = Alignment.from_cigar(hit.result.score, "", "", "")
            print(unmapped.to_sam(names, hit.second.sequence, qualities=qualities), end="")
        elif form is Format.FASTA:
            warn(f"{names[0]} and {names[1]}: {NOTHING_ALLOWED}")
    elif form is Format.FASTA:
        print(alignment.to_fasta(names), end="")
    elif form is Format.PAF:
        lengths = len(hit.first.sequence), len(hit.query)
        if alignment.cigar:
            nucleotides = sam.are_nucleotides(hit.first.sequence, hit.query)
            print(alignment.to_paf(names, lengths, hit.reverse, nucleotides=nucleotides), end="")
    elif alignment.cigar.strip("0123456789ID"):
        print(
            alignment.to_sam(names, hit.query, hit.reverse, secondary, qualities=qualities), end=""
        )
    elif not secondary:
        print(alignment.to_sam(names, hit.second.sequence, qualities=qualities), end="")


def _print_text(facts: dict[str, Any], alignment: Alignment | None, aligned: bool) -> None:
    print("\n".join(f"{name}: {facts[name]}" for name in ("score", "count") if name in facts))
    if facts["strand"] == "-":
        print("strand: -")
    if alignment is not None:
        print(alignment.to_text((facts["x"], facts["y"])), end="\n\n")
    elif aligned:
        print(NOTHING_ALLOWED, end="\n\n")


def _print_row(facts: dict[str, Any], alignment: Alignment | None, aligned: bool) -> None:
    first, second, *cells = facts.values()
    if alignment is not None:
        cells += [*alignment.spans[0], *alignment.spans[1], f"{alignment.identity:.4f}"]
        cells.append(alignment.cigar or "*")
    elif aligned:
        cells += ["*"] * len(_PLACE_COLUMNS)
    print(tsv_field(first), tsv_field(second), *cells, sep="\t")


def _print_object(facts: dict[str, Any], alignment: Alignment | None, aligned: bool) -> None:
    fields = ("rows", "spans", "cigar", "identity") if aligned else ()
    print_json(facts | {name: alignment and getattr(alignment, name) for name in fields})
