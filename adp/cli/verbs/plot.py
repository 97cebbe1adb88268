"""`adp plot`: one sub-command a picture. Matplotlib loads only when one runs."""

import sys
from collections.abc import Callable, Iterator, Sequence
from inspect import Signature, signature
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import adp
from adp.cli.files import check_not_an_input, genome_names
from adp.cli.grammar_arguments import (
    GrammarArgument,
    NamedInput,
    ParameterOption,
    read_inputs,
    solver_for,
)
from adp.cli.options import First, KeepCase, Literal, Match, Matrix, Mismatch
from adp.cli.output import print_json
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

_Item = TypeVar("_Item", Record, NamedInput)
# What to draw, and the keyword arguments for the function that draws it.
_Arguments = tuple[Any, dict[str, Any]]


def _picture(
    *files: str, dot: bool = False, name: str = "", help: str = ""
) -> Callable[[Callable[..., _Arguments]], None]:
    """Makes a sub-command of a function that gives arguments to its namesake in `adp.plot`.

    The sub-command also takes the options of `run`. `files` are the parameters that name inputs.
    """

    def register(prepare: Callable[..., _Arguments]) -> None:
        picture = name or prepare.__name__

        def run(output: Output, form: Form = None, as_json: Json = False, **given: Any) -> None:
            form = _checked_format(output, form, as_json, dot)
            for paths in (given[each] for each in files):
                check_not_an_input(output, paths if isinstance(paths, list) else [paths])
            facts = {"output": output, "format": form}
            with atomic_write(output, "wb") as file:
                subject, options = prepare(**given)
                if form == "dot":
                    file.write(adp.plot.to_dot(subject).encode())
                else:
                    figure = getattr(adp.plot, picture)(subject, **options)
                    facts["title"] = figure.axes[0].get_title()
                    file.write(adp.plot.figures.rendered(figure, form))
            if as_json:
                print_json(facts)

        first, *others = signature(prepare).parameters.values()
        output, *optional, _ = signature(run).parameters.values()
        vars(run)["__signature__"] = Signature([first, output, *others, *optional])
        command.command(picture, help=help or prepare.__doc__)(run)

    return register


def _checked_format(output: str, form: str | None, as_json: bool, dot: bool) -> str:
    from adp.plot.figures import FORMATS, format_for

    form = format_for(output, form, (*FORMATS, "dot") if dot else FORMATS)
    if output == "-" and as_json:
        raise InputError("the picture and --json cannot share standard output; give -o a file")
    if output == "-" and form in ("png", "pdf") and sys.stdout.isatty():
        raise InputError(f"a terminal cannot show {form.upper()}; give -o a file")
    return form


def _first(records: Iterator[_Item], argument: str, count: int = 1) -> list[_Item]:
    found = list(islice(records, count + 1))
    if not found:
        raise InputError(f"{argument} holds no sequence")
    if found[count:]:
        drawn = " and ".join(repr(each.name) for each in found[:count])
        warn(f"{argument} holds more records than the picture takes; it shows {drawn}")
    return found[:count]


def _pair(x: str, y: str | None, literal: bool, keep_case: bool = False) -> list[Record]:
    """Reads the first record of `x` and of `y` or, without `y`, up to two records of `x`."""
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


@_picture("inputs", "grammar")
def table(
    inputs: Inputs,
    grammar: Grammar = None,
    parameters: ParameterOption = None,
    algebra: Algebra = None,
    nonterminal: Annotated[str | None, typer.Option(help="Show this one's values.")] = None,
    literal: Literal = False,
) -> _Arguments:
    """A grammar's table, with the paths of all optimal solutions."""
    result, names = _solved(inputs, grammar, parameters, algebra, literal)
    return result, {"nonterminal": nonterminal, "names": names}


@_picture("inputs", "grammar")
def posterior(
    inputs: Inputs,
    grammar: Grammar = None,
    parameters: ParameterOption = None,
    algebra: Algebra = None,
    function: Annotated[str | None, typer.Option(help="By default, one of two symbols.")] = None,
    temperature: Annotated[float, typer.Option(help="The higher, the more even.")] = 1.0,
    literal: Literal = False,
) -> _Arguments:
    """A heat map of how likely two letters are to be aligned or paired."""
    result, names = _solved(inputs, grammar, parameters, algebra, literal)
    return result.ensemble(temperature), {"function": function, "names": names}


@_picture("x", "y")
def dots(
    x: First,
    y: Annotated[str | None, typer.Argument(help="By default X's second record, or X.")] = None,
    word: Annotated[int | None, typer.Option(min=1, help="The shortest match shown.")] = None,
    forward: Annotated[bool, typer.Option("--forward", help="Skip the other strand.")] = False,
    keep_case: KeepCase = False,
    literal: Literal = False,
) -> _Arguments:
    """A dot plot of the words that two sequences share."""
    records = _pair(x, y, literal, keep_case)
    options = {"both_strands": False if forward else None, "ignore_case": not keep_case}
    return records[0], {"y": records[-1], "word": word, **options}


def _add_structure_command(name: str, summary: str) -> None:
    folding = "A sequence that comes with no structure is folded."

    @_picture("rna", name=name, help=f"{summary} {folding}")
    def _(
        rna: First,
        structure: Annotated[str | None, typer.Option(help="In dot-bracket notation.")] = None,
        fold: Annotated[bool, typer.Option("--fold", help="Ignore the file's structure.")] = False,
        parameters: ParameterOption = None,
        literal: Literal = False,
    ) -> _Arguments:
        (record,) = _first(read_argument(rna, literal=literal), rna)
        structure = structure or (None if fold else record.structure)
        if structure is None:
            best = solver_for("nussinov", parameters)(record.sequence).best
            structure = None if best is None else best.structure
        elif parameters or fold:
            raise InputError("-p is for folding: add --fold, and give no --structure")
        title = "" if record.name == LITERAL_NAME else record.name
        return Record(title, record.sequence, structure=structure), {}


_add_structure_command("arcs", "An RNA structure as arcs over its sequence.")
_add_structure_command("circle", "An RNA structure as chords of a circle.")
_add_structure_command("mountain", "An RNA structure as the number of pairs over each base.")


@_picture("x", "y", "matrix")
def polygons(
    x: First,
    y: Second = None,
    mode: Annotated[str, typer.Option(help="As in adp align.")] = "global",
    gap_open: Annotated[tuple[float, float], typer.Option(help="From and to.")] = (-20, 0),
    gap_extend: Annotated[tuple[float, float], typer.Option(help="From and to.")] = (-20, 0),
    match: Match = None,
    mismatch: Mismatch = None,
    matrix: Matrix = None,
    literal: Literal = False,
) -> _Arguments:
    """The regions of gap scores in which each alignment is optimal."""
    records = _pair(x, y, literal)
    if len(records) < 2:
        raise InputError("give a second input, or one file with two sequences")
    scores: dict[str, Any] = {"match": match, "mismatch": mismatch, "matrix": matrix}
    regions = adp.pairwise.parametric_polygons(
        records[0], records[1], mode, gap_open=gap_open, gap_extend=gap_extend, **scores
    )
    return regions, {}


@_picture("source")
def alignment(
    source: Annotated[str, typer.Argument(help="Aligned FASTA, Clustal, Stockholm or PHYLIP.")],
    columns: Annotated[
        tuple[int, int] | None, typer.Option(help="The start and end of the part to show.")
    ] = None,
) -> _Arguments:
    """A coloured alignment, such as adp msa writes."""
    return adp.msa.MultipleAlignment.read(source), {"columns": columns}


@_picture("source")
def tree(
    source: Annotated[str, typer.Argument(help="A Newick file, or - for standard input.")],
) -> _Arguments:
    """A tree, such as adp msa --tree-output writes."""
    return read_tree(source), {}


@_picture("files")
def genomes(
    files: Annotated[list[str], typer.Argument(help="Two or more files of contigs.")],
    min_length: Annotated[int, typer.Option(help="The shortest anchor.")] = 20,
) -> _Arguments:
    """Align genomes, and draw their blocks."""
    names = genome_names(files)
    return adp.search.align_genomes(*read_arguments(files), names=names, min_length=min_length), {}


@_picture("grammar", dot=True)
def grammar(grammar: GrammarArgument) -> _Arguments:
    """A diagram of a grammar's nonterminals and rules."""
    return solver_for(grammar), {}


@_picture("inputs", "grammar", dot=True)
def derivation(
    inputs: Inputs,
    grammar: Grammar = None,
    parameters: ParameterOption = None,
    algebra: Algebra = None,
    literal: Literal = False,
) -> _Arguments:
    """The tree of the first optimal solution."""
    return _solved(inputs, grammar, parameters, algebra, literal)[0], {}
