"""Looks for ambiguity, or for a breach of Bellman's principle, on one input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar

from adp.authoring.trials import Trial
from adp.errors import LimitError
from adp.model.graph import Graph
from adp.model.problem import Problem
from adp.solutions.products.evaluators import Count, Declared, Evaluator
from adp.solutions.products.pairs import Lexicographic
from adp.solutions.products.tabulation import tabulated
from adp.solutions.solution import Solution
from adp.solutions.tree import Tree


@dataclass(frozen=True)
class Finding:
    """A fault of `algebra`, with a counterexample. `parameters` holds the generated values."""

    kind: ClassVar[str]
    algebra: str
    inputs: tuple[Any, ...]
    parameters: dict[str, Any]
    trees: tuple[Tree, ...]

    @property
    def _witness(self) -> str:
        made_up = (f"{name}={value!r}" for name, value in self.parameters.items())
        return ", ".join([*map(repr, self.inputs), *made_up]) or "no input"


@dataclass(frozen=True)
class Ambiguity(Finding):
    """Two different derivations, `trees`, that both print as `value`."""

    kind = "ambiguity"
    value: Any

    def __str__(self) -> str:
        return (
            f"ambiguous: on {self._witness}, two derivations have the {self.algebra} {self.value!r}"
            + "".join(f"\n    {tree}" for tree in self.trees)
            + "\n  Counts, samples and probabilities will take that one object for several."
        )


@dataclass(frozen=True)
class Breach(Finding):
    """The tables and brute force disagree. Under `max` or `min`, `trees` holds a true optimum."""

    kind = "bellman"
    tabulated: Any
    brute_force: Any

    def __str__(self) -> str:
        return (
            f"Bellman's principle is breached: on {self._witness}, the tables of {self.algebra} "
            f"give {self.tabulated!r}, but brute force gives {self.brute_force!r}"
            + "".join(f"\n    {tree}" for tree in self.trees)
            + (
                "\n  A better argument must never give a function a worse value."
                if self.trees
                else "\n  Under sum, each function must be a multiple of each nonterminal argument."
            )
        )


@dataclass(frozen=True)
class Reversal(Finding):
    """`function` is not monotone. `calls` holds two (arguments, value) pairs that show it."""

    kind = "bellman"
    function: str
    calls: tuple[tuple[tuple[Any, ...], Any], ...]

    def __str__(self) -> str:
        better, worse = (f"{value!r} for {list(arguments)}" for arguments, value in self.calls)
        return (
            f"Bellman's principle is breached: on {self._witness}, {self.function} of "
            f"{self.algebra} gives {better}, but {worse}, which the tables drop as worse"
            "\n  No optimum in the search was wrong, but others, counts and ranks may be."
        )


def ambiguity(
    problem: Problem, graph: Graph, trial: Trial, names: tuple[str, ...]
) -> Finding | None:
    """Finds two derivations that all the named algebras print alike."""
    for value, ways in _value_counts(problem, graph, names):
        if ways > 1:
            trees = tuple(islice(_trees(problem, graph, names, value), 2))
            shown = problem.program.objective(names[0]).present(value[0])
            return Ambiguity(names[0], *trial, trees, shown)
    return None


def breach(problem: Problem, graph: Graph, trial: Trial, names: tuple[str, ...]) -> Finding | None:
    objective = problem.program.objective(names[0])
    algebra, counts = Declared(problem, objective), _value_counts(problem, graph, names)
    (found,) = _within_budget(problem, graph, algebra)
    adds = objective.algebra.choice == "sum"
    (true,) = algebra.choose([value * ways if adds else value for (value,), ways in counts])
    if algebra.same(found, true) or (isinstance(true, float) and abs(found - true) < 1e-9):
        return None
    trees = () if adds else tuple(islice(_trees(problem, graph, names, (true,)), 1))
    return Breach(names[0], *trial, trees, objective.present(found), objective.present(true))


def reversal(
    problem: Problem, graph: Graph, trial: Trial, names: tuple[str, ...]
) -> Finding | None:
    """Finds a function that is not monotone, which may spoil the optimum only on longer inputs."""
    objective = problem.program.objective(names[0])
    checked = _MonotonicityCheck(Declared(problem, objective))
    _within_budget(problem, graph, checked)
    if checked.reversed is None:
        return None
    rule, calls = checked.reversed
    shown = tuple((tuple(map(objective.present, a)), objective.present(v)) for a, v in calls)
    return Reversal(names[0], *trial, (), str(problem.recurrence.rules[rule].function), shown)


class _MonotonicityCheck(Evaluator):
    """Keeps all values, best first, and notes when a step's later call beats its first call."""

    def __init__(self, algebra: Declared) -> None:
        self._algebra, self.functions = algebra, [self._apply] * len(algebra.functions)
        self._step: Sequence[int] = ()
        self._first: tuple[Sequence[Any], Any] = ((), None)
        self.reversed: tuple[int, list[tuple[Sequence[Any], Any]]] | None = None

    def _apply(self, step: Sequence[int], children: Sequence[Any]) -> Any:
        value, rank = self._algebra.functions[step[0]](step, children), self._algebra.rank
        if step is not self._step:
            self._step, self._first = step, (children, value)
        elif not self.reversed and rank(value) < rank(self._first[1]):
            self.reversed = step[0], [self._first, (children, value)]
        return value

    def choose(self, values: list[Any]) -> list[Any]:
        return sorted(self._algebra.distinct(values), key=self._algebra.rank)


class _AllValues(Evaluator):
    """The values of several algebras side by side, with no choice among them."""

    def __init__(self, problem: Problem, names: tuple[str, ...]) -> None:
        each = [problem.functions(problem.program.objective(name)) for name in names]
        self.functions = [
            lambda step, children: tuple(
                by_rule[step[0]](step, [child[k] for child in children])
                for k, by_rule in enumerate(each)
            )
        ] * len(problem.recurrence.rules)


def _value_counts(problem: Problem, graph: Graph, names: tuple[str, ...]) -> list[tuple[Any, int]]:
    """Every value that a derivation has, and how many have it."""
    counted = Lexicographic(_AllValues(problem, names), Count(), continued=False)
    return _within_budget(problem, graph, counted)


def _within_budget(problem: Problem, graph: Graph, evaluator: Evaluator) -> list[Any]:
    values = tabulated(graph, evaluator, problem.budget)
    if values is None:
        raise LimitError("the input has too many derivations for brute force")
    return values


def _trees(problem: Problem, graph: Graph, names: tuple[str, ...], value: Any) -> Iterator[Tree]:
    pairs = zip(names, value, strict=True)
    wanted = [problem.program.objective(name).present(each) for name, each in pairs]
    for rank in range(graph.count):
        solution = Solution(problem, graph.derivation(rank))
        if [solution.evaluate(name) for name in names] == wanted:
            yield solution.tree
