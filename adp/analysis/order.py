"""The order of evaluation: stages of mutual recursion, and the order within one span.

A cycle that consumes nothing is refused here only if no data can break it. For any other
recursion within a span the order is a guess, which the engines check as they run.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import combinations

from adp.analysis.graphs import components
from adp.analysis.resolution.rules import Grammar
from adp.analysis.same_span import Recursion, recursions
from adp.ir import operations as ops
from adp.ir.expressions import Element, Expr, Extent, Read, Var, mentions, variables
from adp.ir.linear import Linear, difference, inequalities, linear
from adp.ir.polyhedra import implied
from adp.ir.recurrence import Group, Nonterminal, Recurrence

_STILL = Linear({})


def evaluation_order(grammar: Grammar) -> tuple[tuple[Group, ...], ...]:
    calls: dict[int, list[int]] = {k: [] for k in range(len(grammar.nonterminals))}
    same_span: dict[int, list[Recursion]] = {k: [] for k in calls}
    for rule in grammar.rules:
        calls[rule.nonterminal] += [child.nonterminal for child in rule.children]
        same_span[rule.nonterminal] += recursions(grammar, rule)
    stages = []
    for stage in components(calls):
        groups = []
        for members in components({k: [e.child.nonterminal for e in same_span[k]] for k in stage}):
            loops = [e for k in members for e in same_span[k] if e.child.nonterminal in members]
            groups.append(_ordered(grammar, members, loops) if loops else Group(members))
        stages.append(tuple(groups))
    return tuple(stages)


@lru_cache(maxsize=256)
def cell_by_cell(recurrence: Recurrence) -> Recurrence:
    """The same recurrence with no guess at an order: the cells of each span are sorted."""
    stages = tuple(
        tuple(each._replace(sorts_cells=bool(each.descending)) for each in stage)
        for stage in recurrence.stages
    )
    return recurrence if stages == recurrence.stages else replace(recurrence, stages=stages)


def _ordered(grammar: Grammar, members: tuple[int, ...], loops: Sequence[Recursion]) -> Group:
    shared = min(len(grammar.nonterminals[k].indexes) for k in members)
    _refuse_sure_cycles(grammar.nonterminals, loops)
    directions: list[set[bool]] = [set() for _ in range(shared)]
    by_data, forced, standing = set[int](), set[int](), []
    for each in loops:
        moves = [(k, move) for k, move in enumerate(_moves(each)[:shared]) if move != _STILL]
        standing += [each] * (not moves)
        for number, (axis, move) in enumerate(moves):
            up = _proved_direction(move, each)
            if up is None and _is_chosen_by_data(each, axis):
                by_data.add(axis)
                break
            if number == 0:
                directions[axis].add(_likely_direction(move, each) if up is None else up)
                # Beside a step to each neighbour, a step the other way would close a cycle.
                forced |= {axis} if not (move.atoms or _reads_data(each)) else set()
            if up is None or implied(move.scaled(1 if up else -1).shifted(-1), each.known):
                break
    by_data -= forced if shared == 1 else set()
    by_data |= {axis for axis, found in enumerate(directions) if len(found) > 1}
    descending = tuple(True in each for each in directions) or (False,)
    sorted_indexes = tuple(range(min(by_data), max(by_data) + 1)) if by_data else ()
    # A guard that reads data is taken to rule its rule out, where nothing else gives an order.
    for edges in (standing, [each for each in standing if not _reads_data(each)]):
        try:
            return Group(_turns(members, edges), descending, sorted_indexes)
        except CycleError:
            continue
    return Group(members, descending, sorts_cells=True)


def _turns(members: Iterable[int], edges: Iterable[Recursion]) -> tuple[int, ...]:
    below: dict[int, list[int]] = {k: [] for k in members}
    for each in edges:
        below[each.rule.nonterminal].append(each.child.nonterminal)
    return tuple(TopologicalSorter(below).static_order())


def _refuse_sure_cycles(nonterminals: Sequence[Nonterminal], loops: Sequence[Recursion]) -> None:
    def is_own(each: Recursion) -> bool:
        return each.child.nonterminal == each.rule.nonterminal

    def tests_indexes(each: Recursion) -> bool:
        return any(variables(guard) & set(each.rule.indexes) for guard in each.guards)

    sure = [each for each in loops if not _reads_data(each)]
    standing = [
        each
        for each in sure
        if len(each.rule.indexes) == len(each.child.indexes)
        and all(move == _STILL for move in _moves(each))
        and (is_own(each) or not tests_indexes(each))
    ]
    try:
        _turns((each.rule.nonterminal for each in loops), standing)
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = " -> ".join(nonterminals[k].name for k in cycle)
        hint = "make a rule in it consume a symbol, or x{1,}; or guard a part with 'if len(r) > 0'"
        first = next(e for e in standing if [e.rule.nonterminal, e.child.nonterminal] == cycle[:2])
        raise first.rule.location.error(f"a cycle consumes nothing: {path}", hint) from None
    free = [each for each in sure if is_own(each) and not each.guards]
    for one, other in combinations(free, 2):
        pairs = zip(_moves(one), _moves(other), strict=False)
        if one.rule.nonterminal == other.rule.nonterminal and all(
            not a.atoms and a.plus(b) == _STILL for a, b in pairs
        ):
            problem = "a cycle consumes nothing: this rule moves an index against another rule"
            raise other.rule.location.error(problem, "move the index one way, or consume a symbol")


def _moves(recursion: Recursion) -> list[Linear]:
    """How far the child's indexes are from the rule's own."""
    pairs = zip(recursion.child.indexes, recursion.rule.indexes, strict=False)
    return [difference(value, Var(name)) for (_, value), name in pairs]


def _reads_data(recursion: Recursion) -> bool:
    """Whether the parameters may rule the recursion out, however long its span is."""
    cuts = {cut for each in recursion.rule.cuts.values() for cut in each}

    def is_data(parts: Sequence[Expr]) -> bool:
        has_positions = any(variables(each) & cuts for each in parts)
        return any(mentions(each, Read, Extent) for each in parts) and not has_positions

    def atoms(guard: Expr) -> list[Expr]:
        sides = inequalities(guard)
        return [guard] if sides is None else list(sides[0].atoms)

    ranges = (list(difference(high, low).atoms) for _, low, high in recursion.repeats)
    return any(map(is_data, (*map(atoms, recursion.guards), *ranges)))


def _proved_direction(move: Linear, recursion: Recursion) -> bool | None:
    """True if the index never falls, False if it never rises, and None if it may do either."""
    if implied(move.scaled(-1), recursion.known):
        return False
    return True if implied(move, recursion.known) else None


def _is_chosen_by_data(recursion: Recursion, axis: int) -> bool:
    """Whether an array names the child's index, or picks it out of a range."""
    value, own = recursion.child.indexes[axis][1], recursion.rule.indexes[axis]
    if linear(value).atoms.get(Var(own)) == 1 or value.op in (ops.BIT_AND, ops.BIT_OR, ops.BIT_XOR):
        return False
    repeats = [each for each in recursion.repeats if each.name in variables(value)]
    names = {each.name for each in repeats}
    guards = (each for each in recursion.guards if variables(each) & names)
    ends = (end for each in repeats for end in (each.low, each.high))
    return any(mentions(each, Element) for each in (value, *guards, *ends))


def _likely_direction(move: Linear, recursion: Recursion) -> bool:
    if any(atom.op is ops.BIT_OR for atom in move.atoms):
        return True
    for repeat in reversed(recursion.repeats):
        if slope := move.atoms.get(Var(repeat.name)):
            rest = move.plus(Linear({Var(repeat.name): slope}), -1)
            ends = [rest.plus(linear(end), slope) for end in (repeat.low, repeat.high)]
            move = min(ends, key=lambda end: (len(end.atoms), -abs(end.constant)))
    return all(times > 0 for times in move.atoms.values()) if move.atoms else move.constant > 0
