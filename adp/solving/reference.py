"""The reference engine: the meaning of a grammar, in plain Python.

It knows nothing of loop orders or layouts. An item is solved once its children are.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis import additive
from adp.analysis.recurrence import Item, Step
from adp.errors import EvaluationError, LimitError
from adp.lazy import cached_property
from adp.solving import axes
from adp.solving.graph import Graph
from adp.solving.interpreter import NOT_A_NUMBER, Function
from adp.solving.numbers import ties
from adp.solving.objective import Objective
from adp.solving.outside import code_interpreter, log_sum, posteriors
from adp.solving.problem import Problem, Tally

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
                    raise EvaluationError(where.describe(f"{NOT_A_NUMBER} in '{where.text}'"))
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


class Weighted(Tabulation):
    """Each value is the log of an item's whole weight."""

    def __init__(self, problem: Problem, objective: Objective, beta: float) -> None:
        def weighing(function: Function) -> Function:
            return lambda step, logs: sum(logs) + beta * function(step, [0] * len(logs))

        super().__init__(problem, list(map(weighing, problem.functions(objective))), log_sum)
        self._objective = objective
        self.log_z: float = -math.inf if self.score is None else self.score

    def candidates(self, item: Item) -> list[tuple[float, Step]]:
        return [(value, step) for value, step, _ in self.derivations(item)]

    def tally(self, tallies: tuple[Tally, ...], arrays: Sequence[NDArray[np.float64]]) -> None:
        build = code_interpreter(self.problem, self._objective).function
        adders: dict[int, list[tuple[int, list[Function], Function]]] = {}
        for rule, array, place, amount in tallies:
            names = self.problem.recurrence.rules[rule].variables
            indexes = [build(each, names) for each in place]
            adders.setdefault(rule, []).append((array, indexes, build(amount, names)))
        for step, probability in posteriors(self.problem, self):
            for array, indexes, gain in adders.get(step[0], ()):
                where = tuple(index(step, ()) for index in indexes)
                arrays[array][where] += probability * gain(step, ())


def _check_budget(problem: Problem) -> None:
    cells = axes.cells(problem)
    if cells * _BYTES_AN_ITEM > problem.budget:
        needed, budget = map(settings.format_size, (cells * _BYTES_AN_ITEM, problem.budget))
        raise LimitError(
            f"the reference engine's tables need about {needed}, past the memory budget of "
            f"{budget}; use the compiled engine, or raise ADP_MEMORY"
        )


def tables(problem: Problem, objective: Objective) -> Tables:
    return Tables(problem, objective)


def score(problem: Problem, objective: Objective) -> Any:
    return Tables(problem, objective).score


def table(problem: Problem, objective: Objective, nonterminal: int) -> np.ma.MaskedArray[Any, Any]:
    return axes.to_array(
        problem, nonterminal, Tables(problem, objective).values, objective.algebra.type
    )


def weighted(problem: Problem, objective: Objective, beta: float) -> Weighted:
    return Weighted(problem, objective, beta)


def through(
    problem: Problem, objective: Objective, nonterminal: int
) -> np.ma.MaskedArray[Any, Any]:
    """The best value of a whole derivation that uses each item. The objective is additive."""
    inside, functions = Tables(problem, objective), problem.functions(objective)
    choose = _CHOICES[objective.algebra.choice]
    outside: dict[Item, Any] = {} if inside.score is None else {problem.root: 0}
    # Items were solved children first.
    for item in filter(outside.__contains__, reversed(inside.values)):
        for _, step, values in inside.derivations(item):
            for k, child in enumerate(problem.candidates.children(step)):
                around = outside[item] + functions[step[0]](
                    step, [*values[:k], 0, *values[k + 1 :]]
                )
                outside[child] = choose([around, outside.get(child, around)])
    best = {item: around + inside.values[item] for item, around in outside.items()}
    return axes.to_array(problem, nonterminal, best, objective.algebra.type)


def total(problem: Problem) -> int:
    functions: list[Function] = [lambda _, children: math.prod(children)] * len(
        problem.recurrence.rules
    )
    return Tabulation(problem, functions, sum).score or 0
