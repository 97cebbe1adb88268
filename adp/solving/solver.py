"""The Solver: a grammar that can be called."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adp import engines
from adp.drawing import draw
from adp.errors import InputError
from adp.language import stored
from adp.language.diagnostics import Source
from adp.language.loader import load_module, read_source
from adp.lazy import cached_property
from adp.model.objective import checked_parameters
from adp.model.options import Options
from adp.model.program import Grammar, Program
from adp.solving.result import Result

if TYPE_CHECKING:
    from collections.abc import Iterator

    from matplotlib.figure import Figure
    from numpy.typing import NDArray

    from adp.codegen.runtime.tables import Shortcut
    from adp.solving.batch import Batch
    from adp.solving.results import Results

_REMEMBERED_BINDINGS = 64


class Solver:
    """Call it with one input for each track, and with the grammar's parameters as keywords."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._bindings: dict[Any, Solver] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (self._program,)

    def __call__(self, /, *inputs: Any, **parameters: Any) -> Result:
        solver = self.bind(**parameters) if parameters else self
        return Result(solver._program, solver._program.encode(inputs), solver._shortcut)

    @cached_property
    def _shortcut(self) -> Shortcut | None:
        return engines.shortcut(self._program)

    def __repr__(self) -> str:
        tracks = ", ".join(f"{t.name}: {t.kind}" for t in self._program.recurrence.tracks)
        return f"<Solver {self._program.grammar.name}({tracks}) with {self._program.algebra_name}>"

    def scores(self, /, *inputs: Any, **parameters: Any) -> NDArray[Any]:
        """The score for each member of a Batch, masked where the grammar derives nothing.

        A plain input is held fixed, and several Batches are zipped. With `score_cutoff`, scores
        that are worse are masked too, unless the grammar has a parameter of that name.
        """
        from adp.solving.batches import joined

        return joined(list(self.stream_scores(*inputs, **parameters)))

    def stream_scores(self, /, *inputs: Any, **parameters: Any) -> Iterator[NDArray[Any]]:
        """The same as `scores` a part at a time, so that a file is never in memory whole."""
        from adp.solving.batches import stream_scores

        is_declared = "score_cutoff" in self._program.recurrence.parameters
        cutoff = None if is_declared else parameters.pop("score_cutoff", None)
        program, varying = self._split(parameters)
        return stream_scores(program, inputs, varying, cutoff)

    def map(self, /, *inputs: Any, **parameters: Any) -> Results:
        """The answers for each member of a Batch: scores, counts, solutions and ensembles.

        Inputs are treated as by `scores`. A parameter may be a Batch too, with a value for each
        member.
        """
        from adp.solving.batches import batch_case
        from adp.solving.results import Results

        program, varying = self._split(parameters)
        return Results(*batch_case(program, inputs, varying, "map"))

    def _split(self, parameters: dict[str, Any]) -> tuple[Program, dict[str, Batch]]:
        """The program with the parameters that all members share, and the others."""
        from adp.solving.batch import Batch

        varying = {name: each for name, each in parameters.items() if isinstance(each, Batch)}
        shared = {name: each for name, each in parameters.items() if name not in varying}
        return self.bind(**shared)._program, varying

    def all_against_all(self, batch: Batch, /, **parameters: Any) -> NDArray[Any]:
        """The matrix of scores with member `i` on the first track and member `j` on the second."""
        from adp.solving.batches import all_against_all

        return all_against_all(self.bind(**parameters)._program, batch)

    def explain(
        self,
        question: str = "score",
        lengths: Sequence[int] | None = None,
        batch: int | None = None,
    ) -> str:
        """The tables, how time and memory grow, the kernel that will run, and why.

        `question` is `score`, `best`, `ensemble`, `through` or `total`. `lengths` has one for each
        track, and `batch` is a number of members.
        """
        from adp.solving.explanation import explain

        return str(explain(self._program, question, lengths, batch))

    def plot(self, **options: Any) -> Figure:
        """A diagram of the grammar, as `adp.plot.grammar` draws it."""
        return draw("grammar", self, **options)

    def bind(self, /, **parameters: Any) -> Solver:
        """A new Solver with these parameters set."""
        plain = all(type(value) in (int, float, bool) for value in parameters.values())
        # In Python, 1, 1.0 and True are equal keys, so the types are part of this one.
        key = (*parameters.items(), *map(type, parameters.values())) if plain else None
        if known := self._bindings.get(key):
            return known
        program = self._program
        values = {**program.parameters, **checked_parameters(program.recurrence, parameters)}
        bound = Solver(Program(program.grammar, program.options, values))
        if key is not None:
            if len(self._bindings) >= _REMEMBERED_BINDINGS:
                self._bindings.clear()
            self._bindings[key] = bound
        return bound

    def using(self, /, **options: Any) -> Solver:
        """A new Solver with these options.

        They are `algebra`, `engine`, `threads`, `memory`, `band`, `alphabet`, `schedule`, `cpu`
        and `executor`.
        """
        program = self._program
        if options.get("schedule", "auto") != "auto":
            engines.check_schedule(options["schedule"])
        return Solver(
            Program(program.grammar, program.options.changed(options), program.parameters)
        )


def load(path: str | os.PathLike[str]) -> Solver:
    """The Solver for a grammar file."""
    if not isinstance(path, str | os.PathLike) or "\n" in os.fspath(path):
        raise InputError("load takes the path of a grammar file; compile takes a grammar's text")
    return _solver(read_source(Path(path)), Path(path))


def compile(source: str, name: str = "<grammar>") -> Solver:
    """The Solver for a grammar's text. `name` stands for the file in messages."""
    if not isinstance(source, str):
        raise InputError(
            f"compile takes a grammar's text, not {type(source).__name__}; load takes a path"
        )
    text = source.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return _solver(Source(name, text), None)


def _solver(source: Source, file: Path | None) -> Solver:
    if stored.is_new(source):
        from adp.codegen.build import toolchain

        toolchain.warm_up()
    return Solver(Program(Grammar(load_module(source, file)), Options(), {}))
