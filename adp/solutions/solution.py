"""One derivation of the inputs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.runtime.tables import Derivation
from adp.drawing import draw
from adp.ir.expressions import TEXT
from adp.ir.recurrence import Recurrence
from adp.lazy import cached_property
from adp.model.problem import Problem
from adp.sequences.alignment import Alignment
from adp.solutions import display, places, scores
from adp.solutions.alignments import Columns, is_alignment
from adp.solutions.derivation import Steps, folded, rows_of
from adp.solutions.products.terms import Product, Term, names_in, term_of, warn_of_unused
from adp.solutions.tree import Tree, tree_of
from adp.suggestions import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def printing_algebra(recurrence: Recurrence) -> str | None:
    """The algebra that shows a solution: `rows`, or else the first that gives text."""
    if is_alignment(recurrence):
        return "rows"
    for name, algebra in recurrence.algebras.items():
        types = algebra.type if isinstance(algebra.type, tuple) else (algebra.type,)
        if algebra.choice is None and set(types) == {TEXT}:
            return name
    return None


class Solution:
    """Each algebra of the grammar is also an attribute: `solution.rows`, `solution.structure`.

    Solutions are equal if they derive the same inputs by the same rules of the same grammar.
    """

    def __init__(self, problem: Problem, steps: Derivation | Steps, score: Any = None) -> None:
        self._derivation = steps if type(steps) is Derivation else Derivation(steps)
        self._problem, self._score = problem, score
        self._values: dict[str, Any] = {}

    @property
    def _steps(self) -> Steps:
        return self._derivation.array()

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._problem, self._steps, self._score)

    @property
    def score(self) -> Any:
        """Its value under the Solver's algebra."""
        if self._score is None:
            return self.evaluate(self._problem.program.algebra_name)
        return self._score

    @cached_property
    def tree(self) -> Tree:
        """The functions that were applied, and their arguments."""
        return tree_of(self._problem, rows_of(self._steps))

    def evaluate(self, algebra: Any, /, **objects: Any) -> Any:
        """Its value under an algebra, a product or a Python object, as `Result.evaluate` takes."""
        program = self._problem.program
        if objects or not (isinstance(algebra, str) and algebra.isidentifier()):
            term, named = term_of(algebra, objects)
            warn_of_unused(term, objects.keys() - names_in(term))
            return self._of_term(term, named)
        if program.is_free(algebra):
            return 1 if algebra == "count" else self.tree
        if algebra == "rows" and is_alignment(self._problem.recurrence):
            return self._columns.rows
        if algebra not in self._values:
            objective = program.objective(algebra)
            self._values[algebra] = scores.of_solution(self._problem, objective, self._derivation)
        return self._values[algebra]

    def _of_term(self, term: Term, objects: Mapping[str, Any]) -> Any:
        if isinstance(term, Product):
            return tuple(self._of_term(each, objects) for each in term.factors)
        if term not in objects:
            return self.evaluate(term)
        from adp.solutions.products.evaluators import Foreign

        functions = Foreign(self._problem, objects[term]).functions
        return folded(self._problem.recurrence, functions, self._steps)

    def positions(self, function: str) -> NDArray[np.int64]:
        """Where a function is applied: a row for each application, sorted.

        A row holds the position of each symbol argument, and the start and end of each region.
        """
        return places.positions(self._problem.recurrence, self._derivation, function)

    def indexes(self, nonterminal: str) -> NDArray[np.int64]:
        """The indexes of a nonterminal: a row for each use of it, ordered by span.

        Of uses with the same span, the innermost comes first.
        """
        return places.indexes(self._problem.recurrence, self._derivation, nonterminal)

    @property
    def spans(self) -> Any:
        """Of an alignment: the start and end of each row in its input."""
        return self.evaluate("spans") if self._declares("spans") else self._columns.spans

    @property
    def cigar(self) -> Any:
        """Of a pairwise alignment: SAM's `=XID`, with the first input as the reference."""
        return self.evaluate("cigar") if self._declares("cigar") else self._pairwise.cigar

    @property
    def alignment(self) -> Alignment:
        """Of a pairwise alignment: an `adp.pairwise.Alignment`, which writes the usual formats."""
        if self._declares("alignment"):
            declared: Alignment = self.evaluate("alignment")
            return declared
        return self._alignment()

    def plot(self, **options: Any) -> Figure:
        """An alignment in colour, a structure as arcs, or else the tree. See `adp.plot`."""
        if is_alignment(self._problem.recurrence):
            return draw("alignment", self, **options)
        structure = self.evaluate("structure") if self._declares("structure") else None
        is_fold = isinstance(structure, str) and not structure.strip(".()[]{}<>")
        return draw("arcs", self, **options) if is_fold else draw("derivation", self, **options)

    def _alignment(self) -> Alignment:
        first, second = self._pairwise.spans
        return Alignment(self.score, self.evaluate("rows"), (first, second), self._columns.cigar)

    def _declares(self, algebra: str) -> bool:
        return algebra in self._problem.recurrence.algebras

    @cached_property
    def _columns(self) -> Columns:
        if not is_alignment(self._problem.recurrence):
            raise AttributeError
        return Columns(self._problem, self._derivation)

    @property
    def _pairwise(self) -> Columns:
        if len(self._problem.lengths) != 2:
            raise AttributeError
        return self._columns

    def __getattr__(self, name: str) -> Any:
        if name[:1] == "_":
            raise AttributeError(name)
        if writer := self._problem.writers.get(name):
            text = self.__dict__[name] = writer.value(self._derivation)
            return text
        recurrence = self._problem.recurrence
        if name in recurrence.algebras or name in recurrence.unusable:
            return self.evaluate(name)
        if name in ("rows", "spans", "cigar", "alignment"):
            raise AttributeError(
                f"{name!r} needs an alignment: a grammar with two tracks of letters, "
                "and an algebra 'rows: (text, text)'"
            )
        raise AttributeError(unknown("attribute or algebra", name, _public(dir(self))))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._problem.recurrence.algebras]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        mine, theirs = self._problem, other._problem
        return np.array_equal(self._steps, other._steps) and (
            mine is theirs
            or (mine.recurrence.source.text, mine.shown)
            == (theirs.recurrence.source.text, theirs.shown)
        )

    def __hash__(self) -> int:
        return hash(self._steps.tobytes())

    def __repr__(self) -> str:
        name = printing_algebra(self._problem.recurrence)
        value = self.evaluate(name) if name else self.tree
        return (
            f"<Solution score={display.brief(self.score)} {name or 'tree'}={display.brief(value)}>"
        )

    def __str__(self) -> str:
        """An alignment in blocks, else what the first text algebra prints, else the tree."""
        problem, name = self._problem, printing_algebra(self._problem.recurrence)
        if name is None:
            return str(self.tree)
        value, tracks = self.evaluate(name), list(problem.lengths)
        if is_alignment(problem.recurrence) and len(tracks) == 2 and len(set(map(len, value))) == 1:
            return self._alignment().to_text((tracks[0], tracks[1]))
        if isinstance(value, tuple):
            return "\n".join(value)
        letters = problem.shown[tracks[0]] if len(tracks) == 1 else None
        annotates = isinstance(letters, str) and len(letters) == len(value)
        return f"{letters}\n{value}" if annotates and letters != value else str(value)

    def _repr_html_(self) -> str:
        return display.to_html({"score": display.brief(self.score)}, str(self))


def _public(names: list[str]) -> list[str]:
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]
