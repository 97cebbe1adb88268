"""Reads an index that comes from the data once, and not again for each bound and address."""

from collections.abc import Sequence
from dataclasses import replace

from adp.codegen.ir.loops import Apply, Body, Let, holds, nest, when
from adp.codegen.ir.system import Cell, Term, variable
from adp.ir.expressions import Expr
from adp.ir.linear import Linear


def looking_up_once(
    term: Term, order: Sequence[str], context: Sequence[Linear], in_order: tuple[Expr, ...] = ()
) -> Body:
    """The loops of `scalar_term`. Each lookup is named where a late constraint first needs it."""
    names: dict[Expr, str] = {}

    def named(form: Linear) -> Linear:
        for atom in form.atoms.keys() & names.keys():
            form = form.plus(variable(names[atom]).minus(Linear({atom: 1})), form.atoms[atom])
        return form

    def inside(tests: Sequence[Linear]) -> Body:
        if not tests:
            children = tuple(Cell(each.table, tuple(map(named, each.at))) for each in term.children)
            return (Apply(replace(term, children=children), in_order),)
        for atom in (each for each in tests[0].atoms if each.args and each not in names):
            name = names[atom] = f"lookup.{len(names)}"
            return (Let((), inside(tests), name, atom),)
        return when([holds(named(tests[0]))], inside(tests[1:]))

    loops = nest(order, term.constraints, context, term.guards)
    return loops.around(inside(term.late_constraints))
