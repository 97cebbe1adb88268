"""Diagrams of a grammar and of a derivation."""

import textwrap
from collections import deque

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from adp.plot.figures import best_of, counted, expect, label
from adp.plot.graphviz_layout import Diagram, digraph, drawn
from adp.solutions.display import brief
from adp.solutions.solution import Solution
from adp.solutions.tree import Tree
from adp.solving.result import Result
from adp.solving.solver import Solver

_START, _NONTERMINAL, _CUT_OFF, _TERMINAL = "#f7c35f", "#a9cdeb", "#edf1f4", "#fde6b3"
_WIDEST_RULE = 48
_MOST_FUNCTIONS, _DEEPEST = 120, 40


def grammar(solver: Solver, *, ax: Axes | None = None) -> Figure:
    """A box for each nonterminal with its alternatives, and arrows to the nonterminals in them."""
    return drawn(_grammar(expect(solver, Solver, "grammar takes a Solver")), ax)


def derivation(solution: Solution | Result | Tree, *, ax: Axes | None = None) -> Figure:
    """The tree of a solution, or of a Result's best. Only the top of a large tree is drawn."""
    return drawn(_derivation(solution), ax)


def to_dot(subject: Solver | Solution | Result | Tree) -> str:
    """The diagram of a grammar or of a derivation in Graphviz's DOT language."""
    diagram = _grammar(subject) if isinstance(subject, Solver) else _derivation(subject)
    return str(digraph(diagram).source)


def _grammar(solver: Solver) -> Diagram:
    program = solver._program
    recurrence, diagram = program.recurrence, Diagram(program.grammar.name, is_tree=False)
    for number, each in enumerate(recurrence.nonterminals):
        indexes = f"[{', '.join(index.name for index in each.indexes)}]" if each.indexes else ""
        rules = [recurrence.rules[k] for k in each.rules]
        lines = [
            line
            for rule in rules
            for line in textwrap.wrap(
                label(rule.location.text, 6 * _WIDEST_RULE), _WIDEST_RULE, subsequent_indent="    "
            )
        ]
        diagram.add(_NONTERMINAL if number else _START, label(each.name + indexes), *lines)
        used = {child.nonterminal for rule in rules for child in rule.children}
        diagram.arrows += [(number, other) for other in sorted(used)]
    return diagram


def _derivation(given: Solution | Result | Tree | None) -> Diagram:
    given = best_of(given, "derivation")
    score = f", score {brief(given.score, 30)}" if isinstance(given, Solution) else ""
    tree = given.tree if isinstance(given, Solution) else given
    root = expect(tree, Tree, "a derivation is a Solution, its tree or a Result")
    diagram = Diagram(f"Derivation of {counted(_size(root), 'step')}{score}", is_tree=True)
    pending, room = deque([(root, diagram.add(_NONTERMINAL, root.function), 1)]), _MOST_FUNCTIONS
    while pending:
        node, parent, depth = pending.popleft()
        for argument in node.arguments:
            if not isinstance(argument, Tree):
                text = (
                    argument if isinstance(argument, str) and argument.strip() else repr(argument)
                )
                box = diagram.add(_TERMINAL, label(text, 24))
            elif (room > 0 and depth < _DEEPEST) or not argument.arguments:
                box, room = diagram.add(_NONTERMINAL, argument.function), room - 1
                pending.append((argument, box, depth + 1))
            else:
                box = diagram.add(_CUT_OFF, counted(_size(argument), "more step"))
            diagram.arrows.append((parent, box))
    return diagram


def _size(tree: Tree) -> int:
    return sum(1 for _ in tree.walk())
