"""Finds a grammar, and reads its parameters and inputs, for the verbs that take one."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
import typer

from adp.cli.files import check_stdin_once, is_file
from adp.errors import InputError
from adp.io import read_argument, read_arguments, read_text
from adp.io.decoding import name_of
from adp.io.numbers import number_in, parse_numbers, without_comments
from adp.ir.recurrence import Parameter
from adp.language.loader import builtin_files
from adp.solving.solver import Solver, load

GrammarArgument = Annotated[
    str, typer.Argument(help="A grammar file, or the name of a built-in one (see adp list).")
]
ParameterOption = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        "-p",
        metavar="NAME=VALUE",
        help="Set a parameter: 3, true, 1,2,3 or 1,2;3,4, AU:2,CG:3, a text, a matrix, or a file.",
    ),
]


class NamedInput(NamedTuple):
    """One input, and the name of its record."""

    name: str
    value: Any


def solver_for(grammar: str, parameters: Sequence[str] | None = None, **options: Any) -> Solver:
    """Loads a grammar and binds `NAME=VALUE` parameters. Options that are None are ignored."""
    builtin = builtin_files("adp.grammars").get(grammar.removesuffix(".adp"))
    solver = load(builtin if builtin and not os.path.isfile(grammar) else grammar)
    solver = solver.using(**{name: value for name, value in options.items() if value is not None})
    declared, values = solver._program.recurrence.parameters, {}
    for assignment in parameters or ():
        name, equals, text = map(str.strip, assignment.partition("="))
        if not (name and equals):
            raise InputError(f"-p takes NAME=VALUE, as in -p gap=-2, not {assignment!r}")
        values[name] = _parameter(declared[name], text) if name in declared else text
    return solver.bind(**values)


def read_inputs(
    solver: Solver, arguments: Sequence[str], literal: bool
) -> list[Iterator[NamedInput]]:
    """The records of each argument, read as its track's type asks."""
    tracks = dict(enumerate(solver._program.recurrence.tracks[: len(arguments)]))
    check_stdin_once(arguments, literal)
    lettered = [k for k, track in tracks.items() if track.has_letters]
    opened = read_arguments([arguments[k] for k in lettered], literal=literal)
    found: dict[int, Iterator[NamedInput]] = {
        k: (NamedInput(record.name, record.sequence) for record in records)
        for k, records in zip(lettered, opened, strict=True)
    }
    for k in sorted(tracks.keys() - found.keys()):
        name, kind, _ = tracks[k]
        what = f"the input {name!r}"
        value = (
            _tokens(arguments[k], what, literal)
            if kind == "token"
            else _array(arguments[k], 1 + tracks[k].has_vectors, what, literal)
        )
        found[k] = iter([NamedInput(name, value)])
    return [found[k] for k in tracks]


def _parameter(parameter: Parameter, text: str) -> Any:
    what = f"the parameter {parameter.name!r}"
    if parameter.kind == "matrix":
        return _json(text, what) if text.startswith("{") else text
    if parameter.kind == "text":
        return text
    if parameter.kind == "dict":
        return _dict(text, parameter.entry_types[0], what)
    if parameter.rank:
        return _array(text, parameter.rank, what, literal=False)
    return _number(text, what, "true or false" if parameter.kind == "bool" else "a number")


def _array(argument: str, rank: int, what: str, literal: bool) -> Any:
    from_file = not literal and is_file(argument)
    if from_file and argument.endswith(".npy"):
        try:
            return np.load(argument, allow_pickle=False)
        except (ValueError, EOFError) as error:
            raise InputError(f"{argument} is no NumPy array of numbers: {error}") from None
    text = read_text(argument) if from_file else argument
    if (bare := without_comments(text)).lstrip().startswith("["):
        return _json(bare, what)
    if from_file:
        return parse_numbers(text, name_of(argument), rank)
    if re.search(r"(?:^|[,;])\s*,", text):
        raise InputError(f"{what} has an empty cell: no number comes before one of its commas")
    rows = [
        [_number(word, what, "numbers or the name of a file") for word in words]
        for line in re.split(r"[;\n]", text)
        if (words := line.replace(",", " ").split())
    ]
    return [number for row in rows for number in row] if rank == 1 else rows


def _dict(argument: str, key_type: str, what: str) -> dict[Any, Any]:
    """From JSON, from `key:value,key:value`, or from a file with a key and a value on each line."""
    from_file = is_file(argument)
    wanted = "a key and a value on each line" if from_file else "AU:2,CG:3, JSON or a file"
    text = read_text(argument) if from_file else argument
    if re.match(r'\s*\{\s*["}]', text):
        pairs = list(_json(text, what).items())
    else:
        pairs = []
        for line, entry in enumerate(text.splitlines() if from_file else text.split(","), 1):
            if not entry.strip():
                continue
            where = f"{name_of(argument)}:{line}: {what}" if from_file else what
            separator = ":" if not from_file else "\t" if "\t" in entry else None
            if len(parts := entry.rsplit(separator, 1)) != 2:
                raise InputError(f"{where} takes {wanted}, not {entry[:60]!r}")
            key = parts[0] if separator == "\t" else parts[0].strip()
            pairs.append((key, _number(parts[1].strip(), where, "numbers as values")))
    found: dict[Any, Any] = {}
    for written, value in pairs:
        read = _number(written, what, "ints as keys") if key_type == "int" else written
        if read in found:
            raise InputError(f"{what} has the key {read!r} twice")
        found[read] = value
    return found


def _tokens(argument: str, what: str, literal: bool) -> Any:
    if not literal and is_file(argument):
        text = read_text(argument)
    else:
        text = next(read_argument(argument, literal=literal)).sequence
    return _json(text, what) if re.match(r'\s*\[\s*"', text) else text.split()


def _number(word: str, what: str, wanted: str) -> int | float:
    if (number := number_in(word)) is None:
        raise InputError(f"{what} takes {wanted}, not {word[:60]!r}")
    return number


def _json(text: str, what: str) -> Any:
    try:
        return json.loads(re.sub(r'(?<![\w"])inf(?![\w"])', "Infinity", text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{what} is not valid JSON: {error}") from None
