"""The answers about one problem, each computed when it is first asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from adp.drawing import draw
from adp.lazy import cached_property
from adp.model.problem import Problem
from adp.solutions.solution import Solution
from adp.solving.answers import Answers

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.figure import Figure

    from adp.solutions.ensembles.ensemble import Ensemble
    from adp.solutions.ranking import Solutions
    from adp.solutions.space import Space


class Result(Answers):
    """What a Solver returns. If the algebra has no `max` or `min`, every candidate is optimal."""

    _best: Solution | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        known = {
            name: vars(self)[name] for name in vars(self).keys() & {"_full_score", "count", "total"}
        }
        return type(self), (self._program, self._inputs), known

    @cached_property
    def _space(self) -> Space:
        from adp.solutions.space import Space

        return Space(self._problem, self._program.algebra_name)

    @cached_property
    def count(self) -> int:
        """How many solutions reach the optimum: exact, whatever its size."""
        return self._space.count if self._space.ordered else self.total

    @property
    def best(self) -> Solution | None:
        """The first optimal solution, or None when the grammar derives nothing."""
        if self._best is None:
            traces = self._shortcut and "_space" not in vars(self)
            if found := self._shortcut and traces and self._shortcut.best(self._inputs):
                self._score = found[0]
                best: Solution | None = Solution(
                    Problem(self._program, self._inputs), found[1], found[0]
                )
            else:
                best = self._space.best
            self._best = best
        return self._best

    @property
    def optimal(self) -> Solutions:
        """All optimal solutions, as a lazy sequence in a stable order."""
        from adp.solutions.ranking import Solutions

        return Solutions(self._space.optimal)

    def top(self, k: int) -> Solutions:
        """The `k` best solutions, best first, as a lazy sequence."""
        from adp.solutions.ranking import Solutions
        from adp.solutions.sampling import checked_count

        return Solutions(self._space.ranked(), checked_count("k", k))

    def within(self, delta: float) -> Solutions:
        """Every solution at most `delta` from the optimum, best first, as a lazy sequence."""
        from adp.solutions.ranking import Solutions
        from adp.solutions.space import checked_delta

        return Solutions(self._space.ranked(checked_delta("delta", delta)))

    def sample(self, n: int = 1, seed: int | None = None) -> list[Solution]:
        """`n` independent draws from the optimal solutions, each exactly uniform."""
        from adp.solutions.sampling import draws, uniform

        return draws(n, seed, lambda generator: uniform(self._space.optimal, generator))

    def evaluate(self, algebra: Any, /, **objects: Any) -> list[Any]:
        """The answers under an algebra, a Python object, or a product such as `"score * count"`.

        The products are lexicographic `*`, cartesian `%`, Pareto `^`, and `/` for the best of each
        class. Keywords name Python objects for use in a product. Unless the product names them,
        `top=k` asks for only the first answers, and `within=delta` for only those of solutions
        that are this near the optimum.
        """
        from adp.solutions.evaluation import evaluate

        return evaluate(self._problem, self._space, algebra, objects)

    def ensemble(self, temperature: float = 1.0) -> Ensemble:
        """All candidates, each weighing `exp(score / temperature)`; under `min`, `-score`."""
        from adp.solutions.ensembles.ensemble import Ensemble

        return Ensemble(self._problem, temperature)

    def through(self, nonterminal: str) -> np.ma.MaskedArray[Any, Any]:
        """The best score of a solution that uses each cell of `table(nonterminal)`.

        Cells that no solution uses are masked.
        """
        from adp.solutions.through import best_through

        return best_through(self._problem, self._space, nonterminal)

    def additional_cost(self, nonterminal: str) -> np.ma.MaskedArray[Any, Any]:
        """How far `through` is from the optimum: zero in just the cells of optimal solutions."""
        from adp.solutions.through import additional_cost

        return additional_cost(self._problem, self._space, nonterminal)

    def plot(self, nonterminal: str | None = None, **options: Any) -> Figure:
        """The table with all optimal paths, as `adp.plot.table` draws it."""
        return draw("table", self, nonterminal, **options)

    def _score_without_choice(self) -> Any:
        name = self._program.algebra_name
        answers = self.evaluate(name)
        single = self._program.is_free(name) and name != "enumerate"
        return (answers[0] if single else answers) if answers else None

    def _facts(self) -> dict[str, str]:
        """Only an algebra with a choice is sure to have a score that is short and quick."""
        from adp.solutions.display import brief

        program = self._program
        facts = {"grammar": program.grammar.name, "algebra": program.algebra_name}
        if program.is_free(program.algebra_name) or program.main.algebra.choice is None:
            return facts | {"total": brief(self.total)}
        return facts | {"score": brief(self.score)}

    def __repr__(self) -> str:
        (_, grammar), _, (name, value) = self._facts().items()
        return f"<Result of {grammar}: {name}={value}>"

    def __str__(self) -> str:
        *_, (name, value) = self._facts().items()
        return f"{name}: {value}\n{self._shown_solution()}"

    def _repr_html_(self) -> str:
        from adp.solutions.display import to_html

        return to_html(self._facts(), self._shown_solution())

    def _shown_solution(self) -> str:
        if self.best:
            return str(self.best)
        if self.score is None:
            return "the grammar derives nothing from this input"
        return "every candidate for this input is impossible"
