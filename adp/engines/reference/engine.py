"""The reference engine: the meaning of a grammar, in plain Python.

It knows nothing of loop orders or layouts. An item is solved once its children are.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis.multiplicative import is_product
from adp.codegen.runtime.tables import Derivation
from adp.engines import interface
from adp.engines.interface import Tolerance
from adp.engines.reference import outside
from adp.engines.reference.outside import HEAVIEST_STEP, checked_log_z, log_sum
from adp.errors import LimitError, NotANumber, NotApplicable, OutOfRange
from adp.ir.recurrence import Item, Step
from adp.model import axes
from adp.model.cycles import cycle_error
from adp.model.graph import Graph
from adp.model.interpreter import NOT_A_NUMBER, Function
from adp.model.objective import Objective
from adp.model.problem import Problem

_BYTES_AN_ITEM = 200
_CHOICES: dict[str | None, Callable[[list[Any]], Any]] = {"max": max, "min": min, "sum": sum}


class Tabulation:
    """The value of every item under one function for each rule, and a choice."""

    def __init__(
        self, problem: Problem, functions: Sequence[Function], choice: Callable[[list[Any]], Any]
    ) -> None:
        self._problem, self._functions, self._choice = problem, functions, choice
        self.values: dict[Item, Any] = {}
        _check_budget(problem)
        for nonterminal in reversed(range(len(problem.recurrence.nonterminals))):
            for item in problem.candidates.items(nonterminal):
                self._solve(item)

    @property
    def score(self) -> Any:
        return self.values.get(self._problem.root)

    def _solve(self, goal: Item) -> None:
        space, values = self._problem.candidates, self.values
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
                raise cycle_error(self._problem)
            waiting.add(item)
            pending += unsolved

    def derivations(self, item: Item) -> Iterator[tuple[Any, Step, list[Any]]]:
        """Each candidate for an item: its value, its step, and the values of its children."""
        space = self._problem.candidates
        return self._derive([(step, space.children(step)) for step in space.steps(item)])

    def _derive(
        self, steps: list[tuple[Step, list[Item]]]
    ) -> Iterator[tuple[Any, Step, list[Any]]]:
        for step, children in steps:
            values = [self.values[child] for child in children]
            if None not in values and self._problem.candidates.holds(step):
                value = self._functions[step[0]](step, values)
                if value != value:
                    where = self._problem.recurrence.rules[step[0]].location
                    raise NotANumber(where.describe(f"{NOT_A_NUMBER} in '{where.text}'"))
                yield value, step, values


class Tables(Tabulation, interface.Tables):
    def __init__(self, problem: Problem, objective: Objective) -> None:
        super().__init__(problem, problem.functions(objective), _CHOICES[objective.algebra.choice])
        self._objective = objective

    def candidates(self, item: Item, limit: int | None = None) -> list[tuple[Any, Step]]:
        found = [(value, step) for value, step, _ in self.derivations(item)]
        found.sort(key=lambda each: each[0], reverse=self._objective.algebra.choice == "max")
        return found[:limit]

    def _graph(self, tolerance: Tolerance, conditional: bool, most: int | None = None) -> Graph:
        """Of each item's optimal steps, the first `most`."""
        conditions = self._problem.conditions(self._objective)

        def optimal(item: Item) -> list[tuple[Step, list[Item]]]:
            return [
                (step, self._problem.candidates.children(step))
                for value, step, children in self.derivations(item)
                if tolerance.ties(value, self.values[item])
                and (not conditional or conditions[step[0]](step, [*children, self.score]))
            ][:most]

        return Graph.explored(self._problem.recurrence, self._problem.root, optimal)

    def graph(self, tolerance: Tolerance, most_steps: int | None = None) -> Graph:
        return self._graph(tolerance, conditional=True)

    def first(self, tolerance: Tolerance) -> Derivation:
        steps = self.graph(tolerance).first()
        return self._graph(tolerance, False, 1).derivation(0) if steps is None else steps

    def near_graph(
        self, tolerance: Tolerance, most_steps: int | None
    ) -> tuple[Graph, NDArray[np.float64]]:
        graph, terms = self._graph(tolerance, False), self._problem.terms(self._objective)
        found = np.zeros((len(graph.steps), max(map(len, terms))))
        for row, step in zip(found, graph.steps.tolist(), strict=True):
            row[: len(terms[step[0]])] = [term(step, ()) for term in terms[step[0]]]
        return graph, found


class Weighted(Tabulation, outside.OutsidePass):
    """Each value is the log of an item's whole weight."""

    def __init__(self, problem: Problem, objective: Objective, beta: float) -> None:
        def weighing(function: Function) -> Function:
            def weigh(step: Sequence[int], logs: Sequence[float]) -> float:
                if (step_weight := beta * function(step, [0] * len(logs))) > HEAVIEST_STEP:
                    raise OutOfRange
                return float(sum(logs) + step_weight)

            return weigh

        super().__init__(problem, list(map(weighing, problem.functions(objective))), log_sum)
        self._objective = objective
        self.log_z: float = checked_log_z(self.score)

    def candidates(self, item: Item) -> list[tuple[float, Step]]:
        return [(value, step) for value, step, _ in self.derivations(item)]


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
    if not is_product(objective.algebra, problem.recurrence):
        return Tables(problem, objective).score
    try:
        filled = Tables(problem, objective)
    except NotANumber:  # An overflow times an underflow.
        raise OutOfRange from None
    values = (abs(each) for each in filled.values.values() if each is not None)
    if not all(sys.float_info.min <= each < math.inf for each in values):
        raise OutOfRange(value=filled.score)
    return filled.score


def table(problem: Problem, objective: Objective, nonterminal: int) -> np.ma.MaskedArray[Any, Any]:
    return axes.to_array(
        problem, nonterminal, Tables(problem, objective).values, objective.algebra.type
    )


def lists(problem: Problem, objective: Objective, lists: object) -> Any:
    raise NotApplicable("products are tabulated in Python")


def weighted(problem: Problem, objective: Objective, beta: float) -> Weighted:
    return Weighted(problem, objective, beta)


def through(
    problem: Problem, objective: Objective, nonterminal: int
) -> np.ma.MaskedArray[Any, Any]:
    """The best value of a whole derivation that uses each item. The objective is additive."""
    inside, functions = Tables(problem, objective), problem.functions(objective)
    choose = _CHOICES[objective.algebra.choice]
    around: dict[Item, Any] = {} if inside.score is None else {problem.root: 0}
    # Items were solved children first.
    for item in filter(around.__contains__, reversed(inside.values)):
        for _, step, values in inside.derivations(item):
            for k, child in enumerate(problem.candidates.children(step)):
                rest = around[item] + functions[step[0]](step, [*values[:k], 0, *values[k + 1 :]])
                around[child] = choose([rest, around.get(child, rest)])
    best = {item: rest + inside.values[item] for item, rest in around.items()}
    return axes.to_array(problem, nonterminal, best, objective.algebra.type)


def total(problem: Problem) -> int:
    functions: list[Function] = [lambda _, children: math.prod(children)] * len(
        problem.recurrence.rules
    )
    return Tabulation(problem, functions, sum).score or 0
