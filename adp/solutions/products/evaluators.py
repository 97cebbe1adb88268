"""Algebras as Python runs them: a function for each rule, and a choice among lists of values."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from decimal import MAX_PREC, Context, Decimal
from functools import cmp_to_key, lru_cache, reduce
from itertools import filterfalse, product, repeat
from typing import Any

from adp.analysis import additive, monotone, multiplicative
from adp.engines.interface import Tolerance
from adp.errors import InputError, NotANumber
from adp.ir.expressions import FLOAT, INT, NUMERIC, type_name
from adp.ir.recurrence import Algebra, Rule
from adp.model.interpreter import NOT_A_NUMBER, Function
from adp.model.numbers import is_normal
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions import rounding, scores
from adp.solutions.tree import tree_of
from adp.solutions.values import Descending

_PLAIN_CHOICES: dict[str, Callable[[list[Any]], Any]] = {"max": max, "min": min, "sum": sum}
_EXACT = Context(prec=MAX_PREC, traps=[])


class Evaluator:
    """By default it keeps every distinct value."""

    functions: Sequence[Function]
    # Its choice gives at most one value.
    single = False
    # Its choice gives some of the values that it got, and invents none.
    selects = True
    # Its answers do not change when a candidate comes twice.
    idempotent = True
    # A value that its choice drops can never be part of one that it keeps.
    strict = True
    # How many dimensions `rank` has: none where values have no order.
    dimensions = 0
    # Each value is its own `key`.
    exact = True
    # When two floats count as equal, and whether the greater is the better.
    tolerance, descending = Tolerance(), False
    # Some of its values may be impossible.
    forbids = False

    def apply(self, step: Sequence[int], lists: Sequence[Sequence[Any]]) -> Sequence[Any]:
        """The step's value for each combination of its children's values."""
        return list(map(self.functions[step[0]], repeat(step), product(*lists)))

    def choose(self, values: list[Any]) -> list[Any]:
        """The choice at an inner cell. `values` is never empty."""
        return self.distinct(values)

    def finish(self, values: list[Any]) -> list[Any]:
        """The answers, from what `choose` kept at the root."""
        with suppress(TypeError, ValueError):
            return sorted(values)
        return values

    def contenders(self, values: list[Any]) -> list[Any]:
        """The values of an inner cell that may yet win in the end, or tie with the winner."""
        return self.choose(values) if self.strict else self.distinct(values)

    def is_possible(self, value: Any) -> bool:
        return True

    def merged(self, values: list[Any]) -> list[Any]:
        """The root's values, with one float in place of all that differ only by rounding."""
        return values if self.exact else _clustered(values, self.tolerance, self.descending)

    def distinct(self, values: list[Any]) -> list[Any]:
        if self.exact:
            return list(dict.fromkeys(values))
        return list({self.key(value): value for value in values}.values())

    def key(self, value: Any) -> Hashable:
        """Values of one class have equal keys."""
        hashable: Hashable = value
        return hashable

    def same(self, value: Any, chosen: Any) -> bool:
        return self.key(value) == self.key(chosen)

    def rank(self, value: Any) -> tuple[Any, ...]:
        """In each dimension, less is better."""
        return ()

    def ranks(self, values: Sequence[Any]) -> list[Sequence[Any]]:
        """The same for many values, with a column for each dimension."""
        return list(zip(*map(self.rank, values), strict=True))

    def present(self, value: Any) -> Any:
        return value


class Declared(Evaluator):
    """An algebra of the grammar's file."""

    def __init__(self, problem: Problem, objective: Objective) -> None:
        algebra, recurrence = objective.algebra, problem.recurrence
        self._objective, self._choice = objective, algebra.choice
        self.exact = FLOAT not in type_name(algebra.type)
        self.tolerance = rounding.of_evaluation(problem, algebra if algebra.choice else None)
        self.functions = problem.functions(objective)
        self._adds = algebra.type == INT and (
            additive.weights(maximising(algebra), recurrence) is not None
        )
        self._multiplies = multiplicative.is_product(maximising(algebra), recurrence)
        self.single, self.descending = algebra.choice is not None, algebra.choice == "max"
        self.selects = self.idempotent = algebra.choice != "sum"
        self.dimensions = int(algebra.choice in ("max", "min"))
        self.strict = not self.dimensions or monotone.is_strict(algebra, recurrence)

    def apply(self, step: Sequence[int], lists: Sequence[Sequence[Any]]) -> Sequence[Any]:
        if not self._adds:
            return super().apply(step, lists)
        sums = [self.functions[step[0]](step, [0] * len(lists))]
        for values in lists:
            sums = [total + value for total in sums for value in values]
        return sums

    def choose(self, values: list[Any]) -> list[Any]:
        kept = [_PLAIN_CHOICES[self._choice](values)] if self._choice else self.distinct(values)
        for value in filterfalse(is_normal, kept if self._multiplies else ()):
            self._multiplies = False
            scores.warn_of_range(self._objective, value, "use log_score, or add logarithms")
            break
        return kept

    def finish(self, values: list[Any]) -> list[Any]:
        return self.choose(values) if self._choice else sorted(self.distinct(values))

    def key(self, value: Any) -> Hashable:
        return super().key(value if self.exact else _rounded(value))

    def same(self, value: Any, chosen: Any) -> bool:
        return bool(value == chosen) if self.exact else self.tolerance.ties(value, chosen)

    def rank(self, value: Any) -> tuple[Any, ...]:
        value = self.key(value)
        if self._choice == "min":
            return (value,)
        return (-value if self._objective.algebra.type in NUMERIC else Descending(value),)

    def ranks(self, values: Sequence[Any]) -> list[Sequence[Any]]:
        if self._objective.algebra.type != INT:
            return super().ranks(values)
        return [values if self._choice == "min" else [-value for value in values]]

    def present(self, value: Any) -> Any:
        return self._objective.present(value)


class DecimalSums(Declared):
    """A sum of floats, added exactly as decimals. Rounding is allowed for once, at the root."""

    def __init__(self, problem: Problem, objective: Objective) -> None:
        super().__init__(problem, objective)
        self._rules = problem.recurrence.rules
        self._terms = problem.terms(replace(objective, algebra=maximising(objective.algebra)))
        self.exact, self.forbids, self._multiplies = True, bool(self.dimensions), False
        self.tolerance = Tolerance(2 * 2.0**-rounding.WEIGHT_ERROR_BITS)
        self._least = math.inf

    def apply(self, step: Sequence[int], lists: Sequence[Sequence[Any]]) -> Sequence[Any]:
        terms = [term(step, ()) for term in self._terms[step[0]]]
        self._least = min(self._least, *filter(None, map(abs, terms)), math.inf)
        sums = [reduce(_EXACT.add, map(Decimal, map(repr, terms)), Decimal(0))]
        for values in lists:
            sums = [_EXACT.add(total, value) for total in sums for value in values]
        if any(map(Decimal.is_nan, sums)):
            where = self._rules[step[0]].location
            raise NotANumber(where.describe(f"{NOT_A_NUMBER} in '{where.text}'"))
        return sums

    def contenders(self, values: list[Any]) -> list[Any]:
        best = self.choose(values)
        if not self.dimensions:
            return best
        return [each for each in self.distinct(values) if self.tolerance.ties(each, best[0])]

    def is_possible(self, value: Any) -> bool:
        return bool(value.is_finite() or not self._objective.is_impossible(float(value)))

    def merged(self, values: list[Any]) -> list[Any]:
        # Where terms cancel, a sum is small but their errors remain.
        absolute = 4 * self.tolerance.relative * self._least if self._least < math.inf else 0
        return _clustered(values, self.tolerance._replace(absolute=absolute), self.descending)

    def rank(self, value: Any) -> tuple[Any, ...]:
        return (value.copy_negate() if self.descending else value,)

    def present(self, value: Any) -> float:
        return float(value)


def declared(problem: Problem, objective: Objective) -> Declared:
    algebra = objective.algebra
    adds_floats = algebra.choice != "sum" and additive.terms(
        maximising(algebra), problem.recurrence
    )
    return (DecimalSums if adds_floats else Declared)(problem, objective)


@lru_cache(maxsize=256)
def maximising(algebra: Algebra) -> Algebra:
    """The proofs of an algebra's form need it to have a choice."""
    return replace(algebra, choice="max")


def _rounded(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return float(f"{value:.15g}") if isinstance(value, float) else value


def _clustered(values: list[Any], tolerance: Tolerance, descending: bool) -> list[Any]:
    """Each float becomes the best one that it ties with."""
    if all(type(each) is tuple and 0 < len(each) == len(values[0]) for each in values):
        columns = (
            _clustered(list(each), tolerance, descending) for each in zip(*values, strict=True)
        )
        return list(zip(*columns, strict=True))
    if not all(isinstance(each, float | Decimal) and each == each for each in values):
        return values
    leaders, leader = {}, None
    for value in sorted(set(values), reverse=descending):
        leader = leaders[value] = leader if tolerance.ties(value, leader) else value
    return [leaders[value] for value in values]


class Count(Evaluator):
    single, selects, idempotent = True, False, False

    def apply(self, step: Sequence[int], lists: Sequence[Sequence[Any]]) -> Sequence[Any]:
        return lists[0] if len(lists) == 1 else list(map(math.prod, product(*lists)))

    def choose(self, values: list[Any]) -> list[Any]:
        return [sum(values)]

    def finish(self, values: list[Any]) -> list[Any]:
        return self.choose(values)


class _Derived:
    """A derivation that shares its parts with others. It is equal only to itself."""

    __slots__ = ("children", "step")

    def __init__(self, step: Sequence[int], children: Sequence[Any]) -> None:
        self.step, self.children = step, children

    def steps(self) -> Iterator[Sequence[int]]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node.step
            pending += reversed(node.children)


class Trees(Evaluator):
    """`enumerate`, or if `single` then `traceback`."""

    def __init__(self, problem: Problem, single: bool) -> None:
        self._problem, self.single, self.idempotent = problem, single, single
        self.functions = [_Derived] * len(problem.recurrence.rules)

    def choose(self, values: list[Any]) -> list[Any]:
        return values[:1] if self.single else values

    def finish(self, values: list[Any]) -> list[Any]:
        return self.choose(values)

    def present(self, value: Any) -> Any:
        return tree_of(self._problem, value.steps())


class Foreign(Evaluator):
    """A Python object or mapping with the grammar's functions, and perhaps a `choice`."""

    exact = False

    def __init__(self, problem: Problem, algebra: Any) -> None:
        self._algebra = algebra
        self.functions = [self._function(problem, rule) for rule in problem.recurrence.rules]
        in_grammar = {rule.function for rule in problem.recurrence.rules}
        choices = [self._member(name) for name in ("choice", "choose") if name not in in_grammar]
        choice = next((each for each in choices if each is not None), None)
        self._choice: Any = _PLAIN_CHOICES.get(choice, choice) if type(choice) is str else choice
        if self._choice is not None and not callable(self._choice):
            raise InputError(f"an algebra's choice is max, min, sum or a function, not {choice!r}")
        self.single, self.descending = self._choice in (max, min, sum), self._choice is max
        self.tolerance = rounding.of_evaluation(problem)
        self.selects = self.idempotent = self._choice is not sum
        self.dimensions = int(self.selects and self._choice is not None)

    def _member(self, name: str) -> Any:
        algebra = self._algebra
        return algebra.get(name) if isinstance(algebra, Mapping) else getattr(algebra, name, None)

    def _function(self, problem: Problem, rule: Rule) -> Function:
        if rule.function is None:
            return lambda _, children: children[0]
        method = self._member(rule.function)
        if not callable(method):
            raise InputError(
                f"the algebra, of type {type(self._algebra).__name__}, has no function "
                f"{rule.function!r}, which line {rule.location.line} applies to "
                f"{len(rule.arguments)} argument(s)"
            )
        build = problem.interpreter(problem.program.main).function
        readers = [each.value and build(each.value, rule.variables) for each in rule.arguments]

        def apply(step: Sequence[int], children: Sequence[Any]) -> Any:
            rest = iter(children)
            return method(*[read(step, ()) if read else next(rest) for read in readers])

        return apply

    def choose(self, values: list[Any]) -> list[Any]:
        if self._choice is None:
            return self.distinct(values)
        chosen = self._choice(values)
        many = not self.single and isinstance(chosen, list | Set | Iterator)
        return list(chosen) if many else [chosen]

    def finish(self, values: list[Any]) -> list[Any]:
        if self._choice is None:
            return super().finish(self.distinct(values))
        return self.choose(values) if self.single else values

    def key(self, value: Any) -> Hashable:
        try:
            hash(value)
        except TypeError:
            return _Unhashable(value)
        rounded: Hashable = _rounded(value)
        return rounded

    def same(self, value: Any, chosen: Any) -> bool:
        if isinstance(value, float):
            return self.tolerance.ties(value, chosen)
        return super().same(value, chosen)

    def rank(self, value: Any) -> tuple[Any, ...]:
        return (cmp_to_key(self._compare)(value),)

    def _compare(self, first: Any, second: Any) -> int:
        """A choice among two equally good values keeps both, or else favours one place."""
        if self.same(first, second):
            return 0
        wins = [self.choose(pair)[:1] for pair in ([first, second], [second, first])]
        return sum(-1 if self.same(won, first) else 1 for each in wins for won in each)


class _Unhashable:
    """Lets lists, sets and arrays serve as keys, at the price of a linear search."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Unhashable):
            return False
        if hasattr(self.value, "tolist") and hasattr(other.value, "tolist"):
            return bool(self.value.tolist() == other.value.tolist())
        return bool(self.value == other.value)
