"""`adp find`: a pattern in sequence files or plain text, with errors."""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated

import typer

from adp.cli.files import check_not_an_input, check_stdin_once, read_patterns
from adp.cli.options import IgnoreCase, JsonFormat, Literal, Output, Strand, Strands, Texts
from adp.cli.output import progress
from adp.cli.pieces import read_pieces
from adp.cli.tables import Format, write_table
from adp.io import Record
from adp.sequences.alphabets import are_nucleotides, has_base, spelt_as
from adp.text.matching.approximate import METHODS, find
from adp.text.matching.costs import Costs, checked_cost
from adp.text.matching.matches import Matches
from adp.text.matching.streaming import Stream

COLUMNS = ("name", "start", "end", "distance", "strand", "pattern", "match")


def command(
    pattern: Annotated[str, typer.Argument(help="The pattern, or a sequence file of patterns.")],
    texts: Texts,
    max_errors: Annotated[
        float, typer.Option("--max-errors", "-k", help="The most errors, or the highest cost.")
    ] = 0,
    strand: Strands = Strand.FORWARD,
    local_minima: Annotated[
        bool, typer.Option("--local-minima", help="Keep only ends better than their neighbours.")
    ] = False,
    indels: Annotated[bool, typer.Option(help="Allow insertions and deletions.")] = True,
    substitute: Annotated[float, typer.Option(help="The cost of a mismatch.")] = 1,
    insert: Annotated[float, typer.Option(help="The cost of an extra letter in the text.")] = 1,
    delete: Annotated[float, typer.Option(help="The cost of a letter that the text lacks.")] = 1,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = "auto",
    ignore_case: IgnoreCase = None,
    literal: Literal = False,
    cigar: Annotated[bool, typer.Option("--cigar", help="Add each match's alignment.")] = False,
    form: Annotated[Format, typer.Option("--format", help="What to print.")] = Format.TSV,
    as_json: JsonFormat = False,
    output: Output = "-",
) -> None:
    """Find every position at which PATTERN ends in TEXTS. Positions are 0-based and half-open."""
    check_stdin_once(texts, literal)
    check_not_an_input(output, [] if literal else [pattern, *texts])
    patterns = read_patterns(pattern, literal)
    costs = Costs(
        *map(checked_cost, ("--substitute", "--insert", "--delete"), (substitute, insert, delete))
    )
    limit = checked_cost("--max-errors", max_errors)
    insertions = 0 if not indels else limit / insert if insert and limit < math.inf else math.inf
    search = partial(
        find, max_errors=limit, method=method, costs=costs, indels=indels, strand=strand
    )

    def open_stream(record: Record, are_sequences: bool) -> Stream:
        fold = are_sequences if ignore_case is None else ignore_case
        longest = len(record.sequence) + int(min(insertions + 1, sys.maxsize))

        def search_piece(text: str) -> Matches:
            word = record.sequence
            if are_sequences:
                word, text = _spelt_alike(word, text)
            return search(word, text, ignore_case=fold)

        return Stream(search_piece, longest, local_minima)

    def rows(advance: Callable[[int], None]) -> Iterator[list[object]]:
        for text in texts:
            pieces, are_sequences = read_pieces(text, literal)
            streams: list[Stream] = []
            for name, letters, is_last in pieces:
                streams = streams or [open_stream(each, are_sequences) for each in patterns]
                for record, stream in zip(patterns, streams, strict=True):
                    yield from _rows(name, record.name, *stream.feed(letters, is_last), cigar)
                advance(len(letters))
                if is_last:
                    streams = []

    with progress("Searching", None) as advance:
        columns = (*COLUMNS, "cigar") if cigar else COLUMNS
        write_table(columns, rows(advance), Format.JSON if as_json else form, output)


def _spelt_alike(pattern: str, text: str) -> tuple[str, str]:
    """Makes U and T one letter in nucleotides. The text changes only if it holds both."""
    text_has_u = has_base(text, "U")
    if not ((text_has_u or has_base(pattern, "U")) and are_nucleotides(text)):
        return pattern, text
    if text_has_u and has_base(text, "T"):
        return spelt_as(pattern, rna=False), spelt_as(text, rna=False)
    return spelt_as(pattern, rna=text_has_u), text


def _rows(
    name: str, pattern: str, offset: int, found: Matches, cigar: bool
) -> Iterator[list[object]]:
    for match in found:
        start, end, distance = match
        row = [name, offset + start, offset + end, distance, match.strand, pattern, match.text]
        yield [*row, match.alignment.cigar] if cigar else row
