"""`adp list`: the built-in grammars."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from adp.cli.options import Json
from adp.cli.output import print_json
from adp.errors import InputError
from adp.language.loader import builtin_files
from adp.suggestions import unknown


def command(
    name: Annotated[str | None, typer.Argument(help="Print this file's source instead.")] = None,
    algebras: Annotated[
        bool, typer.Option("--algebras", help="List the shared files that grammars use.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the built-in grammars. `adp run NAME` runs one, and `adp.grammars.NAME` imports it."""
    shared, grammars = builtin_files("adp.algebras"), builtin_files("adp.grammars")
    if name is not None:
        _show(name.removesuffix(".adp"), shared if algebras else shared | grammars, as_json)
    elif as_json:
        print_json(list(map(_entry, (shared if algebras else grammars).values())))
    else:
        files = shared if algebras else grammars
        width = max(map(len, files))
        for stem, path in files.items():
            print(f"{stem:<{width}}  {_entry(path)['summary']}")


def _show(name: str, files: dict[str, Path], as_json: bool) -> None:
    if name not in files:
        raise InputError(unknown("built-in file", name, files))
    source = files[name].read_text(encoding="utf-8")
    if as_json:
        print_json(_entry(files[name]) | {"source": source})
    else:
        print(source, end="")


def _entry(path: Path) -> dict[str, str]:
    """The summary is the first sentence of the comment that opens the file."""
    lines = path.read_text(encoding="utf-8").splitlines()
    comment = " ".join(line[1:].strip() for line in takewhile(lambda s: s[:2] == "# ", lines))
    return {"name": path.stem, "summary": re.split(r"(?<=\.) ", comment)[0], "path": str(path)}
