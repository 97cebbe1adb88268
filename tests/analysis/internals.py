"""The only file in this folder that knows how the analysis represents things.

It takes grammar text, and gives back names, numbers and Python values.
"""

import math
import re
from collections import Counter
from types import SimpleNamespace

import adp
from adp.analysis import additive, band, cost, encoding, monotone
from adp.analysis.resolution.declarations import global_scope
from adp.analysis.resolution.requirements import resolve_requirements
from adp.analysis.resolution.rules import resolve_grammar
from adp.ir import linear
from adp.ir.expressions import NUMERIC, walk
from adp.model.interpreter import Interpreter

NotEncodable = encoding.NotApplicable
band_diagonals = band.diagonals


def solver(text):
    """A Solver that builds no kernel."""
    return adp.compile(text).using(engine="reference")


class Grammar:
    """What the analysis finds out about a grammar's rules."""

    def __init__(self, text):
        self.solver = solver(text)
        self._module = self.solver._program.grammar.module
        self._recurrence = self.solver._program.recurrence
        self._tables = {each.name: each for each in self._recurrence.nonterminals}
        self.nonterminals = list(self._tables)

    def tracks(self, name):
        return [span.track for span in self._tables[name].spans]

    def yield_size(self, name, track="x"):
        """The least and the greatest length, which may be `math.inf`."""
        return _bounds(self._span(name, track).size)

    def context(self, name, track="x"):
        """The least and the greatest length of the input before it, and of that after it."""
        span = self._span(name, track)
        return _bounds(span.before), _bounds(span.after)

    def _span(self, name, track):
        return self._tables[name].spans[self.tracks(name).index(track)]

    @property
    def nullable(self):
        resolved = resolve_grammar(self._module, global_scope(self._module, None))
        return {self.nonterminals[number] for number in resolved.nullable}

    @property
    def stages(self):
        """For each stage, its nonterminals in the order in which they are filled at one span."""
        return [
            [self.nonterminals[number] for group in stage for number in group.members]
            for stage in self._recurrence.stages
        ]

    def descending(self, name):
        """For each index, whether it runs downwards. Empty where the order makes no difference."""
        groups = (group for stage in self._recurrence.stages for group in stage)
        number = self.nonterminals.index(name)
        return next(list(each.descending) for each in groups if number in each.members)

    @property
    def time(self):
        return _order(cost.time_order(self._recurrence))

    @property
    def memory(self):
        return _order(cost.memory_order(self._recurrence))

    def work(self, *inputs, **parameters):
        """How many cells the reference engine visits, and how many rule applications it tries."""
        space = self.solver(*inputs, **parameters)._problem.candidates
        cells = [item for k in range(len(self._tables)) for item in space.items(k)]
        return len(cells), sum(1 for item in cells for _ in space.steps(item))

    @property
    def requirements(self):
        """For each message, the tracks and the parameters that its condition reads."""
        found = resolve_requirements(self._module, None)
        return {each.message: (set(each.tracks), set(each.parameters)) for each in found}


def _bounds(size):
    return size.low, size.high if size.bounded else math.inf


def _order(order):
    """Each term of `powers` maps a size to its exponent."""
    return SimpleNamespace(text=str(order), powers=[Counter(each) for each in order.products])


class Algebra:
    """An algebra whose function `join(l, a, r)` has this body. `a` is an int of the input."""

    def __init__(self, join, kind="max int", leaf="a", **declared):
        parameters = "".join(f"param {name}: {each}\n" for name, each in declared.items())
        self.solver = solver(
            f"input x: int\n{parameters}"
            "grammar:\n    S -> leaf(x) | join(S, x, S)\n"
            f"algebra value: {kind}\n    leaf(a) = {leaf}\n    join(l, a, r) = {join}\n"
        )
        self._recurrence = self.solver._program.recurrence
        self._algebra = self._recurrence.algebra("value")

    @property
    def is_additive(self):
        return additive.weights(self._algebra, self._recurrence) is not None

    @property
    def is_strict(self):
        return monotone.is_strict(self._algebra, self._recurrence)

    @property
    def is_bottleneck(self):
        return monotone.is_bottleneck(self._algebra, self._recurrence)

    def weight(self, a, **parameters):
        """What `join` adds to its two children. They have no values here, so it may read none."""
        weight = additive.weights(self._algebra, self._recurrence)[1]
        return self._evaluated(weight, a, (), parameters)

    def scale(self, **parameters):
        """The factor that makes all values whole, or None if the algebra runs as declared."""
        objective = self.solver.bind(**parameters)._program.main
        return None if objective.algebra is objective.declared else objective.scale

    def in_scaled_ints(self, left, a, right, **parameters):
        """The value of `join`, where it and the children's values are multiplied by the scale."""
        objective = self.solver.bind(**parameters)._program.main
        return self._evaluated(objective.algebra.values[1], a, (left, right), parameters)

    def _evaluated(self, expr, a, children, parameters):
        problem = self.solver([0, a, 0], **parameters)._problem
        (step,) = problem.candidates.steps(problem.root)
        run = problem.interpreter(problem.program.main)
        return run.function(expr, self._recurrence.rules[1].variables)(step, children)


class IndexExpression:
    """An int or bool expression in the variables `i` and `j` and the parameter `n`."""

    def __init__(self, text, kind="int"):
        recurrence = solver(
            "input x: int\nparam n: int\n"
            "grammar:\n    S -> f(x, i, j) for i in 0..1 for j in 0..1\n"
            f"algebra value: {kind}\n    f(a, i, j) = {text}\n"
        )._program.recurrence
        (self._expr,) = recurrence.algebra("value").values

    def linear_form(self):
        return LinearForm(linear.linear(self._expr))

    def inequalities(self):
        """Linear forms that are all at least zero just where this holds, or None."""
        forms = linear.inequalities(self._expr)
        return None if forms is None else [LinearForm(each) for each in forms]


class LinearForm:
    def __init__(self, form):
        self._form = form

    def __eq__(self, other):
        return self._form == other._form

    def __hash__(self):
        return hash(self._form)

    def __call__(self, i, j, n):
        """The value of the expression that the form is written back as."""
        run = Interpreter({"n": n}, {}, False).function(self._form.expr(), ("i", "j"))
        return run((0, i, j), ())

    @property
    def constant(self):
        """Its value if it depends on nothing, and else None."""
        return None if self._form.atoms else self._form.constant

    def slope(self, name):
        return self._form.slope(name)

    def solved_for(self, name):
        return LinearForm(self._form.solved_for(name))


class Encoded:
    """An expression on the labelled arguments of one rule, rewritten to read only codes."""

    def __init__(self, text, arguments, declarations, kind="bool"):
        self._labels = re.findall(r"(\w+)=", arguments)
        self._solver = solver(
            f"{declarations}\ngrammar:\n    S -> f({arguments})\n"
            f"algebra value: max {kind}\n    f({', '.join(self._labels)}) = {text}\n"
        )
        recurrence = self._solver._program.recurrence
        (self._rule,), (value,) = recurrence.rules, recurrence.algebra("value").values
        tokens = encoding.TokenCodes(encoding.token_literals(recurrence))
        self._expr = encoding.Encoder(recurrence.tracks, self._rule, tokens).number(value)
        assert all(node.type in NUMERIC for node in walk(self._expr))

    def values(self, *inputs):
        """For each way to cut the inputs: the arguments by label, and the expression's value."""
        problem = self._solver(*inputs)._problem
        codes = {
            track.name: [int(code) for code in each]
            for track, each in zip(problem.recurrence.tracks, problem.codes, strict=True)
        }
        interpreter = Interpreter({**problem.program.main.values, **codes}, codes, False)
        run = interpreter.function(self._expr, self._rule.variables)
        for solution in self._solver.using(algebra="count")(*inputs).optimal:
            arguments = dict(zip(self._labels, solution.tree.arguments, strict=True))
            yield arguments, run(solution._steps[0].tolist(), ())
