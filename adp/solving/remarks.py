"""What `explain` says of single rules: the rewrites that apply, and why a rule stays slow."""

from collections.abc import Iterator

from adp.analysis import cost, tuples
from adp.analysis.growth import Order
from adp.codegen.passes.prefix_sums import region_sum
from adp.codegen.plan import KernelPlan, Remark
from adp.ir import operations as ops
from adp.ir.expressions import Child, Expr, Reduce, mentions, nodes, rewrite
from adp.ir.recurrence import Algebra, Recurrence


def method_of(plan: KernelPlan | None) -> cost.Method:
    """Without a plan, the reference engine runs the grammar as it is written."""
    if plan is None or not plan.layout.has_prefix_sums:
        return cost.Method()
    return cost.Method(plan.layout.tabulates, _is_region_sum)


def rewrites(
    recurrence: Recurrence, declared: Algebra | None, plan: KernelPlan | None
) -> list[str]:
    """Those that the summary of the kernel does not name."""
    if plan is None:
        return []
    method, algebra, found = method_of(plan), plan.spec.algebra, []
    if declared and type(declared.type) is tuple and type(algebra.type) is not tuple:
        packs = tuples.member_weights(declared, recurrence) is not None
        found.append(
            "each tuple is packed into one int, if its members fit"
            if packs
            else "the first member of the tuple is solved alone, and the others among its ties"
        )
    for k, each in enumerate(cost.rule_costs(recurrence, algebra, method)):
        rule, name = recurrence.rules[k], _named(recurrence, k)
        parts = (*rule.guards, *rule.late_guards, algebra.values[k])
        if any(method.is_free(loop) for part in parts for loop in nodes(part, Reduce)):
            found.append(f"{name}: a sum over a region is a difference of prefix sums")
        if each.solved:
            found.append(f"{name}: guards fix {len(each.solved)} of its variables")
    for group in (group for stage in recurrence.stages for group in stage):
        members = [recurrence.nonterminals[k] for k in sorted(group.members)]
        names = ", ".join(each.name for each in members)
        if group.sorts_cells:
            found.append(f"{names}: the cells of each span are sorted topologically")
        elif group.sorted_indexes:
            indexes = " and ".join(members[0].indexes[k].name for k in group.sorted_indexes)
            found.append(f"{names}: a topological order of {indexes} is found once a call")
    return found


def slow_rules(recurrence: Recurrence, algebra: Algebra, plan: KernelPlan | None) -> list[str]:
    remarks = [*_of_costs(recurrence, algebra, plan), *(plan.layout.remarks if plan else ())]
    if plan and plan.spec.cell is None and plan.spec.algebra.choice != "sum":
        remarks += _of_algebra(algebra)
    return [
        f"{_named(recurrence, rule)}: {reason}" + f"; {advice}" * bool(advice)
        for rule, reason, advice in sorted(set(remarks))
    ]


def _named(recurrence: Recurrence, number: int) -> str:
    rule = recurrence.rules[number]
    applied = rule.function or recurrence.nonterminals[rule.children[0].nonterminal].name
    return (
        f"{recurrence.nonterminals[rule.nonterminal].name} -> {applied} (line {rule.location.line})"
    )


def _is_region_sum(loop: Reduce) -> bool:
    """The check that a position lies in its region is gone by the time that a kernel asks this."""

    def unchecked(node: Expr) -> Expr:
        return node.args[0] if node.op is ops.CHECKED and node.args[1].variables else node

    plain = rewrite(loop, unchecked)
    return isinstance(plain, Reduce) and region_sum(plain) is not None


def _of_costs(
    recurrence: Recurrence, algebra: Algebra, plan: KernelPlan | None
) -> Iterator[Remark]:
    method = method_of(plan)
    leading = cost.time_order(recurrence, algebra, method).products
    for k, each in enumerate(cost.rule_costs(recurrence, algebra, method)):
        for loop, factors in each.loops:
            order = Order.of([factors])
            if order.products[0] in leading and len(factors) > len(each.steps) and plan:
                is_over_region = any("." in n for end in loop.args[1:] for n in end.variables)
                yield Remark(
                    k,
                    f"a loop inside it takes up to {order} in all, "
                    f"for {Order.of([each.steps])} candidates",
                    "let a nonterminal build the region one symbol at a time, since only a sum "
                    "of terms that each read one position is free" * is_over_region,
                )
        if each.tried and plan:
            yield Remark(
                k,
                "this kernel tries every value that a guard on the data might pass",
                "sort the data by that key, and write 'for k in first[v]..first[v + 1] - 1'",
            )


def _of_algebra(algebra: Algebra) -> Iterator[Remark]:
    """The rules whose children go through more than addition, which keeps them out of vectors."""

    def adds_up(value: Expr) -> bool:
        if value.op is ops.ADD:
            return all(map(adds_up, value.args))
        if value.op is ops.SUB:
            return adds_up(value.args[0]) and not mentions(value.args[1], Child)
        return isinstance(value, Child) or not mentions(value, Child)

    for k, value in enumerate(algebra.values):
        if not adds_up(value):
            yield Remark(
                k,
                "its value is not the sum of its children and a weight, so it has no vector form",
                "move any condition into a guard, and add the rest where the problem allows it",
            )
