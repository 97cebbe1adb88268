"""Which kernels an objective can use, and in which order to try them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from adp.analysis import cost
from adp.analysis.multiplicative import is_product
from adp.codegen import semirings
from adp.codegen.build import kernels
from adp.codegen.build.toolchain import NoCompiler
from adp.codegen.question import Question, Tallies
from adp.codegen.runtime.faults import NOT_A_NUMBER, OUT_OF_ORDER, OVERFLOW, Fault
from adp.codegen.runtime.tables import Bound, Kernel
from adp.codegen.semirings import Semiring
from adp.errors import EvaluationError, InputError, NotANumber, OutOfRange
from adp.ir.expressions import FLOAT, NUMERIC
from adp.ir.recurrence import Algebra, Recurrence
from adp.lazy import cached_property
from adp.model.inputs import Codes
from adp.model.objective import Objective
from adp.model.program import Program

# Below this many candidates, setting up vectors takes longer than the scalar kernel does.
LITTLE_WORK = 500
# Narrow lanes are not tried where they are unlikely to hold the scores. Each maps to the largest
# parameter, and to the most letters unless the kernel's values are `bounded`, which they are where
# a grammar starts afresh or the lanes hold them relative to a base.
_WORTH_TRYING = {"int8": (31, 64), "short": (24, 8000), "int16": (1000, 8000)}
# Shorter inputs leave too little to gain, and longer columns do not fit the first-level cache.
IN_COLUMNS = range(150, 6000)

_Answer = TypeVar("_Answer")


class Unavailable(Exception):
    """The reference engine must answer. The message says why."""


class Choice(NamedTuple):
    question: Question
    numbers: str


class Questions:
    """What can be asked of one algebra. All bindings of the parameters share it."""

    def __init__(self, recurrence: Recurrence, algebra: Algebra) -> None:
        self.recurrence, self.algebra = recurrence, algebra
        self.scalar = Question("scalar", recurrence, algebra)
        self.growth = cost.time_order(recurrence).products
        self._asked: dict[tuple[Any, ...], Question] = {}
        self._facts: dict[Question, dict[str, Any] | str] = {}
        self._kernels: dict[tuple[Choice, str | None], Kernel] = {}

    @cached_property
    def semiring(self) -> Semiring | None:
        return semirings.of_algebra(self.algebra, self.recurrence)

    @cached_property
    def exponential(self) -> Semiring:
        return semirings.exponential(self.algebra, self.recurrence)

    def vector(
        self,
        schedule: str,
        semiring: Semiring,
        rows: int | None = None,
        tallies: Tallies | None = None,
    ) -> Question:
        """With `tallies`, even none, the kernel has an outside pass."""
        key = (schedule, semiring.name, rows, tallies)
        if key not in self._asked:
            name, _, weights, sign = semiring
            outside = tallies is not None
            self._asked[key] = Question(
                schedule,
                self.recurrence,
                self.algebra,
                name,
                weights,
                sign,
                rows,
                outside,
                tallies or (),
            )
        return self._asked[key]

    def facts(self, question: Question) -> dict[str, Any] | str:
        """What a schedule says of its kernel, or why it has none."""
        if question not in self._facts:
            try:
                if self.algebra.type not in NUMERIC or not self.algebra.choice:
                    raise kernels.Refused("its values are not single numbers under a choice")
                self._facts[question] = kernels.facts(question)
            except kernels.Refused as refusal:
                self._facts[question] = str(refusal)
        return self._facts[question]

    def kernel(self, choice: Choice, cpu: str | None) -> Kernel:
        if (choice, cpu) not in self._kernels:
            if isinstance(refusal := self.facts(choice.question), str):
                raise Unavailable(refusal)
            self._kernels[choice, cpu] = kernels.kernel(*choice, cpu)
        return self._kernels[choice, cpu]


def questions_for(program: Program, algebra: Algebra) -> Questions:
    known = program.analysed.questions
    if algebra not in known:
        known[algebra] = Questions(program.recurrence, algebra)
    questions: Questions = known[algebra]
    return questions


class Plan:
    """`last` is the kernel that gave the latest answer."""

    def __init__(self, program: Program, objective: Objective) -> None:
        self.options, self.recurrence, self.values = (
            program.options,
            program.recurrence,
            objective.values,
        )
        self.questions = questions_for(program, objective.algebra)
        self.scalar = Choice(self.questions.scalar, "")
        self.last: Choice | None = None
        self.bound_so_far: dict[Choice, Bound] = {}
        self._within: dict[int, bool] = {}
        tracks = [f"|{track.name}|" for track in self.recurrence.tracks]
        self._growth = [
            (
                math.prod(self._size(name) for name in factors if name not in tracks),
                [tracks.index(name) for name in factors if name in tracks],
            )
            for factors in self.questions.growth
        ]

    def _size(self, name: str) -> int:
        """A guess at a factor of the time order that is no track's length."""
        value = self.values.get(name, 16)
        return max(1, len(value) if isinstance(value, np.ndarray) else int(min(abs(value), 2**60)))

    def work(self, lengths: Sequence[int]) -> int:
        """About how many candidates the busiest rule has."""
        return max(size * math.prod(lengths[k] + 1 for k in own) for size, own in self._growth)

    def is_little(self, lengths: Sequence[int]) -> bool:
        return self.options.schedule == "auto" and self.work(lengths) < LITTLE_WORK

    def _parameters_within(self, limit: int) -> bool:
        if limit not in self._within:
            self._within[limit] = all(
                _is_within(value, limit)
                for name, value in self.values.items()
                if "." not in name.removesuffix("*") or name.endswith("*")
            )
        return self._within[limit]

    def widths(self, question: Question, numbers: Sequence[str], letters: int) -> list[Choice]:
        """The systems of numbers that are worth a try on this many letters."""
        facts = self.questions.facts(question)
        if isinstance(facts, str):
            return []
        letters *= not facts.get("bounded")
        return [
            Choice(question, each)
            for each in numbers
            if each not in _WORTH_TRYING
            or (
                letters <= _WORTH_TRYING[each][1]
                and self._parameters_within(_WORTH_TRYING[each][0])
            )
        ]

    def vector_question(self) -> Question | None:
        """The best vector schedule that the options allow."""
        semiring, wanted = self.questions.semiring, self.options.schedule
        refusal = "the algebra is not a sum or a product of its children and a weight"
        for schedule in ("strips", "sweeps") if semiring else ():
            if semiring and wanted in ("auto", "bits", schedule):
                question = self.questions.vector(schedule, semiring)
                facts = self.questions.facts(question)
                if not isinstance(facts, str):
                    return question
                refusal = facts
        if wanted in ("strips", "sweeps"):
            raise InputError(f"the schedule {wanted!r} cannot run this grammar: {refusal}")
        return None

    def choices(self, lengths: Sequence[int], keep: bool) -> Iterator[Choice]:
        """The narrowest and fastest first. The scalar kernel is last, and its faults are real."""
        semiring = self.questions.semiring
        if not self.is_little(lengths) and (question := self.vector_question()) and semiring:
            if not keep and all(each in IN_COLUMNS for each in lengths):
                yield from self.in_columns()
            # Zero is no candidate in a plain product, so its cells cannot be kept.
            lossy = ("sum", "product") if keep else ()
            numbers = [each for each in single_numbers(question, semiring) if each not in lossy]
            yield from self.widths(question, numbers, sum(lengths))
        yield self.scalar

    def in_columns(self) -> list[Choice]:
        """The kernel for low local scores, if the recurrence and the options allow it."""
        semiring, options = self.questions.semiring, self.options
        if not semiring or options.schedule != "auto" or options.band is not None:
            return []
        facts = self.questions.facts(self.questions.vector("strips", semiring))
        if isinstance(facts, str) or not facts["fades"] or "int8" not in semiring.numbers:
            return []
        return self.widths(self.questions.vector("columns", semiring), ["int8"], 0)

    def bound(self, choice: Choice) -> Bound:
        if choice not in self.bound_so_far:
            self.bound_so_far[choice] = self.bind(choice, self.values)
        return self.bound_so_far[choice]

    def bind(self, choice: Choice, values: Any) -> Bound:
        question, algebra = choice.question, choice.question.algebra
        kernel = self.questions.kernel(choice, self.options.cpu)
        real = algebra.type == FLOAT or question.semiring in ("exponential", "modular")
        watches = not question.semiring and is_product(algebra, self.recurrence)
        return Bound(
            kernel, values, len(self.recurrence.tracks), real, algebra.choice or "", watches
        )

    def first_to_hold(
        self, choices: Iterator[Choice] | Sequence[Choice], run: Callable[[Choice], _Answer]
    ) -> _Answer:
        """The answer of the first kernel without a fault.

        A vector kernel also evaluates expressions for candidates that do not exist, so its faults
        prove nothing.
        """
        reason: Exception = Unavailable("no kernel can hold the values")
        for choice in choices:
            try:
                answer = run(choice)
            except NoCompiler as error:
                reason = error
            except Fault as fault:
                if choice is self.scalar:
                    raise explained(fault, choice.question) from None
                reason = Unavailable(f"its kernel met {fault}")
            else:
                self.last = choice
                return answer
        raise reason


def _is_within(value: Any, limit: int) -> bool:
    if not isinstance(value, np.ndarray):
        return bool(abs(value) <= limit)
    # The first few entries mostly settle it, so that a large array is seldom read.
    return all(np.abs(part).max(initial=0) <= limit for part in (value.flat[:16], value))


def single_numbers(question: Question, semiring: Semiring) -> list[str]:
    """The systems for one problem at a time. In strips, only a batch has lanes that saturate."""
    names = {"int16": "short"} if question.schedule == "strips" else {}
    return [names.get(each, each) for each in semiring.numbers if each != "int8"]


def explained(fault: Fault, question: Question) -> Exception:
    """The fault of a scalar kernel, in the words of the reference engine."""
    if fault.code == OUT_OF_ORDER:
        return Unavailable("an index moves both ways without consuming input")
    where = question.sites[fault.site]
    kinds: dict[int, type[EvaluationError]] = {OVERFLOW: OutOfRange, NOT_A_NUMBER: NotANumber}
    return kinds.get(fault.code, EvaluationError)(where.describe(f"{fault} in '{where.text}'"))


def plan_for(program: Program, objective: Objective) -> Plan:
    if Plan not in objective.kernels:
        objective.kernels[Plan] = Plan(program, objective)
    plan: Plan = objective.kernels[Plan]
    return plan


def lengths_of(codes: Sequence[Codes]) -> list[int]:
    return [len(each) for each in codes]
