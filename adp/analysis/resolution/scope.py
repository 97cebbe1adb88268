"""Resolves the names in an expression, inlines helpers, and gives it a type."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, pairwise

from adp.analysis.resolution import blocks, dicts, loops, type_rules
from adp.analysis.resolution.bindings import Binding, read_track
from adp.analysis.resolution.functions import FUNCTIONS
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of, choose, make_tuple
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    TEXT,
    TOKEN,
    ZERO,
    Const,
    Element,
    Expr,
    Extent,
    Lookup,
    Param,
    Var,
)
from adp.ir.recurrence import Parameter
from adp.language import limits, syntax
from adp.language.diagnostics import Location
from adp.language.syntax import Node
from adp.suggestions import unknown

CONSTANTS = {
    "True": Const(True),
    "False": Const(False),
    "inf": Const(math.inf),
    "pi": Const(math.pi),
}


@dataclass(frozen=True)
class Scope:
    """The names in sight. Matrix entries and `number` parameters take the type `numbers`.

    `terminals` holds the tracks of which the rule at hand has a symbol or a region. `naturals`
    holds the variables that are never negative. `work` counts the operations that have been
    lowered.
    """

    tracks: Mapping[str, str]
    parameters: Mapping[str, Parameter]
    helpers: Mapping[str, syntax.Function]
    numbers: str = FLOAT
    names: Mapping[str, Binding] = field(default_factory=dict)
    terminals: frozenset[str] = frozenset()
    naturals: frozenset[str] = frozenset()
    calling: tuple[str, ...] = ()
    depth: int = 0
    work: Iterator[int] = field(default_factory=count)

    def having(self, names: Mapping[str, Binding]) -> Scope:
        arguments = [each.argument for each in names.values() if each.argument]
        read = (track for each in arguments if each.kind != "child" for track in each.sizes)
        return replace(self, names={**self.names, **names}, terminals=self.terminals.union(read))

    def counting(self, name: str, low: Expr) -> Scope:
        """With a variable that runs from `low` up."""
        naturals = self.naturals | {name} if type_rules.is_natural(low, self.naturals) else None
        inner = self.having({name: Binding(Var(name))})
        return replace(inner, naturals=naturals or self.naturals)

    def fresh_name(self) -> str:
        return f"fresh.{next(self.work)}"

    def type_of(self, parameter: Parameter) -> str:
        return self.numbers if parameter.kind in ("number", "matrix") else parameter.kind

    def value(self, node: Node) -> Expr:
        """One value. The name of a track is refused where it looks like the rule's own symbol."""
        return self._value_of(self.binding(node), node)

    def _value_of(self, binding: Binding, node: Node) -> Expr:
        value = self.whole_of(binding, node)
        for track in self.terminals if node.kind == "name" else ():
            if value == self._track(track):
                problem = f"{node.value!r} is a whole track, not the part that this rule reads"
                hint = f"name the argument, as in f(a={track}) if a == ...; or write {track}[:]"
                raise node.location.error(problem, hint)
        return value

    def whole(self, node: Node) -> Expr:
        """A value to measure, index or search, which may well be a whole track."""
        return self.whole_of(self.binding(node), node)

    def whole_of(self, binding: Binding, node: Node) -> Expr:
        """The same for a node whose binding is at hand."""
        if binding.value is not None:
            return binding.value
        if binding.mapping:
            problem = f"wrong type: {node.location.text!r} is a dict, not one value"
            raise node.location.error(problem, "write d[key], key in d or d.get(key, default)")
        if binding.array:
            problem = f"wrong type: {node.location.text!r} is not one value"
            raise node.location.error(problem, f"it needs {binding.axes} more index(es)")
        if not binding.argument:
            problem = f"the branches above do not all give {node.location.text!r} a value"
            raise node.location.error(problem, "assign it before the 'if', and keep to one type")
        hint = "a guard or an index sees only len, start and end of a nonterminal"
        raise node.location.error(f"the value of {node.location.text!r} is not known here", hint)

    def integer(self, node: Node) -> Expr:
        return type_rules.number(replace(self, numbers=INT).value(node), node.location, INT)

    def condition(self, node: Node) -> Expr:
        if node.kind in ("and", "or"):
            return (all_of if node.kind == "and" else any_of)(map(self.condition, node.children))
        return type_rules.truth(self.value(node), node.location)

    def binding(self, node: Node) -> Binding:
        work = next(self.work)
        if node.kind == "name":
            return self._name(node.value, node.location)
        inner = replace(self, depth=self.depth + 1)
        found = None if self.depth > limits.NESTING else _LOWERINGS[node.kind](inner, node)
        if isinstance(found, Binding):
            return found
        if found is None or found.depth > 2 * limits.NESTING:
            problem = f"this expression is nested deeper than the limit of {limits.NESTING}"
            raise node.location.error(problem, "helpers count as if they were written out")
        if max(found.size, work) > limits.EXPRESSION_NODES:
            problem = f"the expressions pass the limit of {limits.EXPRESSION_NODES:,} operations"
            raise node.location.error(problem, "helpers count as if they were written out")
        return Binding(found)

    def is_array(self, node: Node) -> bool:
        """Whether a node names an array parameter, or a part of one."""
        while node.kind in ("index", "slice"):
            node = node.children[0]
        return node.kind == "name" and self.binding(node).array is not None

    def slice_bounds(self, node: Node) -> tuple[Expr | None, Expr | None]:
        given = map(self.integer, node.children[1:])
        start, end = (next(given) if present else None for present in node.value)
        return start, end

    def _track(self, name: str) -> Expr:
        return read_track(name, self.tracks[name], ZERO, Extent(name))

    def _name(self, name: str, where: Location) -> Binding:
        if name in self.names:
            return self.names[name]
        if name in self.tracks:
            return Binding(self._track(name))
        if parameter := self.parameters.get(name):
            if parameter.kind == "dict":
                return Binding(None, mapping=parameter)
            if parameter.rank or parameter.kind == "matrix":
                return Binding(None, array=parameter)
            return Binding(Param(name, self.type_of(parameter)))
        if name in CONSTANTS:
            return Binding(CONSTANTS[name])
        known = [*self.names, *self.tracks, *self.parameters, *CONSTANTS]
        hint = "declare it with 'param', or label an argument, as in f(a=x); text takes quotes"
        raise where.error(unknown("name", name, known), hint)

    def _values(self, node: Node) -> list[Expr]:
        return [self.value(child) for child in node.children]

    def _conditional(self, node: Node) -> Expr:
        then, test, otherwise = node.children
        cases = [self.value(then), self.value(otherwise)]
        return choose(
            self.condition(test), *type_rules.unify(cases, "this condition", node.location)
        )

    def _junction(self, node: Node) -> Expr:
        operands = type_rules.unify(self._values(node), f"this '{node.kind}'", node.location)
        if operands[0].type == BOOL:
            return all_of(operands) if node.kind == "and" else any_of(operands)
        result = operands.pop()
        for operand in reversed(operands):
            cases = (result, operand) if node.kind == "and" else (operand, result)
            result = choose(type_rules.truth(operand, node.location), *cases)
        return result

    def _compare(self, node: Node) -> Expr:
        tests, where = [], node.location
        for operator, (left, right) in zip(node.value, pairwise(node.children), strict=True):
            if operator in ("in", "not in"):
                found = loops.membership(self, self.value(left), right, where)
                tests.append(found if operator == "in" else ops.NOT(found))
            else:
                sides = self.value(left), self.value(right)
                tests.append(loops.comparison(self, operator, *sides, where))
        return all_of(tests)

    def _binary(self, node: Node) -> Expr:
        left, right = self._values(node)
        if node.value in ("<<", ">>"):
            right = type_rules.shift_count(right, self.naturals, node.location)
        return type_rules.arithmetic(node.value, left, right, node.location)

    def _unary(self, node: Node) -> Expr:
        if node.value == "~":
            return type_rules.applied(ops.INVERT, self._values(node), node.location)
        operate = type_rules.negative if node.value == "-" else type_rules.number
        return operate(self.value(node.children[0]), node.location)

    def _tuple(self, node: Node) -> Expr:
        members = self._values(node)
        return make_tuple(members)

    def _index(self, node: Node) -> Expr | Binding:
        (whole, *indexes), where = node.children, node.location
        part = self.binding(whole)
        if part.mapping:
            return dicts.lookup(self, part.mapping, node)
        has_vectors = part.value is not None and str(part.value.type).endswith("[][]")
        array, needed = part.array, part.axes or 1 + has_vectors
        if len(indexes) > needed:
            problem = f"{whole.location.text!r} takes {needed} index(es), not {len(indexes)}"
            raise where.error(problem, "an array with two axes is declared as int[,]")
        if array is None:
            subject = self.whole_of(part, whole)
            is_track = (
                whole.kind == "name" and whole.value in self.tracks.keys() - self.names.keys()
            )
            for index in map(self.integer, indexes):
                place = index if is_track else type_rules.from_end(subject, index, where)
                subject, is_track = type_rules.subscript(subject, place, where), False
            return subject
        taken = part.taken + tuple(
            self._symbol(index)
            if array.kind == "matrix"
            else type_rules.checked(self.integer(index), Extent(array.name, axis), where)
            for axis, index in enumerate(indexes, len(part.taken))
        )
        if len(indexes) < needed:
            return part._replace(taken=taken)
        if array.kind == "matrix":
            return Lookup(array.name, self.numbers, taken, where)
        return Element(array.name, self.type_of(array), taken)

    def _symbol(self, node: Node) -> Expr:
        symbol = self.value(node)
        if symbol.type not in (TEXT, TOKEN):
            hint = "for numbers, declare an array such as int[,]"
            raise node.location.error("wrong type: a matrix is indexed by symbols", hint)
        return type_rules.folded(symbol, "text", self.tracks) if symbol.type == TEXT else symbol

    def _slice(self, node: Node) -> Expr:
        if self.is_array(node):
            hint = "run over it, as in sum(w[i:j]) or max(v for v in w[i:j])"
            raise node.location.error("wrong type: a slice of an array is not one value", hint)
        return type_rules.sliced(
            self.whole(node.children[0]), *self.slice_bounds(node), node.location
        )

    def _call(self, node: Node) -> Expr | Binding:
        name, where = node.value
        if name in self.helpers:
            return self._inline(self.helpers[name], node)
        if name not in FUNCTIONS:
            hint = f"define it with 'def {name}(...) = ...'"
            raise where.error(unknown("function", name, [*self.helpers, *FUNCTIONS]), hint)
        function, fewest, most = FUNCTIONS[name]
        _check_arity(node, fewest, most)
        return function(self, node)

    def _inline(self, helper: syntax.Function, node: Node) -> Expr | Binding:
        name = helper.name.text
        if name in self.calling:
            hint = "only the grammar recurses: make it a nonterminal"
            raise node.location.error(f"the helper {name!r} calls itself", hint)
        _check_arity(node, len(helper.arguments), len(helper.arguments))
        given = zip(helper.arguments, node.children, strict=True)
        names = {formal.text: self.binding(actual) for formal, actual in given}
        inner = replace(self, names=names, calling=(*self.calling, name))
        result = inner.binding(helper.body)
        return result if result.mapping else inner._value_of(result, helper.body).as_body_of(name)


def _check_arity(call: Node, fewest: int, most: int) -> None:
    if not fewest <= len(call.children) <= most:
        wanted = str(fewest) if fewest == most else f"{fewest} to {most}"
        problem = f"{call.value.text!r} takes {wanted} argument(s), not {len(call.children)}"
        raise call.location.error(problem, "check the call against the definition")


_LOWERINGS: dict[str, Callable[[Scope, Node], Expr | Binding]] = {
    "constant": lambda _, node: Const(node.value),
    "conditional": Scope._conditional,
    "and": Scope._junction,
    "or": Scope._junction,
    "not": lambda scope, node: ops.NOT(scope.condition(node.children[0])),
    "compare": Scope._compare,
    "binary": Scope._binary,
    "unary": Scope._unary,
    "tuple": Scope._tuple,
    "index": Scope._index,
    "slice": Scope._slice,
    "over": loops.generator,
    "call": Scope._call,
    "block": blocks.block,
    "dict": dicts.literal,
    "get": dicts.get,
}
