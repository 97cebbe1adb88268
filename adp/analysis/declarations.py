"""Checks the inputs and parameters that a module declares."""

from typing import Any

from adp.analysis import alphabets
from adp.analysis.recurrence import Parameter
from adp.analysis.scope import Scope
from adp.language import limits, syntax
from adp.language.diagnostics import Location
from adp.suggestions import unknown

_PARAMETER_KINDS = ("int", "float", "number", "bool", "matrix")
_LITERAL_TYPES = {"int": (int,), "bool": (bool,), "float": (int, float), "number": (int, float)}


def global_scope(module: syntax.Module, alphabet: str | None) -> Scope:
    """The tracks, parameters and helpers. `alphabet` replaces the kind of each track of letters."""
    _refuse_clashes(module)
    if not module.inputs:
        where = Location(module.source, 0, 1)
        raise where.error("no input is declared", "add a line such as 'input x: DNA'")
    if len(module.inputs) > limits.TRACKS:
        where = module.inputs[limits.TRACKS].name.location
        raise where.error(f"there are more tracks than the limit of {limits.TRACKS}")
    for helper in module.helpers:
        refuse_repeated_names(helper.arguments)
    return Scope(
        {each.name.text: _track_kind(each.kind, alphabet) for each in module.inputs},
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


def _track_kind(kind: syntax.Name, alphabet: str | None) -> str:
    if kind.text not in alphabets.SYMBOL_TYPES:
        hint = f"the input types are {', '.join(alphabets.SYMBOL_TYPES)}"
        raise kind.location.error(unknown("input type", kind.text, alphabets.SYMBOL_TYPES), hint)
    return alphabet if alphabet and alphabets.SYMBOL_TYPES[kind.text] == "text" else kind.text


def _parameter(declared: syntax.Param) -> Parameter:
    kind, rank = declared.kind, declared.rank
    if kind.text not in _PARAMETER_KINDS:
        hint = "the parameter types are int, float, number, bool, their arrays, and matrix"
        raise kind.location.error(unknown("parameter type", kind.text, _PARAMETER_KINDS), hint)
    if rank > (0 if kind.text == "matrix" else limits.ARRAY_RANK):
        hint = f"an array of numbers has up to {limits.ARRAY_RANK} axes, and a matrix takes none"
        raise kind.location.error(f"a {kind.text} parameter cannot have {rank} axes", hint)
    default = _literal(declared.default, kind.text, rank) if declared.default else None
    return Parameter(declared.name.text, kind.text, rank, default)


def _literal(node: syntax.Node, kind: str, rank: int) -> Any:
    if rank and node.kind == "tuple":
        return tuple(_literal(child, kind, rank - 1) for child in node.children)
    value = Scope({}, {}, {}).value(node)
    if value.op == "truediv" and all(arg.op == "const" and arg.value for arg in value.args):
        literal = value.args[0].value / value.args[1].value
    else:
        literal = value.value if value.op == "const" and not rank else None
    if type(literal) not in _LITERAL_TYPES.get(kind, (str,)):
        wanted = "a list in brackets" if rank else "a name in quotes" if kind == "matrix" else kind
        problem = f"wrong type: the default must be {wanted}"
        raise node.location.error(
            problem, "a default is a plain value; or change the declared type"
        )
    return literal
