"""Turns guards and weights into vectors that have one input in each lane.

The factors of a term that depend on the same positions become one operand, which is NONE where a
guard fails. It is stored in a table if it depends on fewer positions than the loops around it, and
so is each of its leaves. Only a leaf that reads the input is worked out lane by lane.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from adp.codegen.cells import Semiring
from adp.codegen.ir.loops import (
    Apply,
    Body,
    Compute,
    Loop,
    ProfileLookup,
    Statement,
    Store,
    When,
    holds,
    nest,
)
from adp.codegen.ir.nodes import CLAMPS, KEEP, TIMES, JobField, Leaf, Stored
from adp.codegen.ir.system import Axis, Table, Term, form_variables, is_position, number, variable
from adp.codegen.passes import lanewise
from adp.codegen.passes.factors import (
    Basis,
    Projection,
    basis,
    by_positions,
    positions,
    project,
    protected,
    with_earlier,
)
from adp.codegen.schedules.inter_sequence.lengths import length_guards, letters, varies
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import all_of
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    Const,
    Expr,
    Reduce,
    can_fail,
    mentions,
    rewrite,
    variables,
)
from adp.ir.linear import Linear, linear

PAGE = "page"
# As in inter_sequence.h.
_PAGES = Axis(PAGE, "index", number(0), number(63))


class Hoister:
    """`once` and `each_row` gather the statements that fill the factors' tables.

    `depth` is the most loops around a candidate, and `slow_depth` around one that has a leaf to
    work out lane by lane.
    """

    def __init__(
        self,
        semiring: Semiring | None,
        tracks: Collection[str],
        ragged: Collection[str],
        most_axes: int,
    ) -> None:
        self._semiring, self._tracks, self._ragged = semiring, tracks, ragged
        self._most_axes = most_axes
        self.once: Body = ()
        self.each_row: Body = ()
        self.bounds: list[lanewise.Bound] = []
        self.depth = self.slow_depth = 0
        self._row: str | None = None
        self._tables: dict[object, Table] = {}

    def lowered(self, body: Body, row: str | None = None) -> Body:
        """In the result, a term's weights are operands and then clamps, all on vectors."""
        self._row = row
        return tuple(map(self._statement, body))

    def _statement(self, statement: Statement) -> Statement:
        if isinstance(statement, Loop | When | Compute):
            return replace(statement, body=tuple(map(self._statement, statement.body)))
        assert isinstance(statement, Apply), "the scalar schedule has no other statements"
        return replace(statement, term=self._term(statement.term))

    def _term(self, term: Term) -> Term:
        self.depth = max(self.depth, _depth(term.constraints))
        tests = [*term.guards, *term.late_guards]
        masks = [each for each in term.late_guards if varies(each, self._tracks)]
        amounts = [each for each in term.weights if each.op not in CLAMPS]
        groups = by_positions([*masks, *length_guards(term, self._ragged), *amounts])
        groups.sort(key=lambda group: len(set(positions(group[0]))))
        if len(groups) > 1 and not variables(groups[0][0]):
            groups[:2] = [groups[0] + groups[1]]
        weights: list[lanewise.Bound] = []
        operands = [self._operand(group, tests, term.constraints, weights) for group in groups]
        self.bounds.append(lanewise.total(weights))
        for clamp in (each for each in term.weights if each.op in CLAMPS):
            limit = self._split(*protected(clamp.args, tests))
            self.bounds.append(lanewise.bound(limit))
            operands.append(clamp.with_args([self._hoisted(limit, term.constraints)]))
        shared = tuple(each for each in term.late_guards if each not in masks)
        return replace(term, weights=tuple(operands), late_guards=shared)

    def _operand(
        self,
        group: Sequence[Expr],
        tests: Sequence[Expr],
        constraints: Sequence[Linear],
        bounds: list[lanewise.Bound],
    ) -> Expr:
        guards = with_earlier([each for each in group if each.type == BOOL], tests)
        amounts = protected([each for each in group if each.type != BOOL], tests)
        by_lane = [each for each in amounts if varies(each, self._tracks)]
        shared = [each for each in amounts if each not in by_lane]
        if shared or not by_lane:
            by_lane.append(lanewise.combined(shared, self._semiring))
        weights = list(map(self._split, by_lane))
        mask = [self._split(all_of(guards))] if guards else []
        top = _kept(mask, reduce(lambda a, b: TIMES(a, b), weights))
        if slow := [each for each in lanewise.leaves(top) if self._is_slow(each, constraints)]:
            whole = Leaf(lanewise.combined(amounts, self._semiring))
            with suppress(NotApplicable):
                found = self._from_profile(
                    _kept([all_of(guards)] * bool(guards), whole), constraints
                )
                bounds.append(lanewise.bound(whole))
                return found
            self.slow_depth = max(self.slow_depth, _depth(constraints))
            if _depth(constraints) > 1 and any(mentions(each, Reduce) for each in slow):
                raise NotApplicable("each candidate has a loop of its own over the letters")
        bounds += map(lanewise.bound, weights)
        self.bounds += map(lanewise.bound, mask)
        return self._hoisted(top, constraints)

    def _split(self, factor: Expr) -> Expr:
        return lanewise.split(factor, self._is_leaf, self._semiring) or Leaf(factor)

    def _is_leaf(self, expr: Expr) -> bool:
        return (
            not varies(expr, self._tracks)
            or not lanewise.is_lanewise(expr)
            or (expr.type == INT and is_position(linear(expr)))
            or (
                self._semiring in (Semiring.INT_SUMS, Semiring.TRUTH)
                and any(each.type == FLOAT for each in expr.args)
            )
            # Vectors work out every case, and the first part may be there to shield the others.
            or (expr.op in (ops.IF, ops.AND, ops.OR) and any(map(can_fail, expr.args[1:])))
        )

    def _is_slow(self, leaf: Expr, constraints: Sequence[Linear]) -> bool:
        """Whether it would be worked out lane by lane for every candidate."""
        return varies(leaf, self._tracks) and len(self._basis(leaf)[0]) >= _depth(constraints)

    def _basis(self, top: Expr, stem: str = "place") -> Basis:
        forms = (form for each in lanewise.leaves(top) for form in positions(each))
        row = variable(self._row or "")
        return basis(sorted(forms, key=lambda form: form != row), stem=stem)

    def _hoisted(self, top: Expr, constraints: Sequence[Linear], stem: str = "place") -> Expr:
        if (
            isinstance(top, Leaf)
            and top.role in ("flag", "operand")
            and isinstance(top.args[0], Const)
        ):
            return top
        with suppress(NotApplicable):
            return self._tabulated(top, constraints, stem)
        return self._in_place(top, constraints, stem)

    def _in_place(self, top: Expr, constraints: Sequence[Linear], stem: str) -> Expr:
        if not isinstance(top, Leaf):
            return lanewise.with_leaves(top, lambda each: self._hoisted(each, constraints, stem))
        if not (can_fail(top) and varies(top, self._tracks)):
            return top
        # Past the end of its own input, a lane should not fail.
        limits = (c for c in constraints if is_position(c) and varies(c.expr(), self._tracks))
        return top.with_args([lanewise.only_where(all_of(map(holds, limits)), top.args[0])])

    def _tabulated(self, top: Expr, constraints: Sequence[Linear], stem: str) -> Expr:
        found = self._basis(top, stem)
        if len(found[0]) >= _depth(constraints):
            raise NotApplicable("the factor would be read only once")
        shape = _boxed(project(found, constraints, self._row, self._most_axes))
        factor, loops = lanewise.with_leaves(top, shape.rewritten), shape.loops
        if not variables(factor) <= {*(a.name for a in shape.box), *[self._row] * shape.by_row}:
            raise NotApplicable("the factor is no function of its positions")
        key = (factor, shape.box, loops, shape.by_row)
        if key not in self._tables:
            value = self._in_place(factor, loops.context, "part")
            table = self._tables[key] = Table(f"factor{len(self._tables)}", shape.box, ())
            fill = loops.around((Store(table.here, value),))
            self.each_row += fill * shape.by_row
            self.once += fill * (not shape.by_row)
        return _read(self._tables[key], shape, top)

    def _from_profile(self, operand: Expr, constraints: Sequence[Linear]) -> Expr:
        """An operand that reads only its row's letter is worked out once for each such letter."""
        letter = next(iter(found := letters(operand, self._tracks)), operand)
        rest = rewrite(operand, lambda node: JobField("letter") if node == letter else node)
        if (
            len(found) != 1
            or letter.type != INT
            or not is_position(linear(letter.args[0]))
            or variables(letter) != {self._row}
            or self._row in variables(rest)
            or varies(rest, self._tracks)
        ):
            raise NotApplicable("the operand reads more of the input than its row's letter")
        shape = _boxed(project(basis(positions(rest)), constraints, None, self._most_axes))
        factor = shape.rewritten(operand)
        if not variables(factor) <= {*(axis.name for axis in shape.box), self._row}:
            raise NotApplicable("the factor is no function of its positions")
        count = len(self._tables)
        table = self._tables[count] = Table(f"factor{count}", shape.box, ())
        profile = Table(f"profile{count}", (_PAGES, *shape.box), ())
        tags = Table(f"tags{count}", (_PAGES,), ())
        self.each_row += (ProfileLookup(table, profile, tags, letter, shape.loops, factor),)
        return _read(table, shape, operand)


def _depth(constraints: Sequence[Linear]) -> int:
    return len(form_variables(*constraints))


def _kept(masks: Sequence[Expr], weight: Expr) -> Expr:
    return KEEP(*masks, weight) if masks else weight


def _boxed(shape: Projection) -> Projection:
    """The loops may take in more than is ever read, but never more than the box."""
    sides = [
        side
        for axis in shape.box
        for side in (variable(axis.name).minus(axis.low), axis.high.minus(variable(axis.name)))
    ]
    loops = nest([axis.name for axis in shape.box], [*shape.loops.context, *sides])
    return shape._replace(loops=loops)


def _read(table: Table, shape: Projection, like: Expr) -> Expr:
    return Leaf(Stored(table, like.type, (at.expr() for at in shape.at)))
