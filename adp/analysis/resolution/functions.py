"""The functions that every grammar knows."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from adp.analysis.resolution import dicts, loops, type_rules
from adp.analysis.resolution.bindings import Binding
from adp.ir import operations as ops
from adp.ir.builders import convert, member, subtract
from adp.ir.expressions import FLOAT, INT, TEXT, Const, Expr, Extent, Region, Var, is_vector
from adp.ir.recurrence import Argument
from adp.language import limits
from adp.language.syntax import Node
from adp.suggestions import unknown

if TYPE_CHECKING:
    from adp.analysis.resolution.scope import Scope


def _position(scope: Scope, call: Node) -> Expr:
    function, subject = call.value.text, call.children[0]
    binding = scope.binding(subject)
    if function == "len" and (size := _size(binding, call)):
        return size
    if binding.argument and binding.argument.kind != "value":
        start, end = map(Var, binding.argument.cuts[_track(scope, call, binding.argument)])
        return {"start": start, "end": end, "len": subtract(end, start)}[function]
    if function == "len" and binding.array and binding.array.rank:
        return Extent(binding.array.name, len(binding.taken) + _axis(call, binding.axes))
    if function != "len" or len(call.children) > 1:
        hint = f"label a symbol, a region or a nonterminal, as in f(a=x) if {function}(a) > 0"
        problem = f"{subject.location.text!r} is no argument that covers input"
        raise subject.location.error(problem, hint)
    return type_rules.length(scope.whole(subject), call.location)


def _size(binding: Binding, call: Node) -> Expr | None:
    """The length of a dict or of a vector, or the width of a run of vectors."""
    mapping, value, last = binding.mapping, binding.value, call.children[-1]
    if len(call.children) == 1:
        if mapping:
            return dicts.size_of(mapping)
        return type_rules.length(value, call.location) if value and is_vector(value) else None
    if isinstance(value, Region) and str(value.type).endswith("[][]") and last.kind != "name":
        return Extent(value.name, 1) if _axis(call, 2) else type_rules.length(value, call.location)
    return None


def _axis(call: Node, axes: int) -> int:
    array = call.children[0].location.text
    axis = call.children[1].value if len(call.children) == 2 else 0
    if type(axis) is not int or axis >= axes:
        hint = f"write len({array}, k) with a number k from 0 to {axes - 1}"
        raise call.location.error(f"{array!r} has no such axis", hint)
    return axis


def _track(scope: Scope, call: Node, argument: Argument) -> str:
    subject = call.children[0].location.text
    if len(call.children) == 2:
        named = call.children[1].location
        if named.text not in argument.cuts:
            hint = "name a track that this rule's nonterminal spans"
            raise named.error(unknown("track", named.text, argument.cuts), hint)
        return named.text
    tracks = list(argument.sizes or argument.cuts)
    if len(tracks) != 1:
        example = f"{call.value.text}({subject}, {next(iter(tracks or scope.tracks), 'x')})"
        problem = f"{subject!r} spans {len(tracks)} tracks"
        raise call.location.error(problem, f"name the track, as in {example}")
    return tracks[0]


def _reduce(scope: Scope, call: Node) -> Expr:
    function, where = call.value.text, call.location
    operands = _operands(scope, call)
    if operands and function in ("min", "max"):
        return type_rules.extreme(function, operands, where)
    if operands and function == "sum":
        numbers = (type_rules.number(each, where) for each in operands)
        return reduce(lambda a, b: type_rules.arithmetic("+", a, b, where), numbers)
    run = loops.run_of(scope, call.children[0])
    return loops.reduced(scope, function, run, lambda value: value, where)


def _operands(scope: Scope, call: Node) -> list[Expr]:
    """The values that a call lists, by themselves or in a tuple. A longer run gives none."""
    first, *more = call.children
    if more:
        return [scope.value(each) for each in call.children]
    if scope.is_array(first) or loops.is_range(scope, first):
        return []
    whole = scope.whole(first)
    return [member(whole, k) for k in range(len(whole.type) * isinstance(whole.type, tuple))]


def _numbers(scope: Scope, call: Node) -> list[Expr]:
    return [type_rules.number(scope.value(child), child.location) for child in call.children]


def _reals(scope: Scope, call: Node) -> list[Expr]:
    """Inside these calls, a matrix or a `number` may hold fractions even in an int algebra."""
    return [convert(each, FLOAT) for each in _numbers(replace(scope, numbers=FLOAT), call)]


def _from_table(scope: Scope, call: Node) -> Expr:
    op = ops.spelled(call.value.text)
    assert op is not None, "only functions of the table lead here"
    operands = (_reals if op.takes == FLOAT else _numbers)(scope, call)
    return type_rules.applied(op, operands, call.location)


def _logarithm(scope: Scope, call: Node) -> Expr:
    value, *base = (ops.LOG(each, at=call.location) for each in _reals(scope, call))
    return type_rules.arithmetic("/", value, base[0], call.location) if base else value


def _float(scope: Scope, call: Node) -> Expr:
    spelled = call.children[0]
    if spelled.kind == "constant" and spelled.value in ("inf", "-inf"):
        return Const(math.inf if spelled.value == "inf" else -math.inf)
    return _reals(scope, call)[0]


def _rounded(scope: Scope, call: Node) -> Expr:
    function, where = call.value.text, call.location
    (operand,) = _numbers(replace(scope, numbers=FLOAT), call)
    if operand.type == INT:
        return operand
    if function in ("int", "round"):
        return (ops.TRUNCATE if function == "int" else ops.ROUND)(operand, at=where)
    signed = operand if function == "floor" else type_rules.negative(operand, where)
    floor = ops.TRUNCATE(type_rules.arithmetic("//", signed, Const(1.0), where), at=where)
    return floor if function == "floor" else type_rules.negative(floor, where)


def _power(scope: Scope, call: Node) -> Expr:
    base, exponent = _numbers(scope, call)
    return type_rules.arithmetic("**", base, exponent, call.location)


def _code(scope: Scope, call: Node) -> Expr:
    letter = scope.value(call.children[0])
    if letter.type != TEXT:
        raise call.location.error("wrong type: ord takes one letter", "check the argument")
    if isinstance(letter, Const) and len(letter.value) == 1:
        return Const(ord(letter.value))
    return ops.ORD(letter, at=call.location)


def _letter(scope: Scope, call: Node) -> Expr:
    return ops.CHR(scope.integer(call.children[0]), at=call.location)


def _misplaced_run(_: Scope, call: Node) -> Expr:
    run = f"a {call.value.text}"
    raise call.location.error(f"{run} is no value", f"{run} stands only after 'in'")


# Each stands with the fewest and the most arguments that it takes.
FUNCTIONS: dict[str, tuple[Callable[[Scope, Node], Expr], int, int]] = {
    **{
        op.spelling: (_from_table, op.arity, op.arity)
        for op in ops.OPERATIONS
        if op.spelling.isidentifier()
    },
    **dict.fromkeys(("len", "start", "end"), (_position, 1, 2)),
    **dict.fromkeys(("min", "max"), (_reduce, 1, limits.NESTING)),
    **dict.fromkeys(("sum", "any", "all"), (_reduce, 1, 1)),
    "log": (_logarithm, 1, 2),
    "pow": (_power, 2, 2),
    **dict.fromkeys(("int", "round", "floor", "ceil"), (_rounded, 1, 1)),
    "float": (_float, 1, 1),
    "bool": (lambda scope, call: scope.condition(call.children[0]), 1, 1),
    "str": (lambda scope, call: ops.STR(scope.value(call.children[0])), 1, 1),
    "ord": (_code, 1, 1),
    "chr": (_letter, 1, 1),
    "range": (_misplaced_run, 1, 3),
    "zip": (_misplaced_run, 1, limits.ARGUMENTS),
}
