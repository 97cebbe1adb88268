"""The answers for a whole batch, each computed when it is first asked for."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from adp.analysis import additive
from adp.lazy import cached_property
from adp.model.program import Program
from adp.solutions.ensembles.ensemble import checked_temperature
from adp.solutions.solution import Solution
from adp.solving import part_answers
from adp.solving.batches import answers, joined, local_parts
from adp.solving.parts import Case, Part
from adp.solving.result import Result


class Results(Sequence[Result]):
    """What `Solver.map` returns. `results[k]` is the `Result` of one member."""

    def __init__(self, program: Program, case: Case) -> None:
        self._program, self._case = program, case
        if all(each._path is None for each in case.batches):
            for part in self._parts():
                part.check()

    def __reduce__(self) -> tuple[Any, ...]:
        return Results, (self._program, self._case)

    @cached_property
    def _in_memory(self) -> list[Part]:
        return list(local_parts(self._program, self._case))

    def _parts(self) -> Iterator[Part]:
        """A file is read anew, a part at a time."""
        if any(each._path for each in self._case.batches):
            return local_parts(self._program, self._case)
        return iter(self._in_memory)

    def _ask(self, question: Callable[..., Any], *arguments: Any) -> list[Any]:
        if self._program.options.executor is None:
            return [question(part, *arguments) for part in self._parts()]
        return list(answers(self._program, self._case, question, *arguments))

    @cached_property
    def score(self) -> NDArray[Any]:
        """Each member's optimum, masked where the grammar derives nothing."""
        return joined(self._ask(part_answers.scores))

    @cached_property
    def count(self) -> list[int]:  # type: ignore[override]
        """How many solutions reach each member's optimum."""
        return list(chain.from_iterable(self._ask(part_answers.counts)))

    @cached_property
    def best(self) -> list[Solution | None]:
        """Each member's first optimal solution, or None."""
        traces = chain.from_iterable(self._ask(part_answers.traces))
        problems = (part.problem(k) for part in self._parts() for k in range(part.count))
        pairs = zip(problems, traces, strict=True)
        return [trace and Solution(problem, *trace) for problem, trace in pairs]

    def ensemble(self, temperature: float = 1.0) -> Ensembles:
        """The ensemble of each member, as `Result.ensemble` has it."""
        return Ensembles(self, checked_temperature(temperature))

    def __len__(self) -> int:
        return self._length

    @cached_property
    def _length(self) -> int:
        return len(self._case.batches[0])

    def __iter__(self) -> Iterator[Result]:
        for part in self._parts():
            yield from (self._result(part, k) for k in range(part.count))

    def __reversed__(self) -> Iterator[Result]:
        return iter(self[::-1])

    @overload
    def __getitem__(self, index: SupportsIndex) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            wanted = range(len(self))[index]
            found = [
                self._result(part, k)
                for part in self._parts()
                for k in range(part.count)
                if part.first + k in wanted
            ]
            return found if wanted.step > 0 else found[::-1]
        number = operator.index(index)
        number += len(self) if number < 0 else 0
        for part in self._parts():
            if 0 <= number - part.first < part.count:
                return self._result(part, number - part.first)
        raise IndexError(f"there is no member {operator.index(index)} among {len(self)}")

    def _result(self, part: Part, member: int) -> Result:
        """It shares the score, the count and the solution that the batch has found."""
        result, known, number = part.result(member), vars(self), part.first + member
        if "count" in known:
            vars(result)["count"] = known["count"][number]
        if "best" in known and (best := known["best"][number]):
            result._best, result._score = best, best._score if self._adds else None
        if "score" in known:
            result._score = self._listed_scores[number]
        return result

    @cached_property
    def _listed_scores(self) -> list[Any]:
        return list(self.score.tolist())

    @cached_property
    def _adds(self) -> bool:
        """Whether a solution has the very score of a Result. Products are ranked by their logs."""
        program = self._program
        if program.is_free(program.algebra_name):
            return False
        algebra = program.recurrence.algebra(program.algebra_name)
        return additive.weights(algebra, program.recurrence) is not None

    def __repr__(self) -> str:
        return f"<Results of {self._program.grammar.name} for {self._case.batches[0]!r}>"


class Ensembles:
    """The ensembles of the members of a batch, at one temperature."""

    def __init__(self, results: Results, temperature: float) -> None:
        self._results, self.temperature = results, temperature

    @cached_property
    def log_z(self) -> NDArray[np.float64]:
        """The natural log of each member's partition function."""
        return np.concatenate([[], *self._results._ask(part_answers.log_z, self.temperature)])

    def gradient(self) -> dict[str, Any]:
        """The derivative of the sum of `log_z` by each parameter and track of floats.

        For one that is a Batch, it is a list.
        """
        found = self._results._ask(part_answers.gradient, self.temperature)
        return part_answers.joined_gradients(found)

    def __getitem__(self, member: int) -> Any:
        return self._results[member].ensemble(self.temperature)
