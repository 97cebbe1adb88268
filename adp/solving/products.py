"""The products of two algebras. A value is a pair."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import Any

from adp.solving.evaluators import Evaluator
from adp.solving.interpreter import Function

_Choice = Callable[[list[Any]], list[Any]]


class Pair(Evaluator):
    """If `continued`, the right factor is the rest of the same run, and answers are flattened."""

    def __init__(self, left: Evaluator, right: Evaluator, continued: bool) -> None:
        self.left, self.right, self._continued = left, right, continued
        self.functions = list(map(_paired, left.functions, right.functions))
        self.single = left.single and right.single
        self.selects = left.selects and right.selects
        self.idempotent = left.idempotent and right.idempotent
        self.strict = left.strict and right.strict

    def key(self, value: Any) -> Hashable:
        return self.left.key(value[0]), self.right.key(value[1])

    def same(self, value: Any, chosen: Any) -> bool:
        return self.left.same(value[0], chosen[0]) and self.right.same(value[1], chosen[1])

    def present(self, value: Any) -> Any:
        left, right = self.left.present(value[0]), self.right.present(value[1])
        return (left, *right) if self._continued else (left, right)

    def _by_class(self, pairs: list[Any], first: _Choice, second: _Choice) -> list[Any]:
        """For each left value that `first` keeps, what `second` keeps of those beside it."""
        left, classes = self.left, {}
        chosen = first([value for value, _ in pairs])
        if len(chosen) == 1:
            rights = [right for value, right in pairs if left.same(value, chosen[0])]
            return [(chosen[0], right) for right in second(rights)] if rights else []
        for value in chosen:
            classes[left.key(value)] = value, list[Any]()
        for value, right in pairs:
            if found := classes.get(left.key(value)):
                found[1].append(right)
        return [(value, r) for value, rights in classes.values() if rights for r in second(rights)]


def _paired(left: Function, right: Function) -> Function:
    def both(step: Sequence[int], children: Sequence[Any]) -> Any:
        lefts, rights = zip(*children, strict=True) if children else ((), ())
        return left(step, lefts), right(step, rights)

    return both


class Lexicographic(Pair):
    """`a * b`: choose by `a`, then among its ties by `b`."""

    def __init__(self, left: Evaluator, right: Evaluator, continued: bool) -> None:
        super().__init__(left, right, continued)
        self.single = self.single and left.strict
        self.dimensions = int(left.dimensions == right.dimensions == 1)

    def choose(self, values: list[Any]) -> list[Any]:
        # A worse part may tie in the end unless `left` is strict, so its choice must then wait.
        first = self.left.choose if self.left.strict else self.left.distinct
        return self._by_class(values, first, self.right.choose)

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
        self.selects = False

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

    def choose(self, values: list[Any]) -> list[Any]:
        ranked = [(self.rank(value), value) for value in self.distinct(values)]
        ranked.sort(key=lambda each: each[0])
        front: list[tuple[tuple[Any, ...], Any]] = []
        for rank, value in ranked:
            # In two dimensions, the last point of the front is the only one that can beat this.
            rivals = front[-1:] if self.dimensions == 2 else front
            if all(any(a < b for a, b in zip(rank, other, strict=True)) for other, _ in rivals):
                front.append((rank, value))
        return [value for _, value in front]

    def finish(self, values: list[Any]) -> list[Any]:
        return self.choose(values)
