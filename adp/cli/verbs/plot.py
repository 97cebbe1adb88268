"""`adp plot`: one sub-command a picture. Matplotlib loads only when one runs."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import adp
from adp.cli.grammar_arguments import (
    GrammarArgument,
    Named,
    ParameterOption,
    read_inputs,
    solver_for,
)
from adp.cli.output import print_json
from adp.cli.pairs import First, KeepCase, Literal
from adp.cli.tables import check_not_an_input
from adp.errors import InputError, warn
from adp.io import Record, atomic_write, read_argument, read_arguments, read_tree
from adp.io.arguments import LITERAL_NAME

if TYPE_CHECKING:
    from adp.solving.result import Result

command = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    help="Draw a picture as PNG, SVG, PDF or HTML. Every command takes -o FILE and --json.",
)

Output = Annotated[
    str, typer.Option("--output", "-o", help="The file to write, or - for standard output.")
]
Form = Annotated[
    str | None,
    typer.Option(
        "--format", help="png, svg, pdf or html; dot for diagrams. By default, as -o ends."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print what was written, as JSON.")]
Second = Annotated[str | None, typer.Argument(help="The same, unless X holds both.")]
Inputs = Annotated[list[str], typer.Argument(help="A file or a sequence for each track.")]
Grammar = Annotated[
    str | None,
    typer.Option(
        "--grammar",
        "-g",
        help="A file or a built-in name. By default global_affine, or nussinov for one sequence.",
    ),
]
Algebra = Annotated[str | None, typer.Option(help="By default, the grammar's first.")]

_Item = TypeVar("_Item", Record, Named)


@contextmanager
def _drawing(
    output: str, form: str | None, as_json: bool, inputs: Iterable[str | None], dot: bool = False
) -> Iterator[Callable[..., None]]:
    """Checks the output before the work. Yields `draw(picture, subject, **options)`."""
    from adp.plot.figures import FORMATS, format_for, rendered

    form = format_for(output, form, (*FORMATS, "dot") if dot else FORMATS)
    check_not_an_input(output, filter(None, inputs))
    if output == "-" and as_json:
        raise InputError("the picture and --json cannot share standard output; give -o a file")
    if output == "-" and form in ("png", "pdf") and sys.stdout.isatty():
        raise InputError(f"a terminal cannot show {form.upper()}; give -o a file")
    facts = {"output": output, "format": form}

    def draw(picture: Callable[..., Any], subject: Any, **options: Any) -> None:
        if form == "dot":
            file.write(adp.plot.to_dot(subject).encode())
            return
        figure = picture(subject, **options)
        facts["title"] = figure.axes[0].get_title()
        file.write(rendered(figure, form))

    with atomic_write(output, "wb") as file:
        yield draw
    if as_json:
        print_json(facts)


def _first(records: Iterator[_Item], argument: str, count: int = 1) -> list[_Item]:
    found = list(islice(records, count + 1))
    if not found:
        raise InputError(f"{argument} holds no sequence")
    if found[count:]:
        drawn = " and ".join(repr(each.name) for each in found[:count])
        warn(f"{argument} holds more records than the picture takes; it shows {drawn}")
    return found[:count]


def _pair(x: str, y: str | None, literal: bool, keep_case: bool = False) -> list[Record]:
    """The first record of each, or the first two of `x`, or its only one."""
    arguments = [x] if y is None else [x, y]
    opened = zip(
        read_arguments(arguments, literal=literal, keep_case=keep_case), arguments, strict=True
    )
    return [record for each in opened for record in _first(*each, 3 - len(arguments))]


def _solved(
    inputs: Sequence[str],
    grammar: str | None,
    parameters: list[str] | None,
    algebra: str | None,
    literal: bool,
) -> tuple["Result", list[str]]:
    """The result, and a name for each input. One file may hold the inputs of all tracks."""
    default = "nussinov" if len(inputs) == 1 else "global_affine"
    solver = solver_for(grammar or default, parameters, algebra=algebra)
    tracks = solver._program.recurrence.tracks
    if len(inputs) > 1:
        solver._program.check_arity(len(inputs))
    opened = zip(read_inputs(solver, inputs, literal), inputs, strict=True)
    found = [record for each in opened for record in _first(*each, len(tracks) // len(inputs))]
    result = solver(*(each.value for each in found))
    pairs = zip(found, tracks, strict=True)
    return result, [track.name if each.name == LITERAL_NAME else each.name for each, track in pairs]


@command.command()
def table(
    inputs: Inputs,
    output: Output,
    grammar: Grammar = None,
    parameters: ParameterOption = None,
    algebra: Algebra = None,
    nonterminal: Annotated[str | None, typer.Option(help="Show this one's values.")] = None,
    literal: Literal = False,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """A grammar's table, with the paths of all optimal solutions."""
    with _drawing(output, form, as_json, [*inputs, grammar]) as draw:
        result, names = _solved(inputs, grammar, parameters, algebra, literal)
        draw(adp.plot.table, result, nonterminal=nonterminal, names=names)


@command.command()
def posterior(
    inputs: Inputs,
    output: Output,
    grammar: Grammar = None,
    parameters: ParameterOption = None,
    algebra: Algebra = None,
    function: Annotated[str | None, typer.Option(help="By default, one of two symbols.")] = None,
    temperature: Annotated[float, typer.Option(help="The higher, the more even.")] = 1.0,
    literal: Literal = False,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """A heat map of how likely two letters are to be aligned or paired."""
    with _drawing(output, form, as_json, [*inputs, grammar]) as draw:
        result, names = _solved(inputs, grammar, parameters, algebra, literal)
        draw(adp.plot.posterior, result.ensemble(temperature), function=function, names=names)


@command.command()
def dots(
    x: First,
    output: Output,
    y: Annotated[str | None, typer.Argument(help="By default X's second record, or X.")] = None,
    word: Annotated[int | None, typer.Option(min=1, help="The shortest match shown.")] = None,
    forward: Annotated[bool, typer.Option("--forward", help="Skip the other strand.")] = False,
    keep_case: KeepCase = False,
    literal: Literal = False,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """A dot plot of the words that two sequences share."""
    with _drawing(output, form, as_json, [x, y]) as draw:
        records = _pair(x, y, literal, keep_case)
        options = {"both_strands": False if forward else None, "ignore_case": not keep_case}
        draw(adp.plot.dots, records[0], y=records[-1], word=word, **options)


def _add_structure_command(name: str, summary: str) -> None:
    @command.command(name, help=f"{summary} A sequence that comes with no structure is folded.")
    def _(
        rna: First,
        output: Output,
        structure: Annotated[str | None, typer.Option(help="In dot-bracket notation.")] = None,
        fold: Annotated[bool, typer.Option("--fold", help="Ignore the file's structure.")] = False,
        parameters: ParameterOption = None,
        literal: Literal = False,
        form: Form = None,
        as_json: Json = False,
    ) -> None:
        with _drawing(output, form, as_json, [rna]) as draw:
            (record,) = _first(read_argument(rna, literal=literal), rna)
            structure = structure or (None if fold else record.structure)
            if structure is None:
                best = solver_for("nussinov", parameters)(record.sequence).best
                structure = None if best is None else best.structure
            elif parameters or fold:
                raise InputError("-p is for folding: add --fold, and give no --structure")
            title = "" if record.name == LITERAL_NAME else record.name
            draw(getattr(adp.plot, name), Record(title, record.sequence, structure=structure))


_add_structure_command("arcs", "An RNA structure as arcs over its sequence.")
_add_structure_command("circle", "An RNA structure as chords of a circle.")
_add_structure_command("mountain", "An RNA structure as the number of pairs over each base.")


@command.command()
def polygons(
    x: First,
    output: Output,
    y: Second = None,
    mode: Annotated[str, typer.Option(help="As in adp align.")] = "global",
    gap_open: Annotated[tuple[float, float], typer.Option(help="From and to.")] = (-20, 0),
    gap_extend: Annotated[tuple[float, float], typer.Option(help="From and to.")] = (-20, 0),
    match: Annotated[float | None, typer.Option(help="By default 2.")] = None,
    mismatch: Annotated[float | None, typer.Option(help="By default -3.")] = None,
    matrix: Annotated[str | None, typer.Option(help="A name such as BLOSUM62, or a file.")] = None,
    literal: Literal = False,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """The regions of gap scores in which each alignment is optimal."""
    with _drawing(output, form, as_json, [x, y, matrix]) as draw:
        records = _pair(x, y, literal)
        if len(records) < 2:
            raise InputError("give a second input, or one file with two sequences")
        scores: dict[str, Any] = {"match": match, "mismatch": mismatch, "matrix": matrix}
        regions = adp.pairwise.parametric_polygons(
            records[0], records[1], mode, gap_open=gap_open, gap_extend=gap_extend, **scores
        )
        draw(adp.plot.polygons, regions)


@command.command()
def alignment(
    source: Annotated[str, typer.Argument(help="Aligned FASTA, Clustal, Stockholm or PHYLIP.")],
    output: Output,
    columns: Annotated[
        tuple[int, int] | None, typer.Option(help="The start and end of the part to show.")
    ] = None,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """A coloured alignment, such as adp msa writes."""
    with _drawing(output, form, as_json, [source]) as draw:
        draw(adp.plot.alignment, adp.msa.MultipleAlignment.read(source), columns=columns)


@command.command()
def tree(
    source: Annotated[str, typer.Argument(help="A Newick file, or - for standard input.")],
    output: Output,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """A tree, such as adp msa --tree-output writes."""
    with _drawing(output, form, as_json, [source]) as draw:
        draw(adp.plot.tree, read_tree(source))


@command.command()
def genomes(
    files: Annotated[list[str], typer.Argument(help="Two or more files of contigs.")],
    output: Output,
    min_length: Annotated[int, typer.Option(help="The shortest anchor.")] = 20,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """Align genomes, and draw their blocks."""
    from adp.search.genomes.alignment import align_genomes, name_of_file

    with _drawing(output, form, as_json, files) as draw:
        names = [
            name_of_file(each) if os.path.isfile(each) else f"genome{number}"
            for number, each in enumerate(files, 1)
        ]
        aligned = align_genomes(*read_arguments(files), names=names, min_length=min_length)
        draw(adp.plot.genomes, aligned)


@command.command()
def grammar(
    grammar: GrammarArgument, output: Output, form: Form = None, as_json: Json = False
) -> None:
    """A diagram of a grammar's nonterminals and rules."""
    with _drawing(output, form, as_json, [grammar], dot=True) as draw:
        draw(adp.plot.grammar, solver_for(grammar))


@command.command()
def derivation(
    inputs: Inputs,
    output: Output,
    grammar: Grammar = None,
    parameters: ParameterOption = None,
    algebra: Algebra = None,
    literal: Literal = False,
    form: Form = None,
    as_json: Json = False,
) -> None:
    """The tree of the first optimal solution."""
    with _drawing(output, form, as_json, [*inputs, grammar], dot=True) as draw:
        draw(adp.plot.derivation, _solved(inputs, grammar, parameters, algebra, literal)[0])
