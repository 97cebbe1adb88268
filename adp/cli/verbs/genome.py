"""`adp genome`: whole genomes, which may be rearranged."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from adp.cli.files import check_not_an_input, genome_names
from adp.cli.options import JsonFormat, Literal, Match, Mismatch, Output, Threads
from adp.cli.output import progress, to_json
from adp.errors import InputError
from adp.io import atomic_write, read_arguments
from adp.io.writing import check_ending
from adp.search import GenomeAlignment, Scoring, align_genomes


class Format(StrEnum):
    PAF = "paf"
    MAF = "maf"
    JSON = "json"


def command(
    genomes: Annotated[
        list[str], typer.Argument(help="Two or more files of contigs. The first is the target.")
    ],
    anchors: Annotated[str, typer.Option(help="mum (unique matches) or mem (all).")] = "mum",
    min_length: Annotated[int, typer.Option(help="The shortest anchor.")] = 20,
    min_weight: Annotated[
        int, typer.Option(help="The fewest paired letters in a locally collinear block.")
    ] = 60,
    core: Annotated[
        bool, typer.Option("--core", help="Use only anchors and blocks that all genomes share.")
    ] = False,
    drop: Annotated[float, typer.Option(help="The fall in bits that ends a block.")] = 60,
    match: Match = None,
    mismatch: Mismatch = None,
    gap_open: Annotated[float | None, typer.Option(help="A gap's first letter: -7.")] = None,
    gap_extend: Annotated[float | None, typer.Option(help="Each further letter: -2.")] = None,
    threads: Threads = None,
    literal: Literal = False,
    form: Annotated[
        Format | None, typer.Option("--format", help="By default paf for two genomes, else maf.")
    ] = None,
    as_json: JsonFormat = False,
    output: Output = "-",
) -> None:
    """Align GENOMES on both strands. Positions are 0-based and half-open."""
    check_not_an_input(output, [] if literal else genomes)
    if form is Format.PAF and len(genomes) > 2:
        raise InputError("PAF holds two genomes; write more as MAF or JSON")
    if form is None and not as_json:
        check_ending(output, "maf" if len(genomes) > 2 else "paf")
    scoring = None
    if any(score is not None for score in (match, mismatch, gap_open, gap_extend)):
        scoring = Scoring(
            "DNA", match=match, mismatch=mismatch, gap_open=gap_open, gap_extend=gap_extend
        )
    with atomic_write(output) as file:
        with progress("Aligning", None) as advance:
            result = align_genomes(
                *read_arguments(genomes, literal=literal),
                names=genome_names(genomes, literal),
                anchors=anchors,
                min_length=min_length,
                min_weight=min_weight,
                core=core,
                drop=drop,
                scoring=scoring,
                threads=threads,
                progress=advance,
            )
        if as_json or form is Format.JSON:
            print(to_json(result.to_dict()), file=file)
        else:
            is_maf = form is Format.MAF or len(genomes) > 2
            file.write(result.to_maf() if is_maf else result.to_paf())
    if sys.stderr.isatty():
        print(_summary(result), file=sys.stderr)


def _summary(result: GenomeAlignment) -> str:
    shares = zip(result.genomes, result.coverage, strict=True)
    return (
        f"{len(result.blocks):,} blocks at {result.identity:.1%} identity cover "
        f"{', '.join(f'{share:.1%} of {genome.name}' for genome, share in shares)}"
    )
