"""Finds grammar files and follows `use`, to give one flat module."""

import os
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

from adp.errors import InputError
from adp.io import read_text
from adp.language import limits, syntax
from adp.language.diagnostics import Source
from adp.language.stored import declarations_of
from adp.suggestions import unknown

_Named = TypeVar("_Named", syntax.Input, syntax.Param, syntax.Function, syntax.Production)
_RULES = (syntax.Production, syntax.Extension)
Finder = Callable[[syntax.Name, Path | None], Path]


def builtin_files(package: str) -> dict[str, Path]:
    """The files that ship in `adp.grammars` or `adp.algebras`, by name."""
    return {path.stem: path for path in sorted(_folder_of(package).glob("*.adp"))}


def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin, "it is installed with adp"
    return Path(spec.origin).parent


def read_source(path: Path) -> Source:
    if not path.exists():
        beside = [str(each) for each in path.parent.glob("*.adp")]
        known = [*beside, *builtin_files("adp.grammars")]
        raise InputError(f"no such file: {unknown('grammar', str(path), known)}")
    return Source(str(path), read_text(path))


def find_used(name: syntax.Name, user: Path | None) -> Path:
    """The file that `use name` means in the file `user`: one beside it, else a built-in one."""
    beside = user.parent if user else Path()
    folders = [beside, _folder_of("adp.algebras"), _folder_of("adp.grammars")]
    for folder in folders:
        path = folder / f"{name.text}.adp"
        if os.path.isfile(path) and (user is None or path.resolve() != user.resolve()):
            return path
    paths = (path for folder in folders for path in sorted(folder.glob("*.adp")))
    known = [path.stem for path in paths if user is None or path.resolve() != user.resolve()]
    hint = f"put {name.text}.adp beside this file, or name a built-in one"
    raise name.location.error(unknown("file", name.text, known), hint)


def load_module(source: Source, path: Path | None, find: Finder = find_used) -> syntax.Module:
    """Parse a source and all that it uses. `path` is its file, if it has one.

    A file's own declaration replaces one of the same name from a file that it uses.
    """
    declarations = list(_expand(source, path, {path.resolve()} if path else set(), 0, find))
    productions = _in_order(_extended(declarations), declarations, source)
    return syntax.Module(
        source,
        tuple(_named(declarations, syntax.Input)),
        tuple(_named(declarations, syntax.Param)),
        tuple(_named(declarations, syntax.Function)),
        tuple(productions),
        tuple(each for each, _ in declarations if isinstance(each, syntax.Algebra)),
        tuple(each for each, _ in declarations if isinstance(each, syntax.Require)),
    )


def _in_order(
    productions: list[syntax.Production],
    declarations: list[tuple[syntax.Declaration, int]],
    source: Source,
) -> list[syntax.Production]:
    """The start is the file's own first nonterminal, unless its first rule only extends another."""
    own_rules = (d for d, depth in declarations if not depth and isinstance(d, _RULES))
    keeps_start = isinstance(next(own_rules, None), syntax.Extension)

    def place(production: syntax.Production) -> tuple[bool, int]:
        where = production.name.location
        is_own = where.source is source
        return is_own == keeps_start, where.start if is_own else 0

    return sorted(productions, key=place)


def _extended(declarations: list[tuple[syntax.Declaration, int]]) -> list[syntax.Production]:
    """The rules with what `+=` adds. A rule that is replaced loses what was added to it."""
    productions = {each.name.text: each for each in _named(declarations, syntax.Production)}
    for added, depth in declarations:
        if not isinstance(added, syntax.Extension):
            continue
        name, where = added.name
        if name not in productions:
            hint = f"'+=' adds to a rule from a used file; a new rule reads '{name} -> ...'"
            raise where.error(unknown("nonterminal", name, productions), hint)
        depths = [
            each_depth
            for each, each_depth in declarations
            if isinstance(each, syntax.Production) and each.name.text == name
        ]
        if len(depths) > 1 and min(depths) < depth:
            continue
        rule = productions[name]
        indexes = [each.name.text for each in rule.indexes]
        if added.indexes and [each.text for each in added.indexes] != indexes:
            head = f"{name}[{', '.join(indexes)}]" if indexes else name
            problem = f"these are not the indexes that {name!r} was declared with"
            raise added.indexes[0].location.error(problem, f"write '{head} += ...'")
        productions[name] = rule._replace(alternatives=rule.alternatives + added.alternatives)
    return list(productions.values())


def _expand(
    source: Source, path: Path | None, seen: set[Path], depth: int, find: Finder
) -> Iterator[tuple[syntax.Declaration, int]]:
    declarations = declarations_of(source)
    _refuse_repeats(declarations)
    for declaration in declarations:
        if not isinstance(declaration, syntax.Use):
            yield declaration, depth
            continue
        used = find(declaration.name, path)
        if used.resolve() in seen:
            continue
        seen.add(used.resolve())
        if len(seen) > limits.USED_FILES:
            problem = f"more files are used than the limit of {limits.USED_FILES}"
            raise declaration.name.location.error(problem)
        yield from _expand(read_source(used), used, seen, depth + 1, find)


def _refuse_repeats(declarations: list[syntax.Declaration]) -> None:
    first: dict[tuple[type, str], syntax.Name] = {}
    for declaration in declarations:
        if isinstance(declaration, syntax.Require | syntax.Extension):
            continue
        name = declaration.name
        earlier = first.setdefault((type(declaration), name.text), name)
        if earlier is not name and not isinstance(declaration, syntax.Use):
            is_rule = isinstance(declaration, syntax.Production)
            hint = "join the alternatives with '|'" if is_rule else "rename or remove one of them"
            problem = f"{name.text!r} is already declared on line {earlier.location.line}"
            raise name.location.error(problem, hint)


def _named(declarations: list[tuple[syntax.Declaration, int]], kind: type[_Named]) -> list[_Named]:
    chosen: dict[str, tuple[_Named, int]] = {}
    for declaration, depth in declarations:
        if isinstance(declaration, kind):
            name = declaration.name.text
            if name not in chosen or depth <= chosen[name][1]:
                chosen[name] = declaration, depth
    return [declaration for declaration, _ in chosen.values()]
