"""Proves that a value passed down a column stops mattering once it falls to zero.

This holds in a local alignment: a gap only loses, and where it ends a new alignment can start at
zero. The lazy-F correction relies on it to stop early.
"""

from adp.codegen.grids.stencil import Carry, Stencil, Transition
from adp.codegen.ir.system import Table


def ignores_negatives(stencil: Stencil) -> bool:
    """The constants of carries must not be positive, which their leaves see to."""
    restarting = {
        table
        for table, transitions in stencil.transitions.items()
        if any(map(_is_zero, transitions))
    }
    uses: list[tuple[Transition, Table | None]] = [(each, None) for each in stencil.collectors]
    uses += [
        (each, table) for table, transitions in stencil.transitions.items() for each in transitions
    ]
    # The tables in which no value of zero or less can change a collector's result.
    ignoring = set(stencil.transitions)

    def is_lost(transition: Transition, target: Table | None) -> bool:
        return target in ignoring and not (transition.weights or transition.clamps)

    while affected := (ignoring - restarting) & {
        table for use in uses if not is_lost(*use) for table in _sources(use[0].carry)
    }:
        ignoring -= affected

    def is_never_negative(carry: Carry) -> bool:
        return all(constant is None for constant, _ in carry) and _sources(carry) <= restarting

    in_column = (transition for transition, _ in uses if transition.carry and not transition.across)
    if not restarting or any(each.weights or each.clamps for each in in_column):
        return False
    return all(
        is_lost(transition, target) or is_never_negative(transition.carry)
        for transition, target in uses
        if transition.down
    )


def _is_zero(transition: Transition) -> bool:
    return not (transition.carry or transition.vectors or transition.margins)


def _sources(carry: Carry) -> set[Table]:
    return {table for _, tables in carry for table in tables}
