"""What the compiler has found out about a grammar, and what it will do with it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from adp.analysis import cost
from adp.codegen.build import kernels, toolchain
from adp.codegen.question import Question
from adp.engines.compiled.engine import bit_parallel
from adp.engines.compiled.plans import Questions, questions_for
from adp.errors import InputError
from adp.ir.expressions import type_name
from adp.ir.recurrence import Algebra, Nonterminal, Rule, Size
from adp.model.program import Program

_LANES = {
    "whole": "16-, 32- or 64-bit integers, the narrowest that hold the scores",
    "real": "doubles",
    "product": "doubles",
}


@dataclass(frozen=True)
class TableFacts:
    """`kept_rows` is how many rows a score alone keeps, or None if it keeps all."""

    name: str
    yields: dict[str, str]
    size: str
    kept_rows: int | None


@dataclass(frozen=True)
class Explanation:
    """`schedule` is `bits`, `strips`, `sweeps`, `scalar` or `reference`."""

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
            "kernel": [f"{self.schedule}{' (vector)' * self.vectorised}: {self.kernel}"],
            "why": self.reasons,
        }
        return "\n".join(
            f"{title * (k == 0):<12}{line}"
            for title, lines in sections.items()
            for k, line in enumerate(lines)
        )


def explain(program: Program) -> Explanation:
    recurrence, algebra = program.recurrence, _algebra(program)
    schedule, question, reasons = _choose(program, questions_for(program, algebra))
    facts: dict[str, Any] = kernels.facts(question) if question else {}
    kept = {
        n: depth + 1
        for n, depth in zip(facts.get("tables", ()), facts.get("depths", ()), strict=True)
        if depth >= 0
    }
    kept |= dict.fromkeys(facts.get("grid", ()), 1)
    factors = {each.name: cost.table_factors(each) for each in recurrence.nonterminals}
    summary = facts.get("summary", "plain Python")
    if question and question.semiring:
        summary += f"; lanes are {_LANES[question.semiring]}"
    declared = program.recurrence.algebras.get(program.algebra_name)
    return Explanation(
        program.grammar.name,
        {track.name: track.kind for track in recurrence.tracks},
        {name: _parameter(program, name) for name in recurrence.parameters if name.isidentifier()},
        program.algebra_name
        + (
            f": {declared.choice or ''} {type_name(declared.type)}".replace("  ", " ")
            if declared
            else ""
        ),
        list(dict.fromkeys(_signature(rule) for rule in recurrence.rules if rule.function)),
        [_table(each, kept.get(each.name)) for each in recurrence.nonterminals],
        str(cost.time_order(recurrence)),
        str(cost.memory_order(recurrence)),
        str(
            cost.Order.of(
                [
                    *(own[name in kept :] for name, own in factors.items()),
                    *([f"|{t.name}|"] for t in recurrence.tracks),
                ]
            )
        ),
        schedule,
        schedule in ("bits", "strips", "sweeps"),
        "one bit a cell for the score; for a traceback, " + summary
        if schedule == "bits"
        else summary,
        reasons,
    )


def kernel_source(program: Program) -> str:
    """The Cython of the kernel that fills the tables."""
    _, question, reasons = _choose(program, questions_for(program, _algebra(program)))
    if question is None:
        raise InputError(f"{program.grammar.name} has no kernel: {reasons[0]}")
    return kernels.source(question)


def _algebra(program: Program) -> Algebra:
    """As the engines run it. Before its parameters are set, decimals are taken to be short."""
    try:
        return program.main.algebra
    except InputError:
        if program.is_free(program.algebra_name):
            return program.analysed.indifferent
        declared = program.recurrence.algebra(program.algebra_name)
        return (declared.whole_numbers and program.analysed.needs(declared).whole) or declared


def _choose(program: Program, questions: Questions) -> tuple[str, Question | None, list[str]]:
    options, semiring = program.options, questions.semiring
    if options.engine == "reference":
        return "reference", None, ["the option engine asks for it"]
    if isinstance(refusal := questions.facts(questions.scalar), str):
        return "reference", None, [f"no kernel can run the algebra: {refusal}"]
    reasons = []
    try:
        toolchain.compiler()
    except toolchain.NoCompiler as error:
        reasons.append(f"{error}, so unless it was built ahead, the reference engine will stand in")
    if options.schedule == "scalar":
        return "scalar", questions.scalar, [*reasons, "the option schedule asks for it"]
    if semiring is None:
        reason = "the algebra is neither a sum nor a product of its children and a weight"
        return "scalar", questions.scalar, [*reasons, reason]
    joins = "multiplies its children by" if semiring.name == "product" else "adds to its children"
    reasons.append(f"each function {joins} a weight that reads no value")
    for schedule, proof in (
        ("strips", "two tracks, and each rule steps back a fixed distance on both"),
        ("sweeps", "rules read runs of finished cells"),
    ):
        question = questions.vector(schedule, semiring)
        if options.schedule not in ("auto", "bits", schedule):
            continue
        if isinstance(refusal := questions.facts(question), str):
            reasons += [f"not {schedule}: {refusal}"] * (
                schedule == "sweeps" or len(program.recurrence.tracks) == 2
            )
        elif bits := _bits(program):
            return "bits", question, [*reasons, bits]
        else:
            return schedule, question, [*reasons, proof]
    return "scalar", questions.scalar, reasons


def _bits(program: Program) -> str:
    try:
        found = bit_parallel(program, program.main)
    except InputError:
        return ""
    return found.reason if found else ""


def _parameter(program: Program, name: str) -> str:
    declared = program.recurrence.parameters[name]
    value = program.parameters.get(name, declared.default)
    text = declared.kind + (f"[{',' * (declared.rank - 1)}]" if declared.rank else "")
    if value is None:
        return text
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

    size = str(cost.Order.of([cost.table_factors(nonterminal)]))
    return TableFacts(
        nonterminal.name, {s.track: lengths(s.size) for s in nonterminal.spans}, size, kept
    )
