"""Takes algebras of tuples apart, where each member follows from the same member of the children.

Tuples of ints that only add up can be packed into one int, since comparing them lexicographically
is then the same as comparing numbers whose digits they are.
"""

from dataclasses import replace
from functools import lru_cache

from adp.analysis import additive
from adp.ir import operations as ops
from adp.ir.builders import children, member, total
from adp.ir.expressions import (
    INT,
    NUMERIC,
    ONE,
    TRUE,
    Child,
    Expr,
    Member,
    Param,
    inputs_of,
    is_zero,
    nodes,
    rewrite,
)
from adp.ir.recurrence import Algebra, Recurrence


def place_value(position: int) -> str:
    """The name of the parameter that a member of a packed tuple is multiplied by."""
    return f"tuple.place.{position}"


@lru_cache(maxsize=256)
def member_algebra(algebra: Algebra, position: int) -> Algebra | None:
    """The algebra of one member of a tuple of numbers, if that reads no other member."""
    if not isinstance(algebra.type, tuple) or set(algebra.conditions) != {TRUE}:
        return None
    kind = algebra.type[position]

    def narrowed(node: Expr) -> Expr:
        if isinstance(node, Member) and node.position == position:
            whole = node.args[0]
            return Child(whole.number, kind) if isinstance(whole, Child) else node
        return node

    values = tuple(rewrite(member(value, position), narrowed) for value in algebra.values)
    if kind not in NUMERIC or any(c.type != kind for each in values for c in nodes(each, Child)):
        return None
    return replace(algebra, name=f"{algebra.name}[{position}]", type=kind, values=values)


@lru_cache(maxsize=256)
def member_weights(algebra: Algebra, recurrence: Recurrence) -> list[tuple[Expr, ...]] | None:
    """For each member and each rule, what is added. None unless all members are sums of ints."""
    if not isinstance(algebra.type, tuple) or set(algebra.type) != {INT}:
        return None
    members = (member_algebra(algebra, k) for k in range(len(algebra.type)))
    found = [each and additive.weights(each, recurrence) for each in members]
    return [each for each in found if each] if all(found) else None


@lru_cache(maxsize=256)
def is_bounded_by_lengths(algebra: Algebra, recurrence: Recurrence) -> bool:
    """Whether bounds on the members hold for all inputs up to given lengths."""
    kinds = {track.name: track.kind for track in recurrence.tracks}
    weights = (weight for each in member_weights(algebra, recurrence) or () for weight in each)
    read = (kinds.get(name, "") for weight in weights for name in inputs_of(weight))
    ranges = [each for nonterminal in recurrence.nonterminals for each in nonterminal.indexes]
    ranges += [each for rule in recurrence.rules for each in rule.repeats]
    return not any(kind.startswith(("int", "float")) for kind in read) and not any(
        kinds.keys() & inputs_of(end) for _, *ends in ranges for end in ends
    )


@lru_cache(maxsize=256)
def packed(algebra: Algebra, recurrence: Recurrence) -> Algebra:
    """The same on single ints, for an algebra that has `member_weights`."""
    values = []
    by_rule = zip(*member_weights(algebra, recurrence) or (), strict=True)
    for rule, weights in zip(recurrence.rules, by_rule, strict=True):
        places = [(Param(place_value(k), INT), w) for k, w in enumerate(weights) if not is_zero(w)]
        parts = [place if weight == ONE else ops.MUL(weight, place) for place, weight in places]
        values.append(total([*children(len(rule.children), INT), *parts], INT))
    return replace(algebra, type=INT, values=tuple(values))
