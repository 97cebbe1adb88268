"""Counts all candidates exactly: in 64 bits if they are few, else modulo many numbers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from adp.codegen import semirings
from adp.codegen.runtime.faults import OVERFLOW, Fault
from adp.codegen.runtime.tables import Rows
from adp.engines.compiled.plans import Choice, Plan, explained, lengths_of, plan_for
from adp.errors import LimitError
from adp.ir.builders import children, product
from adp.ir.expressions import INT
from adp.ir.recurrence import Algebra, Recurrence
from adp.model.problem import Problem

# Up to this many candidates of one rule, the count may well fit in 64 bits.
_SHORT = 20_000
# About a day's work. Past it nobody is waiting for the answer.
MOST_WORK = 10**14


@lru_cache(maxsize=256)
def counting_algebra(recurrence: Recurrence, indifferent: Algebra) -> Algebra:
    values = tuple(product(children(len(rule.children), INT), INT) for rule in recurrence.rules)
    return replace(indifferent, name="count", choice="sum", values=values)


def total(problem: Problem) -> int:
    program = problem.program
    algebra = counting_algebra(problem.recurrence, program.analysed.indifferent)
    plan = plan_for(program, program.objective(algebra))
    work = plan.work(lengths_of(problem.codes))
    if work < _SHORT and plan.options.schedule != "sweeps":
        try:
            return Rows(plan.bound(plan.scalar), problem.codes, problem.budget, "score").score or 0
        except Fault as fault:
            if fault.code != OVERFLOW:
                raise explained(fault, plan.scalar.question) from None
    logarithm = _run(plan, problem, "exponential")
    if logarithm is None:
        return 0
    bits = logarithm / math.log(2) * (1 + 1e-6) + 2
    # Where two residues are multiplied, their product must be exact in a double.
    width = 27 if problem.recurrence.arity > 1 else 50
    if bits / width * work > MOST_WORK:
        digits = f"{logarithm / math.log(10):,.0f}"
        raise LimitError(
            f"the total has about {digits} digits, and would take days to count exactly"
        )
    count, covered = 0, 1
    for modulus in _coprime(width, bits):
        residue = int(_run(plan, problem, "modular", modulus) or 0)
        count += covered * ((residue - count) * pow(covered, -1, modulus) % modulus)
        covered *= modulus
    return count


def _run(plan: Plan, problem: Problem, name: str, modulus: int = 0) -> float | None:
    semiring = semirings.counting(problem.recurrence, name)
    choice = Choice(plan.questions.vector("sweeps", semiring), semiring.numbers[0])
    score: float | None = plan.first_to_hold(
        [choice], lambda own: Rows(plan.bound(own), problem.codes, problem.budget, "score", modulus)
    ).score
    return score


def _coprime(width: int, bits: float) -> Iterator[int]:
    """Numbers just below `2 ** width` that share no factor, until their covered has these bits."""
    covered, candidate = 1, 2**width - 1
    while covered.bit_length() <= bits + 1:
        if math.gcd(covered, candidate) == 1:
            covered *= candidate
            yield candidate
        candidate -= 2
