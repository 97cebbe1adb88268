"""Writes the function that lists the values which pass a guard, for one key."""

from collections.abc import Sequence
from contextlib import ExitStack

from adp.codegen.cython.module import Function, kind
from adp.codegen.cython.reductions import quantifier
from adp.codegen.cython.scalars import limits, operand, scalar
from adp.codegen.ir.loops import ForListed
from adp.ir import operations as ops
from adp.ir.expressions import Expr, variables
from adp.ir.linear import linear


def list_function(outer: Function, listed: ForListed) -> str:
    """The name of a function of the keys, which gives NULL after a fault."""
    module, names = outer.module, [name for name, _ in listed.keys]
    name = module.identifier(("list", *names, listed.loops, listed.weights), "passing")
    if module.defines(name):
        return name
    keys = [module.identifier(("var", each), each) for each in names]
    key = f"job, {module.memo_owner()}, {', '.join([*keys, '0', '0'][:2])}"
    formal = ", ".join(f"int64_t {each}" for each in keys)
    make = module.identifier((name, "make"), "list_passing")
    with module.function("Slot *", make, formal, inline=False) as f:
        f.site = outer.site
        f.assign("words", "Slot *", "new_words(job)")
        _write_entries(f, listed)
        f.line(f"return keep_words({key}, words)")
    with module.function("Slot *", name, formal) as f:
        f.assign("words", "Slot *", f"<Slot *>recall({key})")
        f.line(f"return words if words != NULL else {make}({', '.join(['job', *keys])})")
    return name


def _write_entries(f: Function, listed: ForListed) -> None:
    loops = listed.loops
    with ExitStack() as blocks:
        for span, conditions in zip((None, *loops.spans), loops.conditions, strict=True):
            if span:
                values = "range({}, {})".format(*limits(f, *span))
                blocks.enter_context(f.block(f"for {f.variable(span.variable)} in {values}"))
                stops = ["spent(job, 1)", "words == NULL"]
                final = _failing_for_good(conditions, span.variable)
                conditions = tuple(each for each in conditions if each not in final)
                with f.block(f"if {' or '.join(stops + [f'not {operand(f, e)}' for e in final])}"):
                    f.line("break")
            if conditions:
                tests = " and ".join(operand(f, each) for each in conditions)
                blocks.enter_context(f.block(f"if {tests}"))
        entries = [("int", f.variable(span.variable)) for span in loops.spans]
        entries += [(kind(weight.type), scalar(f, weight)) for _, weight in listed.weights]
        f.line(f"words = grown_words(job, words, {len(entries)})")
        with f.block("if words != NULL"):
            for k, (member, value) in enumerate(entries):
                f.line(f"words[words.as_int + {k}].as_{member} = {value}")
            f.line(f"words.as_int += {len(entries)}")


def _failing_for_good(conditions: Sequence[Expr], name: str) -> list[Expr]:
    """The tests of the form `all(...)` whose range only grows with the variable."""
    found = []
    for test in conditions:
        loop = quantifier(test) if test.op is ops.EQ else None
        if loop and name not in variables(loop.args[0]):
            low, high = (linear(each).slope(name) for each in loop.args[1:])
            found += [test] * (low is not None and high is not None and low <= 0 <= high)
    return found
