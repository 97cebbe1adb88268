"""Scores one part of a batch, which is in memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis.encoding import TokenCodes
from adp.codegen.runtime.tables import UNDERIVED, VALUED
from adp.codegen.schedule import BatchJob, Members
from adp.engines.compiled.batches import score_members
from adp.engines.compiled.runner import runner_for
from adp.errors import BuildError, Error, NotApplicable
from adp.ir.expressions import BOOL, FLOAT, Element, Region, walk
from adp.lazy import cached_property
from adp.model import inputs
from adp.model.inputs import Codes, Encoded
from adp.model.packing import Packed
from adp.model.problem import Problem
from adp.model.program import Program
from adp.solutions import scores
from adp.solving.batch import Batch, packed


class Part:
    """One input for each track, where some are Batches of the same length."""

    def __init__(self, program: Program, given: Sequence[Any]) -> None:
        self._program, self._objective, self._given = program, program.main, given
        tracks, tokens = program.recurrence.tracks, TokenCodes(program.analysed.token_literals)
        self._tracks: list[Packed | Codes] = [
            packed(each, track, tokens)
            if isinstance(each, Batch)
            else inputs.encode(track, each, tokens).codes
            for track, each in zip(tracks, given, strict=True)
        ]
        self._count = next(len(each) for each in given if isinstance(each, Batch))

    def scores(self) -> NDArray[Any]:
        """In the declared algebra's units, and masked where the grammar derives nothing."""
        program, objective = self._program, self._objective
        values: NDArray[Any] = np.zeros(
            self._count, np.float64 if objective.algebra.type == FLOAT else np.int64
        )
        outcomes = np.zeros(self._count, np.int8)
        if program.options.engine == "compiled" and self._meets_requirements():
            # What is left goes the way of a single call, which knows how to explain why.
            with suppress(BuildError, NotApplicable):
                self._score_with_kernels(values, outcomes)
        values, missing = objective.present(values), outcomes == UNDERIVED
        for member in np.flatnonzero(~missing & (outcomes != VALUED)).tolist():
            problem = Problem(program, program.encode(self._inputs_of(member)))
            value = scores.reported(problem, objective, scores.score(problem, objective))
            if isinstance(value, int) and abs(value) >= 2**63:
                values = values.astype(object)
            values[member], missing[member] = value or 0, value is None
        values = values.astype(bool) if objective.algebra.type == BOOL else values
        return np.ma.MaskedArray(values, missing) if missing.any() else values

    def _score_with_kernels(self, values: NDArray[Any], outcomes: NDArray[np.int8]) -> None:
        options, runner = self._program.options, runner_for(self._program, self._objective)
        limits = settings.memory_budget(options.memory), settings.thread_count(options.threads)
        for tracks, members in self._by_folding():
            if len(members):
                self._check_letters(tracks, members)
                job = BatchJob(tracks, self._lengths, values, outcomes, *limits)
                score_members(runner, job, members)

    def _meets_requirements(self) -> bool:
        """Whether all members are known to. Requirements on lengths are tried once for each."""
        program, wanted = self._program, self._program.analysed.of_inputs
        if not wanted:
            return True
        read = (node for each in wanted for node in walk(each.condition))
        tracks = [track.name for track in program.recurrence.tracks]
        if any(isinstance(node, Element | Region) and node.name in tracks for node in read):
            return False
        try:
            for member in np.unique(self._lengths, axis=1, return_index=True)[1]:
                program.encode(self._inputs_of(member))
        except Error:
            return False
        return True

    @cached_property
    def _lists(self) -> list[list[Any] | None]:
        return [list(each) if isinstance(each, Batch) else None for each in self._given]

    def _inputs_of(self, member: int) -> list[Any]:
        pairs = zip(self._given, self._lists, strict=True)
        return [each if many is None else many[member] for each, many in pairs]

    def _by_folding(self) -> Iterator[tuple[list[Packed | Codes], Members]]:
        """Whether U counts as T depends on all the inputs of a member, as in a single call."""
        everyone = np.arange(self._count)
        tracks = self._program.recurrence.tracks
        loose = {k: self._tracks[k] for k, track in enumerate(tracks) if track.kind == "sequence"}
        has_u = (ord("U") in (t.alphabet if isinstance(t, Packed) else t) for t in loose.values())
        if not (self._program.folds_u and any(has_u)):
            yield self._tracks, everyone
            return
        folds = np.ones(self._count, bool)
        folded = list(self._tracks)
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
        yield self._tracks, everyone[~folds]

    def _check_letters(self, tracks: Sequence[Packed | Codes], members: Members) -> None:
        def letters(track: Packed | Codes) -> Codes:
            if not isinstance(track, Packed):
                return track
            whole = len(members) == self._count
            return track.alphabet if whole else np.concatenate([track[k] for k in members.tolist()])

        if self._objective.matrices:
            self._objective.check_letters([Encoded(None, letters(each)) for each in tracks])

    @cached_property
    def _lengths(self) -> NDArray[np.int64]:
        sizes = (
            t.lengths if isinstance(t, Packed) else np.full(self._count, len(t))
            for t in self._tracks
        )
        return np.stack(list(sizes))
