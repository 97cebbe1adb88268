"""Reads weights that lie evenly spaced in an array, with a check at either end of the run only."""

from __future__ import annotations

from typing import NamedTuple

from adp.codegen.cython.module import Function
from adp.codegen.cython.scalars import element_address, scalar
from adp.codegen.ir.nodes import Leaf
from adp.codegen.ir.system import is_position
from adp.ir import operations as ops
from adp.ir.builders import conjuncts
from adp.ir.expressions import FLOAT, INT, ONE, Const, Element, Expr, Var, can_fail, variables
from adp.ir.linear import linear


class ArrayRun(NamedTuple):
    """The weight `scale * element`, whose indexes move evenly with every position."""

    element: Element
    scale: Expr

    @classmethod
    def of(cls, f: Function, leaf: Leaf) -> ArrayRun | None:
        expr, scale = leaf.args[0], ONE
        if expr.op is ops.NEG:
            expr, scale = expr.args[0], Const(-1)
        elif expr.op is ops.MUL and expr.type == FLOAT:
            scale, expr = sorted(expr.args, key=lambda each: bool(variables(each)))
        expr = expr.args[0] if expr.op is ops.TO_FLOAT else expr
        if leaf.role != "weight" or not isinstance(expr, Element) or expr.name in f.module.tracks:
            return None
        places = (each.args[0] if each.op is ops.CHECKED else each for each in expr.args)
        is_steady = not (variables(scale) or can_fail(scale))
        return cls(expr, scale) if is_steady and all(map(_is_even, places)) else None

    def address(self, f: Function) -> str:
        return "&{}[{}]".format(*element_address(f, self.element))

    def begin(self, f: Function) -> str:
        """Notes where the run begins, while its variable is at the first place."""
        kind = "double" if self.element.type == FLOAT else "int64_t"
        return f.assign(f"first_{kind}", f"{kind} *", self.address(f))

    def finish(self, f: Function, first: str, out: str, count: str) -> None:
        """Reads the run, once its variable is at the last place."""
        f.line(
            f"weigh_run(job, {out}, {first}, {self.address(f)}, {count}, {scalar(f, self.scale)})"
        )


def is_convex(condition: Expr) -> bool:
    """Whether a condition holds between any two places where it does."""
    return all(
        test.op in (ops.LT, ops.LE, ops.GT, ops.GE) and all(map(_is_even, test.args))
        for test in conjuncts(condition)
    )


def _is_even(expr: Expr) -> bool:
    if expr.type != INT:
        return False
    form = linear(expr)
    return is_position(form) and all(isinstance(a, Var) or not variables(a) for a in form.atoms)
