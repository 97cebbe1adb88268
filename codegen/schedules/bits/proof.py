"""Proves that a recurrence is the unit or the indel distance in disguise.

Take a global alignment whose gap weights are constant. Its value is that of gaps alone, plus a gain
for each pair of symbols that stands in place of two gaps. If only equal pairs gain, the optimum
follows from the indel distance. If unequal pairs gain half as much, it follows from the unit
distance. Bit vectors compute both.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from adp.analysis import additive
from adp.analysis.encoding import Encoder, TokenCodes
from adp.errors import EvaluationError, NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import add, all_of, subtract
from adp.ir.expressions import (
    INT,
    TRUE,
    ZERO,
    Const,
    Element,
    Expr,
    Find,
    Var,
    inputs_of,
    mentions,
    rewrite,
    variables,
)
from adp.ir.recurrence import Algebra, Recurrence, Rule
from adp.model.interpreter import Interpreter

# What a move consumes of the two tracks.
_STOP, _DELETE, _INSERT, _PAIR = (0, 0), (1, 0), (0, 1), (1, 1)
# Chain rules that branch and join again can multiply the moves.
_MOST_MOVES = 256
# Greater weights could overflow 64 bits, which the other kernels report.
_LARGEST_WEIGHT = 1 << 28


class UnitCost(NamedTuple):
    """The optimum is `constant + (per_first * m + per_second * n + per_edit * distance) / 2`."""

    substitutions: bool
    constant: int
    per_first: int
    per_second: int
    per_edit: int

    @property
    def transposed(self) -> "UnitCost":
        """The same with the two tracks swapped."""
        return self._replace(per_first=self.per_second, per_second=self.per_first)

    @property
    def reason(self) -> str:
        measure = "unit edit distance" if self.substitutions else "longest common subsequence"
        return f"with these parameters, the score follows from the two lengths and the {measure}"


def unit_cost(recurrence: Recurrence, algebra: Algebra, values: Mapping[str, Any]) -> UnitCost:
    """The way to the optimum through bit vectors. Raises `NotApplicable` if there is none."""
    cases = _cases(recurrence, algebra)
    if not cases:
        raise NotApplicable("it is not a global alignment with constant gap weights")
    evaluate = Interpreter(values, {}, ropes=False).function
    sign = 1 if algebra.choice == "max" else -1
    best: dict[_Kind, int] = {}
    try:
        for kind, guard, weight in cases:
            if evaluate(guard)((), ()):
                value = sign * evaluate(weight)((), ())
                if abs(value) > _LARGEST_WEIGHT:
                    raise NotApplicable("its weights are too large")
                best[kind] = max(value, best.get(kind, value))
    except (EvaluationError, KeyError):
        raise NotApplicable("its weights cannot be worked out ahead") from None
    if any((shape, False) not in best for shape in (_STOP, _DELETE, _INSERT)):
        raise NotApplicable("it is not unit-cost with these parameters")
    stop, delete, insert = (best[shape, False] for shape in (_STOP, _DELETE, _INSERT))
    gaps = delete + insert
    equal, unequal = (max(0, best.get((_PAIR, same), gaps) - gaps) for same in (True, False))
    if unequal and equal != 2 * unequal:
        raise NotApplicable("it is not unit-cost with these parameters")
    # In both cases the gains add up to `equal * (m + n - distance) / 2`.
    factors = (stop, 2 * delete + equal, 2 * insert + equal, -equal)
    return UnitCost(unequal > 0, *(sign * factor for factor in factors))


# What a move consumes, and whether that is two equal symbols.
_Kind = tuple[tuple[int, ...], bool]


class _Case(NamedTuple):
    """A move for one outcome of the comparison. Its expressions read parameters alone."""

    kind: _Kind
    guard: Expr
    weight: Expr


@lru_cache(maxsize=256)
def _cases(recurrence: Recurrence, algebra: Algebra) -> list[_Case]:
    try:
        return _Proof(recurrence, algebra).cases()
    except NotApplicable:
        return []


class _Proof:
    """Sees through chain rules to one nonterminal that stops or takes a column at one end."""

    def __init__(self, recurrence: Recurrence, algebra: Algebra) -> None:
        weights = additive.weights(algebra, recurrence)
        if (
            weights is None
            or algebra.type != INT
            or len(recurrence.tracks) != 2
            or any(track.kind == "float" or track.has_vectors for track in recurrence.tracks)
            or any(mentions(each, Find) for each in recurrence.expressions(algebra))
            or any(each.kind == "text" for each in recurrence.parameters.values())
            or any(r.indexes or r.repeats or len(r.children) > 1 for r in recurrence.rules)
        ):
            raise NotApplicable
        self._recurrence, self._weights = recurrence, weights
        self._tracks = [track.name for track in recurrence.tracks]
        self._core, self._entry = self._behind_chains(0)
        self._sides: set[bool] = set()

    def cases(self) -> list[_Case]:
        cases = list(islice(self._moves(self._core, TRUE, ZERO), _MOST_MOVES + 1))
        if len(cases) > _MOST_MOVES or len(self._sides) != 1:
            raise NotApplicable
        return cases

    def _moves(self, nonterminal: int, guard: Expr, weight: Expr) -> Iterator[_Case]:
        """`guard` and `weight` are those of the chain rules that led here from the core."""
        for number in self._recurrence.nonterminals[nonterminal].rules:
            rule = self._recurrence.rules[number]
            shape = self._shape(rule)
            for same in (False, True) if shape == _PAIR else (False,):
                own_guard, own_weight = self._terms(number, same)
                both, total = all_of([guard, own_guard]), add(weight, own_weight)
                if shape != _STOP:
                    yield _Case((shape, same), both, add(total, self._way_back(rule)))
                elif rule.children:
                    yield from self._moves(rule.children[0].nonterminal, both, total)
                else:
                    # Each derivation enters the core once, and stops once.
                    yield _Case((shape, same), both, add(total, self._entry))

    def _way_back(self, rule: Rule) -> Expr:
        """The weight of the chain from a column's child to the core. Notes the column's side."""
        if not rule.children:
            raise NotApplicable
        target, weight = self._behind_chains(rule.children[0].nonterminal)
        if target != self._core:
            raise NotApplicable
        passed = False
        for argument in rule.arguments:
            if argument.kind == "child":
                passed = True
            elif any(size.high for size in argument.sizes.values()):
                self._sides.add(passed)
        return weight

    def _behind_chains(self, nonterminal: int) -> tuple[int, Expr]:
        """The nonterminal that this one merely stands for, and the weight of the way there."""
        total = ZERO
        while len(numbers := self._recurrence.nonterminals[nonterminal].rules) == 1:
            rule = self._recurrence.rules[numbers[0]]
            if not rule.children or self._shape(rule) != _STOP or rule.guards or rule.late_guards:
                break
            total = add(total, self._terms(numbers[0], False)[1])
            nonterminal = rule.children[0].nonterminal
        return nonterminal, total

    def _shape(self, rule: Rule) -> tuple[int, ...]:
        consumed = dict.fromkeys(self._tracks, 0)
        for argument in rule.arguments:
            for track, size in argument.sizes.items() if argument.kind != "child" else ():
                consumed[track] += size.high
                if not size.fixed or consumed[track] > 1:
                    raise NotApplicable
        return tuple(consumed.values())

    def _terms(self, number: int, same: bool) -> tuple[Expr, Expr]:
        """A rule's guard and weight, given whether its two symbols are equal."""
        rule = self._recurrence.rules[number]
        known: dict[Expr, Expr] = {}
        symbols = []
        for argument in rule.arguments:
            for track, size in argument.sizes.items() if argument.kind != "child" else ():
                start, end = map(Var, argument.cuts[track])
                known[subtract(end, start)] = Const(size.high)
                symbols += [Element(track, INT, (start,))] * size.high
        for pair in (symbols, symbols[::-1]) if len(symbols) == 2 else ():
            known[ops.EQ(*pair)], known[ops.NE(*pair)] = Const(same), Const(not same)
        encoder = Encoder(self._recurrence.tracks, rule, TokenCodes(()))

        def resolved(expr: Expr) -> Expr:
            expr = rewrite(encoder.number(expr), lambda node: known.get(node, node))
            if variables(expr) or not set(self._tracks).isdisjoint(inputs_of(expr)):
                raise NotApplicable
            return expr

        return resolved(all_of((*rule.guards, *rule.late_guards))), resolved(self._weights[number])
