"""`adp index`: build a suffix array, save it, and ask it questions."""

from collections.abc import Iterator
from typing import Annotated

import typer

from adp.cli.output import print_json, progress
from adp.cli.tables import Format, Strand, check_not_an_input, is_file, read_patterns, write_table
from adp.errors import InputError
from adp.io import Record, read_argument
from adp.io.sequences import open_sequences
from adp.text.corpus import Text, to_kind
from adp.text.rows import Rows
from adp.text.strands import other_strand, signs_of
from adp.text.suffixes import storage
from adp.text.suffixes.suffix_array import METHODS, SuffixArray

command = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    help="Build, save and query a suffix index. Positions are 0-based and half-open. "
    "Every command takes --json.",
)

IndexFile = Annotated[str, typer.Argument(help="A file made by `adp index build`.")]
Literal = Annotated[bool, typer.Option("--literal", help="Take the arguments as text, not files.")]
Form = Annotated[Format, typer.Option("--format", help="What to print.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[str, typer.Option("--output", "-o", help="Write to this file.")]
MinLength = Annotated[int, typer.Option("--min-length", "-l", min=1, help="The least length.")]


@command.command()
def build(
    texts: Annotated[
        list[str], typer.Argument(help="Sequence or text files, - for standard input, or the text.")
    ],
    output: Annotated[str, typer.Option("--output", "-o", help="The index file to write.")],
    wildcards: Annotated[str, typer.Option(help="Letters that match nothing, such as N.")] = "",
    ignore_case: Annotated[
        bool | None,
        typer.Option(
            "--ignore-case/--keep-case",
            "-i",
            help="By default, case counts in plain text but not in sequence files.",
            show_default=False,
        ),
    ] = None,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = "sais",
    literal: Literal = False,
    as_json: Json = False,
) -> None:
    """Index all the records of TEXTS together, and save the index."""
    _check_output(output, [] if literal else texts)
    opened = [_open(text, literal) for text in texts]
    records = [record for each, _ in opened for record in each]
    if ignore_case is None:
        ignore_case = any(are_sequences for _, are_sequences in opened)
    with progress("Sorting suffixes", None):
        index = SuffixArray(
            [record.sequence for record in records],
            method,
            wildcards=wildcards,
            ignore_case=ignore_case,
            names=[record.name for record in records],
        )
        del records
        index.save(output)
    _describe(index, output, as_json)


@command.command()
def info(index: IndexFile, as_json: Json = False) -> None:
    """Check an index against its checksums, and describe it."""
    _describe(SuffixArray.load(index, verify=True), index, as_json)


@command.command()
def query(
    index: IndexFile,
    patterns: Annotated[list[str], typer.Argument(help="Patterns, or sequence files of them.")],
    strand: Annotated[Strand, typer.Option(help="Which strands to search.")] = Strand.FORWARD,
    count: Annotated[bool, typer.Option("--count", "-c", help="Print only how many.")] = False,
    literal: Literal = False,
    form: Form = Format.TSV,
    as_json: Json = False,
    output: Output = "-",
) -> None:
    """List the exact occurrences of PATTERNS."""
    if count and form is Format.BED:
        raise InputError("counts have no positions, so they cannot be written as BED")
    array = _load(index, output)
    records = [record for each in patterns for record in read_patterns(each, literal)]
    searches = [(record.name, _strands(array, record.sequence, strand)) for record in records]
    form = Format.JSON if as_json else form
    if count:
        counts = ((name, sum(map(array.count, words.values()))) for name, words in searches)
        write_table(("pattern", "count"), counts, form, output)
        return
    rows = (
        (name, start, start + len(word), sign, pattern)
        for pattern, words in searches
        for sign, word in words.items()
        for name, start in _named(array, array.find(word))
    )
    write_table(("name", "start", "end", "strand", "pattern"), rows, form, output)


@command.command()
def repeats(
    index: IndexFile,
    min_length: MinLength = 20,
    stream: Annotated[
        bool, typer.Option("--stream", help="Print them unsorted, in little memory.")
    ] = False,
    as_json: Json = False,
    output: Output = "-",
) -> None:
    """List the maximal repeats: pairs of equal substrings that cannot be extended."""
    array = _load(index, output)
    batches = (
        array.iter_maximal_repeats(min_length) if stream else [array.maximal_repeats(min_length)]
    )
    names = array.names
    rows = (
        (names[row[0]], row[1], names[row[2]], row[3], row[4])
        if array._corpus.many
        else (names[0], row[0], names[0], row[1], row[2])
        for batch in batches
        for row in batch
    )
    columns = ("name", "start", "other_name", "other_start", "length")
    write_table(columns, rows, Format.JSON if as_json else Format.TSV, output)


@command.command()
def unique(
    index: IndexFile,
    min_length: MinLength = 1,
    minimal: Annotated[
        bool, typer.Option("--minimal", help="List all that have no unique proper prefix.")
    ] = False,
    form: Form = Format.TSV,
    as_json: Json = False,
    output: Output = "-",
) -> None:
    """List the shortest substrings that occur only once."""
    array = _load(index, output)
    search = array.minimal_unique_substrings if minimal else array.shortest_unique_substrings
    found, corpus = search(min_length), array._corpus
    offsets = corpus.starts.tolist()

    def rows() -> Iterator[tuple[object, ...]]:
        for row in found:
            number, start, length = row if corpus.many else (0, *row)
            word = corpus.decode(offsets[number] + start, offsets[number] + start + length)
            shown = word.decode("latin-1") if isinstance(word, bytes) else word
            yield array.names[number], start, start + length, shown

    write_table(
        ("name", "start", "end", "substring"), rows(), Format.JSON if as_json else form, output
    )


def _open(argument: str, literal: bool) -> tuple[Iterator[Record], bool]:
    if literal or not is_file(argument):
        return read_argument(argument, literal=literal), False
    return open_sequences(argument)


def _load(path: str, output: str) -> SuffixArray:
    check_not_an_input(output, [path])
    return SuffixArray.load(path)


def _check_output(output: str, texts: list[str]) -> None:
    if output == "-":
        raise InputError("an index is mapped from a file, so --output must name one")
    check_not_an_input(output, texts)


def _strands(index: SuffixArray, pattern: str, strand: str) -> dict[str, Text]:
    word = to_kind(pattern, index._corpus.binary)
    # The index says whether A pairs with T or with U.
    letters = "".join(letter for letter in "TtUu" if letter in index)
    return {sign: word if sign == "+" else other_strand(word, letters) for sign in signs_of(strand)}


def _named(index: SuffixArray, found: Rows) -> Iterator[tuple[str, int]]:
    if index._corpus.many:
        return ((index.names[number], start) for number, start in found)
    return ((index.names[0], start) for start in found)


def _describe(index: SuffixArray, path: str, as_json: bool) -> None:
    facts = {
        "index": path,
        "format_version": storage.VERSION,
        "sequences": len(index.names),
        "letters": len(index),
        "ignore_case": index._corpus.ignore_case,
        "wildcards": to_kind(index._corpus.wildcards, binary=False),
    }
    if as_json:
        print_json(facts)
    else:
        plural = "s" * (len(index.names) != 1)
        print(f"{path}: {len(index):,} letters in {len(index.names):,} sequence{plural}")
