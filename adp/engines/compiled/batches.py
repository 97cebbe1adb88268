"""Scores the members of a batch: one to a lane where the grammar allows, else one at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis.encoding import TokenCodes
from adp.codegen.build.toolchain import NoCompiler
from adp.codegen.runtime import threads
from adp.codegen.runtime.tables import UNDERIVED, VALUED, run_batch
from adp.engines.compiled import lockstep
from adp.engines.compiled.engine import bit_parallel, score_codes
from adp.engines.compiled.plans import Choice, Unavailable, plan_for
from adp.errors import Error, OutOfRange
from adp.ir.expressions import Element, Region, walk
from adp.lazy import cached_property
from adp.model import axes, inputs
from adp.model.inputs import Codes, Encoded
from adp.model.problem import Problem
from adp.model.program import Program
from adp.solutions import scores
from adp.solving.batch import Batch, Packed, packed

Members = NDArray[np.int64]

# With fewer members the lanes stay too empty; longer ones fill the vectors on their own.
_FEWEST_FOR_LANES = {"int8": 16}
_FEWEST, _LONGEST_IN_LANES, _LONGEST_BEFORE_BITS = 6, 4096, 128
_GROUP = 64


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
        self._budget = settings.memory_budget(program.options.memory)
        self._threads = settings.thread_count(program.options.threads)
        self._values: NDArray[Any] = np.zeros(
            self._count, np.float64 if self._objective.algebra.type == "float" else np.int64
        )
        self._solved = np.zeros(self._count, bool)

    def solve(self) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """The scores in the declared algebra's units, and where there is none."""
        program = self._program
        missing = np.zeros(self._count, bool)
        if program.options.engine == "compiled" and self._meets_requirements():
            try:
                for tracks, members in self._by_folding():
                    self._check_letters(tracks, members)
                    if not self._in_strips(tracks, members):
                        self._in_lockstep(tracks, members, missing)
                    self._singly(tracks, members[~self._solved[members]], missing)
            except (NoCompiler, Unavailable):
                pass  # What is left goes the usual way, which knows how to explain this.
        self._values = self._objective.present(self._values)
        for member in np.flatnonzero(~self._solved).tolist():
            problem = Problem(program, program.encode(self._own(member)))
            found = scores.score(problem, self._objective)
            self._note(member, scores.reported(problem, self._objective, found), missing)
        truths = self._objective.algebra.type == "bool"
        return self._values.astype(axes.DTYPES["bool"]) if truths else self._values, missing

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
                program.encode(self._own(member))
        except Error:
            return False
        return True

    @cached_property
    def _lists(self) -> list[list[Any] | None]:
        return [list(each) if isinstance(each, Batch) else None for each in self._given]

    def _own(self, member: int) -> list[Any]:
        pairs = zip(self._given, self._lists, strict=True)
        return [each if many is None else many[member] for each, many in pairs]

    def _note(self, member: int, value: Any, missing: NDArray[np.bool_]) -> None:
        if isinstance(value, int) and abs(value) >= 2**63:
            self._values = self._values.astype(object)
        self._values[member], missing[member], self._solved[member] = (
            value or 0,
            value is None,
            True,
        )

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

        if self._objective.matrices and len(members):
            self._objective.check_letters([Encoded(None, letters(each)) for each in tracks])

    @cached_property
    def _lengths(self) -> NDArray[np.int64]:
        sizes = (
            t.lengths if isinstance(t, Packed) else np.full(self._count, len(t))
            for t in self._tracks
        )
        return np.stack(list(sizes))

    def _in_strips(self, tracks: Sequence[Packed | Codes], members: Members) -> bool:
        """Whether the strips take such a batch."""
        plan = plan_for(self._program, self._objective)
        semiring = plan.questions.semiring
        if (
            len(tracks) != 2
            or len(members) < _FEWEST
            or not semiring
            or plan.options.schedule not in ("auto", "strips")
        ):
            return False
        rows = int(not isinstance(tracks[1], Packed))
        question = plan.questions.vector("strips", semiring, rows)
        facts = plan.questions.facts(question)
        if isinstance(facts, str) or not facts["batches"]:
            return False
        lengths = self._lengths
        longest = (
            _LONGEST_BEFORE_BITS
            if bit_parallel(self._program, self._objective)
            else _LONGEST_IN_LANES
        )
        members = members[lengths[:, members].max(axis=0) <= longest]
        # Neighbours in this order share a vector, and the longest are started first.
        members = members[
            np.lexsort((lengths[1 - rows, members], lengths[rows, members] // 16))[::-1]
        ]
        letters = int(np.median(lengths[:, members].sum(axis=0))) if len(members) else 0
        for choice in plan.widths(question, semiring.numbers, letters):
            if len(members) >= _FEWEST_FOR_LANES.get(choice.numbers, _FEWEST):
                try:
                    self._run_lanes(choice, tracks, members)
                except NoCompiler:
                    continue
                members = members[~self._solved[members]]
        return True

    def _run_lanes(
        self, choice: Choice, tracks: Sequence[Packed | Codes], members: Members
    ) -> None:
        plan = plan_for(self._program, self._objective)
        bound = plan.bound(choice)
        given = [
            (each.codes, each.offsets) if isinstance(each, Packed) else each for each in tracks
        ]
        size = (
            len(members)
            if self._threads == 1
            else _GROUP * (len(members) // (16 * _GROUP * self._threads) + 1)
        )
        threads.each(
            lambda own: run_batch(bound, given, own, self._values, self._solved, self._budget),
            [members[k : k + size].copy() for k in range(0, len(members), size)],
            self._threads,
        )
        plan.last = choice

    def _in_lockstep(
        self, tracks: Sequence[Packed | Codes], members: Members, missing: NDArray[np.bool_]
    ) -> None:
        if len(members) < _FEWEST or bit_parallel(self._program, self._objective):
            return
        plan = plan_for(self._program, self._objective)
        found = lockstep.Together(plan, tracks, self._lengths, self._budget, self._threads)
        found.solve(members)
        np.copyto(self._values, found.values, where=found.outcomes == VALUED)
        missing |= found.outcomes == UNDERIVED
        self._solved |= np.isin(found.outcomes, (VALUED, UNDERIVED))

    def _singly(
        self, tracks: Sequence[Packed | Codes], members: Members, missing: NDArray[np.bool_]
    ) -> None:
        running = max(1, min(self._threads, len(members)))

        def solve(member: int) -> None:
            codes = [each[member] if isinstance(each, Packed) else each for each in tracks]
            budget, inner = self._budget // running, self._threads // running
            # What passes the range of its numbers is left to the way of a single call.
            with suppress(OutOfRange):
                value = score_codes(self._program, self._objective, codes, budget, inner)
                if scores.is_normal(value):
                    self._note(member, value, missing)

        longest_first = members[np.argsort(-self._lengths[:, members].sum(axis=0), kind="stable")]
        threads.each(solve, longest_first.tolist(), running)
