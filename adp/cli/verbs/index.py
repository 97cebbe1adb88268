"""`adp index`: build a suffix array, save it, and ask it questions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import typer

from adp.cli.files import check_not_an_input, is_file, read_patterns
from adp.cli.options import IgnoreCase, Json, Output, Strand, Strands, Texts
from adp.cli.output import print_json, progress
from adp.cli.tables import Format, write_table
from adp.errors import InputError
from adp.io import Record, read_argument
from adp.io.sequences import open_sequences
from adp.sequences.alphabets import are_nucleotides, has_base, spelt_as
from adp.text.corpus import Text, to_kind, to_str
from adp.text.strands import other_strand, signs_of
from adp.text.suffixes import storage
from adp.text.suffixes.suffix_array import METHODS, SuffixArray

command = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    help="Build, save and query a suffix index. Positions are 0-based and half-open. "
    "Every command takes --json.",
)

# An index does not record its alphabet, so its first letters tell. A few may be a word.
_SAMPLED_LETTERS = 1 << 16
_SHORTEST_NUCLEOTIDES = 8

IndexFile = Annotated[str, typer.Argument(help="A file made by `adp index build`.")]
Literal = Annotated[bool, typer.Option("--literal", help="Take the arguments as text, not files.")]
Form = Annotated[Format, typer.Option("--format", help="What to print.")]
MinLength = Annotated[int, typer.Option("--min-length", "-l", min=1, help="The least length.")]


@command.command()
def build(
    texts: Texts,
    output: Annotated[str, typer.Option("--output", "-o", help="The index file to write.")],
    wildcards: Annotated[str, typer.Option(help="Letters that match nothing, such as N.")] = "",
    ignore_case: IgnoreCase = None,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = "sais",
    literal: Literal = False,
    as_json: Json = False,
) -> None:
    """Index all the records of TEXTS together, and save the index."""
    if output == "-":
        raise InputError("an index is mapped from a file, so --output must name one")
    check_not_an_input(output, [] if literal else texts)
    opened = [_open(text, literal) for text in texts]
    records = [record for each, _ in opened for record in each]
    if all(are_sequences for _, are_sequences in opened):
        records = _spelt_alike(records)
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
    strand: Strands = Strand.FORWARD,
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
    if (rna := _is_rna(array)) is not None:
        records = [replace(each, sequence=spelt_as(each.sequence, rna)) for each in records]
    searches = [(record.name, _strands(array, record.sequence, strand)) for record in records]
    form = Format.JSON if as_json else form
    if count:
        counts = ((name, sum(map(array.count, words.values()))) for name, words in searches)
        write_table(("pattern", "count"), counts, form, output)
        return
    rows = (
        (array.names[number], start, start + len(word), sign, pattern)
        for pattern, words in searches
        for sign, word in words.items()
        for number, start in array.find(word)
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
    rows = (
        (array.names[number], start, array.names[other], other_start, length)
        for batch in batches
        for number, start, other, other_start, length in batch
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
        for number, start, length in found:
            word = corpus.decode(offsets[number] + start, offsets[number] + start + length)
            yield array.names[number], start, start + length, to_str(word)

    write_table(
        ("name", "start", "end", "substring"), rows(), Format.JSON if as_json else form, output
    )


def _open(argument: str, literal: bool) -> tuple[Iterator[Record], bool]:
    if literal or not is_file(argument):
        return read_argument(argument, literal=literal), False
    return open_sequences(argument, any_text=True)


def _spelt_alike(records: list[Record]) -> list[Record]:
    """Writes T for U in nucleotides that hold both, so that the two are one letter."""
    texts = [record.sequence for record in records]
    has_both = all(any(has_base(text, base) for text in texts) for base in "UT")
    if not (has_both and all(map(are_nucleotides, texts))):
        return records
    return [replace(each, sequence=spelt_as(each.sequence, rna=False)) for each in records]


def _is_rna(index: SuffixArray) -> bool | None:
    """Whether an index of nucleotides has U and not T. It is None for any other index."""
    corpus = index._corpus
    has_u, has_t = (base in index or base.lower() in index for base in "UT")
    codes = corpus.codes[:_SAMPLED_LETTERS]
    sample = "".join(map(chr, (codes[codes > 0] - 1).tolist()))
    may_be_a_word = not corpus.ignore_case and len(sample) < _SHORTEST_NUCLEOTIDES
    return None if has_u == has_t or may_be_a_word or not are_nucleotides(sample) else has_u


def _load(path: str, output: str) -> SuffixArray:
    """Loads an index as a list of texts, so that every position comes with its text's number."""
    check_not_an_input(output, [path])
    index = SuffixArray.load(path)
    index._arrays.corpus = replace(index._corpus, many=True)
    return index


def _strands(index: SuffixArray, pattern: str, strand: str) -> dict[str, Text]:
    word = to_kind(pattern, index._corpus.binary)
    # The letters in the index decide whether A pairs with T or with U.
    letters = "".join(letter for letter in "TtUu" if letter in index)
    return {sign: word if sign == "+" else other_strand(word, letters) for sign in signs_of(strand)}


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
