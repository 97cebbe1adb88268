"""Proves that some splits of an interval need not be tried.

Suppose that each candidate for a non-empty S(i, j) is S(i, k) joined with a block over (k, j) that
does not depend on i. Then S(i, j) >= S(i, k) + S(k, j) - S(k, k), since the blocks of S(k, j) can
be appended to S(i, k). So a block that does not improve S(k, j) improves no S(i, j) either.

Where the prefix has another table than the target, `rewrites.superadditive` has the proof.
"""

from dataclasses import replace

from adp.codegen.ir.system import Cell, System, Table, Term, form_variables, number, variable
from adp.codegen.rewrites.superadditive import dominated_splits
from adp.codegen.rewrites.weighted import weighted
from adp.codegen.spec import KernelSpec
from adp.ir.expressions import variables
from adp.ir.polyhedra import feasible, implied, is_zero


def repeated_prefixes(system: System) -> dict[int, int]:
    """For each rule that may be skipped like this, which child is S(i, k)."""
    found: dict[int, int] = {}
    for table in system.tables:
        spans = system.recurrence.nonterminals[table.nonterminal].spans
        if [axis.kind for axis in table.axes] != ["end", "length"] or len(spans) != 1:
            continue
        if table.axes[0].open or spans[0].size.low or spans[0].size.bounded:
            continue
        empty = variable(table.axes[1].name).scaled(-1)
        terms = [each for each in system.terms_of(table) if not implied(empty, each.constraints)]
        prefixes = {term.rule: _prefix(term, table) for term in terms}
        if None not in prefixes.values():
            found |= {rule: child for rule, child in prefixes.items() if child is not None}
    return found


def superadditive_prefixes(system: System, spec: KernelSpec) -> dict[int, int]:
    """The same where the prefix has another table, and a block must beat the target's T(k, j)."""
    splits = [
        term
        for term in system.terms
        if term.free and [axis.kind for axis in term.target.table.axes] == ["end", "length"]
    ]
    if not splits or (grammar := weighted(spec)) is None:
        return {}
    side = 1 if splits[0].target.table.axes[0].name.endswith(".end") else -1
    proved = dominated_splits(grammar, side)
    return {
        term.rule: proved[term.rule]
        for term in splits
        if term.moving_with(term.target.table.axes[1].name) == [proved.get(term.rule)]
    }


def _prefix(term: Term, table: Table) -> int | None:
    length = table.axes[1].name
    moving = term.moving_with(length)
    if len(moving) != 1 or term.late_constraints:
        return None
    prefix, target = term.children[moving[0]], term.target
    if prefix.table is not table or prefix.at[0].minus(prefix.at[1]) != target.at[0].minus(
        target.at[1]
    ):
        return None
    if length in form_variables(prefix.at[0]):
        return None
    if any(length in variables(each) for each in (*term.guards, *term.late_guards, *term.weights)):
        return None
    steady = [each for each in term.constraints if length not in form_variables(each)]
    context = [*steady, *prefix.domain, *target.domain]
    return moving[0] if all(implied(each, context) for each in term.constraints) else None


def block_alone(system: System, term: Term, child: int) -> Term | None:
    """A split's candidate for S(k, j), so that many can be tried at once, each at its own cell.

    S(k, k) does not lie along a line. So this needs it to be the same for every k.
    """
    prefix = term.children[child]
    if prefix.table is not term.target.table:
        return None
    row, length = (variable(axis.name) for axis in prefix.table.axes)
    empty = [*is_zero(length), *prefix.table.domain]
    for each in system.terms_of(prefix.table):
        if feasible([*each.constraints, *empty]) and (
            each.children
            or each.late_constraints
            or any(map(variables, (*each.guards, *each.late_guards, *each.weights)))
            or not all(implied(constraint, empty) for constraint in each.constraints)
        ):
            return None
    alone = term.given(*is_zero(prefix.at[1])).solved()
    children = list(alone.children)
    children[child] = Cell(prefix.table, (row.shifted(-1), number(0)))
    return None if alone.free else replace(alone, children=tuple(children))
