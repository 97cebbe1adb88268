"""Writes the value of a derivation under a text algebra that only concatenates.

Each rule's text is cut into pieces: the texts of its children, literals, stretches of the input,
and other texts, which Python computes once for each distinct case. The runtime writes the pieces
into one buffer.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import Any, NamedTuple

from adp.codegen.runtime import tables as runtime
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import choose, member
from adp.ir.expressions import (
    TEXT,
    Child,
    Const,
    Element,
    Expr,
    Member,
    Region,
    Shown,
    Var,
    inputs_of,
    mentions,
)
from adp.ir.linear import linear
from adp.ir.recurrence import Algebra, Recurrence, Rule, Step
from adp.model.graph import shape_of
from adp.model.interpreter import Function
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.solutions.dependence import dependence, reads_shown

_PIECE_WIDTH = 6


class _Template(NamedTuple):
    """`computed` has the expression and the rule of each piece that is not a child or the input."""

    writer: Any
    computed: list[tuple[Expr, Rule]]
    shows_letters: bool


class Writer:
    """For the derivations of one problem. Raises `NotApplicable` for any other kind of algebra."""

    def __init__(self, problem: Problem, objective: Objective) -> None:
        algebra, recurrence = objective.algebra, problem.recurrence
        # Remembered texts are shared between all parameter values, unless they depend on them.
        owner = objective if _reads_parameters(algebra, recurrence) else None
        if (template := _template(algebra, recurrence, owner)) is None:
            raise NotApplicable("the algebra does more than concatenate")
        self._template, self._objective, self._budget = template, objective, problem.budget
        # The problem keeps this object, so a reference back to it would delay the release of both.
        self._program, self._encoded = problem.program, problem.inputs
        shown = problem.shown.values() if template.shows_letters else ()
        texts = [each if type(each) is str else None for each in shown]
        self._inputs = runtime.Inputs([*problem.codes, *texts])
        self._members = None if algebra.type == TEXT else range(len(algebra.type))
        self._functions: dict[int, Function] = {}

    def value(self, derivation: runtime.Derivation) -> Any:
        text, inputs, budget = self._template.writer.text, self._inputs, self._budget
        if self._members is None:
            return text(derivation, 0, inputs, self._evaluate, budget)
        return tuple([text(derivation, k, inputs, self._evaluate, budget) for k in self._members])

    def operations(self, derivation: runtime.Derivation) -> str | None:
        """For two rows of letters and gaps: one of SAM's `=XID` for each column."""
        found: str | None = self._template.writer.operations(
            derivation, self._inputs, self._evaluate, self._budget
        )
        return found

    def _evaluate(self, number: int, step: Step) -> Any:
        if number not in self._functions:
            expr, rule = self._template.computed[number]
            run = Problem(self._program, self._encoded).interpreter(self._objective)
            self._functions[number] = run.function(expr, rule.variables)
        return self._functions[number](step, ())


def writer_for(problem: Problem, objective: Objective) -> Writer | None:
    """For an algebra of the grammar's file."""
    name = objective.algebra.name
    if name not in problem.writers:
        try:
            problem.writers[name] = Writer(problem, objective)
        except NotApplicable:
            problem.writers[name] = None
    found: Writer | None = problem.writers[name]
    return found


@lru_cache(maxsize=256)
def _reads_parameters(algebra: Algebra, recurrence: Recurrence) -> bool:
    return any(name in recurrence.parameters for each in algebra.values for name in inputs_of(each))


@lru_cache(maxsize=256)
def _template(algebra: Algebra, recurrence: Recurrence, _owner: object) -> _Template | None:
    types = algebra.type if isinstance(algebra.type, tuple) else (algebra.type,)
    if set(types) != {TEXT} or 2 * len(recurrence.tracks) > runtime.MOST_INPUTS:
        return None
    starts, pieces, computed = [], list[tuple[int, ...]](), list[tuple[Expr, Rule]]()
    try:
        for value, rule in zip(algebra.values, recurrence.rules, strict=True):
            starts.append(list[int]())
            for k in range(len(types)):
                starts[-1].append(len(pieces))
                for part in _parts(value if algebra.type == TEXT else member(value, k)):
                    pieces.append(_piece(part, rule, recurrence, computed))
                pieces.append((runtime.END_OF_TEXT,))
        dependences = [dependence(expr, rule, recurrence) for expr, rule in computed]
        writer = runtime.TextWriter(
            shape_of(recurrence),
            len(recurrence.tracks),
            starts,
            [(*each, *[0] * (_PIECE_WIDTH - len(each))) for each in pieces],
            dependences,
            [expr.value if isinstance(expr, Const) else None for expr, _ in computed],
        )
    except NotApplicable:
        return None
    copies_input = any(each[0] == runtime.INPUT_TEXT for each in pieces)
    return _Template(writer, computed, copies_input or reads_shown(dependences, recurrence))


def _is_child(text: Expr) -> bool:
    return isinstance(text.args[0] if isinstance(text, Member) else text, Child)


def _parts(text: Expr) -> Iterator[Expr]:
    """Texts of children, and texts that read no child, which together make up this one."""
    if text.op is ops.CONCAT:
        for each in text.args:
            yield from _parts(each)
    elif _is_child(text) or not mentions(text, Child):
        yield from [text] * (text != Const(""))
    elif text.op is ops.IF and not mentions(text.args[0], Child):
        (children, first), (others, second) = (_between_children(case) for case in text.args[1:])
        if children != others:
            raise NotApplicable
        for k, cases in enumerate(zip(first, second, strict=True)):
            yield from _parts(cases[0] if cases[0] == cases[1] else choose(text.args[0], *cases))
            yield from children[k : k + 1]
    else:
        raise NotApplicable


def _between_children(text: Expr) -> tuple[list[Expr], list[Expr]]:
    children, gaps = [], [list[Expr]()]
    for part in _parts(text):
        if _is_child(part):
            children.append(part)
            gaps.append([])
        else:
            gaps[-1].append(part)
    return children, [reduce(ops.CONCAT, gap or [Const("")]) for gap in gaps]


def _piece(
    part: Expr, rule: Rule, recurrence: Recurrence, computed: list[tuple[Expr, Rule]]
) -> tuple[int, ...]:
    child, position = (part.args[0], part.position) if isinstance(part, Member) else (part, 0)
    if isinstance(child, Child):
        return runtime.CHILD_TEXT, child.number, position
    if stretch := _stretch_of_input(part, rule, recurrence):
        return runtime.INPUT_TEXT, *stretch
    computed.append((part, rule))
    kind = runtime.FIXED_TEXT if isinstance(part, Const) else runtime.COMPUTED_TEXT
    return kind, len(computed) - 1


def _stretch_of_input(part: Expr, rule: Rule, recurrence: Recurrence) -> tuple[int, ...]:
    """For an argument's own letters: the input, and the entry and the shift of either end."""
    read = part.letters if isinstance(part, Shown) else part
    if not isinstance(read, Element | Region):
        return ()
    track = next(k for k, each in enumerate(recurrence.tracks) if each.name == read.name)
    ends = [linear(each) for each in read.args]
    ends += [ends[0].shifted(1)] * isinstance(read, Element)
    found = [len(recurrence.tracks) + track]
    for end in ends:
        ((atom, times), *others) = list(end.atoms.items()) or [(part, 0)]
        if others or times != 1 or not isinstance(atom, Var):
            return ()
        found += [1 + rule.variables.index(atom.name), end.constant]
    is_as_shown = isinstance(part, Shown) or recurrence.tracks[track].kind == "text"
    return tuple(found) if is_as_shown else ()
