"""Turns the block of a helper into one expression."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from adp.analysis.resolution import type_rules
from adp.analysis.resolution.bindings import Binding
from adp.ir import operations as ops
from adp.ir.builders import all_of, choose, common_type, convert, member
from adp.ir.expressions import TRUE, ZERO, Expr
from adp.language.syntax import Name, Node

if TYPE_CHECKING:
    from adp.analysis.resolution.scope import Scope


class _Outcome(NamedTuple):
    """The first of the `returns` whose condition holds gives the value.

    `rest` has the names in sight if none holds. It is None where one always does.
    """

    returns: list[tuple[Expr, Expr]]
    rest: Scope | None


def block(scope: Scope, node: Node) -> Expr:
    returns, rest = _run(scope, node.children)
    if rest is not None:
        hint = "end the block with 'return', or add an 'else' that returns"
        raise node.location.error("the helper can end without returning a value", hint)
    conditions, values = zip(*returns, strict=True)
    *earlier, result = type_rules.unify(values, "this helper", node.location)
    for condition, value in reversed(list(zip(conditions, earlier, strict=False))):
        result = choose(condition, value, result)
    return result


def unpacked(names: Sequence[Name], binding: Binding) -> dict[str, Binding]:
    """One name takes the whole, and several take the members of a tuple."""
    if len(names) == 1:
        return {names[0].text: binding}
    whole = binding.value
    if whole is None or not isinstance(whole.type, tuple) or len(whole.type) != len(names):
        problem = f"wrong type: these {len(names)} names need a tuple of {len(names)} values"
        raise names[0].location.error(problem, "write 'a, b = 1, 2' or 'for p, q in zip(a, b)'")
    return {name.text: Binding(member(whole, k)) for k, name in enumerate(names)}


def _run(scope: Scope, statements: Sequence[Node]) -> _Outcome:
    returns: list[tuple[Expr, Expr]] = []
    rest: Scope | None = scope
    for statement in statements:
        if rest is None:
            hint = "remove it, or put the 'return' above it under an 'if'"
            raise statement.location.error("this line is never reached", hint)
        if statement.kind == "assignment":
            rest = rest.having(unpacked(statement.value, rest.binding(statement.children[0])))
        elif statement.kind == "result":
            returns.append((TRUE, rest.value(statement.children[0])))
            rest = None
        else:
            more, rest = _branch(rest, statement.children)
            returns += more
    return _Outcome(returns, rest)


def _branch(scope: Scope, parts: Sequence[Node]) -> _Outcome:
    """`parts` has each test with its block, and then the block of any `else`."""
    cases = [
        (scope.condition(test), _run(scope, body.children))
        for test, body in zip(parts[::2], parts[1::2], strict=False)
    ]
    outcome = _run(scope, parts[-1].children if len(parts) % 2 else ())
    for test, then in reversed(cases):
        returns = [(all_of([test, condition]), value) for condition, value in then.returns]
        if then.rest is None:
            outcome = _Outcome(returns + outcome.returns, outcome.rest)
            continue
        returns += [(all_of([ops.NOT(test), c]), value) for c, value in outcome.returns]
        rest = then.rest if outcome.rest is None else _joined(test, then.rest, outcome.rest)
        outcome = _Outcome(returns, rest)
    return outcome


def _joined(test: Expr, then: Scope, otherwise: Scope) -> Scope:
    """The names in sight after two branches."""
    names = {}
    for name in {**then.names, **otherwise.names}:
        first, second = (each.names.get(name, Binding(None)) for each in (then, otherwise))
        a, b = first.value, second.value
        if first == second:
            names[name] = first
        elif a and b and (common := common_type(a.type, b.type)):
            names[name] = Binding(_either(test, convert(a, common), convert(b, common)))
        else:
            names[name] = Binding(None)
    return then.having(names)


def _either(test: Expr, then: Expr, otherwise: Expr) -> Expr:
    """Writes what two sums begin with only once, so that a row of `if c: e += w` stays a sum."""
    if then == otherwise:
        return then
    if _beginnings(then) & _beginnings(otherwise):
        zero = convert(ZERO, then.type)
        if then.size >= otherwise.size:
            start = _either(test, then.args[0], otherwise)
            return then.with_args([start, choose(test, then.args[1], zero)])
        start = _either(test, then, otherwise.args[0])
        return otherwise.with_args([start, choose(test, zero, otherwise.args[1])])
    return choose(test, then, otherwise)


def _beginnings(total: Expr) -> set[Expr]:
    """A sum, and each shorter sum that it begins with."""
    found = {total}
    while total.op in (ops.ADD, ops.SUB):
        found.add(total := total.args[0])
    return found
