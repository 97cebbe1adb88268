"""Counts all candidates exactly: in 64 bits if they are few, else modulo many numbers."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from adp.codegen import cells, selector
from adp.codegen.plan import KernelPlan
from adp.codegen.spec import KernelSpec
from adp.engines.compiled.runner import Runner, runner_for
from adp.errors import LimitError, OutOfRange
from adp.ir.builders import children, product
from adp.ir.expressions import INT
from adp.ir.recurrence import Algebra, Recurrence
from adp.model.problem import Problem
from adp.model.program import Program

# Up to this many candidates of one rule, the count may well fit in 64 bits.
_SHORT = 20_000
# About a day's work. Past it nobody is waiting for the answer.
MOST_WORK = 10**14


@lru_cache(maxsize=256)
def counting_algebra(recurrence: Recurrence, indifferent: Algebra) -> Algebra:
    values = tuple(product(children(len(rule.children), INT), INT) for rule in recurrence.rules)
    return replace(indifferent, name="count", choice="sum", values=values)


def counting_runner(program: Program) -> Runner:
    algebra = counting_algebra(program.recurrence, program.analysed.indifferent)
    return runner_for(program, program.objective(algebra))


def counting_specs(runner: Runner, lengths: Sequence[int]) -> list[KernelSpec]:
    """For the count in 64 bits if that may do, then for its logarithm, and then for a residue."""
    wide = [replace(runner.spec, cell=each) for each in cells.counts(runner.spec.recurrence)]
    asked = selector.registry().get(runner.options.schedule)
    is_short = runner.workload(lengths).candidates < _SHORT and (asked is None or asked.is_exact)
    return [runner.spec] * is_short + wide


def total(problem: Problem) -> int:
    runner, lengths = counting_runner(problem.program), list(problem.lengths.values())
    *direct, in_logarithms, in_residues = counting_specs(runner, lengths)

    def count_with(spec: KernelSpec, modulus: int = 0) -> Any:
        def run(plan: KernelPlan) -> Any:
            bound = runner.bind(plan, {**runner.values, cells.MODULUS: modulus})
            return plan.schedule.driver(bound, problem.codes, problem.budget).score

        return runner.first_to_succeed(spec, lengths, run)

    if direct:
        with suppress(OutOfRange):
            return int(count_with(direct[0]) or 0)
    logarithm, work = count_with(in_logarithms), runner.workload(lengths).candidates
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
        residue = int(count_with(in_residues, modulus) or 0)
        count += covered * ((residue - count) * pow(covered, -1, modulus) % modulus)
        covered *= modulus
    return count


def _coprime(width: int, bits: float) -> Iterator[int]:
    """Numbers just below `2 ** width` that share no factor, until their covered has these bits."""
    covered, candidate = 1, 2**width - 1
    while covered.bit_length() <= bits + 1:
        if math.gcd(covered, candidate) == 1:
            covered *= candidate
            yield candidate
        candidate -= 2
