"""The schedule for two-track linear grammars: skewed strips of the table, held in registers.

Each lane has a run of consecutive rows, and works one column behind the lane before it. One step
goes down all the runs at once. Values from above stay in registers, and values from the left wait
in a small array. The same step serves a batch, where each lane has a pair of inputs to itself. The
loops around the step are in strips.pxi and batch.pxi.
"""

import math
from collections.abc import Callable

import numpy as np

from adp.codegen import cells
from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.runtime import threads
from adp.codegen.runtime.tables import VALUED, Bound, Grid, run_batch
from adp.codegen.schedule import BatchJob, Members, Schedule
from adp.codegen.spec import FILLING, KernelSpec, Question
from adp.codegen.workload import Workload
from adp.model.packing import Packed

# With fewer members than this, too many lanes stay empty.
_FEWEST_MEMBERS, _FEWEST_FOR_BYTES = 6, 16
# Longer members fill the vectors on their own, and sooner if a single call is faster than strips.
_LONGEST_MEMBER, _LONGEST_IF_OUTRUN = 4096, 128
_MEMBERS_A_TASK = 64


class Strips(Schedule):
    name = "strips"
    questions = (*FILLING, Question.BATCH)
    setup_cost, candidate_cost = 950, 0.1
    driver = Grid

    def cost(self, spec: KernelSpec, workload: Workload) -> float:
        if workload.members is None:
            return super().cost(spec, workload)
        suited = np.count_nonzero(self._are_short(workload.members, workload))
        enough = suited >= _FEWEST_MEMBERS
        return suited * workload.candidates * self.candidate_cost / 2 if enough else math.inf

    def _are_short(self, lengths: Members, workload: Workload) -> Members:
        is_outrun = workload.single_cost < self.candidate_cost
        short: Members = lengths.max(axis=0) <= (
            _LONGEST_IF_OUTRUN if is_outrun else _LONGEST_MEMBER
        )
        return short

    def generate(self, spec: KernelSpec) -> tuple[str, Layout]:
        from adp.codegen.schedules.strips.kernel import generate

        return generate(spec)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        """Only a batch has lanes that saturate, which are slower for one pair."""
        found = super().lanes(spec)
        if spec.question is Question.BATCH:
            return found
        return [cells.RELATIVE16 if e is cells.INT16 else e for e in found if e is not cells.INT8]

    def lanes_to_try(self, spec: KernelSpec, layout: Layout, workload: Workload) -> list[Lanes]:
        is_few = workload.members is not None and workload.members.shape[1] < _FEWEST_FOR_BYTES
        found = super().lanes_to_try(spec, layout, workload)
        return [each for each in found if not (is_few and each is cells.INT8)]

    def run_batch(
        self,
        plan: KernelPlan,
        bind: Callable[[], Bound],
        job: BatchJob,
        workload: Workload,
        members: Members,
    ) -> Members:
        members = members[self._are_short(job.lengths[:, members], workload)]
        if len(members) < _FEWEST_MEMBERS:
            return members[:0]
        # Neighbours in this order share a vector, and the longest are started first.
        rows, columns = job.lengths[:, members][:: -1 if plan.spec.row_track else 1]
        members = members[np.lexsort((columns, rows // 16))[::-1]]
        given = [(t.codes, t.offsets) if isinstance(t, Packed) else t for t in job.tracks]
        size = _MEMBERS_A_TASK * (len(members) // (16 * _MEMBERS_A_TASK * job.threads) + 1)
        size = len(members) if job.threads == 1 else size
        bound, solved = bind(), np.zeros(len(job.values), bool)
        threads.each(
            lambda task: run_batch(bound, given, task, job.values, solved, job.budget),
            [members[k : k + size].copy() for k in range(0, len(members), size)],
            job.threads,
        )
        job.outcomes[solved] = VALUED
        return members[~solved[members]]


SCHEDULE = Strips()
