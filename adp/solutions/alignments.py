"""Reads a derivation as an alignment, through its algebras `rows`, `operations` and `starts`.

Only `rows` is needed. The other two spare the work of deriving them from it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.runtime.tables import Derivation, run_lengths
from adp.errors import EvaluationError
from adp.ir import operations as ops
from adp.ir.expressions import INT, TEXT, Element, Expr, Member, Region, Shown
from adp.ir.recurrence import Recurrence
from adp.lazy import cached_property
from adp.model.interpreter import Interpreter, flattened
from adp.model.problem import Problem
from adp.solutions.derivation import folded, value_of
from adp.solutions.texts import writer_for

_GAP = "-"


def is_alignment(recurrence: Recurrence) -> bool:
    """Whether the algebra `rows` gives one text for each of several tracks of letters."""
    tracks = recurrence.tracks
    letters = all(track.has_letters for track in tracks)
    return len(tracks) > 1 and letters and _has(recurrence, "rows", (TEXT,) * len(tracks))


def _has(recurrence: Recurrence, name: str, value_type: Any) -> bool:
    return name in recurrence.algebras and recurrence.algebras[name].type == value_type


class _Watched:
    """Stands for an input while `rows` runs: it holds no `-`, and notes the first letter shown."""

    def __init__(self) -> None:
        self.first: int | None = None

    def __getitem__(self, where: int | slice) -> str:
        start, end = (where.start, where.stop) if isinstance(where, slice) else (where, where + 1)
        if start < end and (self.first is None or start < self.first):
            self.first = start
        return "N" * int(end - start)


class Columns:
    """The columns of one derivation of a grammar that `is_alignment`."""

    def __init__(self, problem: Problem, derivation: Derivation) -> None:
        self._problem, self._derivation = problem, derivation

    @cached_property
    def rows(self) -> tuple[str, ...]:
        rows: tuple[str, ...] = self._declared("rows", (TEXT,) * len(self._problem.lengths))
        return rows

    def _declared(self, name: str, value_type: Any) -> Any:
        problem = self._problem
        if not _has(problem.recurrence, name, value_type):
            return None
        return value_of(problem, problem.program.objective(name), self._derivation)

    @cached_property
    def _operations(self) -> str | None:
        """From the algebra of that name, or else from the runtime's writer of `rows`."""
        problem = self._problem
        if len(problem.lengths) != 2:
            return None
        text: str | None = self._declared("operations", TEXT)
        if text is not None and run_lengths(text) is not None:
            return text
        is_plain = not any(track.keeps_u for track in problem.recurrence.tracks)
        if is_plain and problem.program.options.engine != "reference":
            writer = writer_for(problem, problem.program.objective("rows"))
            return writer.operations(self._derivation) if writer else None
        return None

    @cached_property
    def _watched(self) -> tuple[tuple[str, ...], list[int]]:
        """The rows with `-` for gaps alone, and where each starts."""
        problem, objective = self._problem, self._problem.program.objective("rows")
        inputs = {name: _Watched() for name in problem.lengths}
        run = Interpreter({**objective.values, **problem.compared}, inputs, ropes=True)
        pairs = zip(objective.algebra.values, problem.recurrence.rules, strict=True)
        functions = [run.function(_shown(value), rule.variables) for value, rule in pairs]
        rows = flattened(folded(problem.recurrence, functions, self._derivation.array()))
        return rows, [each.first or 0 for each in inputs.values()]

    @cached_property
    def _filled(self) -> list[NDArray[np.bool_]]:
        """For each row, which columns hold a letter."""
        if self._operations is not None:
            return [_codes(self._operations) != ord(gap) for gap in "ID"]
        dashes = any(_GAP in each for each in self._problem.shown.values())
        return [_codes(row) != ord(_GAP) for row in (self._watched[0] if dashes else self.rows)]

    @cached_property
    def spans(self) -> tuple[tuple[int, int], ...]:
        sizes = [int(np.count_nonzero(each)) for each in self._filled]
        if sizes == list(self._problem.lengths.values()):
            return tuple((0, size) for size in sizes)
        starts = self._declared("starts", (INT,) * len(sizes)) or self._watched[1]
        return tuple((start, start + size) for start, size in zip(starts, sizes, strict=True))

    @cached_property
    def cigar(self) -> str:
        operations = self._operations
        if operations is None:
            operations = self._compared().astype(np.uint8).tobytes().decode()
        return run_lengths(operations) or ""

    def _compared(self) -> NDArray[Any]:
        top, bottom = self._filled
        inputs = zip(self._problem.compared.values(), self.spans, strict=True)
        letters = [_codes(text[start:end]) for text, (start, end) in inputs]
        if len(top) != len(bottom) or [len(each) for each in letters] != [top.sum(), bottom.sum()]:
            raise EvaluationError(
                "the algebra 'rows' gives no alignment: its rows must be equally long, "
                f"and hold only the inputs' letters and {_GAP!r}"
            )
        operations = np.where(top, ord("D"), ord("I"))
        same = letters[0][bottom[top]] == letters[1][top[bottom]]
        operations[top & bottom] = np.where(same, ord("="), ord("X"))
        return operations[top | bottom]


def _shown(value: Expr) -> Expr:
    """Marks the letters that end up in a value as shown, which on exact text they are not yet."""
    if isinstance(value, Element | Region) and value.type == TEXT:
        return Shown(value)
    if isinstance(value, Member) or value.op in (ops.CONCAT, ops.TUPLE, ops.IF):
        return value.with_args(map(_shown, value.args))
    return value


def _codes(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)
