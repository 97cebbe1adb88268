"""The Boltzmann weights of an objective's candidates, at any temperature."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from adp.codegen.runtime.tables import Shares
from adp.engines import engine_for
from adp.engines.interface import Weighted
from adp.errors import NotApplicable, OutOfRange
from adp.lazy import cached_property
from adp.model.graph import shape_of
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions.cold import ColdWeights

_Answer = TypeVar("_Answer")


class Partition:
    """Holds an engine's weights, or else weights relative to the optimum."""

    def __init__(self, problem: Problem, objective: Objective, beta: float) -> None:
        self._problem, self._objective, self._beta = problem, objective, beta

    @cached_property
    def _engine(self) -> Weighted:
        engine = engine_for(self._problem)
        weighted: Weighted = engine.weighted(self._problem, self._objective, self._beta)
        return weighted

    @cached_property
    def _cold(self) -> ColdWeights:
        return ColdWeights(self._problem, self._objective, self._beta)

    def ask(self, question: Callable[[Weighted], _Answer]) -> _Answer:
        if "_cold" not in vars(self):
            with suppress(OutOfRange):
                return question(self._engine)
        return question(self._cold)

    @property
    def log_z(self) -> float:
        return self.ask(lambda weighted: float(weighted.log_z))

    def with_shares(self, work: Callable[[Shares], _Answer]) -> _Answer:
        """Lends what gives each step's share of the weight of its item."""
        problem = self._problem

        def on(source: object) -> _Answer:
            return work(Shares(source, shape_of(problem.recurrence), problem.root, problem.budget))

        def ask(weighted: Weighted) -> _Answer:
            with suppress(NotApplicable):
                return weighted.walk(on)
            return on(weighted.candidates)

        return self.ask(ask)
