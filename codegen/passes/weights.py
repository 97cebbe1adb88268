"""Takes weights apart, so that each part depends on as few positions as it can."""

from collections.abc import Iterator
from dataclasses import replace

from adp.analysis import additive
from adp.codegen.cells import BETA
from adp.codegen.ir.loops import is_plain
from adp.codegen.ir.system import (
    Cell,
    Stage,
    System,
    Table,
    Term,
    form_variables,
    is_position,
    variable,
)
from adp.codegen.passes.checks import as_constraints, simplified
from adp.codegen.passes.factors import basis, by_positions, positions
from adp.ir import operations as ops
from adp.ir.builders import conjuncts, negate
from adp.ir.expressions import (
    INT,
    TRUE,
    Child,
    Expr,
    Param,
    Read,
    can_fail,
    mentions,
    variables,
)
from adp.ir.linear import Linear, linear
from adp.ir.polyhedra import feasible, greatest, opposite, projected
from adp.ir.recurrence import Group

_MOST_CASES = 16
# A part is worth a table of its own if each of its cells would be read at least this often.
_FEWEST_READS = 4


def parts(weight: Expr) -> Iterator[Expr]:
    """Addends whose sum is the weight, as far as it is worth taking apart."""
    op, args = weight.op, weight.args
    if len(set(positions(weight))) < 2 or (weight.type == INT and is_position(linear(weight))):
        yield weight
    elif op in (ops.ADD, ops.SUB):
        yield from parts(args[0])
        yield from parts(args[1]) if op is ops.ADD else map(negate, parts(args[1]))
    elif op is ops.NEG:
        yield from map(negate, parts(args[0]))
    elif op is ops.TO_FLOAT and mentions(weight, Read):
        yield from map(ops.TO_FLOAT, parts(args[0]))
    elif op is ops.MUL and _distributes(*args):
        yield from (weight.with_args([args[0], each]) for each in parts(args[1]))
    elif op is ops.MUL and _distributes(*args[::-1]):
        yield from (weight.with_args([each, args[1]]) for each in parts(args[0]))
    elif len(logarithms := additive.logarithms(weight)) > 1:
        yield from logarithms
    else:
        yield weight


def _distributes(scale: Expr, amount: Expr) -> bool:
    """A float is not multiplied out, since its parts may be far larger than their sum."""
    if isinstance(scale, Param) and scale.name == BETA:
        return True
    return scale.type == INT and not variables(scale) and mentions(amount, Read)


def in_parts(system: System) -> System:
    """Cuts each term into the cases of its weights, and each weight into its parts."""
    return system._replace(terms=tuple(case for term in system.terms for case in _cases(term)))


def _cases(term: Term) -> list[Term]:
    """A weight that chooses by the sizes of regions becomes one term for each choice."""
    done, pending = list[Term](), [term]
    while pending:
        term = pending.pop()
        term = replace(term, weights=tuple(p for each in term.weights for p in parts(each)))
        tests = (_choice(each, term) for each in term.weights)
        test = next(filter(None, tests), None)
        if test is None or len(done) + len(pending) >= _MOST_CASES:
            done.append(term)
            continue
        for holds in (False, True):
            weights = tuple(_chosen(each, test, holds) for each in term.weights)
            pending += _where(replace(term, weights=weights), test, holds)
    return done


def _choice(weight: Expr, term: Term) -> Expr | None:
    """A condition on the free variables alone, which chooses between weights that move."""
    if weight.op in (ops.NEG, ops.TO_FLOAT, ops.MUL):
        return next(filter(None, (_choice(each, term) for each in weight.args)), None)
    if weight.op is not ops.IF or len(term.target.table.positions) < 2:
        return None
    test, free = weight.args[0], set(term.free)
    is_simple = variables(test) and variables(test) <= free and not mentions(test, Read)
    return test if is_simple and not can_fail(test) and variables(weight) - free else None


def _chosen(weight: Expr, test: Expr, holds: bool) -> Expr:
    if weight.op is ops.IF and weight.args[0] == test:
        return weight.args[2 - holds]
    if weight.op in (ops.NEG, ops.TO_FLOAT, ops.MUL):
        return weight.with_args(_chosen(each, test, holds) for each in weight.args)
    return weight


def _where(term: Term, test: Expr, holds: bool) -> list[Term]:
    """The term where the test has this outcome; or nothing, if it never has."""
    found = [as_constraints(each) for each in conjuncts(test)]
    sides = [side for each in found for side in each or ()]
    if None in found or not (holds or len(sides) == 1):
        return [replace(term, guards=(test if holds else ops.NOT(test), *term.guards))]
    term = term.given(*(sides if holds else map(opposite, sides)))
    return [simplified(term.solved())] if feasible(term.constraints) else []


def folded_into_children(system: System) -> System:
    """Moves the parts that depend only on a child's cell into a copy of that child's table.

    They are then worked out once for each cell that has a value, and not for each use of it.
    """
    tables, stages, terms = list(system.tables), list(system.stages), list[Term]()
    for term in system.terms:
        for k, child in enumerate(term.children):
            if not (found := _copy_for(term, child, system, len(tables))):
                continue
            copy, rest = found
            table = copy.target.table
            tables.append(table)
            terms.append(copy)
            stages = [_after(stage, child.table, table) for stage in stages]
            children = (*term.children[:k], Cell(table, child.at), *term.children[k + 1 :])
            term = replace(term, children=children, weights=rest)
        terms.append(term)
    return System(system.recurrence, tuple(tables), tuple(terms), tuple(stages))


def _after(stage: Stage, table: Table, copy: Table) -> Stage:
    added = Group((copy.nonterminal,))
    runs = ((group, *[added] * (table.nonterminal in group.members)) for group in stage.groups)
    return stage._replace(groups=tuple(group for run in runs for group in run))


def _copy_for(
    term: Term, child: Cell, system: System, number: int
) -> tuple[Term, tuple[Expr, ...]] | None:
    """The term that fills the copy, and the weights that stay."""
    table, target = child.table, term.target
    if len(table.positions) < 2 or table.positions != target.table.positions or table.indexes:
        return None
    if target.table.axes[-1].name not in form_variables(*child.at):
        return None
    if not _is_reused(term) or feasible([*term.constraints, child.at[0].minus(target.at[0])]):
        return None
    axes = basis(child.at)[0]
    if len(axes) != len(child.at) or any(not is_position(each) for each in child.at):
        return None

    def is_own(weight: Expr) -> bool:
        return len(basis([*child.at, *positions(weight)])[0]) == len(axes)

    own = [w for g in by_positions(term.weights) if len(basis(positions(g[0]))[0]) > 1 for w in g]
    own = [each for each in own if is_own(each) and mentions(each, Read)]
    if not own:
        return None
    # The child's coordinates become variables, in terms of which the term's own are written.
    names = {f"{axis.name}.copy": at for axis, at in zip(table.axes, child.at, strict=True)}
    equations = [side for name, at in names.items() for side in _equal(variable(name), at)]
    inside = replace(term, free=(*_moving(term), *names), weights=tuple(own))
    inside = inside.given(*equations).solved(keep=names)
    if any(variables(each) - names.keys() for each in inside.weights):
        return None
    copy = replace(table, name=f"{table.name}.weighed", nonterminal=number)
    plain = Term(
        term.rule,
        copy.here,
        (table.here,),
        (),
        tuple(projected(filter(is_plain, inside.constraints), names)),
        late_constraints=(),
        guards=(),
        late_guards=(),
        value=Child(0, term.value.type),
        condition=TRUE,
        step=(),
        weights=inside.weights,
        is_step=False,
    )
    here = {name: variable(axis.name) for name, axis in zip(names, table.axes, strict=True)}
    return plain.placed(here).given(*table.domain), tuple(w for w in term.weights if w not in own)


def _moving(term: Term) -> list[str]:
    return [*(axis.name for axis in term.target.table.axes), *term.free]


def _equal(left: Linear, right: Linear) -> tuple[Linear, Linear]:
    return left.minus(right), right.minus(left)


def _is_reused(term: Term) -> bool:
    """Whether the free variables take enough values for a copy to pay."""
    for name in term.free:
        ends = [greatest(variable(name).scaled(side), term.constraints) for side in (1, -1)]
        if None in ends or sum(each or 0 for each in ends) >= _FEWEST_READS:
            return True
    return False
