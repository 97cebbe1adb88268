"""Resolves the names in an expression, inlines helpers, and gives it a type."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from adp.analysis import alphabets
from adp.analysis import operations as ops
from adp.analysis.expressions import (
    BOOL,
    FLOAT,
    INT,
    TEXT,
    TOKEN,
    ZERO,
    Expr,
    add,
    all_of,
    any_of,
    choose,
    const,
    extent,
    subtract,
    var,
)
from adp.analysis.recurrence import Argument, Parameter
from adp.language import limits, syntax
from adp.language.diagnostics import Location
from adp.language.syntax import Node
from adp.suggestions import unknown

_CONSTANTS = {"True": const(True), "False": const(False), "inf": const(math.inf)}


class Binding(NamedTuple):
    """What a name stands for: a value, an argument of the rule, a whole array, or several."""

    value: Expr | None
    argument: Argument | None = None
    array: Parameter | None = None


def read_track(name: str, kind: str, start: Expr, end: Expr | None = None) -> Expr:
    """One symbol of a track or, given an end, a region of it."""
    symbol_type = alphabets.SYMBOL_TYPES[kind]
    if end is None:
        read = Expr("element", symbol_type, (start,), name)
    else:
        read = Expr(
            "region", TEXT if symbol_type == TEXT else f"{symbol_type}[]", (start, end), name
        )
    return Expr("shown", TEXT, (read,)) if kind in alphabets.CASELESS else read


@dataclass(frozen=True)
class Scope:
    """The names in sight. Matrix entries and `number` parameters take the type `numbers`."""

    tracks: Mapping[str, str]
    parameters: Mapping[str, Parameter]
    helpers: Mapping[str, syntax.Function]
    numbers: str = FLOAT
    names: Mapping[str, Binding] = field(default_factory=dict)
    calling: tuple[str, ...] = ()
    depth: int = 0
    work: list[int] = field(default_factory=lambda: [0])

    def having(self, names: Mapping[str, Binding]) -> Scope:
        return replace(self, names={**self.names, **names})

    def value(self, node: Node) -> Expr:
        binding = self._binding(node)
        if binding.value is not None:
            return binding.value
        if binding.array:
            hint = "index it, as in scores[k] or matrix[a, b]"
            raise node.location.error(f"wrong type: {node.location.text!r} is not one value", hint)
        hint = "a guard or an index sees only len, start and end of a nonterminal"
        raise node.location.error(f"the value of {node.location.text!r} is not known here", hint)

    def integer(self, node: Node) -> Expr:
        return ops.number(replace(self, numbers=INT).value(node), node.location, INT)

    def condition(self, node: Node) -> Expr:
        if node.kind in ("and", "or"):
            return (all_of if node.kind == "and" else any_of)(map(self.condition, node.children))
        return ops.truth(self.value(node), node.location)

    def _binding(self, node: Node) -> Binding:
        if node.kind == "name":
            return self._name(node.value, node.location)
        self.work[0] += 1
        inner = replace(self, depth=self.depth + 1)
        too_deep = self.depth > limits.NESTING
        expr = None if too_deep else _LOWERINGS[node.kind](inner, node)
        if expr is None or expr.depth > 2 * limits.NESTING:
            problem = f"this expression is nested deeper than the limit of {limits.NESTING}"
            raise node.location.error(problem, "helpers count as if they were written out")
        if max(expr.size, self.work[0]) > limits.EXPRESSION_NODES:
            problem = f"the expressions pass the limit of {limits.EXPRESSION_NODES:,} operations"
            raise node.location.error(problem, "helpers count as if they were written out")
        return Binding(expr)

    def _name(self, name: str, where: Location) -> Binding:
        if name in self.names:
            return self.names[name]
        if name in self.tracks:
            return Binding(read_track(name, self.tracks[name], ZERO, extent(name)))
        if parameter := self.parameters.get(name):
            if parameter.rank or parameter.kind == "matrix":
                return Binding(None, array=parameter)
            return Binding(Expr("param", self._type_of(parameter), value=name))
        if name in _CONSTANTS:
            return Binding(_CONSTANTS[name])
        known = [*self.names, *self.tracks, *self.parameters, *_CONSTANTS]
        hint = "declare it with 'param', or label an argument, as in f(a=x)"
        raise where.error(unknown("name", name, known), hint)

    def _type_of(self, parameter: Parameter) -> str:
        return self.numbers if parameter.kind in ("number", "matrix") else parameter.kind

    def _values(self, node: Node) -> list[Expr]:
        return [self.value(child) for child in node.children]

    def _conditional(self, node: Node) -> Expr:
        then, test, otherwise = node.children
        cases = [self.value(then), self.value(otherwise)]
        return choose(self.condition(test), *ops.unify(cases, "this condition", node.location))

    def _junction(self, node: Node) -> Expr:
        operands = ops.unify(self._values(node), f"this '{node.kind}'", node.location)
        if operands[0].type == BOOL:
            return all_of(operands) if node.kind == "and" else any_of(operands)
        result = operands.pop()
        for operand in reversed(operands):
            cases = (result, operand) if node.kind == "and" else (operand, result)
            result = choose(ops.truth(operand, node.location), *cases)
        return result

    def _compare(self, node: Node) -> Expr:
        operands = self._values(node)
        return all_of(
            ops.comparison(operator, left, right, self.tracks, node.location)
            for operator, left, right in zip(node.value, operands, operands[1:], strict=False)
        )

    def _binary(self, node: Node) -> Expr:
        left, right = self._values(node)
        return ops.arithmetic(node.value, left, right, node.location)

    def _unary(self, node: Node) -> Expr:
        operate = ops.negative if node.value == "-" else ops.number
        return operate(self.value(node.children[0]), node.location)

    def _tuple(self, node: Node) -> Expr:
        members = self._values(node)
        return Expr("tuple", tuple(member.type for member in members), members)

    def _index(self, node: Node) -> Expr:
        whole, *indexes = node.children
        while whole.kind == "index" and self._is_array(whole):
            whole, *indexes = (*whole.children, *indexes)
        array = self._binding(whole).array if whole.kind == "name" else None
        needed = 1 if array is None else 2 if array.kind == "matrix" else array.rank
        if len(indexes) != needed:
            problem = f"{whole.location.text!r} takes {needed} index(es), not {len(indexes)}"
            raise node.location.error(problem, "separate indexes with commas")
        if array is None:
            return ops.subscript(self.value(whole), self.value(indexes[0]), node.location)
        if array.kind == "matrix":
            symbols = [self._symbol(index) for index in indexes]
            return Expr("lookup", self.numbers, symbols, array.name, node.location)
        positions = [
            ops.checked(self.integer(index), extent(array.name, axis), node.location)
            for axis, index in enumerate(indexes)
        ]
        return Expr("element", self._type_of(array), positions, array.name)

    def _is_array(self, node: Node) -> bool:
        while node.kind == "index":
            node = node.children[0]
        return node.kind == "name" and self._binding(node).array is not None

    def _symbol(self, node: Node) -> Expr:
        symbol = self.value(node)
        if symbol.type not in (TEXT, TOKEN):
            hint = "for numbers, declare an array such as int[,]"
            raise node.location.error("wrong type: a matrix is indexed by symbols", hint)
        return ops.folded(symbol, "text", self.tracks) if symbol.type == TEXT else symbol

    def _code(self, node: Node) -> Expr:
        letter = self.value(node.children[0])
        if letter.type != TEXT:
            raise node.location.error("wrong type: ord takes one letter", "check the argument")
        if letter.op == "const" and len(letter.value) == 1:
            return const(ord(letter.value))
        return Expr("ord", INT, (ops.folded(letter, "text", self.tracks),), None, node.location)

    def _letter(self, node: Node) -> Expr:
        return Expr("chr", TEXT, (self.integer(node.children[0]),), None, node.location)

    def _slice(self, node: Node) -> Expr:
        whole, *given = self._values(node)
        start, end = (given.pop(0) if present else None for present in node.value)
        return ops.sliced(whole, start, end, node.location)

    def _over(self, node: Node) -> Expr:
        function, name = node.value
        if function.text not in ("sum", "min", "max"):
            hint = "write sum(w[k] for k in 0..n)"
            raise function.location.error("only sum, min and max run over a range", hint)
        variable = f"{name.text}.over{self.depth}"
        inner = self.having({name.text: Binding(var(variable))})
        body = ops.number(inner.value(node.children[0]), node.location)
        bounds = map(self.integer, node.children[1:])
        return Expr("over", body.type, (body, *bounds), (function.text, variable), node.location)

    def _call(self, node: Node) -> Expr:
        name, where = node.value
        if name in self.helpers:
            return self._inline(self.helpers[name], node)
        if name not in _FUNCTIONS:
            hint = f"define it with 'def {name}(...) = ...'"
            raise where.error(unknown("function", name, [*self.helpers, *_FUNCTIONS]), hint)
        function, fewest, most = _FUNCTIONS[name]
        _check_arity(node, fewest, most)
        return function(self, node)

    def _inline(self, helper: syntax.Function, node: Node) -> Expr:
        name = helper.name.text
        if name in self.calling:
            hint = "only the grammar recurses: make it a nonterminal"
            raise node.location.error(f"the helper {name!r} calls itself", hint)
        _check_arity(node, len(helper.arguments), len(helper.arguments))
        given = zip(helper.arguments, node.children, strict=True)
        names = {formal.text: self._binding(actual) for formal, actual in given}
        return replace(self, names=names, calling=(*self.calling, name)).value(helper.body)

    def _position(self, node: Node) -> Expr:
        function, subject = node.value.text, node.children[0]
        binding = self._binding(subject)
        if binding.argument and binding.argument.kind != "value":
            start, end = map(var, binding.argument.cuts[self._track(node, binding.argument)])
            return {"start": start, "end": end, "len": subtract(end, start)}[function]
        if function == "len" and binding.array and binding.array.rank:
            return extent(binding.array.name, self._axis(node, binding.array))
        if function != "len" or len(node.children) > 1:
            hint = f"label a symbol, a region or a nonterminal, as in f(a=x) if {function}(a) > 0"
            problem = f"{subject.location.text!r} is no argument that covers input"
            raise subject.location.error(problem, hint)
        return ops.length(self.value(subject), node.location)

    def _axis(self, node: Node, array: Parameter) -> int:
        axis = node.children[1].value if len(node.children) == 2 else 0
        if type(axis) is not int or axis >= array.rank:
            hint = f"write len({array.name}, k) with a number k from 0 to {array.rank - 1}"
            raise node.location.error(f"{array.name!r} has no such axis", hint)
        return axis

    def _track(self, node: Node, argument: Argument) -> str:
        subject = node.children[0].location.text
        if len(node.children) == 2:
            named = node.children[1]
            if named.location.text not in argument.cuts:
                hint = "name a track that this rule's nonterminal spans"
                problem = unknown("track", named.location.text, argument.cuts)
                raise named.location.error(problem, hint)
            return named.location.text
        tracks = list(argument.sizes or argument.cuts)
        if len(tracks) != 1:
            example = f"{node.value.text}({subject}, {next(iter(tracks or self.tracks), 'x')})"
            problem = f"{subject!r} spans {len(tracks)} tracks"
            raise node.location.error(problem, f"name the track, as in {example}")
        return tracks[0]

    def _reduce(self, node: Node) -> Expr:
        function, where = node.value.text, node.location
        operands = self._values(node)
        if len(operands) > 1:
            return ops.extreme(function, operands, where)
        whole = operands[0]
        if whole.op == "region" and whole.type in ("int[]", "float[]"):
            variable = f"k.over{self.depth}"
            body = Expr("element", str(whole.type)[:-2], (var(variable),), whole.value)
            bounds = (whole.args[0], add(whole.args[1], const(-1)))
            return Expr("over", body.type, (body, *bounds), (function, variable), where)
        if function == "sum" or not isinstance(whole.type, tuple) or not whole.type:
            hint = f"write {function}(w[k] for k in 0..n), or give it a region of numbers"
            raise where.error(f"wrong type: {function} has nothing to run over", hint)
        return ops.extreme(function, [ops.member(whole, k) for k in range(len(whole.type))], where)

    def _numeric(self, node: Node) -> Expr:
        function = node.value.text
        operand = ops.number(self.value(node.children[0]), node.children[0].location)
        if function == "abs":
            return Expr("abs", operand.type, (operand,), None, node.location)
        if function in ("int", "round"):
            whole = operand.type == INT
            return operand if whole else Expr(function, INT, (operand,), None, node.location)
        real = ops.convert(operand, FLOAT)
        return real if function == "float" else Expr(function, FLOAT, (real,), None, node.location)


def _check_arity(call: Node, fewest: int, most: int) -> None:
    if not fewest <= len(call.children) <= most:
        wanted = str(fewest) if fewest == most else f"{fewest} to {most}"
        problem = f"{call.value.text!r} takes {wanted} argument(s), not {len(call.children)}"
        raise call.location.error(problem, "check the call against the definition")


_Lowering = Callable[[Scope, Node], Expr]
_LOWERINGS: dict[str, _Lowering] = {
    "constant": lambda _, node: const(node.value),
    "conditional": Scope._conditional,
    "and": Scope._junction,
    "or": Scope._junction,
    "not": lambda scope, node: Expr("not", BOOL, (scope.condition(node.children[0]),)),
    "compare": Scope._compare,
    "binary": Scope._binary,
    "unary": Scope._unary,
    "tuple": Scope._tuple,
    "index": Scope._index,
    "slice": Scope._slice,
    "over": Scope._over,
    "call": Scope._call,
}
_FUNCTIONS: dict[str, tuple[_Lowering, int, int]] = {
    **dict.fromkeys(("len", "start", "end"), (Scope._position, 1, 2)),
    **dict.fromkeys(("min", "max"), (Scope._reduce, 1, limits.NESTING)),
    "sum": (Scope._reduce, 1, 1),
    **dict.fromkeys(("abs", "log", "exp", "sqrt", "int", "round", "float"), (Scope._numeric, 1, 1)),
    "ord": (Scope._code, 1, 1),
    "chr": (Scope._letter, 1, 1),
    "str": (lambda scope, node: Expr("str", TEXT, scope._values(node)), 1, 1),
}
