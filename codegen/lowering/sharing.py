"""Finds carries that can share their maxima, if their constants come in the usual order.

Where `open <= extend`, the carry `max(max(M, I) + open, D + extend)` keeps its value when D joins
the first part too. That part is then the same for every gap, and the same as the cell's best.
"""

from collections import Counter
from typing import NamedTuple

from adp.analysis.expressions import Expr
from adp.codegen.lowering.stencil import Carry, Stencil


class Sharing(NamedTuple):
    """`carries` holds the forms that are right if, in each of `orders`, the first is no greater."""

    carries: dict[Carry, Carry]
    orders: list[tuple[Expr | None, Expr | None]]


def shared_maxima(stencil: Stencil) -> Sharing:
    wider: dict[Carry, Carry] = {}
    for table, offers in stencil.offers.items() if stencil.semiring in ("whole", "real") else ():
        for carry in (offer.carry for offer in offers if len(offer.carry) == 2):
            # Going on in a table is likely to cost less than entering it.
            entering, staying = sorted(carry, key=lambda part: table in part[1])
            if table in staying[1] and table not in entering[1]:
                both = tuple(t for t in stencil.grid.tables if t in (*entering[1], *staying[1]))
                wider.setdefault(carry, ((entering[0], both), staying))
    carries = {wider.get(offer.carry, offer.carry) for offer in stencil.all_offers}
    uses = Counter(tables for carry in carries for _, tables in carry)
    wider = {old: new for old, new in wider.items() if uses[new[0][1]] > 1}
    return Sharing(wider, list(dict.fromkeys((new[0][0], new[1][0]) for new in wider.values())))
