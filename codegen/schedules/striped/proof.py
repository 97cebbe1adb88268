"""Proves that what a grid hands down a column stops mattering once it falls to zero.

That is so in a local alignment: a gap only loses, and where it ends a fresh start is on offer.
"""

from adp.codegen.grids.stencil import Carry, Offer, Stencil
from adp.codegen.ir.system import Table


def ignores_negatives(stencil: Stencil) -> bool:
    """The constants of carries must not be positive, which their leaves see to."""
    fresh = {table for table, offers in stencil.offers.items() if any(map(_is_zero, offers))}
    uses: list[tuple[Offer, Table | None]] = [(each, None) for each in stencil.collectors]
    uses += [(each, table) for table, offers in stencil.offers.items() for each in offers]
    # The tables in which no value of zero or less can change a peak.
    deaf = set(stencil.offers)

    def is_lost(offer: Offer, target: Table | None) -> bool:
        return target in deaf and not (offer.weights or offer.clamps)

    while heard := (deaf - fresh) & {
        table for use in uses if not is_lost(*use) for table in _sources(use[0].carry)
    }:
        deaf -= heard

    def is_never_negative(carry: Carry) -> bool:
        return all(constant is None for constant, _ in carry) and _sources(carry) <= fresh

    in_column = (offer for offer, _ in uses if offer.carry and not offer.across)
    if not fresh or any(each.weights or each.clamps for each in in_column):
        return False
    return all(
        is_lost(offer, target) or is_never_negative(offer.carry)
        for offer, target in uses
        if offer.down
    )


def _is_zero(offer: Offer) -> bool:
    return not (offer.carry or offer.vectors or offer.margins)


def _sources(carry: Carry) -> set[Table]:
    return {table for _, tables in carry for table in tables}
