"""Nests of loops, and how to derive one from constraints."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from adp.codegen.ir.nodes import Leaf, Listed
from adp.codegen.ir.system import Cell, Table, Term, form_variables
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.expressions import ZERO, Expr, Var, can_fail, variables
from adp.ir.linear import Linear
from adp.ir.polyhedra import eliminate, essential, feasible, tightest

if TYPE_CHECKING:
    from adp.codegen.ir.dependencies import Graph

# In a tiled program: the row's place in its block, and the lengths that the tile has on that row.
SLOT, SHORTEST, LONGEST = "tile.slot", "tile.shortest", "tile.longest"


class Span(NamedTuple):
    """The values of a variable that meet the `bounds`."""

    variable: str
    bounds: tuple[Linear, ...]


@dataclass(frozen=True)
class Loop:
    span: Span
    body: Body
    descending: bool = False


@dataclass(frozen=True)
class Sort:
    """Fills the topological order of a graph. It is a fault if there is none."""

    graph: Graph


@dataclass(frozen=True)
class When:
    conditions: tuple[Expr, ...]
    body: Body


@dataclass(frozen=True)
class Let(When):
    """Gives a variable a value, ahead of the conditions and the body."""

    name: str
    value: Expr


@dataclass(frozen=True)
class Compute:
    """Gives a cell the best of what the body applies, and of what it holds if `seeded`.

    The cell is complete afterwards if `final`.
    """

    cell: Cell
    body: Body
    seeded: bool = False
    final: bool = True


@dataclass(frozen=True)
class Apply:
    """One candidate for the enclosing `Compute`. It is a fault unless all of `in_order` hold."""

    term: Term
    in_order: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Tabulate:
    """Stores a `leaf` for a run of cells, but only where the cells that it `needs` have values."""

    cell: Cell
    span: Span
    leaf: Leaf
    needs: tuple[Cell, ...] = ()


@dataclass(frozen=True)
class ForListed:
    """Runs the `body` for the values of the `loops` that pass their conditions.

    They are listed once for each value of the `keys`, with the `indexes` and the `weights`
    that the data give them. It is a fault unless all that are listed meet `in_order`.
    """

    keys: tuple[tuple[str, Linear], ...]
    loops: Nest
    indexes: tuple[tuple[str, Expr], ...]
    weights: tuple[tuple[Listed, Expr], ...]
    in_order: tuple[Expr, ...]
    body: Body
    descending: bool = False


@dataclass(frozen=True)
class Rescale:
    """Chooses the current row's entry of `powers`, from the row before it in the `tables`.

    The `last` table keeps a copy of it.
    """

    powers: Table
    last: Table
    tables: tuple[Table, ...]
    rows: Span


class SplitList(NamedTuple):
    """The splits whose runs continue past the current tile, each with a source if `moving`."""

    table: Table
    moving: bool


@dataclass(frozen=True)
class ApplySplits:
    """Continues the runs in a split list, over the `span` of the `target`."""

    split_list: SplitList
    target: Cell
    span: Span


@dataclass(frozen=True)
class Sweep:
    """Applies a term to a run of cells, a vector at a time.

    The term's weights and guards that change along the run are in `weights` and `masks`, as
    expressions on vectors. `buffers` are filled first. If `prefix` is set, that child starts where
    the target does, and the run may be skipped where it does not improve its first cell.

    The `inner` loops run for each vector, which stays in a register meanwhile. If the target does
    not move along the run, the sweep is a reduction, and stands inside that cell's `Compute`.
    """

    term: Term
    span: Span
    weights: tuple[Expr, ...]
    masks: tuple[Expr, ...]
    buffers: tuple[Tabulate, ...]
    prefix: int | None = None
    split_list: SplitList | None = None
    inner: Nest | None = None

    @property
    def reduces(self) -> bool:
        return self.span.variable not in form_variables(*self.term.target.at)


@dataclass(frozen=True)
class InVectors:
    """Adds a sweep's candidates at these `places` to the registers. Each has `left` cells."""

    sweep: Sweep
    places: tuple[str, ...]
    left: str


@dataclass(frozen=True)
class ForImproved:
    """Runs the `body` for each cell that the `trial` would improve, with `split` set to `at`."""

    trial: Sweep
    split: str
    at: Linear
    body: Body


@dataclass(frozen=True)
class Line:
    """Does `clear` or `settle` to a run of cells."""

    action: str
    cell: Cell
    span: Span


@dataclass(frozen=True)
class Store:
    """Gives a cell that is a whole vector the `value` of an expression on vectors."""

    cell: Cell
    value: Expr


@dataclass(frozen=True)
class ProfileLookup:
    """Fills each lane of a `table` from the page of the `profile` for that lane's `letter`.

    A page is worked out when its letter is first met: the `loops` give each cell the `value`.
    `tags` notes whose page each one is.
    """

    table: Table
    profile: Table
    tags: Table
    letter: Expr
    loops: Nest
    value: Expr


Statement: TypeAlias = (
    Loop
    | When
    | Compute
    | Apply
    | Tabulate
    | Sweep
    | ForImproved
    | ForListed
    | InVectors
    | Rescale
    | ApplySplits
    | Line
    | Store
    | Sort
    | ProfileLookup
)
Body: TypeAlias = tuple[Statement, ...]


def backwards(body: Body) -> Body:
    """The same statements in the opposite order, which is the order of the outside pass."""
    turned = []
    for each in reversed(body):
        if isinstance(each, Loop | ForListed):
            each = replace(each, descending=not each.descending)
        if isinstance(each, Loop | When | Compute | ForListed):
            each = replace(each, body=backwards(each.body))
        turned.append(each)
    return tuple(turned)


def statements(body: Body) -> Iterator[Statement]:
    """Every statement, the enclosing ones first."""
    for each in body:
        yield each
        if isinstance(each, Loop | When | Compute | ForListed):
            yield from statements(each.body)


def deepest_loops(body: Body) -> list[str]:
    """The variables of the deepest nest, from the outside in."""

    def of(statement: Statement) -> list[str]:
        if isinstance(statement, Sweep):
            inner = [span.variable for span in statement.inner.spans] if statement.inner else []
            return [f"{statement.span.variable} in vectors", *inner]
        if isinstance(statement, ForListed):
            names = " and ".join(span.variable.rpartition(".")[0] for span in statement.loops.spans)
            return [f"{names} from a list", *deepest_loops(statement.body)]
        if isinstance(statement, Loop | When | Compute | ForImproved):
            outer = [statement.span.variable] if isinstance(statement, Loop) else []
            return outer + deepest_loops(statement.body)
        return []

    return max(map(of, body), key=len, default=[])


def holds(constraint: Linear) -> Expr:
    """A constraint as a comparison with no minus signs."""
    gains = Linear(
        {a: k for a, k in constraint.atoms.items() if k > 0}, max(0, constraint.constant)
    )
    return ops.GE(gains.expr(), gains.minus(constraint).expr() if constraint != gains else ZERO)


def when(conditions: Iterable[Expr], body: Body) -> Body:
    needed = tuple(conditions)
    return (When(needed, body),) if needed and body else body


class Nest(NamedTuple):
    """Loops from the outside in. `conditions[k]` is tested inside the first `k` of them.

    `context` is all that holds in the innermost place.
    """

    spans: tuple[Span, ...]
    conditions: tuple[tuple[Expr, ...], ...]
    context: tuple[Linear, ...]

    def around(self, body: Body, descending: Iterable[str] = ()) -> Body:
        turned = set(descending)
        for span, conditions in zip(self.spans[::-1], self.conditions[:0:-1], strict=True):
            body = (Loop(span, when(conditions, body), span.variable in turned),) if body else ()
        return when(self.conditions[0], body)

    def innermost(self) -> Span:
        """The innermost loop, which must have no conditions inside it."""
        if self.conditions[-1]:
            raise NotApplicable("a constraint cannot be solved for the innermost variable")
        return self.spans[-1]

    def outer(self) -> Nest:
        """The nest without its innermost loop."""
        self.innermost()
        return Nest(self.spans[:-1], self.conditions[:-1], self.context)


class Run(NamedTuple):
    """A sweep whose loops over `order` are still to be written, in a place with this `context`."""

    sweep: Sweep
    order: Sequence[str]
    context: Sequence[Linear]
    guards: Sequence[Expr]
    descending: Sequence[str] = ()

    def confined(self, *constraints: Linear) -> tuple[Nest, Sweep]:
        """The loops and the sweep, where these constraints hold as well."""
        names, of_term = [*self.order, self.sweep.span.variable], self.sweep.term.constraints
        loops = nest(names, [*of_term, *constraints], self.context, self.guards)
        return loops.outer(), replace(self.sweep, span=loops.innermost())

    def is_feasible(self, *constraints: Linear) -> bool:
        return feasible([*self.sweep.term.constraints, *constraints, *self.context])

    def around(self, *constraints: Linear) -> Body:
        if not self.is_feasible(*constraints):
            return ()
        loops, sweep = self.confined(*constraints)
        return loops.around((sweep,), self.descending)


def nest(
    order: Sequence[str],
    constraints: Iterable[Linear],
    context: Sequence[Linear] = (),
    guards: Iterable[Expr] = (),
) -> Nest:
    """Loops over the variables in `order`, inside a place where `context` holds.

    Each constraint and guard is applied as far out as its variables allow.
    """
    levels, pending = [], tightest(constraints)
    for name in reversed(order):
        level = [each for each in pending if name in form_variables(each)]
        shadow = eliminate([each for each in level if is_plain(each)], Var(name))
        pending = tightest([*(each for each in pending if each not in level), *shadow])
        levels.append(level)
    known, spans, conditions = list(context), [], []
    for name, level in zip(("", *order), (pending, *reversed(levels)), strict=True):
        bounds = [each for each in level if name and each.slope(name)]
        bounds = _needed(bounds, known)
        tests = _needed([each for each in level if not (name and each.slope(name))], known + bounds)
        known += bounds + tests
        if name:
            if len({each.atoms[Var(name)] > 0 for each in bounds}) < 2:
                raise NotApplicable(f"the variable {name} has no bounds in this order of loops")
            spans.append(Span(name, tuple(bounds)))
        conditions.append(list(map(holds, tests)))
    for guard in guards:
        depth = max((k for k, name in enumerate(order, 1) if name in variables(guard)), default=0)
        conditions[depth].append(guard)
    return Nest(tuple(spans), tuple(map(tuple, conditions)), tuple(known))


def is_plain(constraint: Linear) -> bool:
    """Whether it may be evaluated anywhere. Others read the input, or can fail."""
    return all(isinstance(a, Var) or not (variables(a) or can_fail(a)) for a in constraint.atoms)


def _needed(constraints: Sequence[Linear], context: Sequence[Linear]) -> list[Linear]:
    """The plain ones come first and stand alone, since they make the others safe to evaluate."""
    plain = essential([each for each in constraints if is_plain(each)], context)
    return plain + essential(
        [each for each in constraints if not is_plain(each)], [*context, *plain]
    )
