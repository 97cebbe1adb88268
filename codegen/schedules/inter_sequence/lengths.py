"""Makes one loop nest serve several inputs, and finds on which tracks their lengths may differ."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from adp.codegen.ir.loops import Apply, Body, Compute, holds, statements
from adp.codegen.ir.nodes import JobField
from adp.codegen.ir.system import Axis, System, Table, Term
from adp.errors import NotApplicable
from adp.ir.expressions import Element, Expr, Extent, inputs_of, walk
from adp.ir.linear import Linear
from adp.ir.polyhedra import implied


def varies(expr: Expr, tracks: Collection[str]) -> bool:
    """Whether it reads the letters or the length of one of these tracks."""
    return any(name in tracks for name in inputs_of(expr))


def letters(expr: Expr, tracks: Collection[str]) -> set[Expr]:
    return {node for node in walk(expr) if isinstance(node, Element) and node.name in tracks}


def uniform(system: System, tracks: Collection[str]) -> System:
    """The same system with no loop or branch that reads a letter. Such tests become late guards."""
    if any(letters(each.expr(), tracks) for table in system.tables for each in table.domain):
        raise NotApplicable("the range of an index depends on the letters")
    children = (child for term in system.terms for child in term.children)
    if any(letters(at.expr(), tracks) for child in children for at in child.at):
        raise NotApplicable("the letters decide which cell a rule reads")

    def loosened(term: Term) -> Term:
        early, late = (
            [each for each in constraints if letters(each.expr(), tracks)]
            for constraints in (term.constraints, term.late_constraints)
        )
        guards = [each for each in term.guards if varies(each, tracks)]
        return replace(
            term,
            constraints=tuple(each for each in term.constraints if each not in early),
            late_constraints=tuple(each for each in term.late_constraints if each not in late),
            guards=tuple(each for each in term.guards if each not in guards),
            late_guards=(*map(holds, early), *guards, *map(holds, late), *term.late_guards),
        )

    return system._replace(terms=tuple(map(loosened, system.terms)))


def is_ragged(body: Body, track: str) -> bool:
    """Whether a run for a longer track computes every cell and candidate of a shorter one.

    It does if the length moves no cell, and only ever loosens a constraint.
    """
    length = Extent(track)

    def hides(form: Linear) -> bool:
        return any(length in walk(atom) for atom in form.atoms)

    def loosens(form: Linear) -> bool:
        times = form.atoms.get(length, 0)
        return times >= 0 and not hides(form.minus(Linear({length: times})))

    def proofs() -> Iterator[bool]:
        for each in statements(body):
            if isinstance(each, Compute):
                yield all(map(loosens, each.cell.table.domain))
            elif isinstance(each, Apply):
                term = each.term
                places = (at for cell in (term.target, *term.children) for at in cell.at)
                yield all(map(loosens, term.constraints))
                yield not any(map(hides, (*places, *term.late_constraints)))

    return all(proofs())


def length_guards(term: Term, ragged: Collection[str]) -> list[Expr]:
    """What keeps a cell of a shorter input from the candidates that only a longer one has."""
    on_length = [each for each in term.constraints if varies(each.expr(), ragged)]
    known = [*term.target.domain, *(each for each in term.constraints if each not in on_length)]
    needed: list[Linear] = []
    for each in on_length:
        needed += [] if implied(each, [*known, *needed]) else [each]
    return list(map(holds, needed))


def padded(table: Table, capacities: Collection[tuple[int, str]]) -> Table:
    """The table as it lies in memory, with room for the longest input on these tracks.

    It is a full box and never a triangle, so that a loop over splits moves by a fixed stride.
    """
    atoms: dict[Expr, Expr] = {
        Extent(track): JobField(f"group.capacities[{number}]") for number, track in capacities
    }

    def widened(form: Linear) -> Linear:
        return Linear({atoms.get(a, a): times for a, times in form.atoms.items()}, form.constant)

    axes = (Axis(each.name, "index", widened(each.low), widened(each.high)) for each in table.axes)
    return replace(table, axes=tuple(axes))
