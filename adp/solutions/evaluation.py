"""Answers `evaluate`: by an engine where one can, and else in Python over a graph of solutions."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from itertools import product
from typing import Any

from adp import engines, errors, settings
from adp.engines import engine_for
from adp.engines.interface import Tolerance
from adp.ir.recurrence import FREE_ALGEBRAS
from adp.model import axes
from adp.model.graph import Graph
from adp.model.problem import Problem
from adp.solutions import scores
from adp.solutions.products import pairs
from adp.solutions.products.evaluators import Count, Evaluator, Foreign, Trees, declared
from adp.solutions.products.tabulation import BYTES_AN_ANSWER, tabulated
from adp.solutions.products.terms import Product, Term, spelled, term_of
from adp.solutions.space import Space
from adp.suggestions import unknown

_PRODUCTS = {
    "*": pairs.Lexicographic,
    "/": pairs.BestOfEachClass,
    "%": pairs.Cartesian,
    "^": pairs.Pareto,
}
_BYTES_A_CELL = 100
_BYTES_A_NODE_OF_A_TREE = 150


def evaluate(problem: Problem, main: Space, algebra: Any, objects: Mapping[str, Any]) -> list[Any]:
    """`main` is the space of the Solver's own algebra, whose work is reused."""
    question = _Question(problem, algebra, objects)
    question.evaluator(question.term, checked=True)
    return question.of_all(question.term, main)


class _Question:
    def __init__(self, problem: Problem, algebra: Any, objects: Mapping[str, Any]) -> None:
        self._problem, self._program = problem, problem.program
        self.term, self._objects = term_of(algebra, objects)

    def _is_free(self, term: Term, name: str) -> bool:
        return term == name and name not in self._objects and self._program.is_free(name)

    def _choice(self, term: Term) -> str | None:
        """The choice of a term that is an algebra of the file."""
        if isinstance(term, Product) or term in self._objects or self._program.is_free(term):
            return None
        return self._problem.recurrence.algebra(term).choice

    def evaluator(self, term: Term, checked: bool = False, inner: bool = False) -> Evaluator:
        """An `inner` term is a factor of a product that is tabulated as one."""
        if isinstance(term, str):
            return self._named(term)
        apart = term.operator == "%" and not inner
        *lefts, whole = [self.evaluator(each, checked, not apart) for each in term.factors]
        for k in reversed(range(len(lefts))):
            if checked and not apart:
                _check(term, k, lefts[k], whole)
            whole = _PRODUCTS[term.operator](lefts[k], whole, k < len(lefts) - 1)
        return whole

    def _named(self, name: str) -> Evaluator:
        problem, recurrence = self._problem, self._problem.recurrence
        if name in self._objects:
            return Foreign(problem, self._objects[name])
        if self._program.is_free(name):
            return Count() if name == "count" else Trees(problem, name == "traceback")
        if name not in recurrence.algebras and name not in recurrence.unusable:
            known = [*recurrence.algebras, *FREE_ALGEBRAS, *self._objects]
            raise errors.InputError(unknown("algebra", name, known))
        return declared(problem, self._program.objective(name))

    def of_all(self, term: Term, main: Space) -> list[Any]:
        problem, program = self._problem, self._program
        if isinstance(term, Product) and term.operator == "%":
            return self._crossed([self.of_all(each, main) for each in term.factors])
        if self._is_free(term, "count"):
            total = engine_for(problem).total(problem)
            return [total] if total else []
        if isinstance(term, str) and self._choice(term):
            objective = program.objective(term)
            score = scores.reported(problem, objective, scores.score(problem, objective))
            return [] if score is None else [score]
        first = term.factors[0] if isinstance(term, Product) and term.operator == "*" else term
        if self._is_free(first, "traceback"):
            return [main.best._of_term(term, self._objects)] if main.best else []
        if isinstance(term, Product) and self._choice(first) in ("max", "min"):
            space = main if first == program.algebra_name else Space(problem, str(first))
            return self._of_optimal(term.factors[1:], space)
        return self._of_graph(term, self._everything(term))

    def _of_optimal(self, rest: tuple[Term, ...], space: Space) -> list[Any]:
        if space.best is None:
            return []
        score = space.best.score
        if len(rest) > 1:
            answers = self._of_graph(Product("*", rest), space.first_level)
            return [(score, *answer) for answer in answers]
        if self._is_free(rest[0], "count"):
            return [(score, space.optimal.size())]
        if self._is_free(rest[0], "traceback"):
            return [(score, space.best.tree)]
        return [(score, answer) for answer in self._of_graph(rest[0], space.first_level)]

    def _everything(self, term: Term) -> Graph | None:
        problem = self._problem
        if axes.cells(problem) * _BYTES_A_CELL > problem.budget:
            raise _too_large(problem, term)
        tables = engines.tables(
            problem, self._program.objective(self._program.analysed.indifferent)
        )
        return None if tables.score is None else tables.graph(Tolerance())

    def _crossed(self, answers: list[list[Any]]) -> list[Any]:
        if math.prod(map(len, answers)) * BYTES_AN_ANSWER > self._problem.budget:
            raise _too_large(self._problem, self.term)
        return list(product(*answers))

    def _of_graph(self, term: Term, graph: Graph | None) -> list[Any]:
        if graph is None:
            return []
        if isinstance(term, Product) and term.operator == "%":
            return self._crossed([self._of_graph(each, graph) for each in term.factors])
        if any(self._is_free(name, "enumerate") for name in _surely_kept(term)):
            tree = len(graph.derivation(0)) * _BYTES_A_NODE_OF_A_TREE
            if graph.count * tree > self._problem.budget:
                raise _too_large(self._problem, self.term)
        evaluator = self.evaluator(term)
        values = tabulated(graph, evaluator, self._problem.budget)
        if values is None:
            raise _too_large(self._problem, self.term)
        return (
            [evaluator.present(each) for each in evaluator.finish(evaluator.merged(values))]
            if values
            else []
        )


def _surely_kept(term: Term) -> list[Term]:
    """The factors that see every derivation."""
    if isinstance(term, Product) and term.operator == "*":
        return _surely_kept(term.factors[0])
    return [term]


def _check(term: Product, k: int, left: Evaluator, right: Evaluator) -> None:
    whole, name = spelled(term), spelled(term.factors[k])
    if term.operator == "^" and not (left.dimensions and right.dimensions):
        name = spelled(term.factors[k + 1]) if left.dimensions else name
        raise errors.InputError(
            f"in {whole!r}, {name!r} ranks no value above another; "
            "each side of a Pareto product needs the choice max or min"
        )
    if term.operator in "*/" and not left.selects:
        problem = (
            f"{name!r} makes new values where it should pick among the candidates', so nothing is "
            "left for the next factor to choose from; put it last, or use '%'"
        )
    elif term.operator == "%" and not (
        (left.single or right.idempotent) and (right.single or left.idempotent)
    ):
        problem = "one side keeps several values, and the other counts each candidate once for each"
    else:
        return
    warnings.warn(f"the product {whole!r} cannot work: {problem}", errors.Warning, stacklevel=5)


def _too_large(problem: Problem, term: Term) -> errors.LimitError:
    return errors.LimitError(
        f"the answers of {spelled(term)!r} pass the memory budget of "
        f"{settings.format_size(problem.budget)}; begin the product with a max or min algebra, "
        "iterate over optimal or within, or raise ADP_MEMORY"
    )
