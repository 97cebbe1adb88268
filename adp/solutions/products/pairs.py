"""The products of two algebras. A value is a pair."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import Any

from adp.solutions.products.evaluators import Evaluator

_Choice = Callable[[list[Any]], list[Any]]


class Pair(Evaluator):
    """If `continued`, the right factor is the rest of the same run, and answers are flattened."""

    def __init__(self, left: Evaluator, right: Evaluator, continued: bool) -> None:
        self.left, self.right, self._continued = left, right, continued
        self.exact = left.exact and right.exact
        self.single = left.single and right.single
        self.selects = left.selects and right.selects
        self.idempotent = left.idempotent and right.idempotent
        self.strict = left.strict and right.strict
        self.forbids = left.forbids or right.forbids

    def apply(self, step: Sequence[int], lists: Sequence[Sequence[Any]]) -> Sequence[Any]:
        lefts = self.left.apply(step, [[left for left, _ in pairs] for pairs in lists])
        rights = self.right.apply(step, [[right for _, right in pairs] for pairs in lists])
        return list(zip(lefts, rights, strict=True))

    def is_possible(self, value: Any) -> bool:
        return self.left.is_possible(value[0]) and self.right.is_possible(value[1])

    def merged(self, values: list[Any]) -> list[Any]:
        lefts, rights = map(list, zip(*values, strict=True))
        return list(zip(self.left.merged(lefts), self.right.merged(rights), strict=True))

    def key(self, value: Any) -> Hashable:
        return self.left.key(value[0]), self.right.key(value[1])

    def same(self, value: Any, chosen: Any) -> bool:
        return self.left.same(value[0], chosen[0]) and self.right.same(value[1], chosen[1])

    def present(self, value: Any) -> Any:
        left, right = self.left.present(value[0]), self.right.present(value[1])
        return (left, *right) if self._continued else (left, right)

    def _by_class(self, pairs: list[Any], first: _Choice, second: _Choice) -> list[Any]:
        """For each left value that `first` keeps, what `second` keeps of those beside it."""
        left, lefts = self.left, [value for value, _ in pairs]
        chosen = first(lefts)
        if len(chosen) == 1 and not left.exact:
            rights = [right for value, right in pairs if left.same(value, chosen[0])]
            return [(chosen[0], right) for right in second(rights)] if rights else []
        classes: dict[Hashable, list[Any]] = defaultdict(list)
        for key, right in pairs if left.exact else [(left.key(a), b) for a, b in pairs]:
            classes[key].append(right)
        found = zip(
            chosen, map(classes.get, chosen if left.exact else map(left.key, chosen)), strict=True
        )
        return [(value, right) for value, rights in found if rights for right in second(rights)]


class Lexicographic(Pair):
    """`a * b`: choose by `a`, then among its ties by `b`."""

    def __init__(self, left: Evaluator, right: Evaluator, continued: bool) -> None:
        super().__init__(left, right, continued)
        self.single = self.single and left.strict
        self.dimensions = int(left.dimensions == right.dimensions == 1)

    def choose(self, values: list[Any]) -> list[Any]:
        return self._by_class(values, self.left.contenders, self.right.choose)

    def finish(self, values: list[Any]) -> list[Any]:
        def first(lefts: list[Any]) -> list[Any]:
            kept = self.left.distinct(lefts)
            return self.left.finish(kept if self.left.strict else self.left.choose(kept))

        return self._by_class(values, first, self.right.finish)

    def rank(self, value: Any) -> tuple[Any, ...]:
        return ((self.left.rank(value[0]), self.right.rank(value[1])),)


class BestOfEachClass(Pair):
    """`a / b`: every value of `a` is a class, `b` chooses within each, and the best come first."""

    def __init__(self, left: Evaluator, right: Evaluator, continued: bool) -> None:
        super().__init__(left, right, continued)
        self.single, self.strict = False, right.strict

    def choose(self, values: list[Any]) -> list[Any]:
        return self._by_class(values, self.left.distinct, self.right.choose)

    def finish(self, values: list[Any]) -> list[Any]:
        def classes(lefts: list[Any]) -> list[Any]:
            return Evaluator.finish(self.left, self.left.distinct(lefts))

        answers = self._by_class(values, classes, self.right.finish)
        if self.right.dimensions:
            answers.sort(key=lambda pair: self.right.rank(pair[1]))
        return answers


class Cartesian(Pair):
    """`a % b`: each chooses on its own."""

    def __init__(self, left: Evaluator, right: Evaluator, continued: bool) -> None:
        super().__init__(left, right, continued)
        self.selects = self.forbids = False

    def choose(self, values: list[Any]) -> list[Any]:
        lefts, rights = map(list, zip(*values, strict=True))
        return list(product(self.left.choose(lefts), self.right.choose(rights)))

    def finish(self, values: list[Any]) -> list[Any]:
        lefts, rights = map(list, zip(*values, strict=True))
        left, right = self.left, self.right
        return list(
            product(left.finish(left.distinct(lefts)), right.finish(right.distinct(rights)))
        )


class Pareto(Pair):
    """`a ^ b`: the values that no other beats in one dimension and equals or beats in the rest."""

    def __init__(self, left: Evaluator, right: Evaluator, continued: bool) -> None:
        super().__init__(left, right, continued)
        self.single, self.dimensions = False, left.dimensions + right.dimensions

    def rank(self, value: Any) -> tuple[Any, ...]:
        return self.left.rank(value[0]) + self.right.rank(value[1])

    def ranks(self, values: Sequence[Any]) -> list[Sequence[Any]]:
        lefts, rights = zip(*values, strict=True)
        return self.left.ranks(lefts) + self.right.ranks(rights)

    def choose(self, values: list[Any]) -> list[Any]:
        values = self.distinct(values)
        # Once they are sorted, no value can win in the first dimension against an earlier one.
        first, *others = self.ranks(values)
        front: list[int] = []
        for *_, k in sorted(zip(first, *others, range(len(values)), strict=True)):
            if len(others) == 1:
                wins = not front or others[0][k] < others[0][front[-1]]
            else:
                wins = all(any(each[k] < each[rival] for each in others) for rival in front)
            if wins:
                front.append(k)
        return [values[k] for k in front]

    def finish(self, values: list[Any]) -> list[Any]:
        return self.choose(values)
