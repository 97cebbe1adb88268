"""Finds shorter forms of the carries for the interior, where they can share their maxima.

Where `open <= extend`, the carry `max(max(M, I) + open, D + extend)` keeps its value when D joins
the first part too. That part is then the same for every gap, and the same as the cell's best.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from adp.codegen.cells import Semiring
from adp.codegen.grids.stencil import Carry, Stencil
from adp.codegen.ir.system import Table
from adp.ir.expressions import Expr


class Sharing(NamedTuple):
    """`carries` holds forms to hand on. They are right if no pair in `orders` is descending."""

    carries: dict[Carry, Carry]
    orders: list[tuple[Expr | None, Expr | None]]


def shared_maxima(stencil: Stencil) -> Sharing:
    if stencil.semiring not in (Semiring.INT_SUMS, Semiring.FLOAT_SUMS):
        return Sharing({}, [])
    members = _members(stencil)

    def spread(tables: Iterable[Table]) -> tuple[Table, ...]:
        found = {each for table in tables for each in members[table]}
        return tuple(each for each in stencil.grid.tables if each in found)

    wider: dict[Carry, Carry] = {}
    for table, transitions in stencil.transitions.items():
        for transition in transitions:
            parts = [
                (constant, origins)
                for constant, each in transition.carry
                if (origins := spread(each))
            ]
            if len(parts) == 2:
                # Going on in a table is likely to cost less than entering it.
                entering, staying = sorted(parts, key=lambda part: table in part[1])
                if table in staying[1] and table not in entering[1]:
                    both = spread((*entering[1], *staying[1]))
                    wider.setdefault(transition.carry, ((entering[0], both), staying))
    carries = {
        wider.get(transition.carry, transition.carry) for transition in stencil.all_transitions
    }
    uses = Counter(spread(tables) for carry in carries for _, tables in carry)
    names = {spread([table]): (table,) for table in reversed(members)}
    shared: dict[Carry, Carry] = {
        old: ((constant, names.get(both, both)), staying)
        for old, ((constant, both), staying) in wider.items()
        if uses[both] > 1
    }
    return Sharing(shared, list(dict.fromkeys((new[0][0], new[1][0]) for new in shared.values())))


def _members(stencil: Stencil) -> dict[Table, list[Table]]:
    """A table that only takes the best of others in its cell stands for them. Else for itself."""
    found: dict[Table, list[Table]] = {}
    for table in stencil.transitions:
        transitions = stencil.interior_transitions(table)
        parts = [part for transition in transitions for part in transition.carry]
        only_chooses = (
            not stencil.domains[table].masks
            and all(o.carry and not (o.down or o.across or o.vectors) for o in transitions)
            and all(constant is None for constant, _ in parts)
        )
        sources = (source for _, tables in parts for source in tables)
        found[table] = [each for s in sources for each in found[s]] if only_chooses else [table]
    return found
