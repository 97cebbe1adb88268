"""The form that schedules work on: tables, and terms that give their cells candidates.

Every axis ascends in the order of evaluation, whichever way the grammar is written. Expressions
hold no text, and may hold the nodes of `adp.codegen.ir.nodes`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from adp.codegen.ir.nodes import CLAMPED, LIMITED
from adp.ir import operations as ops
from adp.ir.expressions import INT, Element, Expr, Extent, Var, rewrite, substitute, variables
from adp.ir.linear import Linear, linear
from adp.ir.polyhedra import tightest
from adp.ir.recurrence import Group, Recurrence

DIAGONAL = "diagonal"
_TRACK_AXES = ("end", "rest", "length", "slack")
_LARGEST_COEFFICIENT, _LARGEST_CONSTANT = 16, 1 << 48


class Axis(NamedTuple):
    """`kind` is `end` (of a prefix, or a start counted from the back), `length` or `index`.

    An `end` is `open` where no `length` goes with it. `low` and `high` hold no variables.
    """

    name: str
    kind: str
    low: Linear
    high: Linear
    open: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The cells of a nonterminal, or of a factor where `nonterminal` is -1.

    `item` gives an item's entries from the axes, and `coordinates` the axes from variables named
    `item.1`, `item.2`, ... The `domain` constrains the axes.
    """

    name: str
    axes: tuple[Axis, ...]
    domain: tuple[Linear, ...]
    nonterminal: int = -1
    item: tuple[Linear, ...] = ()
    coordinates: tuple[Linear, ...] = ()

    def __repr__(self) -> str:
        return self.name

    @property
    def positions(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes if axis.kind != "index")

    @property
    def indexes(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes if axis.kind == "index")

    @property
    def here(self) -> Cell:
        return Cell(self, tuple(variable(axis.name) for axis in self.axes))


class Cell(NamedTuple):
    table: Table
    at: tuple[Linear, ...]

    def on(self, axis: str) -> Linear:
        return self.at[[each.name for each in self.table.axes].index(axis)]

    @property
    def domain(self) -> list[Linear]:
        """What must hold for the cell to exist."""
        places = {axis.name: at for axis, at in zip(self.table.axes, self.at, strict=True)}
        return [moved(each, places) for each in self.table.domain]


@dataclass(frozen=True, eq=False)
class Term:
    """One rule. `value` is a candidate for the target wherever the constraints and the guards hold.

    `free` lists its variables besides the target's axes. `late_constraints` can fail, so they come
    after the guards. In a semiring, the value is the product of the children and the `weights`.
    `step` gives the value of each of the rule's own variables. Each of the `tallies` is an
    `element` and the amount that it gains.
    """

    rule: int
    target: Cell
    children: tuple[Cell, ...]
    free: tuple[str, ...]
    constraints: tuple[Linear, ...]
    late_constraints: tuple[Linear, ...]
    guards: tuple[Expr, ...]
    late_guards: tuple[Expr, ...]
    value: Expr
    condition: Expr
    step: tuple[Expr, ...]
    weights: tuple[Expr, ...] = ()
    tallies: tuple[tuple[Element, Expr], ...] = ()
    # False for a term that only does part of its rule's work, on behalf of another.
    is_step: bool = True
    # It is a fault unless these hold, which say that the children have had their turn.
    in_order: tuple[Expr, ...] = ()

    def given(self, *constraints: Linear) -> Term:
        return replace(self, constraints=tuple(tightest([*self.constraints, *constraints])))

    def moving_with(self, name: str) -> list[int]:
        """The children whose place depends on a variable."""
        return [
            k
            for k, child in enumerate(self.children)
            if any(name in form_variables(at) for at in child.at)
        ]

    def axis_along(self, name: str) -> Axis:
        """The last axis of the target, or else of the first child, that a variable moves along."""
        moving = (
            each for each in (self.target, *self.children) if name in form_variables(*each.at)
        )
        return next(moving).table.axes[-1]

    def placed(self, values: Mapping[str, Linear], new: Iterable[str] = ()) -> Term:
        """The same term with variables replaced, perhaps by `new` ones."""
        exprs = {name: form.expr() for name, form in values.items()}

        def cell(each: Cell) -> Cell:
            return Cell(each.table, tuple(moved(at, values) for at in each.at))

        def expr(each: Expr) -> Expr:
            return tidy(substitute(each, exprs))

        return Term(
            self.rule,
            cell(self.target),
            tuple(map(cell, self.children)),
            (*(name for name in self.free if name not in values), *new),
            tuple(tightest(moved(each, values) for each in self.constraints)),
            tuple(moved(each, values) for each in self.late_constraints),
            tuple(map(expr, self.guards)),
            tuple(map(expr, self.late_guards)),
            expr(self.value),
            expr(self.condition),
            tuple(map(expr, self.step)),
            tuple(map(expr, self.weights)),
            tuple(
                (place.with_args(map(expr, place.args)), expr(amount))
                for place, amount in self.tallies
            ),
            self.is_step,
            tuple(map(expr, self.in_order)),
        )

    def solved(self, keep: Iterable[str] = ()) -> Term:
        """The same term without the free variables that an equation fixes."""
        constraints, free = list(self.constraints), [n for n in self.free if n not in set(keep)]
        values: dict[str, Linear] = {}
        while fixed := next(_equations(constraints, free), None):
            constraints = tightest(moved(each, fixed) for each in constraints)
            free = [name for name in free if name not in fixed]
            values = {name: moved(form, fixed) for name, form in values.items()} | fixed
        return self.placed(values) if values else self


def _equations(constraints: list[Linear], free: list[str]) -> Iterator[dict[str, Linear]]:
    known = set(constraints)
    for each in constraints:
        if each.scaled(-1) in known and all(isinstance(a, Var | Extent) for a in each.atoms):
            yield from (
                {name: each.solved_for(name)} for name in free if each.slope(name) in (1, -1)
            )


class Stage(NamedTuple):
    """Tables with the same position axes, filled in one nest of loops, cell by cell in `groups`."""

    positions: tuple[str, ...]
    groups: tuple[Group, ...]

    @property
    def members(self) -> tuple[int, ...]:
        return tuple(member for group in self.groups for member in group.members)


class System(NamedTuple):
    """Table `k` belongs to nonterminal `k`. The stages are in the order of evaluation."""

    recurrence: Recurrence
    tables: tuple[Table, ...]
    terms: tuple[Term, ...]
    stages: tuple[Stage, ...]

    def terms_of(self, table: Table) -> list[Term]:
        return [term for term in self.terms if term.target.table is table]

    def tables_of(self, stage: Stage) -> list[Table]:
        return [self.tables[member] for member in stage.members]


@lru_cache(maxsize=1024)
def variable(name: str) -> Linear:
    return Linear({Var(name): 1})


def is_cut(name: str) -> bool:
    """Whether a variable is a place on a track, or a distance between two. Else it is an index."""
    stem, *parts = name.split(".")
    is_on_track = bool(parts) and (parts[0].isdigit() or parts[0] in _TRACK_AXES)
    return stem == DIAGONAL or (is_on_track and stem != "shared")


def number(value: int) -> Linear:
    return Linear({}, value)


def form_variables(*forms: Linear) -> frozenset[str]:
    return frozenset().union(*(variables(atom) for form in forms for atom in form.atoms))


def moved(form: Linear, values: Mapping[str, Linear]) -> Linear:
    """A form with other forms in place of variables."""
    if all(atom.variables.isdisjoint(values) for atom in form.atoms):
        return form
    result = number(form.constant)
    for atom, times in form.atoms.items():
        if isinstance(atom, Var) and atom.name in values:
            result = result.plus(values[atom.name], times)
            continue
        if atom.args:
            atom = tidy(substitute(atom, {name: each.expr() for name, each in values.items()}))
        result = result.plus(Linear({atom: times}))
    return result


def is_position(form: Linear) -> bool:
    """Whether a form is built from numbers so small that it cannot overflow."""
    return abs(form.constant) < _LARGEST_CONSTANT and all(
        (isinstance(atom, Var | Extent) or atom.op in (CLAMPED, LIMITED))
        and abs(times) <= _LARGEST_COEFFICIENT
        for atom, times in form.atoms.items()
    )


def tidy(expr: Expr) -> Expr:
    """Writes each sum of positions in one way, so that equal expressions compare equal."""

    def canonical(node: Expr) -> Expr:
        is_sum = node.type == INT and node.op in (ops.ADD, ops.SUB, ops.NEG)
        return form.expr() if is_sum and is_position(form := linear(node)) else node

    return rewrite(expr, canonical, lambda node: node.args)
