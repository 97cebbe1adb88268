"""Loops inside expressions: `sum`, `min`, `max`, `any`, `all` and `in` over a run of values."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from adp.analysis.resolution import blocks, dicts, type_rules
from adp.analysis.resolution.bindings import Binding, read_track
from adp.ir import operations as ops
from adp.ir.builders import add, all_of, choose, convert, make_tuple, subtract
from adp.ir.expressions import (
    BOOL,
    FALSE,
    INT,
    ONE,
    TRUE,
    ZERO,
    Const,
    Element,
    Expr,
    Extent,
    Reduce,
    Region,
    Shown,
    Var,
    is_vector,
    substitute,
    walk,
)
from adp.language.diagnostics import Location
from adp.language.syntax import Node

if TYPE_CHECKING:
    from adp.analysis.resolution.scope import Scope

REDUCTIONS = ("sum", "min", "max", "any", "all")


class Run(NamedTuple):
    """The values `at(k)`, for `k` from `low` to `high`, both included."""

    low: Expr
    high: Expr
    at: Callable[[Expr], Expr] = lambda position: position


def is_range(scope: Scope, node: Node) -> bool:
    """Whether a node is `low..high` or a call of `range`."""
    return node.kind == "interval" or _calls(scope, node, "range")


def _calls(scope: Scope, node: Node, function: str) -> bool:
    return node.kind == "call" and node.value.text == function and function not in scope.helpers


def run_of(scope: Scope, node: Node) -> Run:
    """The values of a range, an array's row, a region, a vector, a text, a tuple or a `zip`."""
    if _calls(scope, node, "zip") and node.children:
        return _zipped([run_of(scope, each) for each in node.children])
    if is_range(scope, node):
        return _int_range(scope, node)
    if node.kind == "slice" and scope.is_array(node.children[0]):
        row = _row(scope, node.children[0])
        start, end = type_rules.slice_ends(
            add(row.high, ONE), *scope.slice_bounds(node), node.location
        )
        return Run(start, _before(end), row.at)
    if scope.is_array(node):
        return _row(scope, node)
    return _parts(scope, scope.whole(node), node.location)


def _parts(scope: Scope, whole: Expr, where: Location) -> Run:
    region = whole.args[0] if isinstance(whole, Shown) else whole
    if isinstance(region, Region):
        name, kind = region.name, scope.tracks[region.name]
        return Run(region.args[0], _before(region.args[1]), lambda k: read_track(name, kind, k))
    last = _before(type_rules.length(whole, where))
    if is_vector(whole):
        return Run(ZERO, last, lambda k: type_rules.entry(whole, k))
    return Run(ZERO, last, lambda k: type_rules.subscript(whole, k, where))


def _zipped(runs: list[Run]) -> Run:
    """It ends with the shortest."""
    last = reduce(ops.MIN, dict.fromkeys(subtract(each.high, each.low) for each in runs))
    return Run(ZERO, last, lambda k: make_tuple([each.at(add(each.low, k)) for each in runs]))


def _before(end: Expr) -> Expr:
    return Const(end.value - 1) if isinstance(end, Const) else add(end, Const(-1))


def _int_range(scope: Scope, node: Node) -> Run:
    bounds = [scope.integer(child) for child in node.children]
    if node.kind == "interval":
        return Run(bounds[0], bounds[1])
    if len(bounds) not in (1, 2):
        hint = "for a step, multiply the variable or add an 'if'"
        raise node.location.error(f"'range' takes 1 or 2 arguments, not {len(bounds)}", hint)
    return Run(bounds[0] if bounds[1:] else ZERO, _before(bounds[-1]))


def _row(scope: Scope, node: Node) -> Run:
    binding = scope.binding(node)
    array, taken = binding.array, binding.taken
    if array is None or binding.axes != 1 or array.kind == "matrix":
        hint = "only one row of an array can be run over, as in sum(table[k])"
        raise node.location.error(f"wrong type: {node.location.text!r} is no row of numbers", hint)
    last = _before(Extent(array.name, len(taken)))
    return Run(ZERO, last, lambda k: Element(array.name, scope.type_of(array), (*taken, k)))


def reduced(
    scope: Scope, function: str, run: Run, body: Callable[[Expr], Expr], where: Location
) -> Expr:
    """One of `REDUCTIONS` over `body` of each value."""
    provisional = scope.fresh_name()
    each = body(run.at(Var(provisional)))
    if function in ("any", "all"):
        cases = (ONE, ZERO) if function == "any" else (ZERO, ONE)
        each = choose(type_rules.truth(each, where), *cases)
    each = type_rules.number(each, where)
    # A loop holds more loops than any inside it, so this name hides none of theirs.
    name = f"k.over{sum(isinstance(node, Reduce) for node in walk(each))}"
    parts = (substitute(each, {provisional: Var(name)}), run.low, run.high)
    if function not in ("any", "all"):
        return Reduce(function, name, *parts, where)
    found = Reduce("sum", name, *parts, where)
    return (ops.NE if function == "any" else ops.EQ)(found, ZERO)


def generator(scope: Scope, node: Node) -> Expr:
    """`function(body for name in source if test)`."""
    (function, *names), (body, source, *test) = node.value, node.children
    if function.text not in REDUCTIONS:
        hint = "write sum(w[k] for k in 0..n)"
        raise function.location.error("only sum, min, max, any and all run over a range", hint)
    if test and function.text in ("min", "max"):
        hint = "write the condition in the value, as in min(v if v > 0 else inf for v in r)"
        raise test[0].location.error(f"{function.text} takes no 'if' after its 'for'", hint)

    def each(value: Expr) -> Expr:
        inner = scope.having(blocks.unpacked(names, Binding(value)))
        if function.text in ("any", "all"):
            counted, otherwise = inner.condition(body), TRUE if function.text == "all" else FALSE
        else:
            counted = type_rules.number(inner.value(body), body.location)
            otherwise = convert(ZERO, counted.type)
        return choose(inner.condition(test[0]) if test else TRUE, counted, otherwise)

    return reduced(scope, function.text, run_of(scope, source), each, node.location)


def comparison(scope: Scope, operator: str, left: Expr, right: Expr, where: Location) -> Expr:
    """Vectors are equal if all their entries are. They have no order."""
    if not any(each.type in ("int[]", "float[]") and _reads_vector(each) for each in (left, right)):
        return type_rules.comparison(operator, left, right, scope.tracks, where)
    if operator not in ("==", "!=") or not all(str(e.type).endswith("[]") for e in (left, right)):
        hint = "compare entries, as in a[0] < b[0]"
        raise where.error("wrong type: a vector can only equal another vector or differ", hint)

    def equal(pair: Expr) -> Expr:
        return type_rules.comparison("==", pair.args[0], pair.args[1], scope.tracks, where)

    pairs = _zipped([_parts(scope, each, where) for each in (left, right)])
    lengths = (type_rules.length(each, where) for each in (left, right))
    same = all_of([ops.EQ(*lengths), reduced(scope, "all", pairs, equal, where)])
    return same if operator == "==" else ops.NOT(same)


def _reads_vector(expr: Expr) -> bool:
    return is_vector(expr) or any(_reads_vector(e) for e in expr.args if e.type == expr.type)


def membership(scope: Scope, item: Expr, node: Node, where: Location) -> Expr:
    """`item in node`."""
    if is_range(scope, node) and item.type in (BOOL, INT):
        run, item = run_of(scope, node), type_rules.number(item, where)
        return all_of([ops.LE(run.low, item), ops.LE(item, run.high)])
    if not (is_range(scope, node) or scope.is_array(node) or _calls(scope, node, "zip")):
        binding = scope.binding(node)
        if binding.mapping:
            return dicts.contains(scope, binding.mapping, item, where)
        whole = scope.whole_of(binding, node)
        if not (isinstance(whole.type, str) and whole.type.endswith("[]")):
            return type_rules.membership(item, whole, scope.tracks, where)

    def equal(value: Expr) -> Expr:
        return comparison(scope, "==", item, value, where)

    return reduced(scope, "any", run_of(scope, node), equal, where)
