"""Integer expressions as sums of atoms with whole coefficients."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from adp.ir import operations as ops
from adp.ir.builders import add, negate, subtract
from adp.ir.expressions import INT, ZERO, Const, Expr, Var, variables


class Linear(NamedTuple):
    """`constant + sum(coefficient * atom)`. An atom is any expression that is no such sum."""

    atoms: Mapping[Expr, int]
    constant: int = 0

    def __hash__(self) -> int:
        return hash((frozenset(self.atoms.items()), self.constant))

    def minus(self, other: Linear) -> Linear:
        return self.plus(other, -1)

    def plus(self, other: Linear, times: int = 1) -> Linear:
        atoms = dict(self.atoms)
        for atom, coefficient in other.atoms.items():
            atoms[atom] = atoms.get(atom, 0) + times * coefficient
        kept = {atom: coefficient for atom, coefficient in atoms.items() if coefficient}
        return Linear(kept, self.constant + times * other.constant)

    def scaled(self, times: int) -> Linear:
        atoms = {atom: times * coefficient for atom, coefficient in self.atoms.items() if times}
        return Linear(atoms, times * self.constant)

    def shifted(self, by: int) -> Linear:
        return Linear(self.atoms, self.constant + by)

    def slope(self, name: str) -> int | None:
        """The coefficient of a variable, or None where it also hides inside an atom."""
        if any(not isinstance(atom, Var) and name in variables(atom) for atom in self.atoms):
            return None
        return self.atoms.get(Var(name), 0)

    def solved_for(self, name: str) -> Linear:
        """The value of a variable with slope 1 or -1 at which the sum is zero."""
        slope = self.atoms[Var(name)]
        return self.plus(Linear({Var(name): slope}), -1).scaled(-slope)

    def expr(self) -> Expr:
        total = ZERO
        for atom, times in sorted(
            self.atoms.items(), key=lambda each: (each[1] < 0, repr(each[0]))
        ):
            term = atom if abs(times) == 1 else ops.MUL(Const(abs(times)), atom)
            if times > 0 or total != ZERO:
                total = add(total, term) if times > 0 else subtract(total, term)
            else:
                total = negate(term)
        if self.constant < 0 and total != ZERO:
            return subtract(total, Const(-self.constant))
        return add(total, Const(self.constant))


def linear(expr: Expr) -> Linear:
    if isinstance(expr, Const):
        return Linear({}, expr.value)
    if expr.op in (ops.ADD, ops.SUB):
        return linear(expr.args[0]).plus(linear(expr.args[1]), 1 if expr.op is ops.ADD else -1)
    if expr.op is ops.NEG:
        return linear(expr.args[0]).scaled(-1)
    if expr.op is ops.MUL:
        left, right = map(linear, expr.args)
        if not left.atoms or not right.atoms:
            return left.scaled(right.constant) if left.atoms else right.scaled(left.constant)
    return Linear({expr: 1})


def difference(left: Expr, right: Expr) -> Linear:
    return linear(left).plus(linear(right), -1)


def inequalities(condition: Expr) -> list[Linear] | None:
    """Sums that are all at least zero just when a comparison of integers holds."""
    if (
        condition.op not in (ops.LT, ops.LE, ops.GT, ops.GE, ops.EQ)
        or condition.args[0].type != INT
    ):
        return None
    gap = difference(*condition.args)
    if condition.op is ops.EQ:
        return [gap, gap.scaled(-1)]
    gap = gap if condition.op in (ops.GT, ops.GE) else gap.scaled(-1)
    return [gap.shifted(-1) if condition.op in (ops.GT, ops.LT) else gap]
