"""Checks the inputs and parameters that a module declares."""

import math
from typing import Any

from adp.analysis.resolution import dicts
from adp.analysis.resolution.scope import CONSTANTS, Scope
from adp.ir import operations as ops
from adp.ir.expressions import FLOAT, INT, Const, Expr
from adp.ir.recurrence import SYMBOL_TYPES, Parameter
from adp.language import limits, syntax
from adp.suggestions import unknown

_PARAMETER_KINDS = ("int", "float", "number", "bool", "text", "matrix", "dict")
_ENTRY_TYPES = {"key": ("text", "token", "int"), "value": ("int", "float")}
_LITERAL_TYPES = {"int": (int,), "bool": (bool,), "float": (int, float), "number": (int, float)}


def global_scope(module: syntax.Module, alphabet: str | None) -> Scope:
    """The tracks, parameters and helpers. `alphabet` replaces the kind of each track of letters."""
    _refuse_clashes(module)
    if len(module.inputs) > limits.TRACKS:
        where = module.inputs[limits.TRACKS].name.location
        raise where.error(f"there are more tracks than the limit of {limits.TRACKS}")
    for helper in module.helpers:
        refuse_repeated_names(helper.arguments)
    return Scope(
        {each.name.text: _track_kind(each, alphabet) for each in module.inputs},
        {each.name.text: _parameter(each) for each in module.params},
        {each.name.text: each for each in module.helpers},
    )


def refuse_repeated_names(names: tuple[syntax.Name, ...]) -> None:
    seen = set()
    for name in names:
        if name.text in seen and name.text != "_":
            raise name.location.error(f"the name {name.text!r} is used twice", "rename one of them")
        seen.add(name.text)


def _refuse_clashes(module: syntax.Module) -> None:
    kinds: dict[str, str] = {}
    for kind, group in (
        ("track", module.inputs),
        ("parameter", module.params),
        ("nonterminal", module.productions),
    ):
        for name in (each.name for each in group):
            if kinds.setdefault(name.text, kind) != kind:
                problem = f"{name.text!r} names both a {kinds[name.text]} and a {kind}"
                raise name.location.error(problem, "rename one of them")


def _track_kind(declared: syntax.Input, alphabet: str | None) -> str:
    kind = declared.kind
    if declared.rank:
        if declared.rank > 1 or kind.text not in (INT, FLOAT):
            hint = "write 'input x: float[]' or 'input x: int[]', and pass an (n, d) array"
            raise kind.location.error("only a row of numbers can be a vector symbol", hint)
        return f"{kind.text}[]"
    if kind.text not in SYMBOL_TYPES:
        hint = f"the input types are {', '.join(SYMBOL_TYPES)}"
        raise kind.location.error(unknown("input type", kind.text, SYMBOL_TYPES), hint)
    return alphabet if alphabet and SYMBOL_TYPES[kind.text] == "text" else kind.text


def _parameter(declared: syntax.Param) -> Parameter:
    kind, rank = declared.kind, declared.rank
    if kind.text not in _PARAMETER_KINDS:
        hint = "the types are int, float, number, bool, their arrays, text, matrix and dict"
        raise kind.location.error(unknown("parameter type", kind.text, _PARAMETER_KINDS), hint)
    if kind.text == "dict" or declared.entry_types:
        return _dict_parameter(declared)
    if rank > (0 if kind.text in ("matrix", "text") else limits.ARRAY_RANK):
        hint = f"only numbers form arrays, and those have up to {limits.ARRAY_RANK} axes"
        raise kind.location.error(f"a {kind.text} parameter cannot have {rank} axes", hint)
    default = _literal(declared.default, kind.text, rank) if declared.default else None
    return Parameter(declared.name.text, kind.text, rank, default)


def _dict_parameter(declared: syntax.Param) -> Parameter:
    if declared.kind.text != "dict" or not declared.entry_types:
        hint = "write 'param score: dict[text, float]', or for an array 'param p: float[,]'"
        problem = "a dict, and nothing else, names the types of its keys and values"
        raise declared.kind.location.error(problem, hint)
    for (what, known), name in zip(_ENTRY_TYPES.items(), declared.entry_types, strict=True):
        if name.text not in known:
            hint = f"the {what} types are {', '.join(known)}"
            raise name.location.error(unknown(f"{what} type", name.text, known), hint)
    key_type, value_type = (each.text for each in declared.entry_types)
    default = declared.default and _dict_literal(declared.default, key_type, value_type)
    return Parameter(declared.name.text, "dict", 0, default, (key_type, value_type))


def _dict_literal(node: syntax.Node, key_type: str, value_type: str) -> dict[int | str, Any]:
    hint = "change the value or the declared type"
    if node.kind != "dict":
        raise node.location.error("wrong type: the default must be a dict in braces", hint)
    keys = dicts.keys_of(Scope({}, {}, {}), node)
    if keys and key_type not in ("token", Const(keys[0]).type):
        raise node.children[0].location.error(f"wrong type: the keys must be {key_type}", hint)
    values = (_literal(each, value_type, 0) for each in node.children[1::2])
    return dict(zip(keys, values, strict=True))


def _literal(node: syntax.Node, kind: str, rank: int) -> Any:
    if rank and node.kind == "tuple":
        rows = tuple(_literal(child, kind, rank - 1) for child in node.children)
        if rank > 1 and len({len(row) for row in rows}) > 1:
            raise node.location.error("these rows differ in length", "an array is rectangular")
        return rows
    if node.kind == "name" and node.value not in CONSTANTS:
        quoted = f'write "{node.value}" in quotes'
        hints = {"matrix": quoted, "text": quoted, "bool": "write True or False"}
        hint = hints.get(kind, "write the value itself")
        raise node.location.error(f"a default is a constant, and {node.value!r} is none", hint)
    try:
        literal = None if rank else _folded(Scope({}, {}, {}).value(node))
    except (ArithmeticError, ValueError, KeyError):
        hint = "a default may use + - * / // % **, log, exp and sqrt on numbers"
        raise node.location.error("this default cannot be computed", hint) from None
    if type(literal) not in _LITERAL_TYPES.get(kind, (str,)):
        wanted = "a list in brackets" if rank else "a name in quotes" if kind == "matrix" else kind
        problem = f"wrong type: the default must be {wanted}"
        raise node.location.error(problem, "change the value or the declared type")
    return literal


def _folded(expr: Expr) -> Any:
    if isinstance(expr, Const):
        return expr.value
    operands = [_folded(each) for each in expr.args]
    # A power is tried in floats first, which cannot grow without bound.
    if expr.op is ops.POW:
        math.pow(*operands)
    if not (expr.op and expr.op.python and expr.type in (INT, FLOAT)):
        raise ValueError
    value = expr.op.python(*operands)
    if value != value or (expr.type == INT and abs(value) >= 1 << 63):
        raise OverflowError
    return value
