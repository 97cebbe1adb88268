"""`adp align`: pairwise alignments of sequences or files, in the usual formats."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import islice
from operator import attrgetter
from typing import Annotated, Any

import typer

from adp.cli import options, pairs
from adp.cli.alignment_formats import Format, Hit, header, print_hit
from adp.cli.options import Strand
from adp.errors import InputError
from adp.io import Record, load_matrix, reverse_complement
from adp.pairwise.everyday import MODES, aligner
from adp.sequences.alignment import Alignment
from adp.solving.solver import Solver

_score = attrgetter("result.score")

Score = Annotated[float | None, typer.Option(help="Without a matrix: 2 and -3 by default.")]


class Wanted(StrEnum):
    """Which alignments of a pair are printed."""

    NONE = "--score-only"
    BEST = "one alignment"
    OPTIMAL = "--all"
    NONOVERLAPPING = "--nonoverlapping"


def command(
    x: options.First,
    y: options.Second = None,
    mode: Annotated[str, typer.Option(help=f"One of {', '.join(MODES)}.")] = "global",
    match: Score = None,
    mismatch: Score = None,
    matrix: options.Matrix = None,
    gap_open: Annotated[float, typer.Option(help="The score of a gap's first letter.")] = -5,
    gap_extend: Annotated[float, typer.Option(help="The score of each further letter.")] = -2,
    strand: Annotated[Strand, typer.Option(help="Of Y. With both, the better.")] = Strand.FORWARD,
    band: Annotated[int | None, typer.Option(min=0, help="Keep this near the diagonal.")] = None,
    count: Annotated[bool, typer.Option("--count", help="Count the optimal alignments.")] = False,
    every: Annotated[bool, typer.Option("--all", help="Print every optimal alignment.")] = False,
    nonoverlapping: Annotated[
        bool, typer.Option("--nonoverlapping", help="Print local alignments that share no pair.")
    ] = False,
    limit: Annotated[int | None, typer.Option(min=1, help="Print up to this many a pair.")] = None,
    min_score: Annotated[float | None, typer.Option(help="Print nothing that scores less.")] = None,
    score_only: Annotated[bool, typer.Option("--score-only", help="Print no alignment.")] = False,
    best: Annotated[
        bool, typer.Option("--best", help="For each record of Y, keep only the best of X.")
    ] = False,
    paired: options.Paired = False,
    keep_case: options.KeepCase = False,
    literal: options.Literal = False,
    threads: Annotated[int | None, typer.Option(min=1, help="By default, ADP_THREADS.")] = None,
    form: Annotated[Format, typer.Option("--format", help="What to print.")] = Format.TEXT,
    as_json: options.JsonLines = False,
    output: options.Output = "-",
) -> None:
    """Align each record of Y with each record of X, which SAM and PAF take as the reference.

    Scores are added, so gap scores are zero or negative. Positions are 0-based and half-open.
    """
    form = Format.JSON if as_json else form
    scores: dict[str, Any] = {
        "match": match,
        "mismatch": mismatch,
        "matrix": None if matrix is None else load_matrix(matrix),
        "gap_open": gap_open,
        "gap_extend": gap_extend,
        "ignore_case": not keep_case,
    }
    solver = aligner(mode, **scores).using(band=band, threads=threads)
    wanted = _wanted(
        score_only, every or (limit is not None and not nonoverlapping), nonoverlapping
    )
    if nonoverlapping and (mode != "local" or count or band is not None):
        raise InputError("--nonoverlapping needs --mode local, and takes no --count or --band")
    if form in (Format.FASTA, Format.SAM, Format.PAF) and (score_only or count):
        raise InputError(f"--format {form} has no place for --score-only or --count; try tsv")
    compared = pairs.read_pairs(x, y, paired, literal, keep_case)
    if score_only and form is Format.TEXT and not compared.single:
        form = Format.TSV
    # The header waits for the first result, so that bad input leaves none behind.
    pending = header(form, compared.firsts, count, not score_only)
    with pairs.printing(output, [x, y, matrix], "Aligning") as advance:
        for second, firsts in compared.groups:
            hits = _hits(solver, firsts, second, strand, best or form is Format.SAM)
            printed = 0
            for hit in hits[:1] if best else hits:
                with pairs.naming(hit.first, second):
                    for alignment in islice(_alignments(hit, wanted, scores, min_score), limit):
                        print(pending, end="")
                        print_hit(
                            hit, alignment, form, count, wanted is not Wanted.NONE, printed > 0
                        )
                        pending, printed = "", printed + 1
            advance(len(firsts))
        print(pending, end="")


def _wanted(*flags: bool) -> Wanted:
    choices = (Wanted.NONE, Wanted.OPTIMAL, Wanted.NONOVERLAPPING)
    chosen = [choice for choice, flag in zip(choices, flags, strict=True) if flag]
    if len(chosen) > 1:
        raise InputError(f"choose one of {' and '.join(chosen)}")
    return chosen[0] if chosen else Wanted.BEST


def _hits(
    solver: Solver, firsts: Sequence[Record], second: Record, strand: Strand, ranked: bool
) -> list[Hit]:
    """A hit for each of `firsts`, on its better strand. If `ranked`, the best comes first."""
    strands = [] if strand is Strand.REVERSE else [(second.sequence, False)]
    if strand is not Strand.FORWARD:
        with pairs.naming(second):
            strands.append((reverse_complement(second.sequence), True))
    hits = []
    for first in firsts:
        with pairs.naming(first, second):
            both = [Hit(first, second, *each, solver(first.sequence, each[0])) for each in strands]
            hits.append(max(both, key=_score) if both[1:] else both[0])
    return sorted(hits, key=_score, reverse=True) if ranked and hits[1:] else hits


def _alignments(
    hit: Hit, wanted: Wanted, scores: dict[str, Any], min_score: float | None
) -> Iterator[Alignment | None]:
    if min_score is not None and hit.result.score < min_score:
        return
    if wanted is Wanted.NONOVERLAPPING:
        from adp.pairwise.alignments.waterman_eggert import nonoverlapping_alignments

        least = min_score or 0
        yield from nonoverlapping_alignments(hit.first, hit.query, min_score=least, **scores)
    elif wanted is Wanted.OPTIMAL and hit.result.count:
        yield from (solution.alignment for solution in hit.result.optimal)
    else:
        solution = None if wanted is Wanted.NONE else hit.result.best
        yield None if solution is None else solution.alignment
