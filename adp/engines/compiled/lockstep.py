"""Runs the members of a batch on the `lockstep` kernel, where that should be faster.

Floats round differently there than in a single call. So whether a member runs there depends on the
batch alone, and never on the threads, on the processor or on earlier calls.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from adp import cache
from adp.codegen.build import kernels, toolchain
from adp.codegen.question import Question
from adp.codegen.runtime import threads
from adp.codegen.runtime.faults import TOO_NARROW, Fault
from adp.codegen.runtime.tables import UNDERIVED, Bound, Lockstep
from adp.engines.compiled.grouping import Costs, Groups, Numbers, Vectors
from adp.engines.compiled.plans import Plan
from adp.errors import BuildError, LimitError
from adp.model.inputs import Codes
from adp.solving.batch import Packed, as_array

# A kernel takes about a second to build, once on a machine. Work that is shorter than this, in
# seconds, is not kept waiting for it.
_WORTH_A_BUILD = 0.02
_TASKS_A_THREAD = 8
_WHOLE_BYTES = {"int16": 2, "int32": 4, "int64": 8}
_VECTOR_BYTES = {"avx512": 64, "avx2": 32, "baseline": 16}
_FLOATS = Vectors(lane_bytes=8, lanes=4, members=8)

_forgone: WeakKeyDictionary[Question, defaultdict[str, float]] = WeakKeyDictionary()


class Together:
    """`values` and `outcomes` have an entry for each column of `lengths`."""

    def __init__(
        self,
        plan: Plan,
        tracks: Sequence[Packed | Codes],
        lengths: Numbers,
        budget: int,
        count: int,
    ) -> None:
        """`count` is the number of threads."""
        self._plan, self._tracks, self._lengths = plan, tracks, lengths
        self._budget, self._threads = budget, count
        self._whole = plan.questions.algebra.type == "int"
        self.values = np.zeros(lengths.shape[1], np.int64 if self._whole else np.float64)
        self.outcomes = np.zeros(lengths.shape[1], np.int8)

    def solve(self, members: Numbers) -> None:
        """Solves what it can. The caller has the rest done singly, which also words any error."""
        plan, semiring = self._plan, self._plan.questions.semiring
        if not semiring or plan.options.schedule != "auto":
            return
        question, costs = plan.questions.vector("lockstep", semiring), Costs(plan)
        seconds = costs.singly(self._lengths[:, members]).sum()
        if not self._repays(question, "source", seconds) or _is_packaged(plan):
            return
        facts = plan.questions.facts(question)
        if isinstance(facts, str):
            return
        letters = int(np.median(self._lengths[:, members].sum(axis=0)))
        for choice in plan.widths(question, self._numbers(semiring.numbers), letters):
            groups = costs.groups(self._lengths, members, self._vectors(choice.numbers), facts)
            if not (len(groups.runs) and self._repays(question, choice.numbers, groups.saving)):
                break
            try:
                self._run(plan.bound(choice), groups)
            except BuildError:
                break  # The kernel for single calls may have been built ahead.
            plan.last = choice
            if not len(members := members[self.outcomes[members] == TOO_NARROW]):
                break
        if semiring.name == "product":
            # A product of zero may be a value or no candidate at all.
            self.outcomes[self.outcomes == UNDERIVED] = 0

    def _repays(self, question: Question, what: str, seconds: float) -> bool:
        """For integers, many small batches add up to a large one."""
        forgone = _forgone.setdefault(question, defaultdict(float))
        forgone[what] = seconds + forgone[what] * self._whole
        return forgone[what] >= _WORTH_A_BUILD

    def _numbers(self, numbers: Sequence[str]) -> list[str]:
        if not self._whole:
            return list(numbers)
        tokens = any(track.kind == "token" for track in self._plan.recurrence.tracks)
        return [each for each in numbers if _WHOLE_BYTES.get(each, 0) >= (4 if tokens else 2)]

    def _vectors(self, numbers: str) -> Vectors:
        if not self._whole:
            return _FLOATS
        best = _VECTOR_BYTES[toolchain.supported_levels()[0]]
        lanes = _VECTOR_BYTES.get(self._plan.options.cpu or "", best) // _WHOLE_BYTES[numbers]
        return Vectors(_WHOLE_BYTES[numbers], lanes, lanes)

    def _run(self, bound: Bound, groups: Groups) -> None:
        letters, places = _laid_out(self._tracks, self._lengths)
        # Floats must fit as they would in the widest vectors.
        budget = self._budget // (1 if self._whole else _FLOATS.members // bound.kernel.lanes)
        cramped: list[Numbers] = []

        def run(runs: Numbers, share: int) -> None:
            with suppress(Fault):
                work = Lockstep(bound, letters, places, share)
                work.run(groups.order, runs, self.values, self.outcomes)

        def shared(runs: Numbers) -> None:
            try:
                run(runs, budget // self._threads)
            except LimitError:
                cramped.extend(runs[:, None])

        tasks = 1 if self._threads == 1 else _TASKS_A_THREAD * self._threads
        threads.each(
            shared, np.array_split(groups.runs, min(tasks, len(groups.runs))), self._threads
        )
        for alone in cramped:
            with suppress(LimitError):
                run(alone, budget)


def _is_packaged(plan: Plan) -> bool:
    """Whether `adp build` made the grammar a package, which never waits for a compiler."""
    name = kernels.source_name(plan.scalar.question)
    return any((folder / name).exists() for folder in cache.SHIPPED[1:])


def _laid_out(
    tracks: Sequence[Packed | Codes], lengths: Numbers
) -> tuple[list[NDArray[Any]], Numbers]:
    """Each track's codes; and for each member and track, the first byte and the length."""
    letters, places = [], np.zeros((lengths.shape[1], len(tracks), 2), np.int64)
    places[:, :, 1] = lengths.T
    for k, track in enumerate(tracks):
        if isinstance(track, Packed):
            places[:, k, 0] = track.offsets[:-1] * track.codes.itemsize
            letters.append(track.codes)
        else:
            letters.append(as_array(track, np.int32))
    return letters, places
