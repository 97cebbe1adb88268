"""Writes the function that lists the values which pass a guard, for one key."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

from adp.codegen.cython.module import Function
from adp.codegen.cython.reductions import quantifier
from adp.codegen.cython.scalars import limits, operand, scalar
from adp.codegen.ir.loops import ForListed
from adp.codegen.ir.nodes import Leaf
from adp.codegen.ir.system import form_variables
from adp.ir import operations as ops
from adp.ir.expressions import INT, Expr, Var, variables
from adp.ir.linear import difference, linear

if TYPE_CHECKING:
    from adp.codegen.cython.lanes import InLanes


def list_function(outer: Function, listed: ForListed, style: type[InLanes]) -> str:
    """The name of a function of the keys, which gives NULL after a fault."""
    module, names = outer.module, [name for name, _ in listed.keys]
    name = module.identifier(
        (*names, replace(listed, keys=(), body=(), descending=False)), "passing"
    )
    if module.defines(name):
        return name
    keys = [module.identifier(("var", each), each) for each in names]
    key = f"job, {module.memo_owner()}, {', '.join([*keys, '0', '0'][:2])}"
    formal = ", ".join(f"int64_t {each}" for each in keys)
    make = module.identifier((name, "make"), "list_passing")
    grouped = _grouped(listed)
    if grouped:
        key, formal, keys = f"job, {module.memo_owner()}, 0, 0", "", []
    with module.function("Slot *", make, formal, inline=False) as f:
        f.site = outer.site
        f.assign("words", "Slot *", "new_words(job)")
        width = _write_entries(style(f), *(grouped or (listed, ())))
        words = f"in_groups(job, words, {width})" if grouped else "words"
        f.line(f"return keep_words({key}, {words})")
    with module.function("Slot *", name, "int64_t key" if grouped else formal) as f:
        f.assign("words", "Slot *", f"<Slot *>recall({key})")
        f.line(f"words = words if words != NULL else {make}({', '.join(['job', *keys])})")
        f.line(f"return {'group_of(words, key)' if grouped else 'words'}")
    return name


def _grouped(listed: ForListed) -> tuple[ForListed, tuple[Expr]] | None:
    """If an equation gives the only key, one pass makes all lists: its loops, and that value."""
    if len(listed.keys) != 1:
        return None
    ((key, _),), loops = listed.keys, listed.loops
    tests = [each for level in loops.conditions[1:] for each in level if key in variables(each)]
    bounds = (each for span in loops.spans for each in span.bounds)
    if len(tests) != 1 or tests[0].op is not ops.EQ or tests[0].args[0].type != INT:
        return None
    gap = difference(*tests[0].args)
    others = form_variables(*bounds).union(
        *map(variables, [*listed.in_order, *(e for _, e in (*listed.indexes, *listed.weights))])
    )
    if gap.slope(key) not in (1, -1) or key in others:
        return None
    conditions = [tuple(e for e in level if key not in variables(e)) for level in loops.conditions]
    rest = replace(listed, loops=loops._replace(conditions=tuple(conditions)))
    return rest, (gap.solved_for(key).expr(),)


def _write_entries(writer: InLanes, listed: ForListed, first: Sequence[Expr]) -> int:
    """Each entry begins with the values of `first`. Gives its number of words."""
    f, loops = writer.f, listed.loops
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
        writer.require_order(listed.in_order)
        counters = (Var(span.variable) for span in loops.spans)
        numbers = [*first, *counters, *(each for _, each in listed.indexes)]
        entries = [("{}.as_int", scalar(f, each)) for each in numbers]
        entries += [("(<lane *>&{})[0]", writer.lifted(Leaf(each))) for _, each in listed.weights]
        f.line(f"words = grown_words(job, words, {len(entries)})")
        with f.block("if words != NULL"):
            for k, (form, value) in enumerate(entries):
                f.line(f"{form.format(f'words[words.as_int + {k}]')} = {value}")
            f.line(f"words.as_int += {len(entries)}")
    return len(entries)


def _failing_for_good(conditions: Sequence[Expr], name: str) -> list[Expr]:
    """The tests of the form `all(...)` whose range only grows with the variable."""
    found = []
    for test in conditions:
        loop = quantifier(test) if test.op is ops.EQ else None
        if loop and name not in variables(loop.args[0]):
            low, high = (linear(each).slope(name) for each in loop.args[1:])
            found += [test] * (low is not None and high is not None and low <= 0 <= high)
    return found
