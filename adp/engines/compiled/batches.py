"""Scores the members of a batch: several at once, where a schedule can."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from adp.codegen import selector
from adp.codegen.build import kernels
from adp.codegen.plan import KernelPlan
from adp.codegen.schedule import BatchJob, Members
from adp.codegen.spec import Question
from adp.codegen.workload import Workload
from adp.engines.compiled.runner import Runner
from adp.errors import BuildError, LimitError, NotApplicable
from adp.ir.recurrence import Algebra
from adp.model.packing import Packed

# A guess at the nanoseconds that the Python around one member's call takes.
_CALL = 1e4
_LONG = 10**4

# For integers, many small batches add up to a large one, which repays a kernel of its own.
_earlier_costs: WeakKeyDictionary[Algebra, float] = WeakKeyDictionary()


def batch_workload(runner: Runner, lengths: NDArray[np.int64]) -> Workload:
    """`lengths` has a column for each member."""
    single = next(runner.plans(runner.spec, [_LONG] * len(lengths)))
    return replace(
        runner.workload(np.median(lengths, axis=1).astype(int).tolist()),
        members=lengths,
        earlier_cost=_earlier_costs.get(runner.spec.algebra, 0),
        single_cost=single.schedule.candidate_cost,
        may_build=not kernels.is_packaged(runner.candidates_plan),
    )


def batch_plans(runner: Runner, workload: Workload, row_track: int) -> Iterator[KernelPlan]:
    """There are none if the members are best scored one at a time."""
    spec = replace(runner.spec, question=Question.BATCH, row_track=row_track)
    with suppress(NotApplicable):
        yield from selector.select(spec, workload)


def score_members(runner: Runner, job: BatchJob, members: Members) -> None:
    """Leaves the outcome of a member alone if it is best scored on its own."""
    workload, waiting = batch_workload(runner, job.lengths[:, members]), members
    # A track that is held fixed runs down the table, so that its profile is made only once.
    for plan in batch_plans(runner, workload, int(not isinstance(job.tracks[-1], Packed))):
        # The kernels for single calls may have been built ahead, even if this one cannot be.
        with suppress(BuildError, LimitError):
            waiting = plan.schedule.run_batch(
                plan, partial(runner.bound, plan), job, workload, waiting
            )
            runner.last = plan
        if not len(waiting):
            break
    if not runner.spec.holds_floats:
        cost = len(members) * (_CALL + workload.single_cost * workload.candidates)
        _earlier_costs[runner.spec.algebra] = workload.earlier_cost + cost


def score_matrix(runner: Runner, first: Packed, second: Packed, threads: int) -> NDArray[Any]:
    """Each member of `first` against each of `second`. It may raise `NotApplicable`."""
    plan = next(runner.plans(runner.spec, [_LONG, _LONG]))
    if not plan.schedule.scores_matrices:
        raise NotApplicable("its schedule scores one row at a time")
    runner.last = plan
    return plan.schedule.score_matrix(runner.bound(plan), first, second, threads)
