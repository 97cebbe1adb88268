"""Answers `evaluate`: by an engine where one can, and else in Python over a graph of solutions."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import compress, product
from numbers import Number
from typing import Any

from adp import engines, errors, settings
from adp.analysis import additive
from adp.codegen.runtime import tables as runtime
from adp.engines import engine_for
from adp.engines.interface import Tolerance
from adp.errors import NotApplicable, OutOfRange
from adp.ir.expressions import INT, NUMERIC
from adp.ir.recurrence import FREE_ALGEBRAS
from adp.lazy import cached_property
from adp.model import axes
from adp.model.graph import Graph
from adp.model.problem import Problem
from adp.solutions import scores
from adp.solutions.products import compiled, pairs
from adp.solutions.products.evaluators import Count, Evaluator, Foreign, Trees, declared
from adp.solutions.products.tabulation import BYTES_AN_ANSWER, tabulated
from adp.solutions.products.terms import (
    Product,
    Term,
    choosers,
    names_in,
    spelled,
    surely_kept,
    term_of,
    warn_of_unused,
)
from adp.solutions.sampling import checked_count
from adp.solutions.space import Space, checked_delta
from adp.suggestions import unknown

_PRODUCTS = {
    "*": pairs.Lexicographic,
    "/": pairs.BestOfEachClass,
    "%": pairs.Cartesian,
    "^": pairs.Pareto,
}
_NOT_COMPILED = (NotApplicable, OutOfRange, runtime.TooWide)
# The work may grow exponentially with the bound, so it widens by less than doubling.
_WIDENING = 1.4
_BYTES_A_CELL = 100
_BYTES_A_NODE_OF_A_TREE = 150


def evaluate(problem: Problem, main: Space, algebra: Any, keywords: Mapping[str, Any]) -> list[Any]:
    """`main` is the space of the Solver's own algebra, whose work is reused."""
    term, objects = term_of(algebra, keywords)
    named = set(names_in(term))
    bounds = {
        name: keywords[name]
        for name in keywords.keys() & {"top", "within"} - named
        if isinstance(keywords[name], Number | str | None)
    }
    warn_of_unused(term, keywords.keys() - named - bounds.keys())
    question = _Question(problem, term, {k: v for k, v in objects.items() if k in named}, main)
    question.evaluator(term, checked=True)
    top, within = bounds.get("top"), bounds.get("within")
    within = within if within is None else checked_delta("within", within)
    if top is not None:
        return question.first(checked_count("top", top), within)
    return question.of_all(term) if within is None else question.near(term, within)[0]


class _Question:
    def __init__(
        self, problem: Problem, term: Term, objects: Mapping[str, Any], main: Space
    ) -> None:
        self._problem, self._program, self._main = problem, problem.program, main
        self.term, self._objects = term, objects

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

    def of_all(self, term: Term) -> list[Any]:
        problem, program, main = self._problem, self._program, self._main
        if isinstance(term, Product) and term.operator == "%":
            return self._crossed([self.of_all(each) for each in term.factors])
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
            return self._of_optimal(term.factors[1:], self._space(str(first)))
        with suppress(*_NOT_COMPILED):
            form = self._form(term)
            if any(each.algebra.type not in NUMERIC for each in form.classes):
                self._check_cells(term)
            given = compiled.driver(form, problem.recurrence)
            tabulation = compiled.Tabulation(problem, form, given)
            objective = given or program.objective(program.analysed.indifferent)
            found = engine_for(problem).lists(problem, objective, tabulation.lists)
            return self._finished(term, form, tabulation.columns(found))
        return self._of_graph(term, self._everything(term))

    def _space(self, name: str) -> Space:
        return self._main if name == self._program.algebra_name else Space(self._problem, name)

    def _form(self, term: Term) -> compiled.Form:
        if self._program.options.engine == "reference" or self._objects.keys() & names_in(term):
            raise NotApplicable("Python tabulates it")
        return compiled.form_of(self._problem, term)

    def _finished(
        self, term: Term, form: compiled.Form, columns: list[Sequence[Any]], again: bool = False
    ) -> list[Any]:
        """The answers from the runtime's columns. With `again`, those still hold rivals."""
        if form.is_pareto and all(each.algebra.type == INT for each in form.ranks):
            for k, objective in enumerate(form.ranks):
                if objective.algebra is not objective.declared:
                    columns[k] = list(map(objective.present, columns[k]))
            return list(compiled.nested(term, iter(columns), flat=True))
        values = list(compiled.nested(term, iter(columns), flat=False))
        evaluator = self.evaluator(term)
        return _answers(evaluator, evaluator.choose(values) if again and values else values)

    @cached_property
    def _ranked_by(self) -> str:
        """What `within` measures: the first algebra with `max` or `min`, or else the Solver's."""
        choosing = (name for name in choosers(self.term) if self._choice(name) in ("max", "min"))
        return next(choosing, self._program.algebra_name)

    @cached_property
    def _ranking_space(self) -> Space:
        return self._space(self._ranked_by)

    def near(self, term: Term, delta: float) -> tuple[list[Any], bool]:
        """The answers over the solutions within `delta`, and whether those are known to be all."""
        space = self._ranking_space
        ranking = space.ranked(delta)
        if not space.exists:
            return [], True
        if isinstance(term, Product) and term.operator == "%":
            parts = [self.near(each, delta) for each in term.factors]
            return self._crossed([answers for answers, _ in parts]), all(e for _, e in parts)
        if self._ranked_by == next(iter(surely_kept(term))):
            return self.of_all(term), True
        with suppress(*_NOT_COMPILED):
            return self._near_compiled(term, space, delta)
        evaluator, values = self.evaluator(term), list[Any]()
        for graph in ranking.graphs():
            values += self._tabulated(term, evaluator, graph)
        is_all = space.ranked().size(ranking.size() + 1) == ranking.size()
        return _answers(evaluator, evaluator.choose(values) if values else values), is_all

    def _near_compiled(self, term: Term, space: Space, delta: float) -> tuple[list[Any], bool]:
        form, values = self._form(term), space.values
        given, algebra = values.objective, values.objective.algebra
        is_sum = additive.weights(algebra, self._problem.recurrence) is not None
        if given is not self._program.objective(self._ranked_by) or not (
            is_sum and values.is_strict
        ):
            raise NotApplicable("the bound needs a sum")
        # If the product does not rank by it, the score tells the classes apart until the end.
        is_hidden = form.ranks[:1] != (given,)
        if algebra.has_conditions or (is_hidden and (form.ranks or given in form.classes)):
            raise NotApplicable("the product has another form")
        whole = form._replace(classes=(given,) * is_hidden + form.classes)
        place, allowed = 0 if is_hidden else len(form.classes), space.allowance(delta) * given.scale
        near = values.tables.walk(lambda w: runtime.NearForest(w, tuple(values.margin), allowed))
        tabulation = compiled.Tabulation(self._problem, whole, given)
        found = tabulation.lists.of_forest(near.forest, 0, near, place)
        columns = tabulation.columns(found, values.tables.score)
        best = values.tables.score
        if algebra.type != INT:
            # The exact sum is the better optimum, unless another factor has forbidden it.
            exact = (e for e in columns[place] if values.margin.ties(float(e), values.tables.score))
            best = (max if algebra.choice == "max" else min)(exact, default=Decimal(best))
        # The forest compares losses as doubles, which cannot tell huge ints apart.
        most = delta if given.declared.type == INT else allowed
        kept = [abs(value - best) <= most for value in columns[place]]
        columns = [list(compress(each, kept)) for each in columns[is_hidden:]]
        is_all = near.is_complete and not tabulation.lists.has_pruned and all(kept)
        return self._finished(term, form, columns, again=is_hidden), is_all

    def first(self, count: int, within: float | None) -> list[Any]:
        """If the best answers come first, a bound that widens finds them without the others."""
        if not self._begins_with_best(term := self.term):
            return (self.of_all(term) if within is None else self.near(term, within)[0])[:count]
        delta, widest = 0.0, math.inf if within is None else within
        while True:
            answers, is_all = self.near(term, min(delta, widest))
            if len(answers) >= count or is_all or delta >= widest:
                return answers[:count]
            delta = delta * _WIDENING or self._ranking_space.first_gap()

    def _begins_with_best(self, term: Term) -> bool:
        """Whether the answers are sorted by the sum that `within` measures."""
        if not isinstance(term, Product) or self._choice(self._ranked_by) not in ("max", "min"):
            return False
        algebra = self._problem.recurrence.algebra(self._ranked_by)
        if additive.weights(algebra, self._problem.recurrence) is None or algebra.has_conditions:
            return False
        if term.operator == "/":
            last = term.factors[-1]
            is_sorted = len(term.factors) == 2 and bool(self.evaluator(last).dimensions)
            return is_sorted and next(names_in(last)) == self._ranked_by
        if term.operator == "*":
            return self._begins_with_best(term.factors[0])
        return term.operator == "^" and term.factors[0] == self._ranked_by

    def _of_optimal(self, rest: tuple[Term, ...], space: Space) -> list[Any]:
        if space.best is None:
            return []
        score = space.best.score
        if len(rest) > 1:
            answers = self._of_graph(Product("*", rest), space.first_level)
            return [(score, *answer) for answer in answers]
        if self._is_free(rest[0], "count"):
            return [(score, space.count)]
        if self._is_free(rest[0], "traceback"):
            return [(score, space.best.tree)]
        return [(score, answer) for answer in self._of_graph(rest[0], space.first_level)]

    def _check_cells(self, term: Term) -> None:
        """Refuses at once if even one Python object for each cell would pass the budget."""
        if axes.cells(self._problem) * _BYTES_A_CELL > self._problem.budget:
            raise _too_large(self._problem, term)

    def _everything(self, term: Term) -> Graph | None:
        problem = self._problem
        self._check_cells(term)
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
        with suppress(*_NOT_COMPILED):
            tabulation = compiled.Tabulation(self._problem, form := self._form(term), None)
            found = tabulation.lists.of_forest(graph.forest, graph.root)
            return self._finished(term, form, tabulation.columns(found))
        evaluator = self.evaluator(term)
        return _answers(evaluator, self._tabulated(term, evaluator, graph))

    def _tabulated(self, term: Term, evaluator: Evaluator, graph: Graph) -> list[Any]:
        if any(self._is_free(name, "enumerate") for name in surely_kept(term)):
            tree = len(graph.derivation(0)) * _BYTES_A_NODE_OF_A_TREE
            if graph.count * tree > self._problem.budget:
                raise _too_large(self._problem, self.term)
        values = tabulated(graph, evaluator, self._problem.budget)
        if values is None:
            raise _too_large(self._problem, self.term)
        return values


def _answers(evaluator: Evaluator, values: list[Any]) -> list[Any]:
    return (
        list(map(evaluator.present, evaluator.finish(evaluator.merged(values)))) if values else []
    )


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
