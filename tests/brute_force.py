"""Lists every derivation of small inputs, with no table, as an oracle for the engines.

It shares with them only the analysed rules and the interpreter of expressions. It finds the cuts
of a rule by trying them all, and evaluates the algebra as it was declared.
"""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from adp.errors import EvaluationError
from adp.ir import operations as ops
from adp.ir.expressions import Child, walk
from adp.model import axes

_EXACT = {op: op.python for op in (ops.ADD, ops.SUB, ops.MUL, ops.MAX, ops.MIN)}


def derivations(solver, *inputs, algebra=None, **parameters):
    """Every (value, steps) pair, in the order of solutions.

    `steps` is a tuple of steps in preorder, padded with zeros as the engines' are.
    """
    return [(value, steps) for value, steps, _ in _search(solver, inputs, algebra, parameters)]


def optimal(solver, *inputs, algebra=None, **parameters):
    """The optimum or None, and the steps of each derivation that has it and meets every `where`."""
    found = _search(solver, inputs, algebra, parameters)
    if not found:
        return None, []
    program = solver._program
    choice = program.recurrence.algebra(algebra or program.algebra_name).choice
    best = {"max": max, "min": min}[choice](value for value, _, _ in found)
    return best, [steps for value, steps, meets in found if same(value, best) and meets()]


class Exact(NamedTuple):
    """`value` is a Fraction or an infinity. Rounding errors are in proportion to `magnitude`."""

    value: Fraction | float
    magnitude: Fraction
    steps: tuple


def exact_derivations(solver, *inputs):
    """Every derivation under an algebra of numbers, with its sums and products done exactly."""
    problem = solver(*inputs)._problem
    objective, rules = problem.program.main, problem.recurrence.rules
    compiled = cache(problem.interpreter(objective).function)

    def exact(expr, rule, step, children):
        if isinstance(expr, Child):
            return children[expr.number]
        if expr.op is ops.IF:
            holds = compiled(expr.args[0], rule.variables)(step, ())
            return exact(expr.args[1 if holds else 2], rule, step, children)
        has_child = any(isinstance(node, Child) for node in walk(expr))
        if expr.op not in _EXACT or not (has_child or expr.op in (ops.ADD, ops.SUB)):
            number = compiled(expr, rule.variables)(step, ())
            return (number, 0) if math.isinf(number) else (Fraction(number), abs(Fraction(number)))
        (a, size_a), (b, size_b) = (exact(each, rule, step, children) for each in expr.args)
        return _EXACT[expr.op](a, b), size_a * size_b if expr.op is ops.MUL else size_a + size_b

    def folded(steps):
        stack = []
        for step in reversed(steps):
            children = [stack.pop() for _ in rules[step[0]].children]
            stack.append(exact(objective.declared.values[step[0]], rules[step[0]], step, children))
        return stack[0]

    return [Exact(*folded(steps), steps) for _, steps in derivations(solver, *inputs)]


def cells_of(problem, nonterminal, steps):
    """The places in a nonterminal's table that a derivation uses."""
    slots = axes.free_slots(problem.recurrence.nonterminals[nonterminal])
    for step in steps:
        rule = problem.recurrence.rules[step[0]]
        if rule.nonterminal == nonterminal:
            known = dict(zip(rule.variables, step[1:], strict=False))
            ends = [known[cuts[side]] for cuts in rule.cuts.values() for side in (0, -1)]
            item = (nonterminal, *ends, *(known[name] for name in rule.indexes))
            ranges = axes.ranges(problem, nonterminal)
            yield tuple(item[slot] - axis.start for slot, axis in zip(slots, ranges, strict=True))


def steps_of(solution):
    """A Solution in the form that `derivations` gives."""
    return tuple(map(tuple, solution._steps.tolist()))


def same(a, b):
    """Equality, but for the rounding of floats."""
    if isinstance(a, tuple | list) and isinstance(b, tuple | list):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, float) or isinstance(b, float):
        return None not in (a, b) and math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9)
    return a == b


def _search(solver, inputs, algebra, parameters):
    problem = solver(*inputs, **parameters)._problem
    recurrence, lengths = problem.recurrence, problem.lengths
    objective = problem.program.objective(algebra or problem.program.algebra_name)
    interpreter = problem.interpreter(objective)
    compiled = cache(interpreter.function)

    def run(expr, rule, known, children=()):
        step = (0, *(known.get(name) for name in rule.variables))
        return compiled(expr, rule.variables)(step, children)

    def in_range(nonterminal, indexes):
        declared = recurrence.nonterminals[nonterminal].indexes
        return all(
            compiled(low)((), ()) <= index <= compiled(high)((), ())
            for index, (_, low, high) in zip(indexes, declared, strict=True)
        )

    def bindings(rule, ends, indexes):
        ways = [dict(zip(rule.indexes, indexes, strict=True))]
        for (track, names), (start, end) in zip(rule.cuts.items(), ends, strict=True):
            sizes = [each.sizes[track] for each in rule.arguments if track in each.sizes]
            ways = [
                {**way, **dict(zip(names, cuts, strict=True))}
                for way in ways
                for cuts in _cuts(tuple(sizes), start, end)
            ]
        for name, low, high in rule.repeats:
            ways = [
                {**way, name: value}
                for way in ways
                for value in range(run(low, rule, way), run(high, rule, way) + 1)
            ]
        return [way for way in ways if all(run(guard, rule, way) for guard in rule.guards)]

    @cache
    def derive(nonterminal, ends, indexes):
        """Each derivation of an item: its value in both units, its steps, and its conditions."""
        found = []
        for number in recurrence.nonterminals[nonterminal].rules:
            rule = recurrence.rules[number]
            for known in bindings(rule, ends, indexes):
                below = []
                for child in rule.children:
                    known.update({name: run(value, rule, known) for name, value in child.indexes})
                    own = tuple(known[name] for name, _ in child.indexes)
                    spans = tuple(tuple(known[c] for c in child.cuts[t]) for t in child.sizes)
                    below.append((child.nonterminal, spans, own))
                if not all(in_range(child, own) for child, _, own in below):
                    continue
                with suppress(EvaluationError):
                    if not all(run(guard, rule, known) for guard in rule.late_guards):
                        continue
                below = [derive(*child) for child in below]
                if all(below) and all(run(guard, rule, known) for guard in rule.late_guards):
                    found += [combine(number, known, parts) for parts in product(*below)]
        return found

    def combine(number, known, parts):
        rule = recurrence.rules[number]
        step = (number, *(known[name] for name in rule.variables))
        step += (0,) * (recurrence.step_width - len(step))
        value = run(objective.declared.values[number], rule, known, [part[0] for part in parts])
        units = [part[1] for part in parts]

        def meets(final):
            own = run(objective.algebra.conditions[number], rule, known, [*units, final])
            return own and all(part[3](final) for part in parts)

        exact = run(objective.algebra.values[number], rule, known, units)
        return value, exact, (step, *(each for part in parts for each in part[2])), meets

    return [
        (value, steps, lambda meets=meets, exact=exact: meets(exact))
        for value, exact, steps, meets in derive(0, tuple((0, n) for n in lengths.values()), ())
    ]


@cache
def _cuts(sizes, start, end):
    if not sizes:
        return [(start,)] if start == end else []
    inner = combinations_with_replacement(range(start, end + 1), len(sizes) - 1)
    return [
        cuts
        for cuts in ((start, *middle, end) for middle in inner)
        if all(
            size.low <= b - a <= size.high
            for size, a, b in zip(sizes, cuts, cuts[1:], strict=False)
        )
    ]
