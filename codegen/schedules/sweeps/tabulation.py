"""Keeps the tables of factors, each of which is worked out less often than it is read.

A factor is a guard or a part of a weight. Its table is filled once, or once for each row. If some
of its positions matter only for their letters, it has a page for each value of those letters.
"""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from adp.codegen.ir.loops import Body, Nest, Span, Tabulate
from adp.codegen.ir.nodes import JobField, Leaf, Paged, Stored
from adp.codegen.ir.system import Axis, Table, Term, is_cut, is_position, number, variable
from adp.codegen.passes.factors import Projection, basis, positions, project
from adp.errors import NotApplicable
from adp.ir.expressions import Element, Expr, Extent, variables, walk
from adp.ir.linear import Linear, linear
from adp.ir.polyhedra import implied

_SMALL_ALPHABETS = ("DNA", "RNA", "protein", "sequence")
# A key holds this many code points, or else two integers.
_MOST_LETTERS, _MOST_INTEGERS = 6, 2
# Each paged table has functions of its own, so a large grammar would take too long to build.
_MOST_PAGED = 48
_ONLY_CELL = Axis("only", "index", number(0), number(0))


class FactorTables:
    """`once` and `each_row` gather the statements that fill tables, and `pages` those for a page.

    `kinds` has the kind of each track. `row` is the variable of the rows, where there is one.
    """

    def __init__(self, kinds: Mapping[str, str]) -> None:
        self.once: Body = ()
        self.each_row: Body = ()
        self.pages: dict[Table, tuple[Body, list[str]]] = {}
        self.row: str | None = None
        self._kinds = kinds
        self._tables: dict[object, Table] = {}

    @contextmanager
    def undone_on_failure(self) -> Iterator[None]:
        """Forgets the tables that were made for a sweep which then proves not to apply."""
        before = self.once, self.each_row, dict(self.pages), dict(self._tables)
        try:
            yield
        except NotApplicable:
            self.once, self.each_row, self.pages, self._tables = before
            raise

    def stored(
        self, node: Leaf, term: Term, lane: str | None, depth: int, may_page: bool = True
    ) -> Stored:
        """Where a factor is read, inside `depth` loops. Raises `NotApplicable` if no table pays."""
        if may_page:
            with suppress(NotApplicable):
                return self._paged(node, term, lane)
        found = basis(positions(node), lane)
        if not 0 < len(found[0]) < depth:
            raise NotApplicable("the factor would be read only once")
        if self.row:
            by_row = basis([variable(self.row), *positions(node)], lane)
            found = by_row if len(by_row[0]) == len(found[0]) else found
        shape = project(found, term.constraints, self.row, _most_axes(term))
        table, fill = self._table(node, shape, ())
        self.each_row += fill * shape.by_row
        self.once += fill * (not shape.by_row)
        return Stored(table, node.type, (at.expr() for at in shape.at or [number(0)]))

    def existing(self, node: Leaf, term: Term, lane: str | None) -> Stored | None:
        """Where a factor can be read on any row, if a sweep has already made such a table."""
        row, self.row, count = self.row, None, len(self._tables)
        try:
            with self.undone_on_failure():
                found = self.stored(node, term, lane, sys.maxsize)
                if len(self._tables) > count:
                    raise NotApplicable
        except NotApplicable:
            return None
        finally:
            self.row = row
        return found

    def _paged(self, node: Leaf, term: Term, lane: str | None) -> Paged:
        keys = list(dict.fromkeys(each for each in walk(node) if self._is_key(each, term, lane)))
        kinds = [self._kinds[each.name] for each in keys if isinstance(each, Element)]
        is_short = lane is None or not is_cut(lane)
        if not (is_short or all(kind in _SMALL_ALPHABETS for kind in kinds)):
            raise NotApplicable("long pages would be many")
        most = _MOST_INTEGERS if {"int", "token"} & {*kinds} else _MOST_LETTERS
        if not 0 < len(keys) <= most or len(self.pages) == _MOST_PAGED:
            raise NotApplicable("the factor reads no letters, or too many")
        blank = node.with_args([_with_fields(node.args[0], keys)])
        found = basis(positions(blank), lane)
        rank = len(found[0])
        if rank >= len(basis(positions(node), lane)[0]) or (variables(blank) and not rank):
            raise NotApplicable("the letters' positions matter in other ways too")
        shape = project(found, term.constraints, None, _most_axes(term))
        table, fill = self._table(blank, shape, tuple(keys))
        self.pages.setdefault(table, (fill, kinds))
        return Paged(table, node.type, (at.expr() for at in shape.at or [number(0)]), keys)

    def _is_key(self, node: Expr, term: Term, lane: str | None) -> bool:
        """Whether it is a letter that stays the same along the lane, and is safe to read."""
        if not isinstance(node, Element) or self._kinds.get(node.name, "float") == "float":
            return False
        if not variables(node) or lane in variables(node) or len(node.args) > 1:
            return False
        place = linear(node.args[0])
        sides = place, Linear({Extent(node.name): 1}).minus(place).shifted(-1)
        return is_position(place) and all(implied(each, term.constraints) for each in sides)

    def _table(self, node: Leaf, shape: Projection, keys: tuple[Expr, ...]) -> tuple[Table, Body]:
        """The statements that fill it come with it only the first time."""
        factor, loops = node.with_args([shape.rewritten(node.args[0])]), shape.loops
        key = (factor, loops.spans, loops.conditions, keys)
        if key in self._tables:
            return self._tables[key], ()
        table = Table(f"factor{len(self._tables)}", shape.box or (_ONLY_CELL,), ())
        if not shape.box:
            only = variable(_ONLY_CELL.name)
            loops = Nest(
                (Span(_ONLY_CELL.name, (only, only.scaled(-1))),), (loops.conditions[0], ()), ()
            )
        fill = loops.outer().around((Tabulate(table.here, loops.spans[-1], factor),))
        self._tables[key] = table
        return table, fill


def _most_axes(term: Term) -> int:
    """A factor's table may have as many positions as the target's, and any indexes of the rule."""
    return len(term.target.table.axes) + sum(not is_cut(name) for name in term.free)


def _with_fields(expr: Expr, keys: list[Expr]) -> Expr:
    if expr in keys:
        return JobField(f"letters[{keys.index(expr)}]")
    return expr.with_args(_with_fields(each, keys) for each in expr.args) if expr.args else expr
