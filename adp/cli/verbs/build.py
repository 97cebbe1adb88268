"""`adp build`: write a grammar as an installable Python package."""

import shlex
from functools import partial
from typing import Annotated

import typer

from adp.authoring.building import write_package
from adp.cli.grammar_arguments import GrammarArgument, solver_for
from adp.cli.options import Json
from adp.cli.output import print_json, progress


def command(
    grammar: GrammarArgument,
    folder: Annotated[
        str,
        typer.Option("--output", "-o", metavar="DIR", help="For the package and its build files."),
    ],
    name: Annotated[
        str | None, typer.Option(help="The package's name; by default the file's.")
    ] = None,
    portable: Annotated[
        bool, typer.Option("--portable", help="Add vector kernels for other processors.")
    ] = False,
    outside: Annotated[
        bool, typer.Option("--outside", help="Add kernels for marginals, gradients and through.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write GRAMMAR as a Python package, which then runs with no compiler and no parsing.

    Only the unchanged files of an earlier build are ever replaced.
    """
    file = solver_for(grammar)._program.grammar.module.source.name
    package = write_package(
        file, folder, name, portable, outside, partial(progress, "Building kernels")
    )
    if as_json:
        files = sorted(path for path in package.rglob("*") if path.is_file())
        print_json({"name": package.name, "folder": folder, "package": package, "files": files})
    else:
        target = shlex.quote(str(package.parent.absolute()))
        print(f"Wrote {package}. To import {package.name} anywhere: pip install {target}")
