"""Public names are a promise. Run this file as a script to pin new ones."""

import inspect
from importlib import import_module
from pathlib import Path

import typer

import adp
from adp.cli import VERBS
from adp.solutions.ensembles.ensemble import Ensemble
from adp.solutions.ranking import Solutions
from adp.solutions.tree import Tree

PINNED = Path(__file__).with_name("public_names.txt")
PACKAGES = ["adp", *(f"adp.{name}" for name in ("io", "msa", "pairwise", "plot", "search", "text"))]


def of_object(name, value):
    """Each name with its arguments, where those that may be positional are numbered."""
    is_ours = getattr(value, "__module__", "").startswith("adp")
    arguments = inspect.signature(value).parameters if inspect.isfunction(value) else {}
    yield (
        name,
        [
            each.name if each.kind is each.KEYWORD_ONLY else f"{k}:{each.name}"
            for k, each in enumerate(arguments.values())
            if each.name != "self" and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        ],
    )
    if inspect.isclass(value) and is_ours and not issubclass(value, Exception):
        members = {*dir(value), *inspect.get_annotations(value)} - {*dir(tuple)} | {*vars(value)}
        for member in sorted(each for each in members if not each.startswith("_")):
            yield from of_object(f"{name}.{member}", getattr(value, member, None))


def of_command(name, command):
    yield name, [word for each in command.params for word in each.opts if word.startswith("-")]
    for inner, each in getattr(command, "commands", {}).items():
        yield from of_command(f"{name}/{inner}", each)


def public_names():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            yield from of_object(f"{package.__name__}.{name}", getattr(package, name))
    for answer in (Ensemble, Solutions, Tree):
        yield from of_object(answer.__name__, answer)
    for name in dir(adp.grammars):
        recurrence = getattr(adp.grammars, name)._program.recurrence
        words = [*filter(str.isidentifier, recurrence.parameters), *recurrence.algebras]
        yield f"adp.grammars.{name}", words
    for verb in VERBS:
        app = import_module(f"adp.cli.verbs.{verb}").command
        if not isinstance(app, typer.Typer):
            function, app = app, typer.Typer(add_completion=False)
            app.command()(function)
        yield from of_command(f"adp/{verb}", typer.main.get_command(app))


def pairs(entries):
    return {(name, word) for name, words in entries for word in ["", *words]}


def test_no_public_name_has_gone_and_none_is_unpinned():
    pinned = pairs(
        (name, words) for name, *words in map(str.split, PINNED.read_text().splitlines())
    )
    present = pairs(public_names())
    assert not pinned - present, "programs written against these would break"
    assert not present - pinned, "run this file to pin the new names"


if __name__ == "__main__":
    PINNED.write_text("".join(" ".join([name, *words]) + "\n" for name, words in public_names()))
