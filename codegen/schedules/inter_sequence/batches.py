"""Runs groups of members on an inter-sequence kernel, on several threads."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.runtime import threads
from adp.codegen.runtime.faults import Fault
from adp.codegen.runtime.tables import Bound, InterSequence
from adp.codegen.schedule import BatchJob
from adp.codegen.schedules.inter_sequence.grouping import FLOATS_A_GROUP, Groups, Numbers
from adp.errors import LimitError
from adp.model.inputs import Codes
from adp.model.packing import Packed, as_array

_TASKS_A_THREAD = 8


def run(bound: Bound, job: BatchJob, groups: Groups, is_float: bool) -> None:
    """A group that faults or does not fit the budget is left for the caller."""
    letters, places = _laid_out(job.tracks, job.lengths)
    # Floats must fit as they would in the widest vectors, so that the processor changes nothing.
    budget = job.budget // (FLOATS_A_GROUP // bound.kernel.lanes if is_float else 1)
    too_large: list[Numbers] = []

    def run_groups(runs: Numbers, share: int) -> None:
        with suppress(Fault):
            work = InterSequence(bound, letters, places, share)
            work.run(groups.order, runs, job.values, job.outcomes)

    def run_in_share(runs: Numbers) -> None:
        try:
            run_groups(runs, budget // job.threads)
        except LimitError:
            too_large.extend(runs[:, None])

    tasks = 1 if job.threads == 1 else _TASKS_A_THREAD * job.threads
    threads.each(
        run_in_share, np.array_split(groups.runs, min(tasks, len(groups.runs))), job.threads
    )
    for alone in too_large:
        with suppress(LimitError):
            run_groups(alone, budget)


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
