"""Checks what a module asks of its callers: `require` lines, and `if given(...)` on algebras."""

from collections.abc import Mapping
from typing import NamedTuple

from adp.analysis.resolution.declarations import global_scope
from adp.ir.expressions import Expr, inputs_of
from adp.language.syntax import Module
from adp.suggestions import unknown


class Requirement(NamedTuple):
    """A condition that every call must meet, and the tracks and parameters that it reads."""

    condition: Expr
    message: str
    tracks: tuple[str, ...]
    parameters: tuple[str, ...]


def resolve_requirements(module: Module, alphabet: str | None) -> list[Requirement]:
    scope = global_scope(module, alphabet)
    found = []
    for declared in module.requirements:
        condition = scope.condition(declared.condition)
        read = dict.fromkeys(inputs_of(condition))
        tracks = tuple(name for name in read if name in scope.tracks)
        parameters = tuple(name for name in read if name in scope.parameters)
        if any(scope.parameters[name].kind == "matrix" for name in parameters):
            hint = "a requirement reads inputs, numbers and arrays"
            raise declared.condition.location.error("a matrix cannot be read here", hint)
        found.append(Requirement(condition, declared.message, tracks, parameters))
    return found


def selecting_parameters(module: Module) -> Mapping[str, str]:
    """The algebra that each parameter makes the default by being given."""
    known = [each.name.text for each in module.params]
    selected = {}
    for algebra in module.algebras:
        for name in algebra.given:
            if name.text not in known:
                hint = "declare it with 'param'"
                raise name.location.error(unknown("parameter", name.text, known), hint)
            selected[name.text] = algebra.name.text
    return selected
