"""`adp explain`: show a grammar's tables, its cost and the kernel chosen for it."""

from typing import Annotated

import typer

from adp.cli.grammar_arguments import GrammarArgument, ParameterOption, solver_for
from adp.cli.output import print_json
from adp.solving.explanation import QUESTIONS, explain, kernel_source


def command(
    grammar: GrammarArgument,
    parameters: ParameterOption = None,
    algebra: Annotated[str | None, typer.Option(help="The algebra; by default the first.")] = None,
    schedule: Annotated[
        str | None, typer.Option(help="Force a kind of kernel, such as scalar.")
    ] = None,
    band: Annotated[
        int | None, typer.Option(help="Keep within K of the diagonal.", metavar="K")
    ] = None,
    alphabet: Annotated[
        str | None, typer.Option(help="Read letters as DNA, RNA, protein or text.")
    ] = None,
    question: Annotated[str, typer.Option(help=f"One of {', '.join(QUESTIONS)}.")] = "score",
    length: Annotated[
        list[int] | None, typer.Option(help="The length of an input; once for each track.")
    ] = None,
    batch: Annotated[int | None, typer.Option(help="The number of members of a batch.")] = None,
    source: Annotated[bool, typer.Option("--source", help="Print the kernel's Cython.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show the tables of GRAMMAR, how time and memory grow, the kernel that is chosen, and why.

    It needs no input and no C compiler.
    """
    program = solver_for(
        grammar, parameters, algebra=algebra, schedule=schedule, band=band, alphabet=alphabet
    )._program
    job = (program, question, length or None, batch)
    if as_json:
        print_json(vars(explain(*job)) | ({"source": kernel_source(*job)} if source else {}))
    elif source:
        print(kernel_source(*job), end="")
    else:
        print(explain(*job))
