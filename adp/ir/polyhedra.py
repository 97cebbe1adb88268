"""Reasons about sets of linear inequalities by Fourier-Motzkin elimination.

A constraint is a `Linear` that is at least zero. Every atom counts as an unknown integer.
"""

import math
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache

from adp.ir.expressions import Expr, Extent, Var
from adp.ir.linear import Linear

_MOST_CONSTRAINTS = 300
_PROBE = Var("polyhedra.probe")


def tightest(constraints: Iterable[Linear]) -> list[Linear]:
    """In lowest terms, without those that always hold or that differ only by a looser constant."""
    kept: dict[frozenset[tuple[Expr, int]], Linear] = {}
    for each in constraints:
        divisor = math.gcd(*each.atoms.values())
        if divisor > 1:
            each = Linear(
                {a: k // divisor for a, k in each.atoms.items()}, each.constant // divisor
            )
        shape = frozenset(each.atoms.items())
        if (shape or each.constant < 0) and (
            shape not in kept or each.constant < kept[shape].constant
        ):
            kept[shape] = each
    return list(kept.values())


def eliminate(constraints: Sequence[Linear], atom: Expr) -> list[Linear]:
    """What the constraints say of the other atoms."""
    lower = [each for each in constraints if each.atoms.get(atom, 0) > 0]
    upper = [each for each in constraints if each.atoms.get(atom, 0) < 0]
    joined = (a.scaled(-b.atoms[atom]).plus(b, a.atoms[atom]) for a in lower for b in upper)
    found = tightest([*(each for each in constraints if atom not in each.atoms), *joined])
    # Leaving some out only makes the set larger, which every caller can bear.
    if len(found) > _MOST_CONSTRAINTS:
        return sorted(found, key=lambda each: len(each.atoms))[:_MOST_CONSTRAINTS]
    return found


def projected(constraints: Iterable[Linear], names: Container[str]) -> list[Linear]:
    """What the constraints say of these variables, whatever the others are."""
    left = tightest(constraints)
    others = {a for each in left for a in each.atoms if isinstance(a, Var) and a.name not in names}
    for atom in sorted(others, key=repr):
        left = essential(eliminate(left, atom), ())
    return left


@lru_cache(maxsize=4096)
def _shadow(constraints: frozenset[Linear]) -> list[Linear]:
    """What is left when every atom but the probe is eliminated."""
    sizes = {a for each in constraints for a in each.atoms if isinstance(a, Extent)}
    left = tightest([*constraints, *(Linear({size: 1}) for size in sizes)])
    while all(each.atoms for each in left):
        uses: dict[Expr, list[int]] = {}
        for each in left:
            for atom, times in each.atoms.items():
                uses.setdefault(atom, [0, 0])[times > 0] += 1
        uses.pop(_PROBE, None)
        if not uses:
            break
        left = eliminate(left, min(uses, key=lambda a: math.prod(uses[a]) - sum(uses[a])))
    return left


def feasible(constraints: Iterable[Linear]) -> bool:
    """False only where nothing meets the constraints."""
    return all(each.atoms for each in _shadow(frozenset(constraints)))


def opposite(constraint: Linear) -> Linear:
    return constraint.scaled(-1).shifted(-1)


def is_zero(form: Linear) -> tuple[Linear, Linear]:
    """The two constraints that make a form zero."""
    return form, form.scaled(-1)


def implied(constraint: Linear, context: Sequence[Linear]) -> bool:
    if any(
        each.atoms == constraint.atoms and each.constant <= constraint.constant for each in context
    ):
        return True
    return not feasible([*context, opposite(constraint)])


def greatest(form: Linear, context: Sequence[Linear]) -> int | None:
    """A constant that the form never passes, if there is one."""
    if not form.atoms:
        return form.constant
    left = _shadow(frozenset([*context, form.minus(Linear({_PROBE: 1}))]))
    return min((each.constant for each in left if each.atoms.get(_PROBE, -1) < 0), default=None)


def essential(constraints: Sequence[Linear], context: Sequence[Linear]) -> list[Linear]:
    """The constraints without those that the context and the others imply."""
    kept = sorted(tightest(constraints), key=lambda each: len(each.atoms))
    for each in reversed(kept.copy()):
        others = [other for other in kept if other is not each]
        if implied(each, [*context, *others]):
            kept = others
    return kept
