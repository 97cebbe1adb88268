"""Finds the guards that fix a length by saying that a run goes on as far as it can."""

from collections.abc import Sequence

from adp.ir import operations as ops
from adp.ir.builders import add
from adp.ir.expressions import INT, ONE, ZERO, Expr, Reduce, Var, rewrite, substitute
from adp.ir.linear import Linear, difference, linear


def maximal_run(guard: Expr, guards: Sequence[Expr], equations: Sequence[Linear]) -> Linear | None:
    """For `all(f(k) for k in range(n))` beside `not f(n)`, the variables of `n`.

    The `equations` are sums of variables that are zero.
    """
    loop = guard.args[0] if guard.op is ops.EQ and guard.args[1] == ZERO else None
    if not isinstance(loop, Reduce) or loop.args[0].op is not ops.IF:
        return None
    (test, *counts), (low, high) = loop.args[0].args, loop.args[1:]
    fails = test if counts == [ONE, ZERO] else ops.NOT(test)
    beyond = _canonical(substitute(fails, {loop.variable: add(high, ONE)}), equations)
    if not any(_canonical(each, equations) == beyond for each in guards):
        return None
    atoms = difference(high, low).atoms
    return Linear(atoms) if atoms and all(isinstance(each, Var) for each in atoms) else None


def _canonical(expr: Expr, equations: Sequence[Linear]) -> Expr:
    """Without checks, and with each sum of positions written in one way."""

    def change(node: Expr) -> Expr:
        if node.op is ops.CHECKED:
            return node.args[0]
        if node.type != INT:
            return node
        form = linear(node)
        for each in equations:
            pivot = max(each.atoms, key=repr)
            if abs(each.atoms[pivot]) == 1:
                form = form.plus(each, -form.atoms.get(pivot, 0) * each.atoms[pivot])
        return form.expr()

    return rewrite(expr, change)
