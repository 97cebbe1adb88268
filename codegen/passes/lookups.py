"""Reads an index that comes from the data once, and not again for each bound, address and rule."""

from collections.abc import Sequence
from dataclasses import replace

from adp.codegen.ir.loops import Apply, Body, Let, When, holds, nest, statements, when
from adp.codegen.ir.nodes import CLAMPED
from adp.codegen.ir.system import Cell, Term, variable
from adp.ir import operations as ops
from adp.ir.expressions import Expr, Var, variables
from adp.ir.linear import Linear


def looking_up_once(
    term: Term, order: Sequence[str], context: Sequence[Linear], in_order: tuple[Expr, ...] = ()
) -> Body:
    """The loops of `scalar_term`. Each lookup is named where a late constraint first needs it.

    It needs no clamping, since it stands alone in the comparisons with the ends of its range.
    """
    names: dict[Expr, str] = {}

    def named(form: Linear) -> Linear:
        for atom in (each for each in names if each in form.atoms):
            form = form.plus(variable(names[atom]).minus(Linear({atom: 1})), form.atoms[atom])
        return form

    def comparison(form: Linear) -> Expr:
        for name in (each for each in reversed(names.values()) if form.slope(each) in (1, -1)):
            op = ops.GE if form.slope(name) == 1 else ops.LE
            return op(Var(name), form.solved_for(name).expr())
        return holds(form)

    def inside(tests: Sequence[Linear]) -> Body:
        if not tests:
            children = tuple(Cell(each.table, tuple(map(named, each.at))) for each in term.children)
            return (Apply(replace(term, children=children), in_order),)
        for atom, times in tests[0].atoms.items():
            if atom.op is CLAMPED and variables(atom) and abs(times) == 1 and atom not in names:
                name = names[atom] = f"lookup.{len(names)}"
                return (Let((), inside(tests), name, atom.args[0]),)
        return when([comparison(named(tests[0]))], inside(tests[1:]))

    loops = nest(order, term.constraints, context, term.guards)
    return loops.around(inside(term.late_constraints))


def sharing_lookups(body: Body) -> Body:
    """Joins neighbouring statements that begin with the same tests and lookups."""
    return _joined(body) if any(isinstance(each, Let) for each in statements(body)) else body


def _joined(body: Body) -> Body:
    found = list(body[:1])
    for each in body[1:]:
        last = found[-1]
        if (
            isinstance(each, When)
            and isinstance(last, When)
            and replace(each, body=()) == replace(last, body=())
        ):
            found[-1] = replace(last, body=_joined(last.body + each.body))
        else:
            found.append(each)
    return tuple(found)
