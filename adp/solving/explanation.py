"""What the compiler has found out about a grammar, and what it will do with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from adp.analysis import additive, cost, monotone, tuples
from adp.analysis.growth import Order
from adp.codegen.build import kernels, toolchain
from adp.codegen.plan import KernelPlan
from adp.codegen.spec import KernelSpec, Question
from adp.engines.compiled import batches, ensembles, totals
from adp.engines.compiled.runner import Runner
from adp.errors import InputError, NotApplicable
from adp.ir.expressions import type_name
from adp.ir.recurrence import Algebra, Nonterminal, Rule, Size
from adp.model.program import Program
from adp.solving import remarks
from adp.suggestions import unknown

QUESTIONS = ("score", "best", "ensemble", "through", "total")
_USUAL_LENGTH = 10_000


@dataclass(frozen=True)
class TableFacts:
    """`kept_rows` is how many rows a score alone keeps, or None if it keeps all."""

    name: str
    yields: dict[str, str]
    size: str
    kept_rows: int | None


@dataclass(frozen=True)
class Explanation:
    """`schedule` is a schedule's name, or `reference`. `lanes` are tried from first to last."""

    grammar: str
    inputs: dict[str, str]
    parameters: dict[str, str]
    algebra: str
    signature: list[str]
    tables: list[TableFacts]
    time: str
    memory: str
    score_memory: str
    schedule: str
    vectorised: bool
    kernel: str
    reasons: list[str]
    question: str
    loops: str
    lanes: list[str]
    rewrites: list[str]
    slow: list[str]

    def __str__(self) -> str:
        width = max(len(each.name) for each in self.tables)
        tables = [
            f"{each.name:<{width}}  {each.size}"
            + "".join(f", {track} yields {size}" for track, size in each.yields.items())
            + (f", {each.kept_rows} row(s) kept for a score" if each.kept_rows else "")
            for each in self.tables
        ]
        sections = {
            "grammar": [
                f"{self.grammar}({', '.join(f'{n}: {k}' for n, k in self.inputs.items())})"
            ],
            "parameters": [f"{name}: {text}" for name, text in self.parameters.items()],
            "algebra": [self.algebra],
            "signature": self.signature,
            "tables": tables,
            "time": [self.time],
            "memory": [f"{self.score_memory} for a score, {self.memory} for the full tables"],
            "question": [self.question],
            "kernel": [f"{self.schedule}{' (vector)' * self.vectorised}: {self.kernel}"],
            "rewrites": self.rewrites,
            "slow": self.slow,
            "loops": [self.loops] * bool(self.loops),
            "lanes": [f"{'else ' * bool(k)}{each}" for k, each in enumerate(self.lanes)],
            "why": self.reasons,
        }
        return "\n".join(
            f"{title * (k == 0):<12}{line}"
            for title, lines in sections.items()
            for k, line in enumerate(lines)
        )


def explain(
    program: Program,
    question: str = "score",
    lengths: Sequence[int] | None = None,
    batch: int | None = None,
) -> Explanation:
    recurrence, lengths = program.recurrence, _checked_lengths(program, lengths)
    plans, reasons = _plans(program, question, lengths, batch)
    plan = plans[0] if plans else None
    kept = plan.layout.rows_kept() if plan else {}
    factors = [cost.table_factors(each)[each.name in kept :] for each in recurrence.nonterminals]
    declared = recurrence.algebras.get(program.algebra_name)
    form = " ".join(filter(None, [declared.choice, type_name(declared.type)])) if declared else ""
    size = " by ".join(f"{each:,}" for each in lengths)
    job = " with ".join(
        [f"a batch of {batch or 0:,}"] * bool(batch) + [f"{size} symbols"] * bool(size)
    )
    algebra = plan.spec.algebra if plan else declared or program.analysed.indifferent
    return Explanation(
        grammar=program.grammar.name,
        inputs={track.name: track.kind for track in recurrence.tracks},
        parameters={n: _parameter(program, n) for n in recurrence.parameters if n.isidentifier()},
        algebra=program.algebra_name + f": {form}" * bool(form),
        signature=list(
            dict.fromkeys(_signature(each) for each in recurrence.rules if each.function)
        ),
        tables=[_table(each, kept.get(each.name)) for each in recurrence.nonterminals],
        time=str(cost.time_order(recurrence, algebra, remarks.method_of(plan))),
        memory=str(cost.memory_order(recurrence)),
        score_memory=str(Order.of([*factors, *([f"|{t.name}|"] for t in recurrence.tracks)])),
        schedule=plan.schedule.name if plan else "reference",
        vectorised=plan is not None and not plan.schedule.is_exact,
        kernel=plan.layout.summary if plan else "plain Python",
        reasons=reasons,
        question=question + f", for {job}" * bool(job),
        loops=plan.layout.loops if plan else "",
        lanes=[
            each.lanes.description
            + f" ({each.schedule.name})" * (each.schedule is not plans[0].schedule)
            for each in plans
        ],
        rewrites=remarks.rewrites(recurrence, declared, plan),
        slow=remarks.slow_rules(recurrence, algebra, plan),
    )


def kernel_source(
    program: Program,
    question: str = "score",
    lengths: Sequence[int] | None = None,
    batch: int | None = None,
) -> str:
    """The Cython of the first generated kernel that would be tried."""
    plans, reasons = _plans(program, question, _checked_lengths(program, lengths), batch)
    for plan in plans:
        if plan.schedule.is_generated:
            return kernels.source(plan)
    raise InputError(f"{program.grammar.name} has no kernel: {reasons[0]}")


def _checked_lengths(program: Program, lengths: Sequence[int] | None) -> list[int]:
    count = len(program.recurrence.tracks)
    if lengths is None:
        return [_USUAL_LENGTH] * count
    if len(lengths) != count or not all(isinstance(each, int) and each >= 0 for each in lengths):
        raise InputError(f"lengths takes {count} whole number(s), one for each track")
    return list(lengths)


def _runner(program: Program) -> Runner:
    """Before the parameters are set, their decimals are taken to be short."""
    try:
        return Runner(program, _in_kernels(program, program.main.algebra), program.main.values)
    except InputError:
        if program.is_free(program.algebra_name):
            return Runner(program, program.analysed.indifferent, {})
        declared = program.recurrence.algebra(program.algebra_name)
        scaled = declared.is_number and program.analysed.needs(declared).scaled
        return Runner(program, _in_kernels(program, scaled or declared), {})


def _in_kernels(program: Program, algebra: Algebra) -> Algebra:
    """A kernel solves a tuple as one int, or else its first member alone."""
    if type(algebra.type) is not tuple or algebra.choice not in ("max", "min"):
        return algebra
    if tuples.member_weights(algebra, program.recurrence) is not None:
        return tuples.packed(algebra, program.recurrence)
    first = tuples.member_algebra(algebra, 0)
    return first if first and monotone.is_strict(algebra, program.recurrence) else algebra


def _plans(
    program: Program, question: str, lengths: list[int], batch: int | None
) -> tuple[list[KernelPlan], list[str]]:
    """The plans that the engine would try in turn, and the reasons for the first."""
    if question not in QUESTIONS:
        raise InputError(unknown("question", question, QUESTIONS))
    if batch is not None and not (question == "score" and isinstance(batch, int) and batch > 0):
        raise InputError("batch is a number of members, and goes only with the question score")
    if program.options.engine == "reference":
        return [], ["the option engine asks for it"]
    runner, plans = _runner(program), list[KernelPlan]()
    try:
        if batch:
            workload = batches.batch_workload(runner, np.tile(np.array([lengths]).T, batch))
            plans += batches.batch_plans(runner, workload, row_track=0)
        plans += runner.plans(_spec(program, runner, question, lengths), lengths)
    except NotApplicable as reason:
        return [], [f"no kernel can run the algebra: {reason}"]
    reasons = [plans[0].layout.proof, *(f"not {name}: {why}" for name, why in plans[0].passed_over)]
    try:
        toolchain.compiler()
    except toolchain.NoCompiler as error:
        reasons.append(f"{error}, so unless it was built ahead, the reference engine will stand in")
    return plans, reasons


def _spec(program: Program, runner: Runner, question: str, lengths: list[int]) -> KernelSpec:
    recurrence = program.recurrence
    if question == "total":
        algebra = totals.counting_algebra(recurrence, program.analysed.indifferent)
        return totals.counting_specs(Runner(program, algebra, runner.values), lengths)[0]
    if question in ("score", "best"):
        return runner.spec if question == "score" else runner.optima_spec
    if additive.weights(runner.spec.algebra, recurrence) is None:
        raise InputError(
            f"{question} needs an additive algebra, and {program.algebra_name!r} is not"
        )
    if question == "through":
        return replace(runner.spec, question=Question.OUTSIDE)
    return ensembles.ensemble_spec(runner.spec)


def _parameter(program: Program, name: str) -> str:
    declared = program.recurrence.parameters[name]
    value = program.parameters.get(name, declared.default)
    text = declared.kind + (f"[{',' * (declared.rank - 1)}]" if declared.rank else "")
    if declared.entry_types:
        return f"{text}[{', '.join(declared.entry_types)}]" + " = {...}" * (value is not None)
    if value is None:
        return text
    if declared.kind == "text":
        return f"{text} = {value!r:.60}"
    shown = f"{value:g}" if isinstance(value, float) else str(getattr(value, "name", value))
    return f"{text} = {'[...]' if declared.rank else shown}"


def _signature(rule: Rule) -> str:
    kinds = (
        {"child": "value", "value": "number"}.get(each.kind)
        or f"{each.kind} of {next(iter(each.sizes))}"
        for each in rule.arguments
    )
    return f"{rule.function}({', '.join(kinds)})"


def _table(nonterminal: Nonterminal, kept: int | None) -> TableFacts:
    def lengths(size: Size) -> str:
        return str(size.low) if size.fixed else f"{size.low}..{size.high if size.bounded else ''}"

    size = str(Order.of([cost.table_factors(nonterminal)]))
    return TableFacts(
        nonterminal.name, {s.track: lengths(s.size) for s in nonterminal.spans}, size, kept
    )
