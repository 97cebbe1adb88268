"""How far rounding can move a float in a table, and so which values may count as equal."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from adp import engines
from adp.analysis import additive, monotone
from adp.analysis.ranges import Ranges
from adp.engines.interface import Tolerance
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import negate, total
from adp.ir.expressions import FLOAT, Child, Const, Expr, Reduce
from adp.ir.recurrence import Algebra, Recurrence

if TYPE_CHECKING:
    from adp.model.objective import Objective
    from adp.model.problem import Problem

EPSILON = 2.0**-52
# A weight such as `log(p * q)` is taken to be right to within this share of itself.
WEIGHT_ERROR_BITS = 50
# A bound on the gains that passes the optimum by more than this is worth a kernel to tighten.
_LOOSE = 2.0**24


def of_evaluation(problem: Problem, algebra: Algebra | None = None) -> Tolerance:
    """The usual rounding of one solution's value, which grows as the root of its length."""
    if algebra is not None and monotone.is_bottleneck(algebra, problem.recurrence):
        return Tolerance()
    return Tolerance(EPSILON * (4 + math.sqrt(sum(problem.lengths.values()))))


def of_sums(problem: Problem, objective: Objective, optimum: float) -> Tolerance:
    """A proved bound on how far a step of an optimal solution can seem to fall short of its cell.

    A sum of n terms is wrong by at most n roundings of the sum of their magnitudes. That sum is
    the magnitude of the cell's value, plus twice what the terms of the opposite sign cancel.
    """
    recurrence, algebra = problem.recurrence, objective.algebra
    ranges, steps = Ranges({**objective.values, **problem.by_name}), steps_of(problem)
    cancelled = steps * _cancelled_a_step(recurrence, algebra, ranges)
    if not cancelled <= _LOOSE * (abs(optimum) + steps):
        gains = problem.program.objective(_gains(algebra, recurrence))
        cancelled = engines.score(problem, gains.unscaled or gains)
    return _margin(recurrence, algebra, steps, cancelled)


def of_any_sums(
    recurrence: Recurrence, algebra: Algebra, ranges: Ranges, steps: float
) -> Tolerance:
    """The same for any optimum. Raises `NotApplicable` if that would be too loose."""
    if not (cancelled := _cancelled_a_step(recurrence, algebra, ranges)) <= _LOOSE:
        raise NotApplicable("the weights may be huge")
    return _margin(recurrence, algebra, steps, steps * cancelled)


def _cancelled_a_step(recurrence: Recurrence, algebra: Algebra, ranges: Ranges) -> float:
    highest = lowest = 0.0
    for rule, terms in zip(recurrence.rules, additive.terms(algebra, recurrence), strict=True):
        known = ranges.of_variables(recurrence, rule)
        # A kernel may add the logarithms of factors, whose product it then does not round.
        parts = [part for each in terms for part in additive.logarithms(each)]
        bounds, products = [ranges.of(each, known) for each in parts], len(parts) - len(terms)
        highest = max(highest, products + sum(max(0, each.high) for each in bounds))
        lowest = max(lowest, products + sum(max(0, -each.low) for each in bounds))
    return min(highest, lowest)


def _margin(recurrence: Recurrence, algebra: Algebra, steps: float, cancelled: float) -> Tolerance:
    additions = steps * (additive.most_terms(algebra, recurrence) + recurrence.arity)
    relative = EPSILON * additions + 4 * 2.0**-WEIGHT_ERROR_BITS
    return Tolerance(relative, relative * 2 * cancelled)


@lru_cache(maxsize=64)
def _gains(algebra: Algebra, recurrence: Recurrence) -> Algebra:
    """Its optimum is the most that the favourable terms of one derivation add up to."""
    values = []
    for rule, rule_terms in zip(recurrence.rules, additive.terms(algebra, recurrence), strict=True):
        children = [Child(k, FLOAT) for k in range(len(rule.children))]
        signed = rule_terms if algebra.choice == "max" else map(negate, rule_terms)
        parts = map(_gain, signed)
        values.append(total([*children, *parts], FLOAT))
    return replace(algebra, choice="max", values=tuple(values), is_number=False)


def _gain(term: Expr) -> Expr:
    """A kernel may add the terms of a sum over a region one by one, so each of them counts."""
    loop = term.args[0] if term.op is ops.NEG else term
    if not (isinstance(loop, Reduce) and loop.function == "sum"):
        return ops.MAX(Const(0.0), term)
    body, low, high = loop.args
    return loop.with_args([_gain(body if loop is term else negate(body)), low, high])


def steps_of(problem: Problem, symbols: int | None = None) -> float:
    symbols = sum(problem.lengths.values()) if symbols is None else symbols
    return most_steps(problem.recurrence, symbols, lambda k: problem.candidates.ranges[k])


def most_steps(
    recurrence: Recurrence, symbols: int, ranges_of: Callable[[int], Sequence[range]]
) -> float:
    """A bound on the steps of a derivation that uses no cell twice."""
    # The most steps that each nonterminal can take without a symbol of its own.
    idle = [0.0] * len(recurrence.nonterminals)
    for group in (group for stage in recurrence.stages for group in stage):
        for member in group.members:
            rules = (recurrence.rules[k] for k in recurrence.nonterminals[member].rules)
            silent = (rule for rule in rules if not rule.consumes_a_symbol)
            below = (sum(idle[child.nonterminal] for child in rule.children) for rule in silent)
            idle[member] = 1 + max(below, default=0)
        for member in group.members if group.descending else ():
            index_ranges = ranges_of(member)
            idle[member] *= len(group.members) * math.prod(
                max(1, r.stop - r.start) for r in index_ranges
            )
    branches = 1 if recurrence.arity < 2 else 2 * recurrence.arity
    return (symbols + 1) * branches * max(idle)
