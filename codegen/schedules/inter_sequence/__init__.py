"""The schedule for a batch of any grammar: the scalar loops, with one member in each lane.

Every cell is a vector. Where members may differ in length, the rows run as for the longest. The
stages that follow the rows run once for each length, as soon as that length's rows are done.

Floats round differently here than in a single call. So whether a member of floats runs here depends
on the batch alone, and never on the threads, on the processor or on earlier calls.
"""

import math
from collections.abc import Callable

import numpy as np

from adp.codegen.cells import Lanes, Semiring
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.runtime.faults import TOO_NARROW
from adp.codegen.runtime.tables import UNDERIVED, Bound
from adp.codegen.schedule import BatchJob, Members, Schedule
from adp.codegen.schedules.inter_sequence import batches, grouping
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload

# A kernel takes about a second to build, once on a machine. Work that would save less than this
# many nanoseconds is not kept waiting for it.
_WORTH_A_BUILD = 2e7
_FEWEST_MEMBERS = 6
# A single call that takes less than this for each candidate cannot be beaten.
_UNBEATEN_COST = 0.05


class InterSequence(Schedule):
    name = "inter-sequence"
    questions = (Question.BATCH,)
    setup_cost, candidate_cost = 0, 0.5
    is_shipped = False

    def cost(self, spec: KernelSpec, workload: Workload) -> float:
        assert workload.members is not None, "it serves only batches"
        count = workload.members.shape[1]
        singly = grouping.single_costs(workload, workload.members).sum() + workload.earlier_cost
        pays = count >= _FEWEST_MEMBERS and singly >= _WORTH_A_BUILD
        if not (pays and workload.may_build and workload.single_cost >= _UNBEATEN_COST):
            return math.inf
        return int(count) * workload.candidates * self.candidate_cost

    def variant(self, spec: KernelSpec) -> KernelSpec:
        return KernelSpec(spec.recurrence, spec.algebra, spec.cell, spec.question)

    def generate(self, spec: KernelSpec) -> tuple[str, Layout]:
        from adp.codegen.schedules.inter_sequence.kernel import generate

        return generate(spec)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        """A lane must hold a letter, and the code of a token needs more than 16 bits."""
        has_tokens = any(track.kind == "token" for track in spec.recurrence.tracks)
        return [each for each in super().lanes(spec) if each.size >= (4 if has_tokens else 2)]

    def lanes_to_try(self, spec: KernelSpec, layout: Layout, workload: Workload) -> list[Lanes]:
        found = super().lanes_to_try(spec, layout, workload)
        assert workload.members is not None, "it serves only batches"
        everyone = np.arange(workload.members.shape[1])
        plan = KernelPlan(spec, self, layout, found[0])
        return found if self._groups(plan, workload, workload.members, everyone) else []

    def _groups(
        self, plan: KernelPlan, workload: Workload, lengths: Members, members: Members
    ) -> grouping.Groups | None:
        is_asked = workload.schedule == self.name
        groups = grouping.groups(plan, workload, lengths, members, every=is_asked)
        repays = is_asked or groups.saving + workload.earlier_cost >= _WORTH_A_BUILD
        return groups if len(groups.runs) and repays else None

    def run_batch(
        self,
        plan: KernelPlan,
        bind: Callable[[], Bound],
        job: BatchJob,
        workload: Workload,
        members: Members,
    ) -> Members:
        if groups := self._groups(plan, workload, job.lengths, members):
            batches.run(bind(), job, groups, plan.spec.holds_floats)
        if plan.spec.semiring is Semiring.PRODUCTS:
            # A product of zero may be a value or no candidate at all.
            job.outcomes[members[job.outcomes[members] == UNDERIVED]] = 0
        return members[job.outcomes[members] == TOO_NARROW] if groups else members[:0]


SCHEDULE = InterSequence()
