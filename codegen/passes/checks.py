"""Removes the checks and the conditions that a term's constraints already settle."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from adp.codegen.ir.loops import is_plain
from adp.codegen.ir.nodes import CLAMPED, LIMITED
from adp.codegen.ir.system import Cell, System, Term, is_position, number, tidy, variable
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of, choose
from adp.ir.expressions import FALSE, INT, TRUE, Const, Expr, Reduce, can_fail, variables
from adp.ir.linear import Linear, inequalities, linear
from adp.ir.polyhedra import feasible, implied, tightest


def without_checks(system: System) -> System:
    return system._replace(terms=tuple(map(simplified, system.terms)))


def simplified(term: Term) -> Term:
    """A late guard that can no longer fail becomes an early one, unless one before it can."""
    settle = _Settler([each for each in term.constraints if is_plain(each)])
    late = [each for each in map(settle, term.late_guards) if each != TRUE]
    safe = list(takewhile(lambda each: not can_fail(each), late))
    sides = list(map(settle.form, term.late_constraints))
    fragile = [each for each in sides if can_fail(each.expr())]
    sides = [*map(settle.form, term.constraints), *(each for each in sides if each not in fragile)]
    return replace(
        term,
        children=tuple(Cell(c.table, tuple(map(settle.form, c.at))) for c in term.children),
        constraints=tuple(tightest(sides)),
        late_constraints=tuple(fragile),
        guards=tuple(each for each in (*map(settle, term.guards), *safe) if each != TRUE),
        late_guards=tuple(late[len(safe) :]),
        value=settle(term.value),
        weights=tuple(map(settle, term.weights)),
    )


def unsettled(tests: Sequence[Expr], term: Term) -> tuple[Expr, ...]:
    """What is left of these tests, given the term's constraints."""
    settle = _Settler([each for each in term.constraints if is_plain(each)])
    return tuple(each for each in map(settle, tests) if each != TRUE)


def as_constraints(test: Expr) -> list[Linear] | None:
    """A comparison of sums of positions, as the constraints that mean the same."""
    found = inequalities(test)
    return found if found and all(is_position(each) and is_plain(each) for each in found) else None


class _Settler:
    def __init__(self, known: Sequence[Linear]) -> None:
        self._known = known
        self._done: dict[int, tuple[Expr, Expr]] = {}

    def __call__(self, expr: Expr) -> Expr:
        if id(expr) not in self._done:
            self._done[id(expr)] = expr, self._settled(expr) if expr.args else expr
        return self._done[id(expr)][1]

    def form(self, form: Linear) -> Linear:
        found = number(form.constant)
        for atom, times in form.atoms.items():
            keeps = atom.op in (CLAMPED, LIMITED) and variables(atom)
            found = found.plus(Linear({self(atom) if keeps else atom: times}))
        return found

    def _settled(self, expr: Expr) -> Expr:
        if isinstance(expr, Reduce):
            return self._loop(expr)
        if expr.op is ops.IF and isinstance(test := self(expr.args[0]), Const):
            return self(choose(test, *expr.args[1:]))
        args = [self(each) for each in expr.args]
        if expr.op in (ops.AND, ops.OR) and any(isinstance(each, Const) for each in args):
            # An operand that decides the whole does so only if none before it can fail.
            if Const(expr.op is ops.OR) in takewhile(lambda each: not can_fail(each), args):
                return Const(expr.op is ops.OR)
            return (all_of if expr.op is ops.AND else any_of)(args)
        if any(new is not old for new, old in zip(args, expr.args, strict=True)):
            expr = expr.with_args(args)
        if expr.op is ops.CHECKED:
            index, size = map(linear, args)
            sides = index, size.minus(index).shifted(-1)
            if all(is_position(each) and implied(each, self._known) for each in sides):
                return args[0]
        elif expr.op in (ops.MIN, ops.MAX) and expr.type == INT:
            gap = linear(args[0]).minus(linear(args[1])).scaled(1 if expr.op is ops.MAX else -1)
            for chosen, lead in zip(args, (gap, gap.scaled(-1)), strict=True):
                if is_position(lead) and is_plain(lead) and implied(lead, self._known):
                    return chosen
        elif expr.op in ops.COMPARISONS and (sides_of_test := as_constraints(expr)):
            if all(implied(each, self._known) for each in sides_of_test):
                return TRUE
            if not feasible([*self._known, *sides_of_test]):
                return FALSE
        return expr

    def _loop(self, loop: Reduce) -> Expr:
        body, low, high = loop.args[0], self(loop.args[1]), self(loop.args[2])
        counter = variable(loop.variable)
        sides = counter.minus(linear(low)), linear(high).minus(counter)
        inside = _Settler([*self._known, *(e for e in sides if is_position(e) and is_plain(e))])
        return loop.with_args([tidy(inside(body)), low, high])
