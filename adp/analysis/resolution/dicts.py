"""Dicts in expressions: `{...}`, `d[key]`, `key in d` and `d.get(key, default)`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from adp.analysis.resolution import type_rules
from adp.analysis.resolution.bindings import Binding, Entries
from adp.ir import operations as ops
from adp.ir.builders import choose, convert, select, subtract
from adp.ir.expressions import (
    BOOL,
    INT,
    ONE,
    TEXT,
    TOKEN,
    ZERO,
    Const,
    Element,
    Expr,
    Extent,
    Find,
    type_name,
)
from adp.ir.recurrence import Parameter
from adp.language.diagnostics import Location
from adp.language.syntax import Node
from adp.sequences import alphabets

if TYPE_CHECKING:
    from adp.analysis.resolution.scope import Scope

_EXAMPLE = """write '{"AU": 2, "CG": 3}[a + b]'"""


def keys_of(scope: Scope, node: Node) -> tuple[int | str, ...]:
    """The keys of a dict that is written out."""
    keys: dict[int | str, None] = {}
    for written in node.children[::2]:
        key = scope.value(written)
        if not isinstance(key, Const) or key.type not in (INT, TEXT):
            raise written.location.error("a key is a text or an int, written out", _EXAMPLE)
        if key.value in keys:
            raise written.location.error("this key is there already", "remove one of the two")
        if keys and type(key.value) is not type(next(iter(keys))):
            hint = "give every key the same type"
            raise written.location.error("wrong type: these keys mix text and int", hint)
        keys[key.value] = None
    return tuple(keys)


def literal(scope: Scope, node: Node) -> Binding:
    if not node.children:
        raise node.location.error("only a default can be an empty dict", _EXAMPLE)
    values = [scope.value(each) for each in node.children[1::2]]
    unified = type_rules.unify(values, "this dict", node.location)
    return Binding(None, mapping=Entries(keys_of(scope, node), tuple(unified)))


def contains(scope: Scope, mapping: Parameter | Entries, key: Expr, where: Location) -> Expr:
    return ops.LT(_find(scope, mapping, key, where), size_of(mapping))


def lookup(scope: Scope, mapping: Parameter | Entries, node: Node) -> Expr:
    if len(node.children) != 2:
        problem = f"a dict takes one key, not {len(node.children) - 1}"
        raise node.location.error(problem, "join letters into one key, as in d[a + b]")
    place = _find(scope, mapping, scope.value(node.children[1]), node.location)
    return _value(mapping, ops.FOUND(place, size_of(mapping), at=node.location))


def get(scope: Scope, node: Node) -> Expr:
    owner, *arguments = node.children
    if (mapping := scope.binding(owner).mapping) is None:
        problem = f"wrong type: {owner.location.text!r} is no dict"
        raise owner.location.error(problem, "declare one as 'param score: dict[text, float]'")
    if len(arguments) != 2:
        raise node.location.error("'get' takes a key and a default", "write d.get(key, 0)")
    key, default = map(scope.value, arguments)
    place, size = _find(scope, mapping, key, node.location), size_of(mapping)
    # Vector code evaluates both cases, so the place stays in range even for a missing key.
    value = _value(mapping, ops.MIN(place, ops.MAX(subtract(size, ONE), ZERO)))
    cases = type_rules.unify([value, default], "this 'get'", node.location)
    return choose(ops.LT(place, size), *cases)


def size_of(mapping: Parameter | Entries) -> Expr:
    return Const(len(mapping.keys)) if isinstance(mapping, Entries) else Extent(mapping.name)


def _value(mapping: Parameter | Entries, place: Expr) -> Expr:
    if isinstance(mapping, Entries):
        return select(mapping.values, place)
    return Element(mapping.name, mapping.entry_types[1], (place,))


def _find(scope: Scope, mapping: Parameter | Entries, key: Expr, where: Location) -> Expr:
    keys = mapping.keys if isinstance(mapping, Entries) else mapping.name
    wanted = mapping.entry_types[0] if isinstance(mapping, Parameter) else Const(keys[0]).type
    key = convert(key, INT) if key.type == BOOL else key
    if key.type not in (INT, TEXT, TOKEN) or {key.type, wanted} == {INT, TEXT}:
        problem = f"wrong type: the keys of this dict are {wanted}, not {type_name(key.type)}"
        raise where.error(problem, "a key is a symbol, a region of letters, a token or an int")
    if key.type != TEXT:
        return Find(keys, str(key.type), key)
    kind = type_rules.letter_kind([key], scope.tracks)
    if isinstance(mapping, Entries):
        _refuse_equal_keys(mapping, kind, where)
    return Find(keys, kind, type_rules.folded(key, kind, scope.tracks))


def _refuse_equal_keys(entries: Entries, kind: str, where: Location) -> None:
    first: dict[str, tuple[int | str, Expr]] = {}
    for key, value in zip(*entries, strict=True):
        other, other_value = first.setdefault(alphabets.fold(str(key), kind), (key, value))
        if other_value != value:
            problem = f"on a {kind} track the keys {other!r} and {key!r} are equal"
            raise where.error(problem, "give both the same value, or declare the track as text")
