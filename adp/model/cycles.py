"""Names a cycle of cells that consumes nothing, in the same words for either engine."""

from collections.abc import Iterator

from adp.errors import EvaluationError
from adp.ir.recurrence import Group, Item, Step
from adp.model.problem import Problem

_MOST_CELLS_SHOWN = 12


def cycle_error(problem: Problem) -> EvaluationError:
    """The error for a problem that is known to have such a cycle."""
    groups = (group for stage in problem.recurrence.stages for group in stage if group.descending)
    cycle = next(filter(None, (_cycle(problem, group) for group in groups)))
    for _, step in cycle:
        # A guard that fails with an error could not break the cycle, and is the likelier cause.
        problem.candidates.holds(step)
    nonterminals, (first, step) = problem.recurrence.nonterminals, cycle[0]

    def name(item: Item) -> str:
        indexes = item[1 + 2 * len(nonterminals[item[0]].spans) :]
        return nonterminals[item[0]].name + f"[{', '.join(map(str, indexes))}]" * bool(indexes)

    names = [name(item) for item, _ in cycle[:_MOST_CELLS_SHOWN]]
    names += [f"({len(cycle) - len(names):,} more)"] * (len(cycle) > len(names))
    spans = enumerate(nonterminals[first[0]].spans)
    place = " and ".join(f"{s.track}[{first[1 + 2 * k]}:{first[2 + 2 * k]}]" for k, s in spans)
    path = " -> ".join([*names, name(first)]) + f", on {place}" * bool(place)
    where = problem.recurrence.rules[step[0]].location
    return EvaluationError(where.describe(f"a cycle consumes nothing: {path}"))


def _cycle(problem: Problem, group: Group) -> list[tuple[Item, Step]]:
    """The cells of the first cycle in a group, each with its step to the next. It may be empty."""
    space, done = problem.candidates, set[Item]()
    ends = slice(1, 1 + 2 * len(problem.recurrence.nonterminals[group.members[0]].spans))

    def edges(item: Item) -> Iterator[tuple[Step, Item]]:
        for step in space.steps(item):
            for child in space.children(step):
                if child[0] in group.members and child[ends] == item[ends] and child not in done:
                    yield step, child

    for start in (item for member in sorted(group.members) for item in space.items(member)):
        pending = [] if start in done else [(start, edges(start))]
        path: dict[Item, Step] = {}
        while pending:
            item, remaining = pending[-1]
            if (edge := next(remaining, None)) is None:
                path.pop(item, None)
                done.add(pending.pop()[0])
                continue
            path[item], child = edge
            if child in path:
                return list(path.items())[list(path).index(child) :]
            pending.append((child, edges(child)))
    return []
