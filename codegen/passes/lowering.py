"""Lowers a recurrence and an algebra to a System."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from adp.analysis import additive
from adp.analysis.band import BAND
from adp.analysis.encoding import Encoder, TokenCodes, token_literals
from adp.codegen.ir.nodes import LIMITED
from adp.codegen.ir.system import Cell, System, Table, Term, moved, variable
from adp.codegen.passes.table_design import Frame, affine, design_table, merged_stages, within
from adp.codegen.spec import KernelSpec
from adp.ir import operations as ops
from adp.ir.builders import all_of, conjuncts, subtract
from adp.ir.expressions import FLOAT, INT, TRUE, Element, Expr, Var, can_fail, inputs_of, variables
from adp.ir.linear import Linear
from adp.ir.polyhedra import feasible, greatest, is_zero, tightest
from adp.ir.recurrence import Recurrence


def lower(spec: KernelSpec, frame: Frame) -> System:
    recurrence = spec.recurrence
    tokens = TokenCodes(token_literals(spec.written or recurrence))
    encode = Encoder(recurrence.tracks, None, tokens).number
    tables = [
        design_table(
            k,
            each,
            [(affine(encode(a), LIMITED), affine(encode(b))) for _, a, b in each.indexes],
            frame,
        )
        for k, each in enumerate(recurrence.nonterminals)
    ]
    tables = [_banded(table, recurrence) for table in tables]
    terms = [
        _term(spec, k, tables, Encoder(recurrence.tracks, rule, tokens))
        for k, rule in enumerate(recurrence.rules)
    ]
    possible = tuple(_anchored(term, recurrence) for term in terms if feasible(term.constraints))
    return System(recurrence, tuple(tables), possible, tuple(merged_stages(recurrence, tables)))


def _banded(table: Table, recurrence: Recurrence) -> Table:
    """A band holds for every rule of a table, so no loop need leave it."""
    rule = recurrence.rules[recurrence.nonterminals[table.nonterminal].rules[0]]
    guards = [guard for guard in rule.guards if BAND in inputs_of(guard)]
    moving = {
        cuts[0 if span.after.fixed else -1]: table.item[2 * k + (not span.after.fixed)]
        for k, (span, cuts) in enumerate(
            zip(recurrence.nonterminals[table.nonterminal].spans, rule.cuts.values(), strict=True)
        )
    }
    band = [moved(each, moving) for guard in guards for each in _constraints(guard)]
    return replace(table, domain=(*table.domain, *band))


def _constraints(guard: Expr) -> list[Linear]:
    """A guard as inequalities on positions, if it is no more than that."""
    if guard.op not in (ops.LT, ops.LE, ops.GT, ops.GE, ops.EQ) or guard.args[0].type != INT:
        return []
    gap = affine(subtract(*guard.args))
    if any(not isinstance(atom, Var) and variables(atom) for atom in gap.atoms) or not variables(
        guard
    ):
        return []
    if guard.op is ops.EQ:
        return list(is_zero(gap))
    gap = gap if guard.op in (ops.GT, ops.GE) else gap.scaled(-1)
    return [gap.shifted(-1) if guard.op in (ops.GT, ops.LT) else gap]


def _term(spec: KernelSpec, number: int, tables: Sequence[Table], encoder: Encoder) -> Term:
    rule, encode = spec.recurrence.rules[number], encoder.number
    table = tables[rule.nonterminal]
    constraints = list(table.domain)
    for k, (track, cuts) in enumerate(rule.cuts.items()):
        constraints += is_zero(variable(cuts[0]).minus(table.item[2 * k]))
        constraints += is_zero(variable(cuts[-1]).minus(table.item[2 * k + 1]))
        sizes = [each.sizes[track] for each in rule.arguments if track in each.sizes]
        for (start, end), size in zip(pairwise(cuts), sizes, strict=True):
            constraints += within(variable(end).minus(variable(start)), size)
    for name, low, high in rule.repeats:
        constraints.append(variable(name).minus(affine(encode(low), LIMITED)))
        constraints.append(affine(encode(high), LIMITED).minus(variable(name)))
    guards = []
    for guard in conjuncts(all_of(map(encode, rule.guards))):
        constraints += (found := _constraints(guard))
        guards += [] if found else [guard]
    children, indexes, late = [], [], list[Linear]()
    for child in rule.children:
        child_indexes = [affine(encode(value)) for _, value in child.indexes]
        entries = [
            *(variable(cut) for each in child.sizes for cut in child.cuts[each]),
            *child_indexes,
        ]
        item = {f"item.{k}": entry for k, entry in enumerate(entries, 1)}
        below = tables[child.nonterminal]
        children.append(Cell(below, tuple(moved(each, item) for each in below.coordinates)))
        indexes += child_indexes
        for each in _item_domain(children[-1], entries):
            fragile = any(can_fail(atom) and variables(atom) for atom in each.atoms)
            (late if fragile else constraints).append(each)
    free = [cut for cuts in rule.cuts.values() for cut in cuts] + [r.name for r in rule.repeats]
    step = [*map(Var, rule.variables[: len(rule.variables) - len(indexes)])]
    weights = spec.cell.weights if spec.cell else additive.terms(spec.algebra, spec.recurrence)
    term = Term(
        number,
        table.here,
        tuple(children),
        tuple(free),
        tuple(tightest(constraints)),
        tuple(late),
        tuple(guards),
        tuple(map(encode, rule.late_guards)),
        encode(spec.algebra.values[number]),
        encode(spec.algebra.conditions[number]) if spec.cell is None else TRUE,
        (*step, *(index.expr() for index in indexes)),
        tuple(map(encode, weights[number])) if weights else (),
        tuple(
            (Element(f"tally.{array}", FLOAT, map(encode, place)), encode(amount))
            for own_rule, array, place, amount in spec.tallies
            if own_rule == number
        ),
        is_step=rule in (spec.written or spec.recurrence).rules[number : number + 1],
    )
    named = [name for child in rule.children for name, _ in child.indexes]
    return term.placed(dict(zip(named, indexes, strict=True))).solved()


def _item_domain(cell: Cell, entries: Sequence[Linear]) -> list[Linear]:
    """The cell exists, and the ends that its table takes as fixed are where the rule puts them."""
    places = {axis.name: at for axis, at in zip(cell.table.axes, cell.at, strict=True)}
    same = [
        is_zero(moved(form, places).minus(entry))
        for form, entry in zip(cell.table.item, entries, strict=True)
    ]
    return [*cell.domain, *(each for pair in same for each in pair)]


def _anchored(term: Term, recurrence: Recurrence) -> Term:
    """Counts each free cut from the end of the span that it moves with, if there is one.

    Then a step along the target's last axis is a step along each child's too, or none at all.
    """
    rule, table = recurrence.rules[term.rule], term.target.table
    spans = recurrence.nonterminals[rule.nonterminal].spans
    for k, cuts in enumerate(rule.cuts.values()):
        start, end = table.item[2 * k : 2 * k + 2]
        for cut in (each for each in cuts if each in term.free):
            distances = [variable(cut).minus(start), end.minus(variable(cut))]
            near = [greatest(each, term.constraints) is not None for each in distances]
            if not any(near):
                near = [spans[k].after.bounded, spans[k].before.bounded]
                if all(near):
                    continue
            if any(near):
                name = f"{cut}.offset"
                place = end.minus(variable(name)) if near[1] else start.plus(variable(name))
                term = term.placed({cut: place}, [name])
    repeats = [each.name for each in rule.repeats]
    order = sorted(term.free, key=lambda name: repeats.index(name) if name in repeats else -1)
    return replace(term, free=tuple(order))
