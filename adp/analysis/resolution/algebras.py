"""Checks each algebra against the signature, and writes it out for every rule."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from adp.analysis.resolution.bindings import Binding
from adp.analysis.resolution.declarations import refuse_repeated_names
from adp.analysis.resolution.scope import Scope
from adp.errors import GrammarError
from adp.ir.builders import children, common_type, convert, total
from adp.ir.expressions import FLOAT, INT, TRUE, Child, Expr, Final, Type, type_name
from adp.ir.recurrence import FREE_ALGEBRAS, Algebra, Rule
from adp.language import syntax
from adp.suggestions import unknown

_CHOICES = ("max", "min", "sum")
_TYPES = ("int", "float", "number", "bool", "text")


class _Definition(NamedTuple):
    """An algebra with what it inherits."""

    name: syntax.Name
    choice: str | None
    type: syntax.Node
    functions: Mapping[str, syntax.Function]


def resolve_algebras(
    module: syntax.Module, rules: Sequence[Rule], scope: Scope
) -> tuple[dict[str, Algebra], dict[str, str]]:
    """The algebras by name, and the error of each from a used file that does not fit the rules."""
    definitions: dict[str, _Definition] = {}
    for declared in module.algebras:
        definition = _inherit(declared, definitions, rules, module)
        earlier = definitions.get(declared.name.text)
        if not earlier or earlier.name.location.source is not module.source:
            definitions[declared.name.text] = definition
    algebras, unusable = {}, {}
    for name, definition in definitions.items():
        try:
            algebras[name] = _resolve(definition, rules, replace(scope, work=count()))
        except GrammarError as error:
            others = [each for each in definitions.values() if _is_own(each.name, module)]
            if _is_own(definition.name, module) or not (algebras or others):
                raise
            unusable[name] = str(error)
    return algebras, unusable


def indifferent(rules: Sequence[Rule]) -> Algebra:
    """The algebra under which every candidate is optimal."""
    values = [total(children(len(rule.children), INT), INT) for rule in rules]
    return Algebra("enumerate", "max", INT, tuple(values), (TRUE,) * len(rules))


def _is_own(name: syntax.Name, module: syntax.Module) -> bool:
    return name.location.source is module.source


def _inherit(
    declared: syntax.Algebra,
    earlier: Mapping[str, _Definition],
    rules: Sequence[Rule],
    module: syntax.Module,
) -> _Definition:
    name, choice = declared.name, declared.choice
    refuse_repeated_names(tuple(function.name for function in declared.functions))
    functions = {function.name.text: function for function in declared.functions}
    value_type = declared.type
    if value_type and not choice and value_type.value in _CHOICES:
        choice, value_type = syntax.Name(value_type.value, value_type.location), None
    if choice and choice.text in _TYPES:
        problem = "the type stands before the choice"
        raise choice.location.error(problem, f"write 'algebra {name.text}: max {choice.text}'")
    if choice and choice.text not in _CHOICES:
        hint = "the choice is max, min or sum; with none, every distinct value is kept"
        raise choice.location.error(unknown("choice", choice.text, _CHOICES), hint)
    chosen = choice.text if choice else None
    if declared.parent is None:
        if value_type is None:
            hint = f"write 'algebra {name.text}: {chosen or 'max'} int'"
            raise name.location.error(f"the algebra {name.text!r} has no type", hint)
        return _Definition(name, chosen, value_type, functions)
    if declared.parent.text not in earlier:
        known = [each for each in earlier if each not in FREE_ALGEBRAS]
        problem = unknown("algebra", declared.parent.text, known)
        raise declared.parent.location.error(problem, "an algebra extends one that stands above it")
    parent = earlier[declared.parent.text]
    signature = {*parent.functions, *(rule.function for rule in rules if rule.function)}
    for function in declared.functions if _is_own(name, module) else ():
        if function.name.text not in signature:
            problem = unknown("function", function.name.text, sorted(signature))
            raise function.name.location.error(problem, "override a function that the rules apply")
    chosen = chosen if declared.type else parent.choice
    return _Definition(name, chosen, value_type or parent.type, {**parent.functions, **functions})


def _value_type(node: syntax.Node) -> Type:
    if node.kind == "tuple_type":
        members = tuple(map(_value_type, node.children))
        return members if len(members) > 1 else members[0]
    if node.value not in _TYPES:
        hint = "write the choice and then the type, as in 'max int'; a tuple is '(text, int)'"
        raise node.location.error(unknown("value type", node.value, _TYPES), hint)
    return FLOAT if node.value == "number" else str(node.value)


def _resolve(definition: _Definition, rules: Sequence[Rule], scope: Scope) -> Algebra:
    value_type = _value_type(definition.type)
    if definition.choice == "sum" and value_type not in (INT, FLOAT):
        problem = f"wrong type: 'sum' cannot add values of type {type_name(value_type)}"
        raise definition.type.location.error(problem, "sum takes int or float")
    scope = replace(scope, numbers=FLOAT if FLOAT in type_name(value_type) else INT)
    applied = [_apply(definition, rule, value_type, scope) for rule in rules]
    values, conditions = zip(*applied, strict=True)
    is_number = definition.type.value == "number"
    name = definition.name.text
    return Algebra(name, definition.choice, value_type, values, conditions, is_number)


def _apply(
    definition: _Definition, rule: Rule, value_type: Type, scope: Scope
) -> tuple[Expr, Expr]:
    """The value of a rule, and the condition on it."""
    if rule.function is None:
        return Child(0, value_type), TRUE
    function = _function(definition, rule)
    below = (Child(k, value_type) for k in range(len(rule.children)))
    scope = scope.having(
        {
            name.text: Binding(
                next(below) if argument.kind == "child" else argument.value, argument
            )
            for name, argument in zip(function.arguments, rule.arguments, strict=True)
        }
    )
    value = scope.value(function.body)
    if common_type(value.type, value_type) != value_type:
        problem = (
            f"wrong type: {rule.function!r} gives {type_name(value.type)}, but the algebra "
            f"{definition.name.text!r} holds {type_name(value_type)}"
        )
        hint = "change the expression or the algebra's type"
        if (value.type, value_type) == (FLOAT, INT):
            hint = "declare the algebra as 'number' or 'float', or round with // or int(...)"
        raise function.body.location.error(problem, hint)
    final = {"final": Binding(Final(value_type))}
    condition = scope.having(final).condition(function.where) if function.where else TRUE
    return convert(value, value_type), condition


def _function(definition: _Definition, rule: Rule) -> syntax.Function:
    name, used_at = rule.function or "", f"line {rule.location.line}"
    if name not in definition.functions:
        labels = [each.label or f"a{k}" for k, each in enumerate(rule.arguments, 1)]
        hint = f"add '{name}({', '.join(labels)}) = ...'"
        _, _, guess = unknown("", name, definition.functions).partition("did you mean ")
        hint += f", or correct the spelling of {guess[:-1]}" if guess else ""
        problem = f"the algebra {definition.name.text!r} is missing the function {name!r}"
        raise definition.name.location.error(f"{problem}, which {used_at} applies", hint)
    function = definition.functions[name]
    refuse_repeated_names(function.arguments)
    if len(function.arguments) != len(rule.arguments):
        problem = (
            f"{name!r} takes {len(function.arguments)} argument(s) here, "
            f"but {used_at} applies it to {len(rule.arguments)}"
        )
        raise function.name.location.error(problem, f"the rule reads '{rule.location.text}'")
    return function
