"""`adp search`: queries against a sequence database."""

import os
from enum import StrEnum
from typing import Annotated, Any

import typer

from adp.cli.files import check_not_an_input
from adp.cli.options import JsonFormat, Literal, Output, Strand, Threads
from adp.cli.output import progress, to_json
from adp.io import atomic_write, read_arguments
from adp.io.writing import check_ending
from adp.search.database import METHODS, search
from adp.search.hits import Hit


class Format(StrEnum):
    TABLE = "table"
    TEXT = "text"
    PAF = "paf"
    JSON = "json"


_WRITERS = {Format.TABLE: Hit.to_table, Format.TEXT: Hit.to_text, Format.PAF: Hit.to_paf}


def _of_scores(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Scores")


def _of_methods(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Methods", show_default=False)


def command(
    queries: Annotated[str, typer.Argument(help="A sequence file, -, or one sequence.")],
    database: Annotated[str, typer.Argument(help="The same. It is read a part at a time.")],
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = "blast",
    evalue: Annotated[float, typer.Option("--evalue", "-e", help="The highest E-value.")] = 10,
    max_targets: Annotated[int, typer.Option(help="The most targets for a query.")] = 500,
    max_per_target: Annotated[
        int, typer.Option(help="The most alignments of a query with one target.")
    ] = 1000,
    strand: Annotated[Strand | None, typer.Option(help="For DNA, both by default.")] = None,
    alphabet: Annotated[str | None, typer.Option(help="DNA or protein; else guessed.")] = None,
    matrix: Annotated[str | None, _of_scores("A name or a file. Protein: BLOSUM62.")] = None,
    match: Annotated[float | None, _of_scores("In place of a matrix. DNA: 2.")] = None,
    mismatch: Annotated[float | None, _of_scores("In place of a matrix. DNA: -3.")] = None,
    gap_open: Annotated[float | None, _of_scores("A gap's first letter: -12; DNA: -7.")] = None,
    gap_extend: Annotated[float | None, _of_scores("Each further letter: -1; DNA: -2.")] = None,
    gaps: Annotated[bool, _of_scores("Allow gaps.")] = True,
    composition: Annotated[bool, _of_scores("Discount a shared bias in composition.")] = True,
    word: Annotated[int | None, _of_methods("The length of a seed.")] = None,
    threshold: Annotated[float | None, _of_methods("blast: a similar word's least score.")] = None,
    two_hit: Annotated[
        bool | None, _of_methods("blast: the hits that start an extension.", "--two-hit/--one-hit")
    ] = None,
    mask: Annotated[
        bool | None, _of_methods("blast, fasta, blat: take no seeds from a query's repeats.")
    ] = None,
    min_hits: Annotated[int | None, _of_methods("blat: the least hits in a clump.")] = None,
    one_mismatch: Annotated[
        bool | None, _of_methods("blat: let a word differ in one letter.", "--one-mismatch")
    ] = None,
    min_length: Annotated[int | None, _of_methods("quasar, swift: the shortest match.")] = None,
    max_errors: Annotated[int | None, _of_methods("quasar: the errors in that length.")] = None,
    error_rate: Annotated[float | None, _of_methods("swift: the errors for each letter.")] = None,
    threads: Threads = None,
    literal: Literal = False,
    form: Annotated[Format, typer.Option("--format", help="What to print.")] = Format.TABLE,
    as_json: JsonFormat = False,
    output: Output = "-",
) -> None:
    """Find the local alignments of QUERIES in DATABASE, for proteins or for DNA on both strands.

    The table is BLAST's -outfmt 6, with 1-based positions. Other formats are 0-based and half-open.
    """
    check_not_an_input(output, [] if literal else [queries, database])
    if form is Format.TABLE and not as_json:
        check_ending(output, "tsv")
    options: dict[str, Any] = {
        **{"matrix": matrix, "match": match, "mismatch": mismatch, "gapped": gaps},
        **{"gap_open": gap_open, "gap_extend": gap_extend, "composition": composition},
        **{"word": word, "threshold": threshold, "two_hit": two_hit, "mask": mask},
        **{"min_hits": min_hits, "one_mismatch": one_mismatch, "min_length": min_length},
        **{"max_errors": max_errors, "error_rate": error_rate, "threads": threads},
        **{"evalue": evalue, "max_targets": max_targets, "max_per_target": max_per_target},
        **{"strand": strand, "alphabet": alphabet},
    }
    given = {name: value for name, value in options.items() if value is not None}
    records = read_arguments([queries, database], literal=literal)
    with atomic_write(output) as file:
        with progress("Searching", None if literal else _likely_letters(database)) as advance:
            hits = search(records[0], records[1], method, progress=advance, **given)
        if as_json or form is Format.JSON:
            print(to_json([hit.to_dict() for hit in hits]), file=file)
        else:
            file.writelines(map(_WRITERS[form], hits))


def _likely_letters(path: str) -> int | None:
    """The size of a plain FASTA file, which is a little above the number of its letters."""
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        return os.path.getsize(path) if file.read(1) == b">" else None
