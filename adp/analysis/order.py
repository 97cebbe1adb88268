"""The order of evaluation: stages of mutual recursion, and the order within one span."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from adp.analysis.graphs import components
from adp.analysis.resolution.rules import Grammar
from adp.ir.expressions import Expr, Var, substitute
from adp.ir.linear import Linear, difference, inequalities, linear
from adp.ir.recurrence import Argument, Group, Rule


def same_span_children(rule: Rule, nullable: frozenset[int]) -> Iterator[Argument]:
    """The children that can cover all that the rule covers."""

    def can_vanish(argument: Argument) -> bool:
        if argument.kind == "child":
            return argument.nonterminal in nullable
        return all(size.low == 0 for size in argument.sizes.values())

    for child in rule.children:
        alone = all(other is child or can_vanish(other) for other in rule.arguments)
        if alone and not _ruled_out(rule, child):
            yield child


def _ruled_out(rule: Rule, child: Argument) -> bool:
    """Whether a guard on lengths fails wherever this child covers all that the rule covers."""
    ends: dict[str, Expr] = {}
    for track, cuts in rule.cuts.items():
        first_end = cuts.index(child.cuts[track][1]) if track in child.sizes else len(cuts)
        ends |= {cut: Var(cuts[0 if k < first_end else -1]) for k, cut in enumerate(cuts)}
    sums = (each for guard in rule.guards for each in inequalities(substitute(guard, ends)) or ())
    return any(not each.atoms and each.constant < 0 for each in sums)


def evaluation_order(grammar: Grammar) -> tuple[tuple[Group, ...], ...]:
    calls: dict[int, list[int]] = {k: [] for k in range(len(grammar.nonterminals))}
    same_span: dict[int, list[tuple[Rule, Argument]]] = {k: [] for k in calls}
    for rule in grammar.rules:
        calls[rule.nonterminal] += [child.nonterminal for child in rule.children]
        same_span[rule.nonterminal] += [
            (rule, c) for c in same_span_children(rule, grammar.nullable)
        ]
    stages = []
    for stage in components(calls):
        groups = []
        for members in components({k: [c.nonterminal for _, c in same_span[k]] for k in stage}):
            loops = [(r, c) for k in members for r, c in same_span[k] if c.nonterminal in members]
            groups.append(_order_by_index(grammar, members, loops) if loops else Group(members))
        stages.append(tuple(groups))
    return tuple(stages)


def _order_by_index(
    grammar: Grammar, members: tuple[int, ...], loops: Sequence[tuple[Rule, Argument]]
) -> Group:
    """Recursion that consumes nothing ends only if it moves an index, always the same way."""
    shared = min(len(grammar.nonterminals[k].indexes) for k in members)
    descending: dict[int, bool] = {}
    standing: dict[int, dict[int, Rule]] = {k: {} for k in members}
    for rule, child in loops:
        moves = [difference(child.indexes[k][1], Var(rule.indexes[k])) for k in range(shared)]
        axis = next((k for k, move in enumerate(moves) if move != Linear({})), None)
        if axis is None:
            standing[rule.nonterminal][child.nonterminal] = rule
        elif descending.setdefault(axis, up := _moves_up(moves[axis], rule)) != up:
            problem = "a cycle consumes nothing: this rule moves an index against another rule"
            raise rule.location.error(problem, "move the index one way, or consume a symbol")
    try:
        ordered = tuple(TopologicalSorter(standing).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = " -> ".join(grammar.nonterminals[k].name for k in cycle)
        hint = "make a rule in it consume a symbol, or x{1,}; or guard a part with 'if len(r) > 0'"
        where = standing[cycle[0]][cycle[1]].location
        raise where.error(f"a cycle consumes nothing: {path}", hint) from None
    return Group(ordered, tuple(descending.get(axis, False) for axis in range(shared)))


def _moves_up(move: Linear, rule: Rule) -> bool:
    """The likely direction of a change of index. The engines check it as they run."""
    for repeat in reversed(rule.repeats):
        if slope := move.atoms.get(Var(repeat.name)):
            rest = move.plus(Linear({Var(repeat.name): slope}), -1)
            ends = [rest.plus(linear(end), slope) for end in (repeat.low, repeat.high)]
            move = min(ends, key=lambda end: (len(end.atoms), -abs(end.constant)))
    return all(times > 0 for times in move.atoms.values()) if move.atoms else move.constant > 0
