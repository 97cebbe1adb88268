"""The Boltzmann ensemble of an additive algebra."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import partial
from numbers import Real
from random import Random
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis import additive
from adp.drawing import draw
from adp.engines.interface import Weighted
from adp.errors import EvaluationError, InputError, LimitError
from adp.model import axes
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.model.program import Program
from adp.solutions import display
from adp.solutions.cold import ColdWeights
from adp.solutions.ensembles.marginals import SparseMarginals, layout, sparse
from adp.solutions.partition import Partition
from adp.solutions.sampling import by_weight, draws
from adp.solutions.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def additive_objective(program: Program, what: str) -> Objective:
    """The program's objective, if each rule adds a weight to its children's values."""
    objective = program.main
    if additive.weights(objective.declared, program.recurrence) is None:
        raise InputError(
            f"{what} needs a max or min algebra of numbers in which each function adds a weight "
            f"to the sum of its nonterminals' values, and {program.algebra_name!r} is not one"
        )
    return objective


def checked_temperature(temperature: Any) -> float:
    if not isinstance(temperature, Real) or not 1e-300 < float(temperature) < math.inf:
        raise InputError(f"temperature must be a finite number above 0, not {temperature!r}")
    return float(temperature)


class Ensemble:
    """Every candidate weighs `exp(score / temperature)`; under `min`, the score is negated.

    Its probability is its share of the whole weight, Z.
    """

    def __init__(self, problem: Problem, temperature: float) -> None:
        self._problem, self.temperature = problem, checked_temperature(temperature)
        objective = additive_objective(problem.program, "an ensemble")
        self._objective = objective.unscaled or objective
        self._beta = (1 if objective.algebra.choice == "max" else -1) / self.temperature
        self._partition = Partition(problem, self._objective, self._beta)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ensemble, (self._problem, self.temperature)

    @property
    def log_z(self) -> float:
        """The natural log of the partition function; minus infinity if nothing is derived."""
        return self._partition.log_z

    def _has_candidates(self) -> bool:
        if not self.log_z < math.inf:
            raise EvaluationError("a candidate's weight is infinite, so there are no probabilities")
        return self.log_z > -math.inf

    def probability(self, solution: Solution) -> float:
        """The probability of one solution of these inputs."""
        score = solution.evaluate(self._problem.program.algebra_name)

        def share(weighted: Weighted) -> float:
            if isinstance(weighted, ColdWeights):
                return weighted.probability(solution._steps)
            # The two terms round apart, which must not carry a certain solution past 1.
            return math.exp(min(0.0, self._beta * score - weighted.log_z))

        return self._partition.ask(share) if self._has_candidates() else 0.0

    def sample(self, n: int = 1, seed: int | None = None) -> list[Solution]:
        """`n` independent draws, each candidate with its probability."""

        def stream(generator: Random) -> Iterator[Solution]:
            # Drawing fills the whole tables, which finds `log_z` on the way.
            self._partition.with_shares(lambda _: None)
            if self._has_candidates():
                yield from by_weight(self._problem, self._partition, n, generator)

        return draws(n, seed, stream)

    def classes(self, algebra: str, cutoff: float = 1e-4) -> list[tuple[Any, float]]:
        """The values of an algebra whose probability reaches the cutoff, the likeliest first.

        Unlikely parts of solutions are left out. No probability is too low by more than a
        thousandth of the cutoff. Below a cutoff of 1e-8 nothing is left out, which costs far more.
        """
        from adp.solutions.ensembles.classes import likely_classes

        least = _checked_cutoff(cutoff)
        program = self._problem.program
        if not isinstance(algebra, str) or not algebra.isidentifier() or program.is_free(algebra):
            raise InputError(
                f"classes takes the name of one algebra that the grammar declares, not {algebra!r}"
            )
        objective = program.objective(self._problem.recurrence.algebra(algebra))
        self._partition.with_shares(lambda _: None)
        if not self._has_candidates():
            return []
        return likely_classes(self._problem, self._partition, objective, least)

    @overload
    def marginals(
        self, function: str, full: bool = False, *, keep: Iterable[int | str] | None = None
    ) -> NDArray[np.float64]: ...
    @overload
    def marginals(
        self,
        function: str,
        full: bool = False,
        *,
        keep: Iterable[int | str] | None = None,
        cutoff: float,
    ) -> SparseMarginals: ...
    def marginals(
        self,
        function: str,
        full: bool = False,
        *,
        keep: Iterable[int | str] | None = None,
        cutoff: float | None = None,
    ) -> Any:
        """The probability that a function of the grammar is applied, at each place.

        There is an axis for the position of each symbol argument, and for the start and the end of
        each region. With `full`, there is one for each boundary between arguments that the others
        do not settle, track by track, and then one for each index.

        `keep` names the axes to keep, by number or by the label of an argument; the others are
        summed out. With a `cutoff`, the answer lists only the entries that reach it.
        """
        places, shape = layout(self._problem, function, full, keep)
        what = f"the marginals of {function!r}"
        if cutoff is not None:
            least = _checked_cutoff(cutoff)
            if places.size >= 2**64:
                raise LimitError(f"{what} have the shape {shape}; name fewer axes with keep=")
            sums = self._partition.ask(lambda weighted: weighted.sparse_marginals(places, least))
            return sparse(sums if self._has_candidates() else {}, least, shape)
        self._check_room(what, shape, "name the axes to keep=, give a cutoff=, or raise ADP_MEMORY")
        if not places.size:
            return np.zeros(shape)
        array = self._partition.ask(lambda weighted: weighted.marginals(places))
        # Asked last, since the outside pass finds `log_z` on its way.
        return array.reshape(shape) if self._has_candidates() else np.zeros(shape)

    def posterior(self, nonterminal: str) -> NDArray[np.float64]:
        """The probability that a solution uses each cell, shaped like `Result.table`."""
        number = self._problem.recurrence.nonterminal(nonterminal)
        shape = tuple(axes.shape(self._problem, number))
        self._check_room(f"the posteriors of {nonterminal!r}", shape, "raise ADP_MEMORY")
        array = self._partition.ask(lambda weighted: weighted.posterior(number))
        return array if self._has_candidates() else np.zeros(shape)

    def _check_room(self, what: str, shape: tuple[int, ...], advice: str) -> None:
        if (size := 8 * math.prod(shape)) > (budget := self._problem.budget):
            raise LimitError(
                f"{what} have the shape {shape} and need {settings.format_size(size)}, past the "
                f"memory budget of {settings.format_size(budget)}; {advice}"
            )

    def gradient(self) -> dict[str, Any]:
        """The derivative of `log_z` by each parameter, and by each track of floats.

        Each is a float, an array, a dict or an `adp.io.Matrix`. Ints are treated as real numbers.
        A parameter that only steers guards or indexes gets zero, and a text gets nothing.
        """
        from adp.solutions.ensembles.gradient import expected_slopes, shaped_gradient

        slopes = self._partition.ask(partial(expected_slopes, self._problem, self._objective))
        if not self._has_candidates():
            raise EvaluationError("the grammar derives nothing here, so log_z has no gradient")
        return shaped_gradient(self._problem.program, slopes, self._beta)

    def plot(self, function: str | None = None, **options: Any) -> Figure:
        """A heat map of `marginals(function)`, as `adp.plot.posterior` draws it."""
        return draw("posterior", self, function, **options)

    def __repr__(self) -> str:
        name = self._problem.program.grammar.name
        return f"<Ensemble of {name}: temperature={self.temperature:g} log_z={self.log_z:.10g}>"

    def _repr_html_(self) -> str:
        facts = {"temperature": f"{self.temperature:g}", "log_z": f"{self.log_z:.10g}"}
        return display.to_html(facts, "")


def _checked_cutoff(cutoff: Any) -> float:
    if not isinstance(cutoff, Real) or not 0 <= float(cutoff) <= 1:
        raise InputError(f"cutoff must be a probability from 0 to 1, not {cutoff!r}")
    return float(cutoff)
