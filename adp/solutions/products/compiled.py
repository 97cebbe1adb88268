"""Runs the usual products in the runtime's cells of lists, instead of in Python.

Read from left to right, the factors of such a product are classes, then sums that rank the members
of a class, then a count or a sum of products. Or they are the sums of a Pareto front, and perhaps
a count.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from adp.analysis import additive, multiplicative
from adp.codegen.runtime import tables as runtime
from adp.errors import NotApplicable
from adp.ir.expressions import FLOAT, type_name
from adp.ir.recurrence import Algebra, Recurrence, Step
from adp.model.graph import shape_of
from adp.model.numbers import is_normal
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions.dependence import Dependence, dependence, reads_shown
from adp.solutions.products.evaluators import maximising
from adp.solutions.products.terms import Product, Term

_BYTES_A_VALUE = 200


class Form(NamedTuple):
    """`tally` is "count", the objective of a sum of products, "shares" of an ensemble, or None."""

    classes: tuple[Objective, ...]
    ranks: tuple[Objective, ...] = ()
    is_pareto: bool = False
    tally: Objective | str | None = None


def form_of(problem: Problem, term: Term) -> Form:
    """Raises `NotApplicable` for a product of any other form. It has no Python objects."""
    program, recurrence = problem.program, problem.recurrence
    roles, objectives = "", []
    for name, role in _roles(term):
        objective = program.objective(name)
        algebra = objective.algebra
        if program.is_free(name):
            role = "t" if name == "count" and role == "any" else "?"
        elif algebra.choice == "sum":
            role = "t" if multiplicative.is_product(algebra, recurrence) and role == "any" else "?"
        elif role == "class" or (role == "any" and not algebra.choice):
            role = "?" if FLOAT in type_name(algebra.type) else "c"
        else:
            role = "?" if additive.weights(algebra, recurrence) is None else role[0]
        roles += role
        objectives.append("count" if program.is_free(name) else objective)
    classes, ranks = (
        tuple(
            e
            for e, role in zip(objectives, roles, strict=True)
            if role in kinds and not isinstance(e, str)
        )
        for kinds in ("c", "ap")
    )
    tally = objectives[-1] if roles.endswith("t") else None
    middle = roles.lstrip("c").removesuffix("t")
    is_pareto = set(middle) == {"p"} and not classes and tally in (None, "count")
    # Counts would depend on which sums of floats tie, and two fronts in a row are not one.
    counts_floats = tally and any(each.algebra.type == FLOAT for each in ranks)
    if counts_floats or not (set(middle) <= {"a"} or (is_pareto and _fronts(term) == 1)):
        raise NotApplicable("the product has another form")
    return Form(classes, ranks, is_pareto, tally)


def _roles(term: Term, role: str = "any") -> Iterator[tuple[str, str]]:
    """Each name, and whether it stands as a `class`, in a `pareto` product, or as `any` factor."""
    if isinstance(term, str):
        yield term, role
        return
    if term.operator == "%" or (role == "pareto" and term.operator != "^"):
        raise NotApplicable("the product has another form")
    for k, factor in enumerate(term.factors):
        is_class = role == "class" or (term.operator == "/" and k + 1 < len(term.factors))
        yield from _roles(
            factor, "class" if is_class else "pareto" if term.operator == "^" else role
        )


def _fronts(term: Term) -> int:
    if isinstance(term, str):
        return 0
    return 1 if term.operator == "^" else sum(map(_fronts, term.factors))


@lru_cache(maxsize=256)
def _dependences(algebra: Algebra, recurrence: Recurrence) -> list[Dependence]:
    pairs = zip(algebra.values, recurrence.rules, strict=True)
    return [dependence(value, rule, recurrence) for value, rule in pairs]


def _size(value: Any) -> int:
    return sys.getsizeof(value) + (sum(map(_size, value)) if isinstance(value, tuple) else 0)


class Tabulation:
    """The weights of `given` come from a kernel or a forest, and all others from Python."""

    def __init__(self, problem: Problem, form: Form, given: Objective | None) -> None:
        self._problem, self._form, self._given = problem, form, given
        self._objectives = [*form.classes, *form.ranks]
        self._values: list[Any] = []
        self._numbers: dict[Any, int] = {}
        self._functions: list[Callable[[Step, list[int]], Any]] = []
        self._factors: list[tuple[int, int, bool]] = []
        recurrence, dependences = problem.recurrence, list[Dependence]()
        for k, objective in enumerate(self._objectives):
            algebra = objective.algebra
            adds = additive.weights(maximising(algebra), recurrence) is not None
            kind = runtime.FLOAT_SUM if algebra.type == FLOAT else runtime.INT_SUM
            kind = kind if adds else runtime.INTERNED
            negated = algebra.choice == "max" and (k >= len(form.classes) or objective is given)
            first = runtime.GIVEN if objective is given else len(dependences)
            self._factors.append((kind, first, negated))
            if objective is not given:
                dependences += _dependences(algebra, recurrence)
                self._functions.append(self._function(objective, kind, negated))
        tally, expression = runtime.COUNTS if form.tally else runtime.NO_TALLY, runtime.GIVEN
        if form.tally not in (None, "count"):
            tally = runtime.PROBABILITIES
        if isinstance(form.tally, Objective):
            expression, factors = len(dependences), problem.functions(form.tally)
            dependences += _dependences(form.tally.algebra, recurrence)
            self._functions.append(lambda step, _: factors[step[0]](step, [1.0] * recurrence.arity))
        shown = problem.shown.values() if reads_shown(dependences, recurrence) else ()
        functions, rules = self._functions, len(recurrence.rules)
        self.lists = runtime.Lists(
            shape_of(recurrence),
            self._factors,
            len(form.classes),
            form.is_pareto,
            tally,
            expression,
            additive.most_terms(given.algebra, recurrence) if given else 0,
            runtime.Memo(dependences, recurrence.arity, problem.budget // 8),
            runtime.Inputs([*problem.codes, *shown]),
            lambda number, step, children: functions[number // rules](step, children),
            problem.budget,
        )

    def _function(
        self, objective: Objective, kind: int, negated: bool
    ) -> Callable[[Step, list[int]], Any]:
        problem, values, numbers = self._problem, self._values, self._numbers
        sign, zeros = -1 if negated else 1, [0] * problem.recurrence.arity
        functions, room = problem.functions(objective), [0]

        def interned(step: Step, children: list[int]) -> int:
            value = functions[step[0]](step, [values[each] for each in children])
            if (number := numbers.setdefault((objective, value), len(values))) == len(values):
                values.append(value)
                room[0] += _BYTES_A_VALUE + _size(value)
                problem.check_room(room[0], "listing the classes")
            return number

        def fixed_point(step: Step, _: list[int]) -> int | None:
            parts = [sign * term(step, ()) for term in terms[step[0]]]
            if math.inf in parts:
                return None
            if not all(map(math.isfinite, parts)):
                raise runtime.TooWide
            total = sum(map(Fraction, parts), Fraction()) * 2**runtime.FIXED_POINT_BITS
            if total.denominator != 1:
                raise runtime.TooWide
            return int(total)

        if kind == runtime.FLOAT_SUM:
            terms = problem.terms(objective)
            return fixed_point
        if kind == runtime.INT_SUM:
            return lambda step, _: sign * functions[step[0]](step, zeros)
        return interned

    def columns(self, found: tuple[Any, list[Any]], offset: int = 0) -> list[Sequence[Any]]:
        """The values of each factor and of the tally, in the engines' units.

        `offset` is what the given weights of integers leave out of a derivation's value.
        """
        words, tallies = found
        word, columns = 0, list[Sequence[Any]]()
        for objective, (kind, _, negated) in zip(self._objectives, self._factors, strict=True):
            sign, first = -1 if negated else 1, words[:, word]
            if kind == runtime.INTERNED:
                columns.append([self._values[each] for each in first.tolist()])
            elif kind == runtime.INT_SUM:
                values = (sign * first).tolist()
                shifts = offset and objective is self._given
                columns.append([each + offset for each in values] if shifts else values)
            else:
                low = (words[:, word + 1] ^ np.iinfo(np.int64).min).view(np.uint64).tolist()
                totals = ((a << 64) + b for a, b in zip(first.tolist(), low, strict=True))
                floats = (sign * each / 2**runtime.FIXED_POINT_BITS for each in totals)
                columns.append([Decimal(repr(each)) for each in floats])
            word += 1 + (kind == runtime.FLOAT_SUM)
        if isinstance(self._form.tally, Objective) and not all(t and is_normal(t) for t in tallies):
            raise NotApplicable("a sum of products may have left the range of floats")
        return columns + [tallies] * bool(self._form.tally)


def nested(term: Term, columns: Iterator[Sequence[Any]], flat: bool) -> Sequence[Any]:
    """The values of a term from those of its names: as its answers if `flat`, and else as pairs."""
    if not isinstance(term, Product):
        return next(columns)
    *lefts, whole = factors = [nested(each, columns, flat) for each in term.factors]
    if flat:
        return list(zip(*factors, strict=True))
    for left in reversed(lefts):
        whole = list(zip(left, whole, strict=True))
    return whole


def driver(form: Form, recurrence: Recurrence) -> Objective | None:
    """The sum whose weights a kernel should compute: the one that would cost Python the most."""

    def cost(objective: Objective) -> int:
        found = _dependences(objective.algebra, recurrence)
        return max(sum(1 + (key[0] < 0) for key in each.keys) for each in found)

    sums = [
        each
        for each in (*form.classes, *form.ranks)
        if additive.weights(each.algebra, recurrence) is not None and cost(each)
    ]
    return max(sums, key=cost, default=None)
