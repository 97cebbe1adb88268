"""Searches small inputs for ambiguity and for breaches of Bellman's principle of optimality.

Each input is solved by brute force, in exponential time, so the search has a time budget.
"""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple

from adp import engines, errors
from adp.analysis import monotone
from adp.authoring import faults
from adp.authoring.faults import Finding
from adp.authoring.report import Report
from adp.authoring.trials import Trial, Trials, Words, shorter
from adp.engines.interface import Tolerance
from adp.model.graph import Graph
from adp.model.problem import Problem
from adp.model.program import Program
from adp.solutions.sampling import checked_count
from adp.solutions.solution import printing_algebra
from adp.solving.solver import Solver, load

_MEMORY_PER_INPUT = "20M"
_MOST_DERIVATIONS = 5000
_PARAMETER_DRAWS = 6
_VISITS_WITHOUT_INPUT = 50


class _Test(NamedTuple):
    """A search for one kind of fault. `passed` is the message for when it finds nothing."""

    find: Callable[[Problem, Graph, Trial, tuple[str, ...]], Finding | None]
    algebras: tuple[str, ...]
    passed: str


def check(
    grammar: Solver | str | os.PathLike[str],
    algebra: str | Sequence[str] | None = None,
    *,
    examples: Iterable[Sequence[Any]] = (),
    max_length: int = 12,
    seconds: float = 4.0,
    seed: int = 0,
) -> Report:
    """Search for ambiguity and for breaches of Bellman's principle, with minimal counterexamples.

    An `algebra` with no choice is tested for ambiguity, and one with a choice for a breach. By
    default these are the first text algebra, and all that have a choice. The random search also
    starts from `examples`: inputs, or tuples with one for each track. Bound parameters are kept.
    """
    given: Any = seconds
    if not isinstance(given, Real) or not float(given) > 0:
        raise errors.InputError(f"seconds must be a number above 0, not {seconds!r}")
    solver = grammar if isinstance(grammar, Solver) else load(grammar)
    report = Report(solver._program.grammar.name)
    tests = _tests(solver._program, [algebra] if isinstance(algebra, str) else algebra, report)
    if tests:
        search = _Search(solver, tests, report, seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", errors.Warning)
            search.run(examples, checked_count("max_length", max_length), seconds)
    return report


def _tests(program: Program, names: Sequence[str] | None, report: Report) -> list[_Test]:
    recurrence, tests = program.recurrence, []
    named = [recurrence.algebra(name) for name in names or ()]
    printing = [each.name for each in named if not each.choice]
    printing = printing or list(filter(None, [printing_algebra(recurrence)]))
    if not printing:
        report.notes.append(
            "ambiguity was not tested: it needs a text algebra that prints what a derivation means"
        )
    for name in printing:
        # The same rows at another place in the inputs, or by other edits, are another alignment.
        companions = ("starts", "spans", "operations") if name == "rows" else ()
        algebras = (name, *(each for each in companions if each in recurrence.algebras))
        tests.append(_Test(faults.ambiguity, algebras, f"{name}: no ambiguity was found"))
    ranking = [each for each in named if each.choice]
    for each in ranking or [each for each in recurrence.algebras.values() if each.choice]:
        if each.choice != "sum" and (
            monotone.is_strict(each, recurrence) or monotone.is_bottleneck(each, recurrence)
        ):
            report.passed.append(f"{each.name}: Bellman's principle holds, by the algebra's form")
        else:
            passed = f"{each.name}: no breach of Bellman's principle was found"
            tests.append(_Test(faults.breach, (each.name,), passed))
            tests += [_Test(faults.reversal, (each.name,), "")] * (each.choice != "sum")
    return tests


class _Search:
    def __init__(self, solver: Solver, tests: list[_Test], report: Report, seed: int) -> None:
        program = solver._program
        self._solver = solver.using(engine="reference", memory=_MEMORY_PER_INPUT)
        self._open, self._report = tests, report
        algebras = [program.recurrence.algebra(name) for test in tests for name in test.algebras]
        self._trials = Trials(program, algebras, seed)
        self._derivable: list[Words] = []
        self._first_error: errors.Error | None = None
        tracks = zip(program.recurrence.tracks, self._trials.symbols, strict=True)
        report.symbols = {track.name: list(symbols) for track, symbols in tracks}

    def run(self, examples: Iterable[Sequence[Any]], max_length: int, seconds: float) -> None:
        report, start = self._report, time.process_time()

        def should_continue(share: float) -> bool:
            return (
                any(test.passed for test in self._open)
                and time.process_time() - start < share * seconds
            )

        if not self._trials.symbols:
            # With no input, only the parameters are left to vary.
            for _ in range(_VISITS_WITHOUT_INPUT if self._trials.missing else 1):
                if should_continue(1):
                    self._visit(())
            self._conclude()
            return
        given = [self._words(each) for each in examples]
        for length in range(max_length + 1):
            inputs = self._trials.of_length(length)
            while (words := next(inputs, None)) is not None and should_continue(0.5):
                self._visit(words)
            if words is not None:
                break
            report.exhaustive_length = length
        for words in given if self._open else ():
            self._visit(words)
            self._derivable += [words] * (1 + len(self._derivable) // len(given))
        while report.exhaustive_length < max_length and should_continue(1):
            self._visit(self._trials.random(max_length, self._derivable))
        self._conclude()

    def _words(self, example: Sequence[Any]) -> Words:
        inputs = example if isinstance(example, tuple) else (example,)
        self._solver._program.check_arity(len(inputs))
        return tuple(map(tuple, inputs))

    def _conclude(self) -> None:
        report = self._report
        if self._first_error and report.skipped == report.tried:
            raise self._first_error
        # A wrong optimum is easier to understand than a reversal, so only the former is reported.
        wrong = {each.algebra for each in report.findings if isinstance(each, faults.Breach)}
        report.findings = [
            each
            for each in report.findings
            if not (isinstance(each, faults.Reversal) and each.algebra in wrong)
        ]
        faulty = {each.algebra for each in report.findings}
        if report.derived:
            clean = [test.passed for test in self._open if test.algebras[0] not in faulty]
            report.passed[:0] = filter(None, clean)
        else:
            report.notes.append("nothing was tested: no input had a derivation, so give an example")
        if self._trials.missing:
            names = ", ".join(each.name for each in self._trials.missing)
            report.notes.append(f"small values were made up for {names}")
        if self._first_error:
            cause = str(self._first_error).partition("\n")[0]
            report.notes.append(f"{report.skipped} inputs were skipped; the first because {cause}")

    def _visit(self, words: Words) -> None:
        report = self._report
        report.tried += 1
        report.longest = max(report.longest, sum(map(len, words)))
        found: dict[_Test, Finding] | None = None
        failures = []
        for _ in range(_PARAMETER_DRAWS if self._trials.missing else 1):
            try:
                if (outcome := self._try(self._trials.trial(words), self._open)) is not None:
                    found = outcome | (found or {})
            except errors.Error as error:
                failures.append(error)
        if found is not None:
            report.derived += 1
            self._derivable.append(words)
        elif len(failures) == (_PARAMETER_DRAWS if self._trials.missing else 1):
            report.skipped += 1
            self._first_error = self._first_error or failures[0]
        for test, finding in (found or {}).items():
            self._open.remove(test)
            report.findings.append(self._shrunk(test, words, finding))

    def _try(self, trial: Trial, tests: list[_Test]) -> dict[_Test, Finding] | None:
        """What each test finds, or None if there is no derivation."""
        problem = self._solver(*trial.inputs, **trial.parameters)._problem
        tables = engines.tables(
            problem, problem.program.objective(problem.program.analysed.indifferent)
        )
        if tables.score is None:
            return None
        graph = tables.graph(Tolerance())
        if graph.count > _MOST_DERIVATIONS:
            raise errors.LimitError(f"it has more than {_MOST_DERIVATIONS} derivations")
        outcomes = {test: test.find(problem, graph, trial, test.algebras) for test in tests}
        return {test: finding for test, finding in outcomes.items() if finding}

    def _shrunk(self, test: _Test, words: Words, finding: Finding) -> Finding:
        """Shrinks a counterexample by removing symbols for as long as the fault remains."""
        candidates = shorter(words)
        while (fewer := next(candidates, None)) is not None:
            try:
                found = self._try(self._trials.trial(fewer, finding.parameters), [test])
            except errors.Error:
                continue
            if found:
                finding, candidates = found[test], shorter(fewer)
        return finding
