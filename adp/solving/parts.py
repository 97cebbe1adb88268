"""One part of a batch, which is in memory: its inputs and parameters as kernels take them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.codegen.runtime.tables import UNDERIVED, VALUED
from adp.codegen.schedule import BatchJob, Members
from adp.engines.compiled.members import Varying
from adp.engines.compiled.runner import Runner, runner_for
from adp.errors import BuildError, Error, EvaluationError, InputError, LimitError, NotApplicable
from adp.ir.expressions import Element, Region, walk
from adp.lazy import cached_property
from adp.model import inputs
from adp.model.inputs import Codes, Encoded
from adp.model.numbers import number_array
from adp.model.objective import Objective, checked_parameters
from adp.model.packing import Packed
from adp.model.problem import Problem
from adp.model.program import Program
from adp.sequences.arrays import plain_array
from adp.solving.batch import Batch, packed
from adp.solving.result import Result

_Answer = TypeVar("_Answer")


class Case(NamedTuple):
    """One input for each track, and the parameters that vary. Its Batches are equally long."""

    inputs: Sequence[Any]
    parameters: Mapping[str, Batch]

    @property
    def batches(self) -> list[Batch]:
        return [e for e in (*self.inputs, *self.parameters.values()) if isinstance(e, Batch)]

    def with_batches(self, batches: Sequence[Batch]) -> Case:
        others = iter(batches)
        given = [next(others) if isinstance(each, Batch) else each for each in self.inputs]
        return Case(given, {name: next(others) for name in self.parameters})


class Part:
    def __init__(self, program: Program, case: Case) -> None:
        self.program, self.case = program, case
        self.count, self.first = len(case.batches[0]), case.batches[0]._first

    def member_program(self, member: int) -> Program:
        program = self.program
        if not self.case.parameters:
            return program
        given = {name: each._members[member] for name, each in self.case.parameters.items()}
        with self._naming(member):
            values = {**program.parameters, **checked_parameters(program.recurrence, given)}
        return Program(program.grammar, program.options, values)

    def varies(self, name: str) -> bool:
        """Whether each member has its own value of a parameter, or its own input on a track."""
        pairs = zip(self.program.recurrence.tracks, self.case.inputs, strict=True)
        mapped = (track.name for track, each in pairs if isinstance(each, Batch))
        return name in self.case.parameters or name in mapped

    def _encoded(self, member: int) -> tuple[Program, Sequence[Encoded]]:
        program = self.member_program(member)
        given = [e._members[member] if type(e) is Batch else e for e in self.case.inputs]
        try:
            return program, program.encode(given)
        except InputError:
            with self._naming(member):
                raise

    def result(self, member: int) -> Result:
        """The member as a single call has it."""
        return Result(*self._encoded(member))

    def ask(self, member: int, question: Callable[[Result], _Answer]) -> _Answer:
        """The answer of a single call, or its error with the member's number."""
        result = self.result(member)
        with self._naming(member):
            return question(result)

    def problem(self, member: int) -> Problem:
        return Problem(*self._encoded(member))

    def check(self) -> None:
        """Raises the errors of the inputs, and of parameters that are not arrays of numbers."""
        try:
            _ = self.tracks, self.given
        except NotApplicable:
            for member in range(self.count):
                self.member_program(member)

    @contextmanager
    def _naming(self, member: int) -> Iterator[None]:
        try:
            yield
        except (InputError, EvaluationError, LimitError) as error:
            raise type(error)(f"member {self.first + member} of the batch: {error}") from None

    @cached_property
    def tracks(self) -> list[Packed | Codes]:
        tokens = self.program.tokens()
        return [
            packed(each, track, tokens)
            if isinstance(each, Batch)
            else inputs.encode(track, each, tokens).codes
            for track, each in zip(self.program.recurrence.tracks, self.case.inputs, strict=True)
        ]

    @cached_property
    def lengths(self) -> NDArray[np.int64]:
        """A row for each track."""
        lengths = np.empty((len(self.tracks), self.count), np.int64)
        for row, track in zip(lengths, self.tracks, strict=True):
            row[:] = track.lengths if isinstance(track, Packed) else len(track)
        return lengths

    @cached_property
    def given(self) -> dict[str, Varying]:
        """Raises `NotApplicable` where the members' values must be checked one by one."""
        found = {}
        for name, batch in self.case.parameters.items():
            declared, members = self.program.recurrence.parameters[name], batch._members
            if declared.kind in ("dict", "text"):
                raise NotApplicable("a value is no plain array")
            try:
                arrays = list(map(plain_array, members)) if declared.rank else []
                shapes = np.array([a.shape for a in arrays], np.int64).reshape(
                    self.count, declared.rank
                )
                flat = np.concatenate(arrays, axis=None) if declared.rank else members
                found[name] = Varying(
                    number_array(flat, declared.kind, 1, name, copy=False), shapes
                )
            except (KeyError, ValueError, TypeError):
                raise NotApplicable("a value is no plain array") from None
        return found

    @cached_property
    def objective(self) -> Objective:
        """The main one. A parameter that varies holds the values of all members end to end."""
        program = self.program
        if not self.case.parameters:
            return program.main
        wanted = [*program.analysed.of_parameters, *program.analysed.of_inputs]
        if any(name in self.given for each in wanted for name in each.parameters):
            raise NotApplicable("a requirement reads a parameter that varies")
        flat = {name: each.flat for name, each in self.given.items()}
        return Program(program.grammar, program.options, {**program.parameters, **flat}).main

    def varying(self, objective: Objective) -> dict[str, Varying]:
        """By the names that the objective's expressions use."""
        return {
            name: each._replace(flat=objective.values[name])
            for plain, each in self.given.items()
            for name in (plain, f"{plain}*")
            if name in objective.values
        }

    def runner(self, objective: Objective) -> Runner:
        """Its plans are chosen for the first member's parameters."""
        if not self.case.parameters:
            return runner_for(self.program, objective)
        first = {name: each.member(0) for name, each in self.varying(objective).items()}
        return Runner(self.program, objective.algebra, {**objective.values, **first})

    def solved(
        self, dtype: type, work: Callable[[BatchJob, Members], None]
    ) -> tuple[NDArray[Any], NDArray[np.bool_], list[int]]:
        """The values that kernels find, which members derive nothing, and which are left.

        What is left goes the way of a single call, which knows how to explain why.
        """
        values: NDArray[Any] = np.zeros(self.count, dtype)
        outcomes, options = np.zeros(self.count, np.int8), self.program.options
        limits = settings.memory_budget(options.memory), settings.thread_count(options.threads)
        lengths = self.lengths
        if options.engine == "compiled" and self._meets_requirements():
            with suppress(BuildError, NotApplicable):
                for tracks, members in self._by_folding():
                    if len(members):
                        self._check_letters(tracks, members)
                        work(BatchJob(tracks, lengths, values, outcomes, *limits), members)
        missing = outcomes == UNDERIVED
        return values, missing, np.flatnonzero(~missing & (outcomes != VALUED)).tolist()

    def _meets_requirements(self) -> bool:
        """Whether all members are known to. Requirements on lengths are tried once for each."""
        program, wanted = self.program, self.program.analysed.of_inputs
        if not wanted:
            return True
        read = (node for each in wanted for node in walk(each.condition))
        tracks = [track.name for track in program.recurrence.tracks]
        if any(isinstance(node, Element | Region) and node.name in tracks for node in read):
            return False
        try:
            for member in np.unique(self.lengths, axis=1, return_index=True)[1].tolist():
                self.result(member)
        except Error:
            return False
        return True

    def may_fold(self, tracks: Sequence[Packed | Codes]) -> bool:
        """Whether any of these inputs has a U that may count as T."""
        pairs = zip(self.program.recurrence.tracks, tracks, strict=True)
        loose = (codes for track, codes in pairs if track.kind == "sequence")
        has_u = (ord("U") in (t.alphabet if isinstance(t, Packed) else t) for t in loose)
        return any(has_u) and self.member_program(0).folds_u

    def _by_folding(self) -> Iterator[tuple[list[Packed | Codes], Members]]:
        """Whether U counts as T depends on all the inputs of a member, as in a single call."""
        everyone = np.arange(self.count)
        tracks = self.program.recurrence.tracks
        loose = {k: self.tracks[k] for k, track in enumerate(tracks) if track.kind == "sequence"}
        if not self.may_fold(self.tracks):
            yield self.tracks, everyone
            return
        folds = np.ones(self.count, bool)
        folded = list(self.tracks)
        for k, track in loose.items():
            folds &= track.nucleotides if isinstance(track, Packed) else inputs.is_nucleotide(track)
            if isinstance(track, Packed | bytes):
                code = inputs.folded_u(tracks[k])
                folded[k] = (
                    track.with_u_as(code)
                    if isinstance(track, Packed)
                    else track.replace(b"U", code)
                )
        yield folded, everyone[folds]
        yield self.tracks, everyone[~folds]

    def _check_letters(self, tracks: Sequence[Packed | Codes], members: Members) -> None:
        def letters(track: Packed | Codes) -> Codes:
            if not isinstance(track, Packed):
                return track
            whole = len(members) == self.count
            return track.alphabet if whole else np.concatenate([track[k] for k in members.tolist()])

        if not self.objective.matrices:
            return
        try:
            self.objective.check_letters([Encoded(None, letters(each)) for each in tracks])
        except InputError:
            for member in members.tolist():
                self._encoded(member)  # This names the member, and the place in it.
            raise
