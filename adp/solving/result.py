"""The answers about one problem, each computed when it is first asked for."""

from __future__ import annotations

from typing import Any

from adp.solving.answers import Answers
from adp.solving.solution import Solution


class Result(Answers):
    @property
    def count(self) -> int:
        problem, objective = self._problem, self._problem.program.main
        tables = problem.tables(objective)
        return 0 if tables.score is None else tables.graph().count

    @property
    def best(self) -> Solution | None:
        problem, objective = self._problem, self._problem.program.main
        tables = problem.tables(objective)
        return (
            None
            if tables.score is None
            else Solution(problem, tables.first(), objective.present(tables.score))
        )

    def _score_without_choice(self) -> Any:
        raise NotImplementedError
