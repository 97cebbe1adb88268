"""Writes the statements that add a step's slopes to the arrays of a gradient."""

from adp.codegen.cython.module import Function
from adp.codegen.cython.scalars import element_address, scalar
from adp.ir import operations as ops
from adp.ir.expressions import Element, Expr, Reduce


def write_gains(f: Function, gains: Expr, share: str) -> None:
    """`gains` has the form that `Tally` describes, and `share` multiplies all of them."""
    args = gains.args
    if isinstance(gains, Reduce):
        values = f"range({scalar(f, args[1])}, {scalar(f, args[2])} + 1)"
        with f.block(f"for {f.variable(gains.variable)} in {values}"):
            with f.block("if spent(job, 1) or job.fault"):
                f.line("break")
            write_gains(f, args[0], share)
    elif gains.op is ops.IF:
        with f.block(f"if {scalar(f, args[0])}"):
            write_gains(f, args[1], share)
    elif gains.op is ops.MUL:
        product = f"{share} * ({scalar(f, args[0])})"
        write_gains(f, args[1], f.assign(f"scaled_{share}", "double", product))
    elif gains.op is ops.ADD:
        for each in args:
            write_gains(f, each, share)
    else:
        assert gains.op is ops.GAIN and isinstance(args[0], Element)
        array, offset = element_address(f, args[0])
        f.line(f"{array}[{offset}] += {share} * ({scalar(f, args[1])})")
