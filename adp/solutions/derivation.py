"""The value of one derivation under one algebra, in linear time and with no recursion."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.ir import operations as ops
from adp.ir.builders import member
from adp.ir.expressions import TEXT, Child, Const, Expr, mentions
from adp.ir.recurrence import Algebra, Recurrence
from adp.model.interpreter import Function, Interpreter, flattened
from adp.model.objective import Objective
from adp.model.problem import Problem

Steps = NDArray[np.int64]
# The pieces of text that a rule writes before its child's text, and after it.
_Affixes = tuple[list[Expr], list[Expr]]

# Below this, ropes and the calls into NumPy cost more than they save.
_LONG = 200


def value_of(problem: Problem, objective: Objective, steps: Steps) -> Any:
    """The value in the objective's own units."""
    algebra, recurrence = objective.algebra, problem.recurrence
    steps = steps[_acting_rules(algebra, recurrence)[steps[:, 0]]]
    long = len(steps) >= _LONG
    functions = problem.functions(objective, ropes=long)
    if long and (members := _affixes(algebra, recurrence)):
        run = problem.interpreter(objective)
        texts = [_written(recurrence, run, affixes, steps) for affixes in members]
        return texts[0] if algebra.type == TEXT else tuple(texts)
    return flattened(folded(recurrence, functions, steps))


def folded(recurrence: Recurrence, functions: Sequence[Function], steps: Steps) -> Any:
    """Apply one function for each rule, from the leaves up."""
    arities = [len(rule.children) for rule in recurrence.rules]
    stack: list[Any] = []
    for step in rows_of(steps[::-1]):
        children = [stack.pop() for _ in range(arities[step[0]])]
        stack.append(functions[step[0]](step, children))
    return stack[0]


def rows_of(array: NDArray[np.int64]) -> Iterator[tuple[int, ...]]:
    """Each row as a tuple. Unlike `tolist`, this leaves the garbage collector idle."""
    return zip(*array.T.tolist(), strict=True)


@lru_cache(maxsize=256)
def _acting_rules(algebra: Algebra, recurrence: Recurrence) -> NDArray[np.bool_]:
    """Which rules do more than pass on the value of their only child."""
    pairs = zip(algebra.values, recurrence.rules, strict=True)
    return np.array(
        [not isinstance(value, Child) or len(rule.children) != 1 for value, rule in pairs]
    )


@lru_cache(maxsize=256)
def _affixes(algebra: Algebra, recurrence: Recurrence) -> list[list[_Affixes]] | None:
    """For each text of the value and each rule, what is written around the child's same text.

    None unless every derivation is a chain, and the algebra does nothing else.
    """
    types = algebra.type if isinstance(algebra.type, tuple) else (algebra.type,)
    if recurrence.arity > 1 or set(types) != {TEXT}:
        return None

    def text(value: Expr, k: int) -> Expr:
        return value if algebra.type == TEXT else member(value, k)

    members: list[list[_Affixes]] = []
    for k in range(len(types)):
        inner = text(Child(0, algebra.type), k)
        members.append([])
        for value, rule in zip(algebra.values, recurrence.rules, strict=True):
            pieces = list(_pieces(text(value, k)))
            if [each for each in pieces if mentions(each, Child)] != [inner] * len(rule.children):
                return None
            middle = pieces.index(inner) if rule.children else len(pieces)
            members[-1].append((pieces[:middle], pieces[middle + 1 :]))
    return members


def _pieces(text: Expr) -> Iterator[Expr]:
    if text.op is ops.CONCAT:
        for each in text.args:
            yield from _pieces(each)
    else:
        yield text


def _written(
    recurrence: Recurrence, run: Interpreter, affixes: list[_Affixes], steps: Steps
) -> str:
    sides = [np.full((len(steps), max(len(a[k]) for a in affixes)), "", object) for k in (0, 1)]
    for number, rule in enumerate(recurrence.rules):
        places = np.flatnonzero(steps[:, 0] == number)
        for side, pieces in zip(sides, affixes[number], strict=True):
            for k, piece in enumerate(pieces):
                if isinstance(piece, Const):
                    side[places, k] = piece.value
                    continue
                texts = map(run.function(piece, rule.variables), rows_of(steps[places]), repeat(()))
                side[places, k] = np.fromiter(texts, object, len(places))
    return "".join(sides[0].ravel().tolist() + sides[1][::-1].ravel().tolist())
