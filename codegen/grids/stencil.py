"""Reduces the moves of a grid to a stencil: what one cell computes, and what it passes on.

Moves that differ only in their source table and a constant are merged into one *transition*. Their
best sum is computed in the cell that they come from, and is *carried* to the cell that needs it.
For affine gaps, max(M + open, D + extend) is one carried value and not two.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from adp.codegen.cells import Semiring
from adp.codegen.grids.grid import Grid, Move
from adp.codegen.grids.vector_sums import VectorSum
from adp.codegen.ir.loops import holds
from adp.codegen.ir.nodes import CLAMPS, Leaf, Stored
from adp.codegen.ir.system import Cell, Table, form_variables, variable
from adp.codegen.passes import lanewise
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of, conjuncts
from adp.ir.expressions import (
    TRUE,
    Element,
    Expr,
    Extent,
    Var,
    can_fail,
    inputs_of,
    variables,
    walk,
)
from adp.ir.linear import Linear
from adp.ir.polyhedra import essential

_WIDEST_MARGIN = 16
# Past this many vector operations, it is cheaper to look the factor up by the column's letters.
_MOST_OPERATIONS = 6
_LETTERS_IN_A_KEY = 3

# Pairs of a constant weight, if any, and the tables that it is added to.
Carry = tuple[tuple[Expr | None, tuple[Table, ...]], ...]


class Transition(NamedTuple):
    """A candidate: the carry from `down` rows and `across` columns back, times the weights.

    `margins` are masks that hold all over the interior, or nowhere in it if not `interior`.
    `clamps` holds any bound on the candidate, after the name of its operation.
    """

    rules: tuple[int, ...]
    carry: Carry
    down: int
    across: int
    weights: tuple[Expr, ...]
    masks: tuple[Expr, ...]
    margins: tuple[Expr, ...]
    interior: bool
    clamps: tuple[tuple[str, Expr], ...] = ()

    @property
    def vectors(self) -> tuple[Expr, ...]:
        """What it reads in the interior, besides the carry."""
        return (*self.weights, *self.masks, *(bound for _, bound in self.clamps))


class _Limits(NamedTuple):
    masks: tuple[Expr, ...]
    margins: tuple[Expr, ...]
    interior: bool


class Stencil:
    """`leaves` sorts the scalar subexpressions by what they read, and says where each is needed.

    A leaf is `fixed`, or depends on the `row`, on the `column`, or on the `pair` of both.
    `margins` holds the widths of the boundary: top, bottom, left and right. The rest is interior.
    Where all lanes share `one_profile`, looking a factor up is cheaper than any operation.
    """

    def __init__(
        self, grid: Grid, rows: int, semiring: Semiring | None, one_profile: bool = False
    ) -> None:
        self._most_operations = 0 if one_profile else _MOST_OPERATIONS
        self.grid, self.rows, self.semiring = grid, rows, semiring
        self.row, self.column = grid.axes[rows], grid.axes[1 - rows]
        self.margins = [0, 0, 0, 0]
        self.leaves: dict[str, dict[Leaf, list[Expr]]] = {
            side: {} for side in ("fixed", "row", "column", "pair")
        }
        self.domains = {table: self._limits(table.domain) for table in grid.tables}
        self.transitions = {
            table: self._transitions(
                [m for m in grid.moves if m.term.target.table is table], table.domain
            )
            for table in grid.tables
        }
        self.collectors = [self._transitions([move], ())[0] for move in grid.collectors]

    @property
    def all_transitions(self) -> list[Transition]:
        return [
            *(transition for listed in self.transitions.values() for transition in listed),
            *self.collectors,
        ]

    def interior_transitions(self, table: Table) -> list[Transition]:
        listed = self.transitions[table] if self.domains[table].interior else ()
        return [each for each in listed if each.interior]

    def side(self, expr: Expr) -> str:
        names = variables(expr)
        return ("fixed", "row", "column", "pair")[(self.row in names) + 2 * (self.column in names)]

    def vector_sum(self, expr: Expr) -> VectorSum | None:
        """The form in which a pair leaf over vector symbols is worked out for many rows at once."""
        holds_floats = self.semiring is Semiring.FLOAT_SUMS
        return VectorSum.of(expr, self.row, self.column) if holds_floats else None

    def _is_leaf(self, expr: Expr) -> bool:
        is_shared = not lanewise.is_lanewise(expr) and self.vector_sum(expr) is not None
        return self.side(expr) != "pair" or is_shared

    def where_needed(self, node: Leaf) -> Expr:
        """A leaf's expression, made safe to evaluate anywhere."""
        needed = any_of(self.leaves[self.side(node)][node])
        return lanewise.only_where(TRUE if TRUE in needed.args else needed, node.args[0])

    def restarts(self, table: Table) -> bool:
        """Whether every interior cell of a table has a candidate that reads no other."""
        incoming = self.transitions[table]
        return not self.domains[table].masks and any(
            o.interior and not (o.carry or o.masks) for o in incoming
        )

    @property
    def is_relative(self) -> bool:
        """Whether only differences matter in the interior, since no path starts there."""
        transitions = (
            each for table in self.transitions for each in self.interior_transitions(table)
        )
        return self.semiring is Semiring.INT_SUMS and all(
            each.carry and not each.clamps for each in transitions
        )

    def is_collected(self, table: Table) -> bool:
        """Whether each interior value of a table goes into a collector unchanged."""
        return not self.domains[table].masks and any(
            each.interior
            and not (each.down or each.across or each.vectors)
            and any(constant is None and table in tables for constant, tables in each.carry)
            for each in self.collectors
        )

    @property
    def rows_stand_alone(self) -> bool:
        """Whether what is worked out for the rows holds for any input on the other track."""
        needs = (need for places in self.leaves["pair"].values() for need in places)
        tests = [t for need in needs for t in conjuncts(need) if variables(t) == {self.row}]
        track = self.column.rpartition(".")[0]
        exprs = [*map(self.where_needed, self.leaves["row"]), *tests]
        return all(track not in inputs_of(each) for each in exprs)

    def key(self, name: str, exprs: Iterable[Expr]) -> list[Expr] | None:
        """The few letters through which expressions depend on an axis, if there is nothing else."""
        letters: dict[Expr, None] = {}
        track = name.rpartition(".")[0]
        pending = list(exprs)
        while pending:
            node = pending.pop()
            if isinstance(node, Element) and node.name == track and variables(node) == {name}:
                letters[node] = None
            elif node in (Var(name), Extent(track)) or (
                isinstance(node, Element) and node.name == track
            ):
                return None
            else:
                pending += node.args
        kind = next(t.kind for t in self.grid.around.recurrence.tracks if t.name == track)
        most = {"float": 0, "int": 1, "token": 1}.get(kind, _LETTERS_IN_A_KEY)
        plain = all(not can_fail(each) for each in letters)
        return list(letters) if plain and len(letters) <= most else None

    def _transitions(self, moves: Sequence[Move], domain: Sequence[Linear]) -> list[Transition]:
        alike: dict[tuple[object, ...], list[tuple[Move, Expr | None]]] = {}
        for move in moves:
            down, across = move.offset[self.rows], move.offset[1 - self.rows]
            term, known = move.term, [*domain]
            amounts = [each for each in term.weights if each.op not in CLAMPS]
            varying = [each for each in amounts if variables(each)]
            if move.source:
                back = [
                    variable(n).shifted(-k)
                    for n, k in zip(self.grid.axes, move.offset, strict=True)
                ]
                known += Cell(move.source, tuple(back)).domain
            needed = essential(term.constraints, known)
            if move.source and (varying or term.guards):
                # A weight must not lift the NONE that lies beyond the edge.
                needed += essential(back, [*domain, *needed])
            limits = self._limits(needed)
            limits = limits._replace(masks=(*limits.masks, *self._vectors(term.guards, move)))
            constants = [each for each in amounts if not variables(each)]
            constant = lanewise.combined(constants, self.semiring) if constants else None
            clamps = tuple(
                (each.op, self._vectors(each.args, move)[0])
                for each in term.weights
                if each.op in CLAMPS
            )
            weights = tuple(self._vectors(varying, move))
            key = (bool(move.source), down, across, weights, limits, clamps)
            alike.setdefault(key if move.source else (*key, constant), []).append((move, constant))
        return [self._transition(key, members) for key, members in alike.items()]

    def _transition(
        self, key: tuple[object, ...], members: Sequence[tuple[Move, Expr | None]]
    ) -> Transition:
        sourced, down, across, weights, limits, clamps, *_ = key
        assert isinstance(down, int) and isinstance(across, int)
        assert isinstance(weights, tuple) and isinstance(limits, _Limits)
        assert isinstance(clamps, tuple)
        sources: dict[Expr | None, list[Table]] = {}
        for move, constant in members:
            sources.setdefault(constant, []).extend(filter(None, [move.source]))
        if len(sources) == 1 and (weights or limits.masks or not sourced):
            constant, tables = sources.popitem()
            weights += (self._registered(Leaf(constant), TRUE),) if constant else ()
            sources = {None: tables} if sourced else {}
        carry = tuple(
            (
                constant and self._registered(Leaf(constant, "loss"), TRUE),
                tuple(sorted(tables, key=self.grid.tables.index)),
            )
            for constant, tables in sources.items()
        )
        rules = tuple(dict.fromkeys(move.term.rule for move, _ in members))
        return Transition(rules, carry, down, across, weights, *limits, clamps)

    def _limits(self, constraints: Sequence[Linear]) -> _Limits:
        masks, interior = [], True
        marginal: dict[str, list[Expr]] = {}
        for each in sorted(essential(constraints, ()), key=repr):
            names = form_variables(each)
            inside = self._margin(each, *names) if len(names) == 1 else None
            if inside is None:
                masks.append(self._mask(each))
            else:
                marginal.setdefault(min(names), []).append(holds(each))
                interior &= inside
        margins = [self._registered(Leaf(all_of(tests)), TRUE) for tests in marginal.values()]
        return _Limits(tuple(masks), tuple(margins), interior)

    def _margin(self, constraint: Linear, name: str) -> bool | None:
        """Whether a bound near an edge holds in the interior; None if it is no such bound."""
        length = Linear({Extent(name.rpartition(".")[0]): 1})
        for edge, distance in enumerate((variable(name), length.minus(variable(name)))):
            for inside, sign in ((True, 1), (False, -1)):
                width = -constraint.constant if inside else constraint.constant + 1
                if constraint.atoms == distance.scaled(sign).atoms and width <= _WIDEST_MARGIN:
                    slot = edge + 2 * (name == self.column)
                    self.margins[slot] = max(self.margins[slot], width)
                    return inside
        return None

    def _mask(self, constraint: Linear) -> Expr:
        """A constraint on both axes compares a leaf of the row with a leaf of the column."""
        if len(form_variables(constraint)) < 2:
            return self._registered(Leaf(holds(constraint)), TRUE)
        of_column = Linear(
            {a: k for a, k in constraint.atoms.items() if variables(a) == {self.column}}
        )
        sides = (of_column.expr(), of_column.minus(constraint).expr())
        leaves = [self._registered(Leaf(each, "operand"), TRUE) for each in sides]
        return ops.GE(*leaves)

    def _vectors(self, factors: Sequence[Expr], move: Move) -> list[Expr]:
        """The guards or the weights of a move, joined side by side, over leaves."""
        sides: dict[str, list[Expr]] = {}
        for factor in factors:
            sides.setdefault(self.side(factor), []).append(factor)
        found = []
        for group in sides.values():
            is_guard = group[0].type == "bool"
            joined = all_of(group) if is_guard else lanewise.combined(group, self.semiring)
            top = lanewise.split(joined, self._is_leaf, self.semiring)
            costly = (
                top and _operations(top) > self._most_operations and self.key(self.column, group)
            )
            vector = top if top and not costly else Leaf(joined)
            for node in lanewise.leaves(vector):
                self._registered(node, self._need(node, move, is_guard))
            found.append(vector)
        return found

    def _need(self, node: Leaf, move: Move, is_guard: bool) -> Expr:
        """As much of where a move applies as a leaf's own variables can tell."""
        names = variables(node)
        if not can_fail(node) and all(
            not isinstance(each, Element | Stored) for each in walk(node)
        ):
            return TRUE
        read = {*inputs_of(node), *(name.rpartition(".")[0] for name in names)}
        relevant = [
            each
            for each in move.term.constraints
            if form_variables(each) <= names
            and (can_fail(node) or {*inputs_of(each.expr())} <= read)
        ]
        plain = [
            c for c in relevant if len(form_variables(c)) < 2 and all(not a.args for a in c.atoms)
        ]
        guards = [
            each
            for each in move.term.guards
            if variables(each) <= names and not (is_guard and can_fail(each))
            if (can_fail(node) or any(isinstance(n, Stored) for n in walk(node)))
            if self.side(node) != "pair" or all(self.key(n, [each]) is not None for n in names)
        ]
        return all_of([*map(holds, sorted(essential(plain, ()), key=repr)), *guards])

    def _registered(self, node: Leaf, needed: Expr) -> Expr:
        places = self.leaves[self.side(node)].setdefault(node, [])
        places += [needed] * (needed not in places)
        return node


def _operations(vector: Expr) -> int:
    return (
        0
        if isinstance(vector, Leaf)
        else max(1, len(vector.args) - 1) + sum(map(_operations, vector.args))
    )
