"""The reference engine: the meaning of a grammar, in plain Python.

It knows nothing of loop orders or layouts. An item is solved once its children are.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis import additive
from adp.analysis.recurrence import Item, Step
from adp.errors import EvaluationError, LimitError
from adp.solving import axes
from adp.solving.graph import Graph
from adp.solving.interpreter import Function
from adp.solving.numbers import ties
from adp.solving.objective import Objective
from adp.solving.problem import Problem

_BYTES_AN_ITEM = 200
_CHOICES: dict[str | None, Callable[[list[Any]], Any]] = {"max": max, "min": min, "sum": sum}


class Tabulation:
    """The value of every item under one function for each rule, and a choice."""

    def __init__(
        self, problem: Problem, functions: Sequence[Function], choice: Callable[[list[Any]], Any]
    ) -> None:
        self.problem, self._functions, self._choice = problem, functions, choice
        self.values: dict[Item, Any] = {}
        _check_budget(problem)
        for nonterminal in reversed(range(len(problem.recurrence.nonterminals))):
            for item in problem.candidates.items(nonterminal):
                self._solve(item)
        self.score = self.values.get(problem.root)

    def _solve(self, goal: Item) -> None:
        space, values = self.problem.candidates, self.values
        pending, waiting = [goal], set()
        while pending:
            item = pending[-1]
            if item in values:
                pending.pop()
                continue
            steps = [(step, space.children(step)) for step in space.steps(item)]
            unsolved = [child for _, children in steps for child in children if child not in values]
            if not unsolved:
                found = [value for value, _, _ in self._derive(steps)]
                values[item] = self._choice(found) if found else None
            elif item in waiting:
                where = self.problem.recurrence.nonterminals[item[0]].location
                raise EvaluationError(
                    where.describe("a cycle consumes nothing: an index came back")
                )
            waiting.add(item)
            pending += unsolved

    def derivations(self, item: Item) -> Iterator[tuple[Any, Step, list[Any]]]:
        """Each candidate for an item: its value, its step, and the values of its children."""
        space = self.problem.candidates
        return self._derive([(step, space.children(step)) for step in space.steps(item)])

    def _derive(
        self, steps: list[tuple[Step, list[Item]]]
    ) -> Iterator[tuple[Any, Step, list[Any]]]:
        for step, children in steps:
            values = [self.values[child] for child in children]
            if None not in values and self.problem.candidates.holds(step):
                value = self._functions[step[0]](step, values)
                if value != value:
                    where = self.problem.recurrence.rules[step[0]].location
                    raise EvaluationError(where.describe("this rule's value is not a number"))
                yield value, step, values


class Tables(Tabulation):
    def __init__(self, problem: Problem, objective: Objective) -> None:
        super().__init__(problem, problem.functions(objective), _CHOICES[objective.algebra.choice])
        self._objective = objective
        self._additive = additive.weights(objective.algebra, problem.recurrence) is not None

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        found = [(value, step) for value, step, _ in self.derivations(item)]
        found.sort(key=lambda each: each[0], reverse=self._objective.algebra.choice == "max")
        return found[:limit]

    def _optimal(self, item: Item) -> Iterator[tuple[Step, list[Any]]]:
        for value, step, children in self.derivations(item):
            magnitude = sum(map(abs, children)) if self._additive else 0
            if ties(value, self.values[item], magnitude if math.isfinite(magnitude) else 0):
                yield step, children

    @cached_property
    def _graph(self) -> Graph:
        conditions = self.problem.conditions(self._objective)

        def kept(item: Item) -> list[tuple[Step, list[Item]]]:
            steps = [
                s for s, values in self._optimal(item) if conditions[s[0]](s, [*values, self.score])
            ]
            return [(step, self.problem.candidates.children(step)) for step in steps]

        return Graph.explored(self.problem.recurrence, self.problem.root, kept)

    def graph(self) -> Graph:
        return self._graph

    def first(self) -> NDArray[np.int64]:
        if self._graph.count:
            return self._graph.derivation(0)

        def any_optimal(item: Item) -> list[tuple[Step, list[Item]]]:
            step, _ = next(self._optimal(item))
            return [(step, self.problem.candidates.children(step))]

        return Graph.explored(self.problem.recurrence, self.problem.root, any_optimal).derivation(0)


def _check_budget(problem: Problem) -> None:
    cells = sum(
        math.prod(axes.shape(problem, k)) for k in range(len(problem.recurrence.nonterminals))
    )
    if cells * _BYTES_AN_ITEM > problem.budget:
        needed, budget = map(settings.format_size, (cells * _BYTES_AN_ITEM, problem.budget))
        raise LimitError(
            f"the reference engine's tables need about {needed}, past the memory budget of {budget}; "
            "use the compiled engine, or raise ADP_MEMORY"
        )


def tables(problem: Problem, objective: Objective) -> Tables:
    return Tables(problem, objective)


def score(problem: Problem, objective: Objective) -> Any:
    return Tables(problem, objective).score


def table(problem: Problem, objective: Objective, nonterminal: int) -> np.ma.MaskedArray[Any, Any]:
    return axes.to_array(
        problem, nonterminal, Tables(problem, objective).values, objective.algebra.type
    )


def total(problem: Problem) -> int:
    functions: list[Function] = [lambda _, children: math.prod(children)] * len(
        problem.recurrence.rules
    )
    return Tabulation(problem, functions, sum).score or 0
