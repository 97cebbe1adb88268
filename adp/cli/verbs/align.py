"""`adp align`: pairwise alignments of sequences or files, in the usual formats."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from enum import StrEnum
from itertools import groupby, islice
from operator import attrgetter, itemgetter
from typing import Annotated, Any, NamedTuple

import typer

from adp.cli import options, pairs
from adp.cli.alignment_formats import Format, Hit, header, print_hit
from adp.cli.mapping import solved
from adp.cli.options import Strand
from adp.errors import InputError
from adp.io import Record, load_matrix, reverse_complement
from adp.io.writing import check_ending, format_named_by
from adp.pairwise.everyday import ENDS, MODES, aligner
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
    free_ends: Annotated[
        str | None, typer.Option(help=f"Ends that may overhang for nothing: {','.join(ENDS)}.")
    ] = None,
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
    solver = aligner(mode, free_ends=free_ends, **scores).using(band=band, threads=threads)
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
    if form is Format.TEXT and format_named_by(output) != "clustal":  # Any alignment may be .aln.
        check_ending(output, form)
    # The header waits for the first result, so that bad input leaves none behind.
    pending = header(form, compared.firsts, count, not score_only)
    with pairs.printing(output, [x, y, matrix], "Aligning") as advance:
        ranked = best or form is Format.SAM
        compares = strand is Strand.BOTH or min_score is not None
        compares |= ranked and not paired and len(compared.firsts) > 1
        first_asked = ["score"] * (compares or wanted in (Wanted.NONE, Wanted.NONOVERLAPPING))
        groups = _hits(solver, _pairings(compared, strand), first_asked, advance)
        chosen = _chosen(groups, ranked, best, min_score)
        if wanted is Wanted.BEST or (wanted is Wanted.NONE and count):
            asked = ["best" if wanted is Wanted.BEST else "score", *["count"] * count]
            chosen = _with_answers(solver, chosen, asked)
        for _, group in groupby(chosen, itemgetter(0)):
            printed = 0
            for _, hit in group:
                with pairs.naming(hit.first, hit.second):
                    for alignment in islice(_alignments(hit, wanted, scores, min_score), limit):
                        print(pending, end="")
                        print_hit(
                            hit, alignment, form, count, wanted is not Wanted.NONE, printed > 0
                        )
                        pending, printed = "", printed + 1
        print(pending, end="")


def _wanted(*flags: bool) -> Wanted:
    choices = (Wanted.NONE, Wanted.OPTIMAL, Wanted.NONOVERLAPPING)
    chosen = [choice for choice, flag in zip(choices, flags, strict=True) if flag]
    if len(chosen) > 1:
        raise InputError(f"choose one of {' and '.join(chosen)}")
    return chosen[0] if chosen else Wanted.BEST


class _Pairing(NamedTuple):
    """A `Hit` without its result. The flags mark a pair's last strand, and a query's last pair."""

    first: Record
    second: Record
    query: str
    reverse: bool
    ends_pair: bool
    ends_group: bool


def _pairings(compared: pairs.Pairs, strand: Strand) -> Iterator[_Pairing]:
    for second, firsts in compared.groups:
        strands = [] if strand is Strand.REVERSE else [(second.sequence, False)]
        if strand is not Strand.FORWARD:
            with pairs.naming(second):
                strands.append((reverse_complement(second.sequence), True))
        for k, first in enumerate(firsts, 1):
            for each in strands:
                yield _Pairing(first, second, *each, each is strands[-1], k == len(firsts))


def _inputs(pair: _Pairing | Hit) -> tuple[str, str]:
    return pair.first.sequence, pair.query


def _naming(pair: _Pairing | Hit) -> AbstractContextManager[None]:
    return pairs.naming(pair.first, pair.second)


def _hits(
    solver: Solver,
    pairings: Iterator[_Pairing],
    asked: Sequence[str],
    advance: Callable[[int], None],
) -> Iterator[list[Hit]]:
    """For each record of Y, a hit for each of its partners, on the better strand."""
    hits: list[Hit] = []
    strands: list[Hit] = []
    for pair, result in solved(solver, pairings, _inputs, _naming, asked):
        strands.append(Hit(pair.first, pair.second, pair.query, pair.reverse, result))
        if not pair.ends_pair:
            continue
        with _naming(pair) if strands[1:] else nullcontext():
            hits.append(max(strands, key=_score) if strands[1:] else strands[0])
        strands = []
        if pair.ends_group:
            yield hits
            advance(len(hits))
            hits = []


def _chosen(
    groups: Iterator[list[Hit]], ranked: bool, best: bool, min_score: float | None
) -> Iterator[tuple[int, Hit]]:
    """The hits to print, each with the number of its group. If `ranked`, the best comes first."""
    for number, hits in enumerate(groups):
        if ranked and hits[1:]:
            hits.sort(key=_score, reverse=True)
        for hit in hits[:1] if best else hits:
            if min_score is not None:
                with _naming(hit):
                    if hit.result.score < min_score:
                        continue
            yield number, hit


def _with_answers(
    solver: Solver, chosen: Iterator[tuple[int, Hit]], asked: Sequence[str]
) -> Iterator[tuple[int, Hit]]:
    """A second batch, so that only the hits that are printed are traced back and counted."""
    found = solved(solver, chosen, lambda e: _inputs(e[1]), lambda e: _naming(e[1]), asked)
    return ((number, hit._replace(result=result)) for (number, hit), result in found)


def _alignments(
    hit: Hit, wanted: Wanted, scores: dict[str, Any], min_score: float | None
) -> Iterator[Alignment | None]:
    if wanted is Wanted.NONOVERLAPPING:
        from adp.pairwise.alignments.waterman_eggert import nonoverlapping_alignments

        least = min_score or 0
        yield from nonoverlapping_alignments(hit.first, hit.query, min_score=least, **scores)
    elif wanted is Wanted.OPTIMAL and hit.result.count:
        yield from (solution.alignment for solution in hit.result.optimal)
    else:
        solution = None if wanted is Wanted.NONE else hit.result.best
        yield None if solution is None else solution.alignment
