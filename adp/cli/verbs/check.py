"""`adp check`: search a grammar for ambiguity and for breaches of Bellman's principle."""

from typing import Annotated

import typer

from adp.authoring.checking import check
from adp.cli import BAD_INPUT
from adp.cli.batches import Cases
from adp.cli.grammar_arguments import GrammarArgument, ParameterOption, solver_for
from adp.cli.options import Json
from adp.cli.output import print_json


def command(
    grammar: GrammarArgument,
    example: Annotated[
        list[str] | None,
        typer.Argument(help="A short input for each track, or files of them, to search from."),
    ] = None,
    algebra: Annotated[
        list[str] | None,
        typer.Option(help="A text algebra to test for ambiguity, or one with a choice to test."),
    ] = None,
    parameters: ParameterOption = None,
    max_length: Annotated[int, typer.Option(help="The most symbols in an input.")] = 12,
    seconds: Annotated[float, typer.Option(help="How long to search.")] = 4,
    seed: Annotated[int, typer.Option(help="Seeds the random search.")] = 0,
    literal: Annotated[bool, typer.Option("--literal", help="No example names a file.")] = False,
    as_json: Json = False,
) -> None:
    """Search small inputs for ambiguity and for breaches of Bellman's principle.

    The smallest witness of each fault is printed, and the exit code is then 1.
    """
    solver = solver_for(grammar, parameters)
    cases = Cases(solver, example, literal) if example else ()
    examples = [tuple(each.value for each in case) for case in cases]
    report = check(
        solver, algebra, examples=examples, max_length=max_length, seconds=seconds, seed=seed
    )
    if as_json:
        findings = [
            {"kind": each.kind, **vars(each), "trees": list(map(str, each.trees))}
            for each in report.findings
        ]
        print_json({"ok": report.ok, **vars(report), "findings": findings})
    else:
        print(report)
    if not report.ok:
        raise typer.Exit(BAD_INPUT)
